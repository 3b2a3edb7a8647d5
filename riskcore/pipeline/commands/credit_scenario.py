"""`point_in_time` and the loan losses under a user's shock to the market. Nothing is written."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from threadpoolctl import threadpool_limits

from db.queries.report import snapshot
from riskcore.credit.estimation import LongRun
from riskcore.credit.factors import FactorHistory
from riskcore.credit.forecast import Forecast
from riskcore.credit.models import Shock
from riskcore.errors import NotComputable, RiskcoreError
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Skipped
from riskcore.pipeline.engine.stored_market import read_market
from riskcore.pipeline.steps.credit.calibration import factors_on, fit_of, long_run_on
from riskcore.pipeline.steps.credit.losses import LoanBook, loan_books, loss_rows
from riskcore.pipeline.steps.credit.scales import Scale, scales_on
from riskcore.pipeline.workspace.platform import Platform


@dataclass(frozen=True)
class ScenarioLoss:
    """In BRL, under the scenario and on the day's own market."""

    portfolio: str
    level: float
    exposure: float
    expected_loss: float
    loss_quantile: float
    expected_shortfall: float
    expected_loss_before: float
    loss_quantile_before: float
    expected_shortfall_before: float


@dataclass(frozen=True)
class ScaleScenario:
    scale: str
    ratings: tuple[str, ...]
    matrix: list[list[float]]
    """A row for each rating before default."""
    matrix_before: list[list[float]]
    losses: list[ScenarioLoss]


@dataclass(frozen=True)
class CreditScenario:
    date: date
    horizon_months: int
    index: str
    index_change: float
    volatility: float
    volatility_before: float
    rate_change: float
    scales: list[ScaleScenario]
    warnings: list[str]


def credit_scenario(
    platform: Platform,
    shock: Shock,
    *,
    day: date | None = None,
    months: int = 12,
    scale: str | None = None,
) -> CreditScenario:
    """On the last close and every scale, unless told. The date need not have been run."""
    stored, settings = read_market(platform), platform.settings.credit
    day, findings = stored.on(day).day, Findings()
    with snapshot(platform.engine, None) as connection, threadpool_limits(1):
        context = Context(
            settings=platform.settings,
            connection=connection,
            stored=stored,
            days=[day],
            full_grid=False,
            ensure=_store_nothing,
        )
        try:
            scales = scales_on(context, day, findings)
            long_run = long_run_on(context, day, findings)
            if not (scales and long_run):
                raise NotComputable(findings.output({}).detail)
            history = factors_on(context, day)
            books = loan_books(context, day, scales, findings)
            chosen = _choose(scales, scale)
            pairs = [_forecasts(context, each, long_run, history, shock) for each in chosen]
        except (NotComputable, Skipped) as error:
            raise RiskcoreError(f"There is no credit forecast on {day}: {error}.") from None
        results = [
            _compare(context, each, books[each.name], pair, months)
            for each, pair in zip(chosen, pairs, strict=True)
        ]
    index = long_run.names.index(settings.equity_index)
    after, before = (float(each.view.factors.variance[index] ** 0.5) for each in pairs[0])
    return CreditScenario(
        date=day,
        horizon_months=months,
        index=settings.equity_index,
        index_change=shock.index_change,
        volatility=after,
        volatility_before=before,
        rate_change=shock.rate_change,
        scales=results,
        warnings=list(filter(None, [findings.output({}).detail])),
    )


def _store_nothing(*_: Any) -> None:
    raise AssertionError("a scenario runs no step")


def _choose(scales: list[Scale], name: str | None) -> list[Scale]:
    chosen = [scale for scale in scales if name in (None, scale.name)]
    if not chosen:
        known = ", ".join(scale.name for scale in scales)
        raise RiskcoreError(f"{name} is not a rating scale in force (expected {known}).")
    return chosen


def _forecasts(
    context: Context, scale: Scale, long_run: LongRun, history: FactorHistory, shock: Shock
) -> tuple[Forecast, Forecast]:
    """With the shock, and without. They share their random numbers."""
    fit = fit_of(context, scale, "point_in_time", long_run)
    return Forecast("point_in_time", fit, history, shock), Forecast("point_in_time", fit, history)


def _compare(
    context: Context,
    scale: Scale,
    books: list[LoanBook],
    forecasts: tuple[Forecast, Forecast],
    months: int,
) -> ScaleScenario:
    matrices, rows = [], []
    for forecast in forecasts:
        matrix = forecast.matrix(months).probabilities
        matrices.append(matrix.tolist())
        if books:
            day, rates, chances = context.days[0], matrix[:, -1], forecast.default_chances(months)
            rows.append([r for b in books for r in loss_rows(context, day, b, rates, chances)])
    figures = ("expected_loss", "loss_quantile", "expected_shortfall")
    losses = [
        ScenarioLoss(
            portfolio=after["portfolio"],
            level=after["level"],
            exposure=after["exposure"],
            **{name: float(after[name]) for name in figures},
            **{f"{name}_before": float(before[name]) for name in figures},
        )
        for after, before in zip(*rows, strict=True)
    ]
    return ScaleScenario(scale.name, scale.target.ratings, matrices[0], matrices[1], losses)
