"""The volatility contest and the simulation's diagnostics, on a period's first trading day."""

from dataclasses import asdict
from datetime import date

from db.bulk import Row
from db.tables.credit import CHANGES, TAILS, factor_diagnostic, volatility_contest
from riskcore.credit.forecast import factor_seed
from riskcore.credit.models import CALIBRATED_MODELS, outlook
from riskcore.errors import NotComputable
from riskcore.pipeline.engine.findings import Findings
from riskcore.pipeline.engine.step import Context, Output, Step
from riskcore.pipeline.steps.credit.calibration import (
    FACTOR_INPUTS,
    factors_on,
    long_run_on,
    realised_before,
)
from riskcore.pipeline.steps.credit.scales import first_curve


def contest_date(context: Context, day: date) -> date:
    every = context.settings.credit.contest_every_months
    return first_curve(context, date(day.year, day.month - (day.month - 1) % every, 1), day)


def _compute(context: Context, day: date, _: str) -> Output:
    # arch and scipy.stats take seconds to import, and most days do not need them.
    from riskcore.credit import diagnostics
    from riskcore.credit.contest import run_contest

    settings, findings = context.settings.credit, Findings()
    realised = realised_before(context, day)
    found = {"historical": list(diagnostics.historical(realised))}
    if long_run := long_run_on(context, day, findings):
        seed = factor_seed(day)
        for model in CALIBRATED_MODELS:
            try:
                factors = outlook(model, long_run, factors_on(context, day), settings).factors
                found[model] = list(diagnostics.simulated(factors, settings.tail_paths, seed))
            except NotComputable as error:
                findings.add("failed", error.reason)
    checks: list[Row] = []
    for model, listed in found.items():
        for check in listed:
            changes = () if check.variance_changes is None else check.variance_changes
            checks.append(
                {
                    "date": day,
                    "factor": check.factor,
                    "model": model,
                    "window_months": check.months,
                    "observations": check.observations,
                    "shapiro_w": check.shapiro_w,
                    "shapiro_p": check.shapiro_p,
                    **{f"right_{n}": x for n, x in zip(TAILS, check.right_tail, strict=True)},
                    **{f"left_{n}": x for n, x in zip(TAILS, check.left_tail, strict=True)},
                    **{f"change_{n}": x for n, x in zip(CHANGES, changes, strict=False)},
                }
            )
    entries = [{"date": day, **asdict(e)} for e in run_contest(realised, settings.contest_months)]
    return findings.output({volatility_contest: entries, factor_diagnostic: checks})


VOLATILITY = Step(
    "credit_volatility",
    _compute,
    FACTOR_INPUTS,
    ("credit",),
    models=lambda *_: (),
    seed=lambda day, _: factor_seed(day),
)
