"""The backtest of one scale over the periods that end on a date.

Its result is dated at that end, and has the scale's name for a model. The forecasts are made again
from what was known on the period's first trading day, so they equal those of a run of that day,
whether or not there was one.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date, timedelta

import numpy as np
import sqlalchemy as sa

from db.bulk import Row
from db.queries import credit as stored
from db.tables.credit_backtest import credit_backtest, credit_score, migration_backtest
from riskcore.credit.backtest import DefaultCount, Tested, bias_test, score
from riskcore.credit.forecast import Forecast
from riskcore.credit.level import centred
from riskcore.credit.matrices import over_months
from riskcore.credit.outcomes import Outcome, move_rates
from riskcore.credit.scales import place
from riskcore.credit.settings import MODELS, CreditSettings
from riskcore.errors import NotComputable
from riskcore.market.periods import Period
from riskcore.numeric import FloatArray
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.credit.calibration import (
    FIT_INPUTS,
    factors_on,
    fit_of,
    long_run_on,
    no_model_because,
)
from riskcore.pipeline.steps.credit.scales import Scale, first_curve, outcomes_until, scale_on
from riskcore.reason import Reason, about

ALL_RATINGS = "all"


@dataclass(frozen=True, eq=False)
class _Prediction:
    probabilities: FloatArray
    default_chances: FloatArray | None
    """By scenario and rating."""


def ensure_backtests(context: Context, scale: Scale, day: date, findings: Findings) -> None:
    """Bring the backtests of every period that is known on `day` up to date."""
    for end in sorted({outcome.period.end for outcome in scale.outcomes}):
        context.ensure(CREDIT_BACKTEST, end, scale.name)
    for end, detail in stored.failed_backtests(context.connection, scale.name, day)[-1:]:
        findings.add(
            "failed",
            Reason(
                "credit_backtest_failed",
                "{scale}: the backtest of the period to {day} failed: {reason}",
                scale=scale.name,
                day=end,
                reason=detail,
            ),
        )


def _compute(context: Context, end: date, name: str) -> Output:
    settings, findings = context.settings.credit, Findings()
    outcomes = outcomes_until(context, name, end)
    since = Period(end, 12 * settings.score_years).start - timedelta(1)
    for earlier in sorted({o.period.end for o in outcomes if since < o.period.end < end}):
        context.ensure(CREDIT_BACKTEST, earlier, name)
    rows: list[Row] = []
    for period in sorted({outcome.period for outcome in outcomes if outcome.period.end == end}):
        rows += _test_period(context, name, period, outcomes, findings)
    window = [*stored.backtests(context.connection, name, since, end), *rows]
    tables: dict[sa.Table, list[Row]] = {
        credit_backtest: [_without(row, "move") for row in rows if row["move"] == "default"],
        migration_backtest: [row for row in rows if row["move"] != "default"],
        credit_score: [{"date": end, "scale": name, **row} for row in _scores(window, end)],
    }
    return findings.output(tables)


def _test_period(
    context: Context, name: str, period: Period, outcomes: Sequence[Outcome], findings: Findings
) -> Iterator[Row]:
    settings = context.settings.credit
    day = _forecast_date(context, period)
    if (scale := scale_on(context, name, day, Findings())) is None:
        reason = Reason("no_matrix_at_start", "there was no historical matrix on {day}", day=day)
        findings.add("skipped", about(name, reason))
        return
    predictions = _predictions(context, scale, day, period.months, findings)
    for outcome in (each for each in outcomes if each.period == period):
        for row in _compare(outcome, _last(outcome, outcomes), scale, predictions, settings):
            yield {
                "date": period.end,
                "scale": name,
                "move": outcome.move,
                "horizon_months": period.months,
                "forecast_date": day,
                **row,
            }


def _forecast_date(context: Context, period: Period) -> date:
    """The period's first trading day, or its first day where the DI curves do not reach."""
    day = first_curve(context, period.start, period.end)
    is_near = (day - period.start).days <= context.settings.credit.stale_days
    return day if is_near and day < period.end else period.start


def _predictions(
    context: Context, scale: Scale, day: date, months: int, findings: Findings
) -> dict[str, _Prediction]:
    """By model. One that could not run on `day` is left out, with a note."""
    found, factors = {}, Findings()
    if long_run := long_run_on(context, day, factors):
        for model in MODELS:
            try:
                fit = fit_of(context, scale, model, long_run)
                forecast = Forecast(model, fit, factors_on(context, day))
            except NotComputable as error:
                findings.add("flagged", no_model_because(model, error))
                continue
            probabilities = forecast.matrix(months).probabilities
            found[model] = _Prediction(probabilities, forecast.default_chances(months))
    else:
        findings.add("flagged", *filter(None, [factors.output({}).detail]))
    historical, chances = _historical(scale, months), None
    # The historical matrix has no factors, so it borrows the swings of through_cycle.
    if (usual := found.get("through_cycle")) and usual.default_chances is not None:
        chances = centred(usual.default_chances, historical[:, -1])
    return {"historical": _Prediction(historical, chances), **found}


def _historical(scale: Scale, months: int) -> FloatArray:
    """The loaded matrix of this horizon, or else the one that the target's generator gives."""
    if months in scale.matrices:
        return scale.matrices[months].probabilities
    return over_months(scale.target, months)


def _last(outcome: Outcome, outcomes: Iterable[Outcome]) -> Outcome | None:
    """The latest of the same kind and length that was over when this one began."""
    alike = [
        other
        for other in outcomes
        if (other.move, other.period.months) == (outcome.move, outcome.period.months)
        and other.period.precedes(outcome.period)
    ]
    return alike[-1] if alike else None


def _compare(
    outcome: Outcome,
    last: Outcome | None,
    scale: Scale,
    predictions: Mapping[str, _Prediction],
    settings: CreditSettings,
) -> Iterator[Row]:
    """A row for each model and each rating that both the outcome and the matrix observed."""
    ratings = scale.target.ratings
    realised, obligors = outcome.on_scale(ratings, settings)
    last_rates, last_obligors = (last or outcome).on_scale(ratings, settings)
    counted = {place(label, ratings) for label in outcome.obligors}
    tested = (obligors > 0) & scale.target.observed
    # The best rating cannot rise, and the worst can only default.
    tested[0] &= outcome.move != "upgrade"
    tested[-1] &= outcome.move != "downgrade"
    rates = {model: move_rates(p.probabilities, outcome.move) for model, p in predictions.items()}
    for model, prediction in predictions.items():
        for at in np.flatnonzero(tested):
            row = {
                "model": model,
                "rating": ratings[at],
                "rating_order": at,
                "forecast": rates[model][at],
                "realised": realised[at],
                "obligors": int(obligors[at]),
                "counted": at in counted,
                "historical": rates["historical"][at],
                "last_rate": last_rates[at] if last and last_obligors[at] else None,
            }
            if outcome.move == "default" and prediction.default_chances is not None:
                count = DefaultCount(prediction.default_chances[:, at], int(obligors[at]))
                verdict = count.judge(realised[at], settings.confidence)
                row |= {**asdict(verdict), "zone": verdict.zone}
            yield row


def _scores(window: Sequence[Row], end: date) -> Iterator[Row]:
    """For each model, move and rating that was tested in the period ending on `end`."""
    groups: dict[tuple[str, str, str], list[Tested]] = defaultdict(list)
    for row in window:
        tested = Tested(
            period=Period(row["date"], row["horizon_months"]),
            obligors=row["obligors"],
            realised=row["realised"],
            forecast=row["forecast"],
            historical=row["historical"],
            last_rate=row["last_rate"],
            surprise=row.get("surprise"),
        )
        for rating in {row["rating"], ALL_RATINGS}:
            groups[row["model"], row["move"], rating].append(tested)
    for (model, move, rating), every in sorted(groups.items()):
        if every[-1].period.end == end:
            yield {"model": model, "move": move, "rating": rating, **_score_columns(every)}


def _score_columns(every: Sequence[Tested]) -> Row:
    # A model and its yardsticks are compared on the same periods.
    scored = [each for each in every if each.last_rate is not None] or every
    forecasts = {
        "": [each.forecast for each in scored],
        "historical_": [each.historical for each in scored],
        "last_rate_": [each.last_rate for each in scored if each.last_rate is not None],
    }
    columns: dict[str, float] = {"periods": len({each.period for each in scored})}
    for prefix, rates in forecasts.items():
        if rates:
            found = score(rates, scored)
            columns |= {f"{prefix}brier": found.brier, f"{prefix}rmse": found.rmse}
    if bias := bias_test(scored):
        columns["bias"], columns["bias_p_value"] = bias
    return columns


def _without(row: Row, column: str) -> Row:
    return {name: value for name, value in row.items() if name != column}


CREDIT_BACKTEST = Step("credit_backtest", _compute, FIT_INPUTS, ("credit",), models=lambda *_: ())
