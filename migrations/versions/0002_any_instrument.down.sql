DROP VIEW
    risk.run, risk.result, risk.result_versions, risk.reason, risk.source_file, risk.quarantine,
    risk.settlement, risk.settlement_versions, risk.zero_rate, risk.zero_rate_versions,
    risk.series, risk.series_versions, risk.bond_mark, risk.bond_mark_versions,
    risk.option_quote, risk.option_quote_versions, risk.copom_meeting,
    risk.copom_meeting_versions, risk.position, risk.position_versions, risk.actual_pnl,
    risk.actual_pnl_versions, risk.transition_input, risk.transition_input_versions,
    risk.rating_event, risk.rating_event_versions, risk.loan, risk.loan_versions, risk.isin,
    risk.isin_versions, risk.curve, risk.curve_versions, risk.ipca, risk.ipca_versions,
    risk.ipca_projection, risk.ipca_projection_versions, risk.dap_settlement,
    risk.dap_settlement_versions, risk.real_curve, risk.real_curve_versions, risk.paper_terms,
    risk.paper_terms_versions, risk.amortisation, risk.amortisation_versions, risk.paper_mark,
    risk.paper_mark_versions, risk.debenture_index, risk.debenture_index_versions,
    risk.paper_value, risk.paper_value_versions, risk.option_vol, risk.option_vol_versions,
    risk.implied_vol, risk.implied_vol_versions, risk.model_fit, risk.model_fit_versions,
    risk.model_parameter, risk.model_parameter_versions, risk.model_error,
    risk.model_error_versions, risk.yield_statistic, risk.yield_statistic_versions,
    risk.principal_component, risk.principal_component_versions, risk.campbell_shiller,
    risk.campbell_shiller_versions, risk.state_weight, risk.state_weight_versions,
    risk.risk_premium, risk.risk_premium_versions, risk.var, risk.var_versions, risk.pnl,
    risk.pnl_versions, risk.stressed_var, risk.stressed_var_versions, risk.position_var,
    risk.position_var_versions, risk.var_scenario, risk.var_scenario_versions, risk.firm_var,
    risk.firm_var_versions, risk.firm_contribution, risk.firm_contribution_versions,
    risk.pnl_split, risk.pnl_split_versions, risk.position_value, risk.position_value_versions,
    risk.sensitivity, risk.sensitivity_versions, risk.dv01, risk.dv01_versions, risk.stress,
    risk.stress_versions, risk.net_assets, risk.net_assets_versions, risk.unvalued_price,
    risk.unvalued_price_versions, risk.left_out, risk.left_out_versions, risk.var_share,
    risk.backtest, risk.backtest_versions, risk.model_ranking, risk.model_ranking_versions,
    risk.fitted_quantile, risk.fitted_quantile_versions, risk.risk_exposure,
    risk.risk_exposure_versions, risk.traffic_light, risk.traffic_light_versions, risk.frtb,
    risk.frtb_versions, risk.var_exception, risk.var_exception_versions, risk.membership,
    risk.membership_versions, risk.group_member, risk.group_member_versions,
    risk.group_contribution, risk.group_contribution_versions, risk.quarter_multiplier,
    risk.quarter_multiplier_versions, risk.group_var, risk.group_var_versions, risk.group_pnl,
    risk.group_pnl_versions, risk.group_stressed_var, risk.group_stressed_var_versions,
    risk.group_pnl_split, risk.group_pnl_split_versions, risk.group_sensitivity,
    risk.group_sensitivity_versions, risk.group_dv01, risk.group_dv01_versions,
    risk.group_stress, risk.group_stress_versions, risk.group_backtest,
    risk.group_backtest_versions, risk.group_model_ranking, risk.group_model_ranking_versions,
    risk.group_fitted_quantile, risk.group_fitted_quantile_versions, risk.group_risk_exposure,
    risk.group_risk_exposure_versions, risk.group_traffic_light,
    risk.group_traffic_light_versions, risk.group_frtb, risk.group_frtb_versions,
    risk.group_var_exception, risk.group_var_exception_versions, risk.rwa_sens,
    risk.rwa_sens_versions, risk.rwa_sens_charge, risk.rwa_sens_charge_versions,
    risk.rwa_sens_bucket, risk.rwa_sens_bucket_versions, risk.rwa_sens_factor,
    risk.rwa_sens_factor_versions, risk.transition_matrix, risk.transition_matrix_versions,
    risk.transition, risk.transition_versions, risk.credit_loss, risk.credit_loss_versions,
    risk.credit_borrower, risk.credit_borrower_versions, risk.credit_sensitivity,
    risk.credit_sensitivity_versions, risk.transition_estimate,
    risk.transition_estimate_versions, risk.credit_factor, risk.credit_factor_versions,
    risk.credit_covariance, risk.credit_covariance_versions, risk.volatility_contest,
    risk.volatility_contest_versions, risk.factor_diagnostic, risk.factor_diagnostic_versions,
    risk.realised_default, risk.realised_default_versions, risk.realised_transition,
    risk.realised_transition_versions, risk.credit_backtest, risk.credit_backtest_versions,
    risk.migration_backtest, risk.migration_backtest_versions, risk.credit_score,
    risk.credit_score_versions, risk.alert, risk.exception_explanation,
    risk.exception_explanation_versions, risk.group_exception_explanation,
    risk.group_exception_explanation_versions;
ALTER TABLE core.pnl_split DROP CONSTRAINT pnl_split_finite;
ALTER TABLE core.pnl DROP CONSTRAINT pnl_no_silent_gap;
ALTER TABLE core.firm_var DROP CONSTRAINT firm_var_no_silent_gap;
ALTER TABLE core.credit_borrower DROP CONSTRAINT credit_borrower_finite;
ALTER TABLE core.traffic_light DROP COLUMN "status";
ALTER TABLE core.stressed_var DROP COLUMN "detail";
ALTER TABLE core.stressed_var DROP COLUMN "status";
ALTER TABLE core.stress DROP COLUMN "detail";
ALTER TABLE core.stress DROP COLUMN "status";
ALTER TABLE core.pnl_split DROP COLUMN "inflation";
ALTER TABLE core.pnl_split DROP COLUMN "real_rate";
ALTER TABLE core.credit_borrower DROP COLUMN "default_level";
ALTER TABLE core.bond_mark DROP COLUMN "from_b3";
ALTER TABLE core.pnl_split ADD CONSTRAINT pnl_split_finite CHECK (((abs(carry) < 'Infinity'::double precision) AND (abs(level) < 'Infinity'::double precision) AND (abs(slope) < 'Infinity'::double precision) AND (abs(curvature) < 'Infinity'::double precision) AND (abs(spread) < 'Infinity'::double precision) AND (abs(rest) < 'Infinity'::double precision)));
ALTER TABLE core.pnl ADD CONSTRAINT pnl_no_silent_gap CHECK (((hypothetical IS NOT NULL) = (status = 'ok'::text)));
ALTER TABLE core.firm_var ADD CONSTRAINT firm_var_no_silent_gap CHECK (((var IS NOT NULL) = (status = 'ok'::text)));
ALTER TABLE core.credit_borrower ADD CONSTRAINT credit_borrower_finite CHECK (((abs(threshold) < 'Infinity'::double precision) AND (abs(debt_to_value) < 'Infinity'::double precision) AND (abs(beta) < 'Infinity'::double precision) AND (abs(firm_volatility) < 'Infinity'::double precision) AND (abs(jump_rate) < 'Infinity'::double precision) AND (abs(jump_size) < 'Infinity'::double precision) AND (abs(default_jump_rate) < 'Infinity'::double precision) AND (abs(drag) < 'Infinity'::double precision)));
ALTER TABLE core.bond_mark ADD CONSTRAINT bond_mark_bond CHECK ((bond = ANY (ARRAY['LTN'::text, 'NTN-F'::text])));
DROP TABLE core.unvalued_price;
DROP TABLE core.sensitivity;
DROP TABLE core.rwa_sens_factor;
DROP TABLE core.rwa_sens_charge;
DROP TABLE core.rwa_sens_bucket;
DROP TABLE core.rwa_sens;
DROP TABLE core.realised_transition;
DROP TABLE core.realised_default;
DROP TABLE core.real_curve;
DROP TABLE core.quarter_multiplier;
DROP TABLE core.position_value;
DROP TABLE core.paper_value;
DROP TABLE core.paper_terms;
DROP TABLE core.paper_mark;
DROP TABLE core.net_assets;
DROP TABLE core.migration_backtest;
DROP TABLE core.membership;
DROP TABLE core.left_out;
DROP TABLE core.isin;
DROP TABLE core.ipca_projection;
DROP TABLE core.ipca;
DROP TABLE core.group_var_exception;
DROP TABLE core.group_var;
DROP TABLE core.group_traffic_light;
DROP TABLE core.group_stressed_var;
DROP TABLE core.group_stress;
DROP TABLE core.group_sensitivity;
DROP TABLE core.group_risk_exposure;
DROP TABLE core.group_pnl_split;
DROP TABLE core.group_pnl;
DROP TABLE core.group_model_ranking;
DROP TABLE core.group_member;
DROP TABLE core.group_frtb;
DROP TABLE core.group_fitted_quantile;
DROP TABLE core.group_dv01;
DROP TABLE core.group_contribution;
DROP TABLE core.group_backtest;
DROP TABLE core.debenture_index;
DROP TABLE core.dap_settlement;
DROP TABLE core.credit_sensitivity;
DROP TABLE core.credit_score;
DROP TABLE core.credit_backtest;
DROP TABLE core.amortisation;
DROP TABLE core.reason;
DROP TABLE core.group_exception_explanation;
