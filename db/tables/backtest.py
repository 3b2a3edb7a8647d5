"""Backtests, the ranking of models, the traffic light, capital and FRTB."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from db.schema import day, flag, integer, json, number, result_table, text

TESTS = {
    "kupiec": "Kupiec's test of the rate of exceptions",
    "independence": "Christoffersen's test of independence, one horizon apart",
    "conditional_coverage": "Christoffersen's joint test of rate and independence",
    "ljung_box": "The Ljung-Box test of ten autocorrelations of the exceptions",
    "dq": "Engle and Manganelli's test on a constant, the VaR and four lags",
    "duration": "Christoffersen and Pelletier's test of the spells between exceptions",
    "vqr": "The quantile-regression test (Wald; the finite-sample p-value is the score test's)",
    "seiler": "Seiler's test of the rate, for overlapping horizons",
    "bonferroni": "Kupiec's test on each series without overlap, with Bonferroni's bound",
    "expected_shortfall": "The exceedance-residual test of expected shortfall",
}
"""The tests with columns of their own. Any other goes into `other_tests`."""


def _test_columns() -> Iterator[sa.Column[Any]]:
    for name, title in TESTS.items():
        yield number(f"{name}_statistic", f"{title}: its statistic.", null=True)
        yield number(f"{name}_p_value", f"{title}: its asymptotic p-value.", null=True)
        yield number(f"{name}_p_value_finite", f"{title}: its finite-sample p-value.", null=True)
        yield text(
            f"{name}_verdict",
            f"{title}: passed, rejected or undefined; null if it is not for this horizon.",
            null=True,
        )
        yield text(f"{name}_detail", f"{title}: why a figure is null.", null=True)


backtest = result_table(
    "backtest",
    "Rolling tests of VaR against hypothetical P&L. Daily: 1-day 99%, and 97.5% for the official "
    "model. At month ends and on request: every horizon and level.",
    day("date", "The close; the window holds P&L that had ended by then."),
    text("portfolio", "The book.", key=True),
    text("model", "The VaR model.", key=True),
    integer("horizon", "The horizon in trading days.", key=True),
    number("level", "The confidence level, such as 0.99.", key=True),
    integer("observations", "The days tested; fewer than window_days in a short history."),
    integer("exceptions", "Losses above the VaR, and days whose VaR failed."),
    integer("window_days", "The length of the rolling window.", key=True),
    integer("failed_days", "The exceptions that are days whose VaR failed."),
    integer("kupiec_low", "The fewest exceptions that the finite-sample Kupiec test accepts."),
    integer("kupiec_high", "The most that it accepts."),
    text("verdict", "passed or rejected by all tests together, which share the significance."),
    *_test_columns(),
    json("other_tests", "The same figures for tests that have no columns, by name.", null=True),
    checks={
        "counts": "0 <= failed_days AND failed_days <= exceptions AND exceptions <= observations "
        "AND observations <= window_days",
        "verdict": "verdict IN ('passed', 'rejected')",
    },
)

model_ranking = result_table(
    "model_ranking",
    "The models of each book by the loss of their 1-day 99% VaR, at month ends and on request.",
    day("date", "The close."),
    text("portfolio", "The book.", key=True),
    text("model", "The VaR model.", key=True),
    integer("rank", "1 for the lowest quantile loss; null if detail says why.", null=True),
    integer("observations", "The days that all the ranked models have; else the model's own."),
    integer("exceptions", "Losses above the VaR on those days.", null=True),
    number("mean_var", "The mean VaR in BRL.", null=True),
    number("quantile_loss", "The mean of (0.01 - exception) * (P&L + VaR), in BRL.", null=True),
    number("lopez_loss", "The sum over exceptions of 1 + (loss - VaR)^2, in BRL.", null=True),
    number("exposure_loss", "L(V): the weighted mean distance of W_t from 0.99.", null=True),
    number("exposed_share", "The share of days of risk exposure.", null=True),
    number("confidence_p_value", "Its p-value in the model confidence set.", null=True),
    flag("in_confidence_set", "Whether it may be the best model.", null=True),
    text("detail", "Why a figure is null.", null=True),
)

fitted_quantile = result_table(
    "fitted_quantile",
    "The quantile W_t at which the official 1-day 99% VaR really stood on each day of the window, "
    "at month ends and on request.",
    day("date", "The close at which the window ends."),
    text("portfolio", "The book.", key=True),
    text("model", "The official model."),
    day("var_date", "The close at which that VaR was made; joins risk.var.", key=True),
    number("fitted_quantile", "W_t. Below 0.99 the VaR understated the risk."),
    checks={"probability": "fitted_quantile BETWEEN 0 AND 1"},
)

risk_exposure = result_table(
    "risk_exposure",
    "The periods in which risk.fitted_quantile stayed below 0.99.",
    day("date", "The close at which the window ends."),
    text("portfolio", "The book.", key=True),
    text("model", "The official model."),
    day("first_date", "The period's first VaR date.", key=True),
    day("last_date", "Its last."),
    integer("days", "How many days it has."),
    number("lowest_quantile", "The lowest W_t in it."),
)

traffic_light = result_table(
    "traffic_light",
    "The Basel zone, multiplier and capital of each book under each model, step by step.",
    day("date", "The close."),
    text("portfolio", "The book.", key=True),
    text("model", "The VaR model.", key=True),
    integer("observations", "The days of 1-day 99% VaR tested, at most 250."),
    integer("exceptions", "The count that sets the zone. Days whose VaR failed are in it."),
    text("zone", "green, yellow or red; short in place of green with under 250 days."),
    number("multiplier", "base_multiplier + add_on + qualitative_add_on."),
    number("capital", "var_charge + stressed_charge + specific_risk, in BRL.", null=True),
    flag("official", "Whether this is the model that sets capital."),
    flag("short_history", "Whether there are fewer than 250 observations."),
    day("window_start", "The first VaR date tested.", null=True),
    integer("exceptions_hypothetical", "Exceptions on hypothetical P&L."),
    integer("exceptions_actual", "Exceptions on actual P&L; null if none is loaded.", null=True),
    integer("failed_days", "The exceptions that are days whose VaR failed."),
    number("probability", "The chance that a correct model has no more exceptions than these."),
    integer("yellow_from", "The count at which yellow starts for this many observations."),
    integer("red_from", "The count at which red starts."),
    number("base_multiplier", "The green zone's multiplier."),
    number("add_on", "What the exceptions add."),
    number("qualitative_add_on", "What the supervisor adds."),
    text("scaling", "How 10-day VaR is had: direct, square_root or alpha_root."),
    number("var_last", "The day's 10-day 99% VaR.", null=True),
    number("var_mean", "Its mean over var_days.", null=True),
    integer("var_days", "The days in that mean, at most 60.", null=True),
    number("var_charge", "max(var_last, multiplier * var_mean).", null=True),
    number("stressed_last", "The latest 10-day stressed VaR.", null=True),
    number("stressed_mean", "Its mean over stressed_days.", null=True),
    integer("stressed_days", "The days in that mean, at most 60.", null=True),
    number("stressed_charge", "max(stressed_last, multiplier * stressed_mean).", null=True),
    number("specific_risk", "The specific-risk charge from the settings."),
    text("detail", "Why capital is null, or what it lacks.", null=True),
    text("status", "The capital's: ok; flagged; or failed.", null=True, added=True),
    checks={
        "counts": "0 <= exceptions AND exceptions <= observations",
        "zone": "zone IN ('green', 'yellow', 'red', 'short')",
        "short_is_not_green": "NOT (short_history AND zone = 'green')",
        "no_silent_gap": "capital IS NOT NULL OR detail IS NOT NULL",
    },
)

frtb = result_table(
    "frtb",
    "FRTB backtesting and P&L attribution of each book under the official model. A day with no "
    "VaR or no P&L is an exception.",
    day("date", "The close."),
    text("portfolio", "The book, taken as a desk.", key=True),
    text("model", "The official model."),
    integer("observations", "The days tested, at most 250."),
    integer("hypothetical_99", "Exceptions at 99% on hypothetical P&L."),
    integer("actual_99", "On actual P&L; null if none is loaded.", null=True),
    integer("exceptions_99", "The larger of the two. A desk fails above 12."),
    integer("hypothetical_975", "Exceptions at 97.5%; null if it is not computed.", null=True),
    integer("actual_975", "On actual P&L; null if none is loaded.", null=True),
    integer("exceptions_975", "The larger of the two. A desk fails above 30.", null=True),
    text("zone", "green, amber or red; short in place of green with under 250 days."),
    number("multiplier", "From 1.5 to 2, by exceptions_99."),
    text("desk", "passed or failed; short until 250 days have both levels."),
    integer("attribution_days", "The days with a risk-theoretical P&L.", null=True),
    number("spearman", "Rank correlation of hypothetical and risk-theoretical P&L.", null=True),
    number("kolmogorov_smirnov", "The largest gap between their distributions.", null=True),
    text("attribution", "green, amber or red; short in place of green.", null=True),
    text("detail", "Why there is no attribution.", null=True),
    checks={
        "zone": "zone IN ('green', 'amber', 'red', 'short')",
        "desk": "desk IN ('passed', 'failed', 'short')",
        "no_silent_gap": "attribution IS NOT NULL OR detail IS NOT NULL",
    },
)

var_exception = result_table(
    "var_exception",
    "The register: each exception of the official model's 1-day 99% VaR.",
    day("date", "The close at which it became known; joins risk.pnl's end_date."),
    day("var_date", "The close at which the VaR was made; joins risk.var.", key=True),
    text("portfolio", "The book.", key=True),
    text("model", "The official model."),
    text("cause", "loss; var_failed; or no_pnl or no_actual_pnl, which count only under FRTB."),
    number("var", "The VaR in BRL; null if it failed.", null=True),
    number("hypothetical", "The hypothetical P&L.", null=True),
    number("actual", "The actual P&L, if loaded.", null=True),
    flag("on_hypothetical", "Whether the traffic light counts it on hypothetical P&L."),
    flag("on_actual", "Whether it counts it on actual P&L."),
    number("excess", "By how much the larger loss passed the VaR, in BRL.", null=True),
    number("loss_to_var", "That loss as a multiple of a positive VaR.", null=True),
    checks={"cause": "cause IN ('loss', 'var_failed', 'no_pnl', 'no_actual_pnl')"},
)
