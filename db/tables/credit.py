"""Transition matrices, loan losses, and the monthly work behind them."""

from typing import Any

import sqlalchemy as sa

from db.schema import comments, day, flag, integer, json, number, numbers, result_table, text, view

TAILS = ("999", "99", "95", "90")
CHANGES = ("mean", "std", "p1", "p5", "p10", "p50", "p90", "p95", "p99")

_FACTORS = "br_rate, us_rate, brl_usd, oil, gold, ibovespa or sp500."
_CELLS = "row by row, with the default row"


def _scale() -> sa.Column[Any]:
    return text("scale", "The rating scale.", key=True)


def _calibration_date() -> sa.Column[Any]:
    return day("date", "A month's first trading day, or the first with a new matrix or outcome.")


transition_matrix = result_table(
    "transition_matrix",
    "Each transition matrix in one row, with its summary figures. risk.transition has the cells.",
    day("date", "The trading day."),
    _scale(),
    text(
        "model",
        "historical; the paper's constant_vol or stochastic_vol; through_cycle or point_in_time.",
        key=True,
    ),
    integer("horizon_months", "The horizon.", key=True),
    json("ratings", "The ratings in order, best first and default last."),
    numbers("probabilities", f"The cells, {_CELLS}."),
    numbers("std_errors", "Their standard errors, where they are known.", null=True),
    numbers("generator", f"Valid yearly transition intensities, {_CELLS}."),
    number("generator_error", "The largest gap between a cell and what the generator gives."),
    numbers("default_rates", "The default column, for the ratings before default."),
    json("unobserved", "The ratings that history has no observation of."),
    number("m_svd", "Jafry and Schuermann's mobility: the mean singular value of P - I."),
    number("m_svd_without_default", "The same without the default row and column."),
    number("m_svd_difference", "m_svd less the historical matrix's at this horizon.", null=True),
    number("cell_error", "The mean absolute difference from the historical matrix.", null=True),
    text("source", "Where the historical matrix came from, and since when it applies."),
    day("calibrated_on", "The date in risk.credit_borrower of a model's borrowers.", null=True),
    number("index_volatility", "The equity index's volatility at the start.", null=True),
    number("index_gap", "The log index less the level that ratings reflect.", null=True),
    checks={"probabilities": "0 <= ALL(probabilities) AND 1 >= ALL(probabilities)"},
)

_SHOWN = comments(*transition_matrix.c["date", "scale", "model", "horizon_months"])
_CELL = {
    "from_rating": "The rating at the start.",
    "to_rating": "The rating at the horizon.",
    "probability": "The chance of the move.",
    "std_error": "A model's Monte Carlo error, or the sampling error of counted history.",
    "intensity": "The cell of a valid generator, a year.",
    "from_order": "The place of from_rating, from 0 for the best.",
    "to_order": "The place of to_rating, from 0 for the best.",
    "observed": "False where history has no observation of from_rating, so the row is a guess.",
    **comments(transition_matrix.c.source),
}
_LINEAGE = {
    "result_id": "The version of the step's result.",
    "run_id": "The run that wrote it; see risk.run.",
    "valid_from": "When this version began to count.",
    "valid_to": "When it was superseded; null if it was not.",
}


def _cells(source: str, extra: str) -> str:
    return f"""
        SELECT date, scale, model, horizon_months, ratings ->> from_order AS from_rating,
            ratings ->> to_order AS to_rating, probability, std_error, intensity, from_order,
            to_order, NOT unobserved @> (ratings -> from_order) AS observed, source {extra}
        FROM risk.{source},
            unnest(probabilities, std_errors, generator)
                WITH ORDINALITY AS cell(probability, std_error, intensity, place),
            LATERAL (
                SELECT (place::int - 1) / jsonb_array_length(ratings) AS from_order,
                    mod(place::int - 1, jsonb_array_length(ratings)) AS to_order
            ) places
    """


view(
    "transition",
    "Credit transition probabilities, one row a cell. Default is the last rating, and absorbs.",
    _cells("transition_matrix", ""),
    **_SHOWN,
    **_CELL,
)
view(
    "transition_versions",
    "Every version of risk.transition, with its lineage.",
    _cells("transition_matrix_versions", "".join(f", {name}" for name in _LINEAGE)),
    **_SHOWN,
    **_CELL,
    **_LINEAGE,
)

credit_loss = result_table(
    "credit_loss",
    "Default losses of each loan book, under each scale that has all its ratings.",
    day("date", "The trading day."),
    text("portfolio", "The loan book.", key=True),
    _scale(),
    text("model", "through_cycle or point_in_time.", key=True),
    integer("horizon_months", "The horizon.", key=True),
    number("level", "The confidence level of the quantile.", key=True),
    integer("loans", "How many loans the book holds."),
    number("exposure", "Their exposure in BRL."),
    number("expected_loss", "The sum of exposure, LGD and default rate multiplied, in BRL."),
    number("loss_quantile", "The loss that is not passed at this level, in BRL."),
    number("std_error", "The quantile's Monte Carlo error."),
    number("expected_shortfall", "The mean loss from the quantile up, in BRL."),
    checks={"positive": "expected_loss >= 0 AND loss_quantile >= 0"},
)

credit_borrower = result_table(
    "credit_borrower",
    "The calibrated borrower of each rating. point_in_time uses those of through_cycle.",
    _calibration_date(),
    _scale(),
    text("model", "constant_vol, stochastic_vol or through_cycle.", key=True),
    text("rating", "The rating.", key=True),
    integer("rating_order", "Its place, from 0 for the best."),
    number("threshold", "The highest debt-to-value ratio of this rating, for every borrower."),
    number("debt_to_value", "The borrower's ratio at the start."),
    number("beta", "The CAPM beta of its equity."),
    number("firm_volatility", "Its firm-specific volatility, a year."),
    number("jump_rate", "Its jumps a year."),
    number("jump_size", "The standard deviation of a jump in log equity."),
    number("default_jump_rate", "Its jumps to default a year."),
    number("drag", "The fall in log equity per unit of firm-specific variance."),
    integer("free_parameters", "How many parameters were fitted for the whole scale."),
    flag("converged", "Whether the search met its tolerance."),
    number(
        "default_level",
        "The multiple on its hazard of default that re-anchors point_in_time on outcomes.",
        null=True,
        added=True,
    ),
)

credit_sensitivity = result_table(
    "credit_sensitivity",
    "How strongly the borrowers of through_cycle and point_in_time feel the market.",
    _calibration_date(),
    _scale(),
    number("market_share", "The index's share of a borrower's variance."),
    number("volatility_link", "The share of a firm's own risk that follows the index's variance."),
    integer("rating_lag_months", "How far ratings trail the index."),
    number("rate_sensitivity", "Percent more hazard of default for a point of the short rate."),
    number("hidden_factor", "The deviation of the log hazard that the market does not explain."),
    integer("estimated_from", "The periods behind these estimates; 0 if they are the settings."),
    integer("anchored_on", "The periods behind default_level in risk.credit_borrower."),
)

transition_estimate = result_table(
    "transition_estimate",
    "One-year matrices estimated from a rating history as it stood on the date.",
    _calibration_date(),
    _scale(),
    text("method", "cohort or duration.", key=True),
    text("from_rating", "The rating at the start.", key=True),
    text("to_rating", "The rating a year later.", key=True),
    number("probability", "The estimate."),
    number("lower", "The lower limit of its interval."),
    number("upper", "The upper limit of its interval."),
    integer("moves", "The moves counted: year to year (cohort) or direct (duration)."),
    number("borrower_years", "The time observed in from_rating; 0 means that the row is a guess."),
)

credit_factor = result_table(
    "credit_factor",
    "Each credit factor's parameters, from the complete months before the date.",
    _calibration_date(),
    text("factor", _FACTORS, key=True),
    integer("months", "The months with enough quotes."),
    number("volatility", "Long-run volatility a year: of a rate's level or of a price's log."),
    number("mean_reversion", "A rate's Hull-White speed, a year.", null=True),
    number("growth", "A price's expected growth, a year.", null=True),
    number("persistence", "The share of a variance's gap from its mean that survives a month."),
    number("rmse_decay", "The EWMA decay with the least forecast error."),
    number("matched_decay", "The decay that matches 12-month changes in variance."),
    number("reverting_decay", "The decay that matches them when variance reverts to its mean."),
    number("correlation_decay", "The decay of all correlations."),
)

credit_covariance = result_table(
    "credit_covariance",
    "Last month's realised variances and covariances, and the long-run correlations.",
    _calibration_date(),
    text("factor", _FACTORS, key=True),
    text("other_factor", "The second factor; the same one for a variance.", key=True),
    number("realised", "Of the month before, a year; null with too few quotes.", null=True),
    number("correlation", "The long-run correlation, after any repair."),
)

volatility_contest = result_table(
    "volatility_contest",
    "Out-of-sample errors of one-month forecasts of realised yearly variances and covariances.",
    day("date", "The first trading day of the contest's period."),
    text("factor", _FACTORS, key=True),
    text("other_factor", "The second factor; the same one for a variance.", key=True),
    text("model", "The forecasting model.", key=True),
    number("rmse", "Root mean squared error.", null=True),
    number("mae", "Mean absolute error.", null=True),
    number("mape", "Mean absolute error as a fraction of the realised value.", null=True),
    integer("rmse_rank", "Rank by rmse; 1 is best.", null=True),
    integer("mae_rank", "Rank by mae; 1 is best.", null=True),
    integer("mape_rank", "Rank by mape; 1 is best.", null=True),
    number("decay", "The decay that an EWMA's search chose.", null=True),
    text("reason", "Why a figure is null.", null=True),
)

factor_diagnostic = result_table(
    "factor_diagnostic",
    "Tails, normality and changes in variance of each factor, simulated beside historical.",
    day("date", "The first trading day of the contest's period."),
    text("factor", _FACTORS, key=True),
    text("model", "historical, constant_vol, stochastic_vol or through_cycle.", key=True),
    integer("window_months", "The length of a return; 0 is one day.", key=True),
    integer("observations", "How many returns."),
    *(
        number(f"{side}_{tail}", f"The share {word} the mean by more than {cutoff} deviations.")
        for side, word in (("right", "above"), ("left", "below"))
        for tail, cutoff in zip(TAILS, (3.08, 2.335, 1.63, 1.28), strict=True)
    ),
    number("shapiro_w", "The Shapiro-Wilk statistic; 1 is normal."),
    number("shapiro_p", "Its p-value; null for overlapping returns.", null=True),
    *(
        number(f"change_{name}", f"Changes in yearly variance over the window: {name}.", null=True)
        for name in CHANGES
    ),
)
