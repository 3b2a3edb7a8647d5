"""Which columns make a table, and how its header is found."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from riskcore.errors import RiskcoreError
from riskcore.feeds import limits
from riskcore.feeds.options import ReadOptions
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
    `from_flags` lists the fields, of portfolio and date, that a flag may give in place of a column.
    """

    title: str
    columns: Mapping[str, str]
    required: tuple[str, ...]
    open_ended: bool = False
    accepts: Callable[[Sequence[str]], bool] = lambda headers: True
    from_flags: tuple[str, ...] = ()

    def candidates(self, headers: Sequence[str]) -> dict[str, list[int]]:
        """The positions of each field that is present: several if its best header is repeated."""
        found: dict[str, list[int]] = {}
        for places in _places(tuple(headers)):
            taken = {position for positions in found.values() for position in positions}
            for field, names in self.columns.items():
                for name in names.replace("_", "").split():
                    at = [i for i in places[name] if i not in taken] if name in places else []
                    if at:
                        found.setdefault(field, at)
        return found

    def given(self, options: ReadOptions | None) -> dict[str, str]:
        """The value of each field that a flag gives."""
        flags = {"portfolio": options.portfolio, "date": options.day} if options else {}
        return {field: str(flags[field]) for field in self.from_flags if flags.get(field)}

    def missing(self, headers: Sequence[str], options: ReadOptions | None = None) -> list[str]:
        """The entries of `required` that neither a column nor a flag gives."""
        found = self.candidates(headers).keys() | self.given(options)
        return [entry for entry in self.required if not found & set(entry.split())]

    def fits(self, headers: Sequence[str], options: ReadOptions | None = None) -> bool:
        return not self.missing(headers, options) and self.accepts(headers)

    def positions(self, headers: Sequence[str]) -> dict[str, int]:
        return {field: positions[0] for field, positions in self.candidates(headers).items()}

    def check_headers(self, where: str, headers: Sequence[str]) -> None:
        """Refuse a field that has two columns, or one in thousands."""
        for first, *others in self.candidates(headers).values():
            header = shown(headers[first])
            if others:
                raise RiskcoreError(f"{where}: there are two {header} columns. Remove one")
            if not self.open_ended and _SCALED.search(key(header)):
                raise RiskcoreError(f"{where}: {header} is scaled. Give the values in units")

    def is_portuguese(self, headers: Sequence[str]) -> bool:
        names = {name for c in self.columns.values() for name in c.partition("|")[2].split()}
        return any(key(header) in names for header in headers)


@lru_cache(maxsize=128)
def _places(headers: tuple[str, ...]) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
    """Where each header stands, by its letters alone: as it is, and less any remark in it."""
    whole: dict[str, list[int]] = {}
    bare: dict[str, list[int]] = {}
    for at, header in enumerate(headers):
        for places, text in (
            (whole, header),
            (bare, _REMARK.sub("", header[: limits.TEXT_LENGTH])),
        ):
            places.setdefault(key(text).replace("_", ""), []).append(at)
    return whole, bare


def top_rows(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    """The rows that could be a header. Text split at the wrong separator may yield none."""
    rows: list[SheetRow] = []
    with suppress(RiskcoreError):
        for row in islice(sheet.rows(), limits.TITLE_ROWS):
            rows.append(row)
    for line, cells in rows:
        if 0 < len(cells) <= limits.TABLE_COLUMNS:
            yield line, [str(cell).strip()[: limits.TEXT_LENGTH] for cell in cells]


def unrecognised(
    name: str, sheets: Sequence[Sheet], layouts: Sequence[Layout], options: ReadOptions
) -> RiskcoreError:
    """Say which table the file comes nearest to, and what it lacks."""
    nearest, best = None, (0, 0)
    for sheet in sheets:
        for line, headers in islice(top_rows(sheet), 20):
            for layout in layouts:
                missing = layout.missing(headers, options)
                score = (len(layout.required) - len(missing), -len(missing))
                if missing and score > best and score[0] >= min(2, len(layouts)):
                    nearest, best = (sheet.name, line, layout, missing, headers), score
    if nearest:
        where, line, layout, missing, headers = nearest
        wanted = " and for ".join(" or ".join(entry.split()) for entry in missing)
        flags = [f"--{field}" for e in missing for field in e.split() if field in layout.from_flags]
        advice = f". Add it, or load the file with {' and '.join(flags)}"
        return RiskcoreError(
            f"{where}, line {line}: a table of {layout.title} needs a column for {wanted} "
            f"(found {', '.join(map(shown, headers[:12]))})"
            f"{advice if len(flags) == len(missing) else ''}"
        )
    if len(layouts) == 1:
        needed = ", ".join(" or ".join(entry.split()) for entry in layouts[0].required)
        return RiskcoreError(f"{name}: found no header with the columns {needed}")
    return RiskcoreError(
        f"{name}: the format is not recognised. A table needs a header such as "
        "date,portfolio,instrument,quantity; for a date and a value, give --series NAME"
    )
