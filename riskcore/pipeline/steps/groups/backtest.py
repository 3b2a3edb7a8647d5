"""Store each group's rolling backtests, as a book's."""

from dataclasses import replace
from datetime import date

from db.tables.groups import TWINS
from riskcore.pipeline.engine.step import Context, Output
from riskcore.pipeline.steps.backtest import BACKTEST, backtest_rows


def _compute(context: Context, day: date, _: str) -> Output:
    rows = backtest_rows(context, day, "group_")
    return Output({TWINS[table]: found for table, found in rows.items()})


GROUP_BACKTEST = replace(
    BACKTEST, name="group_backtest", compute=_compute, after=("group_var", "group_pnl")
)
