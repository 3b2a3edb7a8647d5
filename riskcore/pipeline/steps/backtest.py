"""Store the rolling backtests, and at month ends the ranking of models."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date

from db.bulk import Row
from db.queries.results import Packed
from db.queries.var_history import Prefix
from db.tables import backtest as tables
from riskcore.backtest.coverage import kupiec_region
from riskcore.backtest.registry import joint_verdict, run_tests
from riskcore.backtest.result import NEEDS_ONE_DAY, NEEDS_OVERLAP, OK
from riskcore.backtest.sample import Sample
from riskcore.backtest.series import PairedDays, SeriesKey, calendar_days, serial
from riskcore.pipeline.engine.batches import each_batch
from riskcore.pipeline.engine.step import Context, Output, Rows, Skipped, Step
from riskcore.pipeline.steps.ranking import ranking_rows
from riskcore.pipeline.steps.var_history import NO_VAR, Histories, packed_for
from riskcore.pipeline.workspace.settings import Settings

_FIGURES = ("statistic", "p_value", "p_value_finite", "verdict", "detail")
_COLUMNS = {name: [f"{name}_{figure}" for figure in _FIGURES] for name in tables.TESTS}


def _reach(settings: Settings) -> int:
    return calendar_days(max(settings.backtest.windows), max(settings.var.horizons))


def _compute(context: Context, day: date, _: str) -> Output:
    return backtests(context, day, "")


def backtests(context: Context, day: date, prefix: Prefix) -> Output:
    histories, today = Histories(context, prefix, day, _reach(context.settings)), serial(day)

    def of_batch(batch: Sequence[str]) -> Packed | None:
        history = histories.series(batch, None if context.full_grid else (1,))
        running = {key: each.tested for key, each in history.items() if today in each.attempted}
        return packed_for(prefix, _rows(context, day, running)) if running else None

    done = each_batch(context, histories.portfolios, of_batch, reads=True)
    if not (batches := list(filter(None, done))):
        raise Skipped(NO_VAR)
    return Output(batches=batches)


def _rows(context: Context, day: date, running: Mapping[SeriesKey, PairedDays]) -> Rows:
    settings, official = context.settings.backtest, context.settings.var.official
    today, reach = serial(day), _reach(context.settings)
    rows: list[Row] = []
    for key, days in running.items():
        for length in sorted(set(settings.windows)):
            if len(sample := days.sample(days.window(today, length, reach), key)):
                simulate = key.model == official or settings.simulate_every_model
                row = _row(sample, simulate, settings.significance)
                rows.append({"date": day, **key._asdict(), "window_days": length, **row})
    ranking = ranking_rows(running, day, reach, context.settings) if context.full_grid else {}
    return {tables.backtest: rows, **ranking}


def _row(sample: Sample, simulate_dq: bool, significance: float) -> Row:
    results = run_tests(sample, simulate_dq)
    low, high = kupiec_region(
        len(sample), sample.level, significance, finite=True, horizon=sample.horizon
    )
    row: dict[str, object] = {
        "observations": len(sample),
        "exceptions": sample.exceptions,
        "failed_days": sample.failed,
        "kupiec_low": low,
        "kupiec_high": high,
        "verdict": joint_verdict(results, significance),
    }
    others = {}
    for name, result in results.items():
        if result is NEEDS_ONE_DAY or result is NEEDS_OVERLAP:
            continue
        verdict = result.verdict(significance)
        if name in _COLUMNS:
            detail = None if result.status == OK else result.status
            figures = (result.statistic, result.p_value, result.p_value_finite, verdict, detail)
            row.update(zip(_COLUMNS[name], figures, strict=True))
        else:
            others[name] = asdict(result) | {"verdict": verdict}
    row["other_tests"] = others or None
    return row


BACKTEST = Step(
    "backtest",
    _compute,
    sections=("var", "backtest"),
    after=("var", "pnl"),
    reach=_reach,
    has_grid=True,
)
