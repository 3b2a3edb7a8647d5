"""Store the traffic light and capital of every model, and the official model's FRTB results."""

from collections.abc import Mapping, Sequence
from datetime import date

from db.bulk import Row
from db.queries.results import Packed
from db.queries.var_history import Prefix, flagged_terms
from db.tables import backtest as tables
from riskcore.backtest import basel, frtb
from riskcore.backtest.basel import LEVEL, YEAR
from riskcore.backtest.exceptions import REACH, basel_count, frtb_count, new_exceptions
from riskcore.backtest.series import (
    PairedDays,
    Records,
    SeriesKey,
    VarSeries,
    calendar_days,
    serial,
)
from riskcore.backtest.settings import CapitalSettings
from riskcore.capital.internal_model import (
    AVERAGE_DAYS,
    Capital,
    averaging_period,
    capital,
    scaling_rule,
)
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.batches import each_batch
from riskcore.pipeline.engine.findings import status_of
from riskcore.pipeline.engine.step import Context, Output, Rows, Skipped, Step
from riskcore.pipeline.steps.var_history import NO_VAR, Histories, packed_for
from riskcore.pipeline.workspace.settings import Settings
from riskcore.reason import Reason

_LEVEL_IN_COLUMNS = {0.99: "99", 0.975: "975"}


def _compute(context: Context, day: date, _: str) -> Output:
    charges = context.settings.capital.specific_risk
    batches, with_light = capital_rows(context, day, "", charges)
    # A misspelt name would otherwise leave a charge out of capital unnoticed.
    if unused := sorted(set(charges) - with_light):
        reason = Reason(
            "unused_specific_risk",
            "capital.specific_risk has '{book}', a book with no VaR",
            book=unused[0],
        )
        return Output(status="flagged", detail=reason, batches=batches)
    return Output(batches=batches)


def capital_rows(
    context: Context, day: date, prefix: Prefix, specific_risk: Mapping[str, float]
) -> tuple[list[Packed], set[str]]:
    """The rows, and the portfolios that have a traffic light."""
    histories = Histories(context, prefix, day, REACH)
    recent = histories.within(calendar_days(AVERAGE_DAYS, 0))
    horizon, _ = scaling_rule(context.settings.capital)
    period = averaging_period(context.settings.market.calendars().trading(day), day)
    flagged = flagged_terms(context.connection, prefix, day, horizon)

    def of_batch(batch: Sequence[str]) -> tuple[Packed, set[str]]:
        history = histories.series(batch, (1,))
        if horizon > 1:
            history = history | recent.series(batch, (horizon,))
        stressed = recent.stressed(batch, horizon)
        rows = _rows(context.settings, period, history, stressed, flagged, specific_risk)
        return packed_for(prefix, rows), {row["portfolio"] for row in rows[tables.traffic_light]}

    done = each_batch(context, histories.portfolios, of_batch, reads=True)
    if not any(packed.tables for packed, _ in done):
        raise Skipped(NO_VAR)
    return [packed for packed, _ in done], {name for _, names in done for name in names}


def _rows(
    all_settings: Settings,
    period: tuple[date, date],
    history: Mapping[SeriesKey, VarSeries],
    stressed: Mapping[str, Records],
    flagged: Mapping[tuple[str, str], str],
    specific_risk: Mapping[str, float],
) -> Rows:
    """Those of the last day of the averaging `period`."""
    settings, official, day = all_settings.capital, all_settings.var.official, period[1]
    (horizon, factor), today = scaling_rule(settings), serial(day)
    lights: list[Row] = []
    desks: list[Row] = []
    register: list[Row] = []
    for key, series in history.items():
        if (key.horizon, key.level) != (1, LEVEL):
            continue
        names = {"date": day, "portfolio": key.portfolio, "model": key.model}
        if key.model == official:
            register += [names | vars(found) for found in new_exceptions(series.due, today)]
        if today not in series.attempted:
            continue
        light = _light_row(series.tested, today, settings)
        longer = history.get(key._replace(horizon=horizon))
        found = capital(
            longer.forecasts if longer else None,
            stressed.get(key.portfolio),
            period,
            factor=factor,
            multiplier=light["multiplier"],
            specific_risk=specific_risk.get(key.portfolio, 0.0),
        )
        inherited = [flagged.get((key.portfolio, term)) for term in (key.model, "stressed")]
        figures = _capital_row(found, [*filter(None, inherited)][:1])
        lights.append({**names, "official": key.model == official, **light, **figures})
        if key.model == official:
            stored = {level: history.get(key._replace(level=level)) for level in frtb.DESK_LIMITS}
            levels = {level: s.due for level, s in stored.items() if s and today in s.attempted}
            desks.append({**names, **_frtb_row(levels, today)})
    return {tables.traffic_light: lights, tables.frtb: desks, tables.var_exception: register}


def _light_row(days: PairedDays, today: int, settings: CapitalSettings) -> Row:
    count = basel_count(days, today)
    exceptions = count.larger if settings.exceptions_on == "larger" else count.hypothetical
    return {
        **vars(basel.traffic_light(exceptions, count.observations, LEVEL, settings)),
        "observations": count.observations,
        "exceptions": exceptions,
        "short_history": count.observations < YEAR,
        "window_start": count.window_start,
        "exceptions_hypothetical": count.hypothetical,
        "exceptions_actual": count.actual,
        "failed_days": count.failed_days,
        "base_multiplier": settings.base_multiplier,
        "add_on": basel.add_on(exceptions, count.observations, LEVEL, settings.add_ons),
        "qualitative_add_on": settings.qualitative_add_on,
        "scaling": settings.scaling,
    }


def _capital_row(found: Capital, doubts_of_terms: Sequence[str]) -> Row:
    row: dict[str, object] = {
        "capital": found.total,
        "specific_risk": found.specific_risk,
        **status_of([*found.doubts, *doubts_of_terms]),
    }
    if found.total is None:
        row["status"] = "failed"
    for name, term in (("var", found.var), ("stressed", found.stressed)):
        if term:
            row[f"{name}_last"], row[f"{name}_mean"] = term.last, term.mean
            row[f"{name}_days"], row[f"{name}_charge"] = term.days, term.amount
    return row


def _frtb_row(levels: Mapping[float, PairedDays], today: int) -> Row:
    counts = {level: frtb_count(days, today) for level, days in levels.items()}
    row: dict[str, object] = dict(vars(frtb.desk_test(counts)))
    for level, count in counts.items():
        suffix = _LEVEL_IN_COLUMNS[level]
        row[f"hypothetical_{suffix}"] = count.hypothetical
        row[f"actual_{suffix}"] = count.actual
        row[f"exceptions_{suffix}"] = count.larger
    days = levels[LEVEL]
    window = days.window(today, YEAR, REACH)
    try:
        attribution = frtb.attribution(days.loss[window], days.theoretical_loss[window])
    except NotComputable as error:
        return row | {"detail": error.reason}
    return row | {
        "attribution_days": attribution.observations,
        "spearman": attribution.spearman,
        "kolmogorov_smirnov": attribution.kolmogorov_smirnov,
        "attribution": attribution.zone,
    }


CAPITAL = Step(
    "capital",
    _compute,
    sections=("var", "capital"),
    after=("var", "stress", "pnl"),
    reach=lambda settings: REACH,
)
