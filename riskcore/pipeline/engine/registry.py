"""The steps of a day in their order, and the models that can be selected."""

from functools import cache
from importlib import import_module

from riskcore.pipeline.engine.step import Step
from riskcore.var.registry import VAR_MODELS

# A step's stored name, and the module and variable in `steps` that define it. A task imports only
# its own step.
STEPS = {
    "curve": "curve.CURVE",
    "real_curve": "real_curve.REAL_CURVE",
    "option_vol": "option_vol.OPTION_VOL",
    "fit": "fit.FIT",
    "analytics": "analytics.ANALYTICS",
    "position_value": "position_value.POSITION_VALUE",
    "var": "var.VAR",
    "explain": "contributions.CONTRIBUTIONS",
    "stress": "stress.STRESS",
    "groups": "groups.tree.GROUPS",
    "group_var": "groups.var.GROUP_VAR",
    "group_stress": "groups.stress.GROUP_STRESS",
    "rwa_sens": "rwa_sens.RWA_SENS",
    "credit_calibration": "credit.calibration.CALIBRATION",
    "credit_volatility": "credit.volatility.VOLATILITY",
    "credit_backtest": "credit.backtest.CREDIT_BACKTEST",
    "credit": "credit.matrices.CREDIT",
    "pnl": "pnl.PNL",
    "group_pnl": "groups.pnl.GROUP_PNL",
    "backtest": "backtest.BACKTEST",
    "capital": "capital.CAPITAL",
    "group_backtest": "groups.backtest.GROUP_BACKTEST",
    "group_capital": "groups.capital.GROUP_CAPITAL",
}

MODELS = (*VAR_MODELS, "credit")


@cache
def step_named(name: str) -> Step:
    module, variable = STEPS[name].rsplit(".", 1)
    step: Step = getattr(import_module(f"riskcore.pipeline.steps.{module}"), variable)
    return step
