"""Which columns make a table, and how its header is found."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.sheets import Sheet, SheetRow
from riskcore.feeds.text import key, shown

DATE = (
    "date reference_date ref_date refdate trade_date as_of as_of_date observation_date datetime "
    "timestamp day | data data_referencia data_de_referencia data_ref data_base data_pregao "
    "data_do_pregao data_posicao data_da_posicao dt dia"
)
PORTFOLIO = "portfolio portfolio_name book desk fund | carteira livro mesa fundo"
MATURITY = (
    "maturity maturity_date expiry expiry_date expiration expiration_date | "
    "vencimento data_vencimento data_de_vencimento venc vcto"
)
RATING = "rating grade | classificacao nota nivel nivel_de_risco"

_REMARK = re.compile(r"[(\[].*[)\]]|\b(em )?(R\$|BRL)", re.I)
_SCALED = re.compile(r"(^|_)(mil|milhar|milhares|milhoes|mm|k|000s?|thousands?|millions?)(_|$)")


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table.

    `columns` maps each field to the headers that it goes by, best first, as `text.key` spells them:
    English ones, a bar, then Portuguese ones. Each entry of `required` lists fields of which one
    must be there. An `open_ended` table has columns that are known by position or pattern.
    """

    title: str
    columns: Mapping[str, str]
    required: tuple[str, ...]
    open_ended: bool = False
    accepts: Callable[[Sequence[str]], bool] = lambda headers: True

    def candidates(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """The positions of each field that is present: several if its best header is repeated."""
        whole = [key(header) for header in headers]
        bare = [key(_REMARK.sub("", header[: limits.TEXT_LENGTH])) for header in headers]
        found: dict[str, list[int]] = {}
        for keys in (whole, bare):
            squeezed = [name.replace("_", "") for name in keys]
            taken = {position for positions in found.values() for position in positions}
            for field, names in self.columns.items():
                for name in names.replace("_", "").split():
                    at = [i for i, k in enumerate(squeezed) if k == name and i not in taken]
                    if at:
                        found.setdefault(field, at)
        return found

    def missing(self, headers: Sequence[str]) -> list[str]:
        found = self.candidates(headers)
        return [" or ".join(e.split()) for e in self.required if not found.keys() & set(e.split())]

    def fits(self, headers: Sequence[str]) -> bool:
        return not self.missing(headers) and self.accepts(headers)

    def positions(self, where: str, headers: Sequence[str]) -> dict[str, int]:
        found = self.candidates(headers)
        for first, *others in found.values():
            header = shown(headers[first])
            if others:
                raise RiskcoreError(f"{where}: there are two {header} columns. Remove one")
            if not self.open_ended and _SCALED.search(key(header)):
                raise RiskcoreError(f"{where}: {header} is scaled. Give the values in units")
        return {field: positions[0] for field, positions in found.items()}

    def is_portuguese(self, headers: Sequence[str]) -> bool:
        names = {name for c in self.columns.values() for name in c.partition("|")[2].split()}
        return any(key(header) in names for header in headers)


def top_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """The rows that could be a header. Text split at the wrong separator may yield none."""
    rows: list[SheetRow] = []
    with suppress(RiskcoreError):
        for row in islice(sheet.rows(), limits.TITLE_ROWS):
            rows.append(row)
    for line, cells in rows:
        if 0 < len(cells) <= limits.TABLE_COLUMNS:
            yield line, [str(cell).strip()[: limits.TEXT_LENGTH] for cell in cells]


def unrecognised(name: str, sheets: Sequence[Sheet], layouts: Sequence[Layout]) -> RiskcoreError:
    """Say which table the file comes nearest to, and what it lacks."""
    nearest, best = None, (0, 0)
    for sheet in sheets:
        for line, headers in islice(top_rows(sheet), 20):
            for layout in layouts:
                missing = layout.missing(headers)
                score = (len(layout.required) - len(missing), -len(missing))
                if missing and score > best and score[0] >= min(2, len(layouts)):
                    nearest, best = (sheet.name, line, layout.title, missing, headers), score
    if nearest:
        where, line, title, missing, headers = nearest
        return RiskcoreError(
            f"{where}, line {line}: a table of {title} needs a column for "
            f"{' and for '.join(missing)} (found {', '.join(map(shown, headers[:12]))})"
        )
    if len(layouts) == 1:
        needed = ", ".join(" or ".join(entry.split()) for entry in layouts[0].required)
        return RiskcoreError(f"{name}: found no header with the columns {needed}")
    return RiskcoreError(
        f"{name}: the format is not recognised. A table needs a header such as "
        "date,portfolio,instrument,quantity; for a date and a value, give --series NAME"
    )
