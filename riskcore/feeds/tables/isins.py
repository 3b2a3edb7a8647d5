"""Which bond each ISIN is, since an ISIN does not tell its maturity: `isin, bond, maturity`."""

import datetime
from typing import NamedTuple

from riskcore.errors import RiskcoreError
from riskcore.feeds.evidence import ignored_header
from riskcore.feeds.kind import TableKind
from riskcore.feeds.layout import MATURITY, Layout
from riskcore.feeds.names import ISIN, Naming, bond_named, canonical_name
from riskcore.feeds.products import STRIP_CODES
from riskcore.feeds.rows import Batch, batch, keyed_by
from riskcore.feeds.table import Table
from riskcore.feeds.text import shown
from riskcore.market.calendar import Calendars


@keyed_by("isin")
class Isin(NamedTuple):
    isin: str
    instrument: str
    maturity: datetime.date

    @property
    def date(self) -> datetime.date:
        return self.maturity


LAYOUT = Layout(
    "ISINs",
    {
        "isin": "isin isin_code | codigo_isin cd_isin",
        "bond": "bond bond_type type | titulo tipo_titulo sigla tipo",
        "selic_code": "selic_code | codigo_selic cd_selic codigo",
        "maturity": MATURITY,
    },
    ("isin", "bond selic_code", "maturity"),
)


def read(table: Table, _: Calendars) -> list[Batch]:
    """The SELIC code counts before the name, since it tells an NTN-B from its parts."""

    def explained(isin: str, bond: str, code: str, maturity: datetime.date) -> Isin:
        product = bond_named(code) or bond_named(bond)
        if not (product and ISIN.fullmatch(isin) and isin.upper().startswith(product.isin_prefix)):
            raise RiskcoreError(f"{shown(isin)} is not the ISIN of {shown(bond or code)}")
        name = canonical_name(product.name, Naming(maturity=str(maturity)))
        return Isin(isin.upper(), name, datetime.date.fromisoformat(name[-10:]))

    notes = table.keep([str(c) not in STRIP_CODES for c in table.cells("selic_code")], "of strips")
    names = table.texts("isin"), table.parsed("bond", str), table.parsed("selic_code", str)
    rows = table.build(explained, *names, table.dates("maturity"))
    return [batch(table.name, LAYOUT.title, rows, notes)]


KIND = TableKind(
    name="isins",
    layout=LAYOUT,
    read=read,
    example="isin,bond,maturity\nBRSTNCLTN0X0,LTN,2027-07-01\nBRSTNCNTF0X0,NTN-F,2031-01-01\n",
    is_market_data=True,
    doubts=(
        ignored_header("pu|price|preco|(indicative_)?rate.*|taxa(_indicativa)?|.*_manha", "marks"),
    ),
)
