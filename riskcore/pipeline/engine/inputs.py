"""Every kind of loaded data, declared once.

Loading, screening, staleness, `riskcore status`, what the daily DAG waits for and the report's
health all follow from this list.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from db.queries.inputs import Cadence, StoredInput
from db.tables import credit_backtest, funds, groups, inflation, isins, private_paper
from db.tables import inputs as tables
from riskcore.feeds import rows
from riskcore.feeds.checks.bonds import check_bonds
from riskcore.feeds.checks.curve import check_settlements, check_zero_curve
from riskcore.feeds.checks.inflation import check_ipca, check_projections
from riskcore.feeds.checks.known import Known, Suspects
from riskcore.feeds.checks.options import check_options
from riskcore.feeds.checks.private_paper import check_indices, check_paper_marks
from riskcore.feeds.checks.real_rates import check_dap
from riskcore.feeds.checks.series import check_series
from riskcore.feeds.series import SERIES
from riskcore.feeds.statement import NetAssets
from riskcore.feeds.tables.credit_outcomes import RealisedDefault, RealisedTransition
from riskcore.feeds.tables.debenture_indices import IndexLevel
from riskcore.feeds.tables.groups import Membership
from riskcore.feeds.tables.isins import Isin
from riskcore.feeds.unvalued import UnvaluedPrice
from riskcore.market import copom
from riskcore.market.calendar import Calendars
from riskcore.market.catalogue import PaperMark
from riskcore.market.factors.di import DI
from riskcore.market.factors.option_volatility import VOLATILITY
from riskcore.market.factors.registry import FAMILIES
from riskcore.market.idi import BASES
from riskcore.market.instruments.registry import INSTRUMENTS
from riskcore.market.terms import Amortisation, Terms
from riskcore.market.vna import PRO_RATA

Check = Callable[[Any, Any, Known], Suspects]
"""Finds the suspect rows of a day, given those of the day before."""


def _own_date(row: rows.InputRow, calendars: Calendars) -> date:
    return row.date


def _meeting_known_from(row: rows.InputRow, calendars: Calendars) -> date:
    """A meeting that ships with riskcore changes nothing."""
    return date.max if copom.is_shipped(row.date) else copom.meeting(row.date, calendars).known_from


@dataclass(frozen=True, kw_only=True)
class Input(StoredInput):
    row_type: Any
    """The named tuple of `feeds.rows` that readers give for it."""
    group: str | None = None
    """The name under which its changes are logged, if it shares one with other inputs."""
    check: Check | None = None
    """Market data has one. Users' own data counts as soon as it is read."""
    checked_against: tuple[str, ...] = ()
    """The inputs that its check reads."""
    is_awaited: bool = False
    """Whether the daily DAG waits for it on a day when the day before had it."""
    first_affected: Callable[[rows.InputRow, Calendars], date] = _own_date
    """The earliest date whose results a row can alter."""

    @property
    def logged_as(self) -> str:
        """The name by which steps, families and instruments say that they read it."""
        return self.group or self.name

    def day_of(self, row: rows.InputRow) -> date:
        """The date under which a row is checked and held. IPCA's is its month, not its release."""
        day: date = getattr(row, self.date_column)
        return day


def _series(name: str, cadence: Cadence, **others: Any) -> Input:
    return Input(
        name=name,
        title=SERIES[name].title,
        table=tables.series,
        is_series=True,
        cadence=cadence,
        row_type=rows.Observation,
        check=check_series,
        **others,
    )


_CURVE = ("settlement", "zero_rate")
_CREDIT_FACTORS = ("ibovespa", "sp500", "brl_usd", "oil", "gold", "us_rate")

# In the order of loading: what a check compares against comes before what it checks.
_DECLARED = (
    Input(
        name="settlement",
        title="DI1 settlements",
        table=tables.settlement,
        row_type=rows.Settlement,
        cadence="daily",
        stands_in_for="curve",
        check=check_settlements,
    ),
    Input(
        name="zero_rate",
        title="zero curves",
        table=tables.zero_rate,
        row_type=rows.ZeroRate,
        cadence="daily",
        stands_in_for="curve",
        check=check_zero_curve,
    ),
    _series("cdi", "daily", checked_against=_CURVE, is_awaited=True),
    _series("selic", "lagging"),
    *(
        _series(name, "lagging", group="idi", stands_in_for="index", checked_against=("cdi",))
        for name in BASES
    ),
    *(_series(name, "lagging", group="factor") for name in _CREDIT_FACTORS),
    Input(
        name="ipca",
        title="IPCA",
        table=inflation.ipca,
        row_type=rows.IpcaIndex,
        date_column="month",
        cadence="occasional",
        check=check_ipca,
    ),
    Input(
        name="ipca_projection",
        title="IPCA projections",
        table=inflation.ipca_projection,
        row_type=rows.IpcaProjection,
        date_column="first_used",
        cadence="occasional",
        check=check_projections,
    ),
    _series(PRO_RATA, "lagging"),
    Input(
        name="dap_settlement",
        title="DAP settlements",
        table=inflation.dap_settlement,
        row_type=rows.DapSettlement,
        cadence="daily",
        check=check_dap,
        is_awaited=True,
    ),
    Input(
        name="bond_mark",
        title="bond marks",
        table=tables.bond_mark,
        row_type=rows.BondMark,
        cadence="daily",
        check=check_bonds,
        checked_against=(*_CURVE, "ipca", "ipca_projection", "selic"),
        is_awaited=True,
    ),
    Input(
        name="option_quote",
        title="IDI options",
        table=tables.option_quote,
        row_type=rows.OptionQuote,
        cadence="daily",
        check=check_options,
        checked_against=(*_CURVE, "cdi", *BASES),
        is_awaited=True,
    ),
    Input(
        name="copom_meeting",
        title="Copom meetings",
        table=tables.copom_meeting,
        row_type=rows.CopomMeeting,
        date_column="decision_date",
        cadence="occasional",
        first_affected=_meeting_known_from,
    ),
    Input(
        name="isin",
        title="ISINs",
        table=isins.isin,
        row_type=Isin,
        date_column="maturity",
        cadence="occasional",
        first_affected=lambda row, calendars: date.max,
    ),
    Input(
        name="paper_terms",
        title="instrument terms",
        table=private_paper.paper_terms,
        row_type=Terms,
        date_column="accrual_start",
        cadence="occasional",
    ),
    Input(
        name="amortisation",
        title="amortisations",
        table=private_paper.amortisation,
        row_type=Amortisation,
        date_column="due",
        cadence="occasional",
    ),
    Input(
        name="paper_mark",
        title="marks of private paper",
        table=private_paper.paper_mark,
        row_type=PaperMark,
        cadence="daily",
        check=check_paper_marks,
    ),
    Input(
        name="debenture_index",
        title="debenture indices",
        table=private_paper.debenture_index,
        row_type=IndexLevel,
        cadence="lagging",
        check=check_indices,
    ),
    Input(
        name="position",
        title="positions",
        table=tables.position,
        row_type=rows.Position,
        cadence="snapshot",
    ),
    Input(
        name="unvalued_price",
        title="prices of the unvalued",
        table=funds.unvalued_price,
        row_type=UnvaluedPrice,
        cadence="occasional",
        group="position",
    ),
    Input(
        name="net_assets",
        title="net assets",
        table=funds.net_assets,
        row_type=NetAssets,
        cadence="occasional",
        group="position",
    ),
    Input(
        name="membership",
        title="groups",
        table=groups.membership,
        row_type=Membership,
        cadence="occasional",
    ),
    Input(
        name="actual_pnl",
        title="actual P&L",
        table=tables.actual_pnl,
        row_type=rows.ActualPnl,
        cadence="daily",
    ),
    Input(
        name="transition_input",
        title="matrix",
        table=tables.transition_input,
        row_type=rows.TransitionCell,
        date_column="as_of",
        cadence="occasional",
    ),
    Input(
        name="rating_event",
        title="rating history",
        table=tables.rating_event,
        row_type=rows.RatingEvent,
        cadence="snapshot",
    ),
    Input(
        name="realised_default",
        title="realised defaults",
        table=credit_backtest.realised_default,
        row_type=RealisedDefault,
        cadence="snapshot",
    ),
    Input(
        name="realised_transition",
        title="yearly matrices",
        table=credit_backtest.realised_transition,
        row_type=RealisedTransition,
        cadence="snapshot",
    ),
    Input(name="loan", title="loans", table=tables.loan, row_type=rows.Loan, cadence="snapshot"),
)
INPUTS = {each.name: each for each in _DECLARED}

CURVE_INPUTS = DI.inputs
OPTION_INPUTS = VOLATILITY.inputs


def valuation_inputs() -> frozenset[str]:
    """What the value of a book can rest on: its positions, and every family's and kind's data."""
    declared = [*(f.inputs for f in FAMILIES.values()), *(kind.inputs for kind in INSTRUMENTS)]
    return frozenset({"position"}).union(*declared)


def inputs_logged_as(names: Collection[str]) -> Sequence[Input]:
    return [each for each in INPUTS.values() if each.logged_as in names]
