"""Store each group's rolling backtests, as a book's."""

from dataclasses import replace
from datetime import date

from riskcore.pipeline.engine.step import Context, Output
from riskcore.pipeline.steps.backtest import BACKTEST, backtests


def _compute(context: Context, day: date, _: str) -> Output:
    return backtests(context, day, "group_")


GROUP_BACKTEST = replace(
    BACKTEST, name="group_backtest", compute=_compute, after=("group_var", "group_pnl")
)
