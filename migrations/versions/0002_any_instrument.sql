CREATE TABLE core.reason (
    key TEXT NOT NULL,
    detail TEXT NOT NULL,
    code TEXT NOT NULL,
    values JSONB NOT NULL,
    CONSTRAINT reason_pk PRIMARY KEY (key)
);
CREATE TABLE core.position_value (
    result_id BIGINT NOT NULL,
    date DATE NOT NULL,
    portfolio TEXT NOT NULL,
    instrument TEXT NOT NULL,
    quantity DOUBLE PRECISION NOT NULL,
    price DOUBLE PRECISION,
    value DOUBLE PRECISION,
    source TEXT,
    status TEXT NOT NULL,
    detail TEXT,
    CONSTRAINT position_value_pk PRIMARY KEY (result_id, portfolio, instrument),
    CONSTRAINT position_value_finite CHECK (abs("quantity") < 'Infinity' AND abs("price") < 'Infinity' AND abs("value") < 'Infinity'),
    CONSTRAINT position_value_result_id_fk FOREIGN KEY(result_id) REFERENCES core.result (id)
);
CREATE INDEX position_value_date_ix ON core.position_value (date);
CREATE INDEX position_value_portfolio_ix ON core.position_value (portfolio);
CREATE TABLE core.sensitivity (
    result_id BIGINT NOT NULL,
    date DATE NOT NULL,
    portfolio TEXT NOT NULL,
    family TEXT NOT NULL,
    business_days INTEGER NOT NULL,
    amount DOUBLE PRECISION NOT NULL,
    CONSTRAINT sensitivity_pk PRIMARY KEY (result_id, portfolio, family, business_days),
    CONSTRAINT sensitivity_finite CHECK (abs("amount") < 'Infinity'),
    CONSTRAINT sensitivity_result_id_fk FOREIGN KEY(result_id) REFERENCES core.result (id)
);
CREATE INDEX sensitivity_date_ix ON core.sensitivity (date);
CREATE INDEX sensitivity_portfolio_ix ON core.sensitivity (portfolio);
ALTER TABLE core.firm_var DROP CONSTRAINT firm_var_no_silent_gap;
ALTER TABLE core.pnl DROP CONSTRAINT pnl_no_silent_gap;
ALTER TABLE core.stress ADD COLUMN "status" text;
ALTER TABLE core.stress ADD COLUMN "detail" text;
ALTER TABLE core.stressed_var ADD COLUMN "status" text;
ALTER TABLE core.stressed_var ADD COLUMN "detail" text;
ALTER TABLE core.traffic_light ADD COLUMN "status" text;
ALTER TABLE core.firm_var ADD CONSTRAINT firm_var_no_silent_gap CHECK ((var IS NOT NULL) = (status IN ('ok', 'flagged')));
ALTER TABLE core.pnl ADD CONSTRAINT pnl_no_silent_gap CHECK ((hypothetical IS NOT NULL) = (status IN ('ok', 'flagged')));
CREATE VIEW risk.reason AS SELECT detail, code, "values" FROM core.reason;
COMMENT ON VIEW risk.reason IS 'The code and the values behind each stored reason. Join it on the text.';
COMMENT ON COLUMN risk.reason."detail" IS 'The English text, as in a view''s detail, reason or source.';
COMMENT ON COLUMN risk.reason."code" IS 'What kind of reason it is. It stays the same when the text is reworded.';
COMMENT ON COLUMN risk.reason."values" IS 'The dates, names and figures in it, and any reasons within it.';
COMMENT ON COLUMN risk.pnl."status" IS 'ok; flagged (a mark is not fresh); or failed.';
COMMENT ON COLUMN risk.pnl_versions."status" IS 'ok; flagged (a mark is not fresh); or failed.';
CREATE OR REPLACE VIEW risk.stressed_var AS SELECT t."date", t."portfolio", t."horizon", t."var", t."window_start", t."window_end", t."status", t."detail" FROM core.stressed_var t JOIN core.result v ON v.id = t.result_id WHERE v.valid_from <= (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')) AND (v.valid_to IS NULL OR v.valid_to > (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')));
COMMENT ON COLUMN risk.stressed_var."status" IS 'ok, or flagged if a mark or a history is lacking.';
COMMENT ON COLUMN risk.stressed_var."detail" IS 'Why it is flagged.';
CREATE OR REPLACE VIEW risk.stressed_var_versions AS SELECT t."date", t."portfolio", t."horizon", t."var", t."window_start", t."window_end", t.result_id, v.run_id, v.valid_from, v.valid_to, t."status", t."detail" FROM core.stressed_var t JOIN core.result v ON v.id = t.result_id;
COMMENT ON COLUMN risk.stressed_var_versions."status" IS 'ok, or flagged if a mark or a history is lacking.';
COMMENT ON COLUMN risk.stressed_var_versions."detail" IS 'Why it is flagged.';
COMMENT ON COLUMN risk.firm_var."status" IS 'ok; flagged; skipped (the history is too short); or failed.';
COMMENT ON COLUMN risk.firm_var_versions."status" IS 'ok; flagged; skipped (the history is too short); or failed.';
CREATE VIEW risk.position_value AS SELECT t."date", t."portfolio", t."instrument", t."quantity", t."price", t."value", t."source", t."status", t."detail" FROM core.position_value t JOIN core.result v ON v.id = t.result_id WHERE v.valid_from <= (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')) AND (v.valid_to IS NULL OR v.valid_to > (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')));
COMMENT ON VIEW risk.position_value IS 'The value of each position at the close, in BRL.';
COMMENT ON COLUMN risk.position_value."date" IS 'The close.';
COMMENT ON COLUMN risk.position_value."portfolio" IS 'The book.';
COMMENT ON COLUMN risk.position_value."instrument" IS 'The position''s instrument.';
COMMENT ON COLUMN risk.position_value."quantity" IS 'The quantity held.';
COMMENT ON COLUMN risk.position_value."price" IS 'The mark of one unit; for a future, its PU.';
COMMENT ON COLUMN risk.position_value."value" IS 'The quantity times the price; null if the status says why.';
COMMENT ON COLUMN risk.position_value."source" IS 'Where the price came from; the manual''s page on SQL lists them.';
COMMENT ON COLUMN risk.position_value."status" IS 'ok; flagged; or failed.';
COMMENT ON COLUMN risk.position_value."detail" IS 'Why the status is not ok.';
CREATE VIEW risk.position_value_versions AS SELECT t."date", t."portfolio", t."instrument", t."quantity", t."price", t."value", t."source", t."status", t."detail", t.result_id, v.run_id, v.valid_from, v.valid_to FROM core.position_value t JOIN core.result v ON v.id = t.result_id;
COMMENT ON VIEW risk.position_value_versions IS 'Every version of risk.position_value, with its lineage.';
COMMENT ON COLUMN risk.position_value_versions."date" IS 'The close.';
COMMENT ON COLUMN risk.position_value_versions."portfolio" IS 'The book.';
COMMENT ON COLUMN risk.position_value_versions."instrument" IS 'The position''s instrument.';
COMMENT ON COLUMN risk.position_value_versions."quantity" IS 'The quantity held.';
COMMENT ON COLUMN risk.position_value_versions."price" IS 'The mark of one unit; for a future, its PU.';
COMMENT ON COLUMN risk.position_value_versions."value" IS 'The quantity times the price; null if the status says why.';
COMMENT ON COLUMN risk.position_value_versions."source" IS 'Where the price came from; the manual''s page on SQL lists them.';
COMMENT ON COLUMN risk.position_value_versions."status" IS 'ok; flagged; or failed.';
COMMENT ON COLUMN risk.position_value_versions."detail" IS 'Why the status is not ok.';
COMMENT ON COLUMN risk.position_value_versions."result_id" IS 'The version of the step''s result.';
COMMENT ON COLUMN risk.position_value_versions."run_id" IS 'The run that wrote it; see risk.run.';
COMMENT ON COLUMN risk.position_value_versions."valid_from" IS 'When this version began to count.';
COMMENT ON COLUMN risk.position_value_versions."valid_to" IS 'When it was superseded; null if it was not.';
CREATE VIEW risk.sensitivity AS SELECT t."date", t."portfolio", t."family", t."business_days", t."amount" FROM core.sensitivity t JOIN core.result v ON v.id = t.result_id WHERE v.valid_from <= (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')) AND (v.valid_to IS NULL OR v.valid_to > (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')));
COMMENT ON VIEW risk.sensitivity IS 'Each book''s sensitivity to each vertex of each family of risk factors that it depends on.';
COMMENT ON COLUMN risk.sensitivity."date" IS 'The close.';
COMMENT ON COLUMN risk.sensitivity."portfolio" IS 'The book.';
COMMENT ON COLUMN risk.sensitivity."family" IS 'The curve, group of spreads or volatility, such as di or ltn_spread.';
COMMENT ON COLUMN risk.sensitivity."business_days" IS 'The vertex. A rise there fades linearly to the next.';
COMMENT ON COLUMN risk.sensitivity."amount" IS 'The loss in BRL on a rise of one basis point, or of 1% of a volatility.';
CREATE VIEW risk.sensitivity_versions AS SELECT t."date", t."portfolio", t."family", t."business_days", t."amount", t.result_id, v.run_id, v.valid_from, v.valid_to FROM core.sensitivity t JOIN core.result v ON v.id = t.result_id;
COMMENT ON VIEW risk.sensitivity_versions IS 'Every version of risk.sensitivity, with its lineage.';
COMMENT ON COLUMN risk.sensitivity_versions."date" IS 'The close.';
COMMENT ON COLUMN risk.sensitivity_versions."portfolio" IS 'The book.';
COMMENT ON COLUMN risk.sensitivity_versions."family" IS 'The curve, group of spreads or volatility, such as di or ltn_spread.';
COMMENT ON COLUMN risk.sensitivity_versions."business_days" IS 'The vertex. A rise there fades linearly to the next.';
COMMENT ON COLUMN risk.sensitivity_versions."amount" IS 'The loss in BRL on a rise of one basis point, or of 1% of a volatility.';
COMMENT ON COLUMN risk.sensitivity_versions."result_id" IS 'The version of the step''s result.';
COMMENT ON COLUMN risk.sensitivity_versions."run_id" IS 'The run that wrote it; see risk.run.';
COMMENT ON COLUMN risk.sensitivity_versions."valid_from" IS 'When this version began to count.';
COMMENT ON COLUMN risk.sensitivity_versions."valid_to" IS 'When it was superseded; null if it was not.';
CREATE OR REPLACE VIEW risk.stress AS SELECT t."date", t."portfolio", t."scenario", t."kind", t."pnl", t."status", t."detail" FROM core.stress t JOIN core.result v ON v.id = t.result_id WHERE v.valid_from <= (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')) AND (v.valid_to IS NULL OR v.valid_to > (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')));
COMMENT ON COLUMN risk.stress."status" IS 'ok, or flagged if a mark or a history is lacking.';
COMMENT ON COLUMN risk.stress."detail" IS 'Why it is flagged.';
CREATE OR REPLACE VIEW risk.stress_versions AS SELECT t."date", t."portfolio", t."scenario", t."kind", t."pnl", t.result_id, v.run_id, v.valid_from, v.valid_to, t."status", t."detail" FROM core.stress t JOIN core.result v ON v.id = t.result_id;
COMMENT ON COLUMN risk.stress_versions."status" IS 'ok, or flagged if a mark or a history is lacking.';
COMMENT ON COLUMN risk.stress_versions."detail" IS 'Why it is flagged.';
CREATE OR REPLACE VIEW risk.traffic_light AS SELECT t."date", t."portfolio", t."model", t."observations", t."exceptions", t."zone", t."multiplier", t."capital", t."official", t."short_history", t."window_start", t."exceptions_hypothetical", t."exceptions_actual", t."failed_days", t."probability", t."yellow_from", t."red_from", t."base_multiplier", t."add_on", t."qualitative_add_on", t."scaling", t."var_last", t."var_mean", t."var_days", t."var_charge", t."stressed_last", t."stressed_mean", t."stressed_days", t."stressed_charge", t."specific_risk", t."detail", t."status" FROM core.traffic_light t JOIN core.result v ON v.id = t.result_id WHERE v.valid_from <= (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')) AND (v.valid_to IS NULL OR v.valid_to > (SELECT coalesce(nullif(current_setting('riskcore.as_of', true), '')::timestamptz, 'infinity')));
COMMENT ON COLUMN risk.traffic_light."status" IS 'The capital''s: ok; flagged; or failed.';
CREATE OR REPLACE VIEW risk.traffic_light_versions AS SELECT t."date", t."portfolio", t."model", t."observations", t."exceptions", t."zone", t."multiplier", t."capital", t."official", t."short_history", t."window_start", t."exceptions_hypothetical", t."exceptions_actual", t."failed_days", t."probability", t."yellow_from", t."red_from", t."base_multiplier", t."add_on", t."qualitative_add_on", t."scaling", t."var_last", t."var_mean", t."var_days", t."var_charge", t."stressed_last", t."stressed_mean", t."stressed_days", t."stressed_charge", t."specific_risk", t."detail", t.result_id, v.run_id, v.valid_from, v.valid_to, t."status" FROM core.traffic_light t JOIN core.result v ON v.id = t.result_id;
COMMENT ON COLUMN risk.traffic_light_versions."status" IS 'The capital''s: ok; flagged; or failed.';
