"""Transition matrices, rating histories and loan books."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date

from riskcore.errors import RiskcoreError
from riskcore.feeds.evidence import ignored_header
from riskcore.feeds.kind import Doubt, TableKind
from riskcore.feeds.layout import DATE, PORTFOLIO, RATING, Layout
from riskcore.feeds.numbers import is_blank
from riskcore.feeds.rows import Batch, Loan, RatingEvent, TransitionCell, batch
from riskcore.feeds.table import Column, Table
from riskcore.feeds.text import key, shown, tidy
from riskcore.market.calendar import Calendars

_MATRIX = Layout(
    "rating transitions",
    {
        "from": "from from_to from_rating initial_rating | de de_para origem rating_inicial",
        "years": "years horizon_years | anos prazo_anos",
    },
    ("from",),
    open_ended=True,
    accepts=lambda headers: sum(map(bool, headers)) > 2,
)
_LOANS = Layout(
    "loans",
    {
        "date": DATE,
        "portfolio": PORTFOLIO,
        "rating": RATING,
        "exposure": "exposure ead exposure_at_default | exposicao saldo saldo_devedor",
        "lgd": "lgd lgd_pct loss_given_default | perda_dado_default perda_dada_a_inadimplencia",
    },
    ("date", "portfolio", "rating", "exposure", "lgd"),
    from_flags=("portfolio", "date"),
)
_HISTORY = Layout(
    "rating events",
    {
        "date": f"rating_date {DATE}",
        "rating": RATING,
        "id": "id borrower_id borrower obligor_id obligor | cliente tomador devedor cnpj",
    },
    ("date", "rating"),
    open_ended=True,
    accepts=lambda headers: len(_LOANS.missing(headers)) > 1,
)

_NOT_RATED = ("nr", "n_r", "not_rated", "wr", "withdrawn", "sem_rating")
_DEFAULT = ("d", "default", "inadimplente", "inadimplencia")
_NO_RATING = re.compile(r"(row_)?(total|sum|soma)")


def read_cells(table: Table) -> tuple[list[str], list[str], list[list[float]], str]:
    """The columns' ratings, each row's rating, the cells, and the unit that the row sums show."""
    columns = [at for at in table.others() if not _NO_RATING.fullmatch(key(table.headers[at]))]
    columns = [at for at in columns if table.has_numbers(at) or all(map(is_blank, table.cells(at)))]
    ratings = [tidy(table.headers[at]) for at in columns]
    spelling = {rating.casefold(): rating for rating in ratings}
    if len(ratings) < 2 or len(spelling) < len(ratings) or "" in spelling:
        raise RiskcoreError(f"{table.name}: needs one named column for each of two or more ratings")
    table.meanings |= {at: f"to {rating}" for at, rating in zip(columns, ratings, strict=True)}
    starts = table.texts("from")
    for row, start in enumerate(starts):
        if start.casefold() not in spelling:
            raise table.error(row, f"{start} has no column (found {', '.join(ratings)})")
    by_column = [table.optional_numbers(at, (0, 1e9), percent=True) for at in columns]
    matrix = [[value or 0.0 for value in row] for row in zip(*by_column, strict=True)]
    for row, start in enumerate(starts):
        stays = by_column[ratings.index(spelling[start.casefold()])][row]
        if stays is None and any(matrix[row]):
            raise table.error(
                row, f"the cell from {start} to itself is empty; write 0 if none stay"
            )
    unit = _unit(table, matrix)
    _require_default_last(table, ratings, starts, matrix)
    return ratings, [spelling[start.casefold()] for start in starts], matrix, unit


def read_matrix(table: Table, _: Calendars) -> list[Batch]:
    """The cells as written."""
    ratings, starts, matrix, unit = read_cells(table)
    years = table.numbers("years", (1e-3, 100)) if table.has("years") else [1.0] * len(table)
    scale, as_of = scale_name(table), table.options.as_of or date.min
    cells = (
        (line, TransitionCell(scale, as_of, span, start, end, at, v, unit))
        for line, span, start, row in zip(table.lines, years, starts, matrix, strict=True)
        for at, (end, v) in enumerate(zip(ratings, row, strict=True))
    )
    note = f"the scale is {scale} ({', '.join(ratings)}), and the unit is {unit}"
    return [batch(table.name, MATRIX.format, cells, [note])]


def read_history(table: Table, _: Calendars) -> list[Batch]:
    """Of two ratings for one borrower on one day, the later line counts."""
    keys = zip(*map(table.texts, _key_columns(table)), strict=True)
    scale = scale_name(table)
    events: dict[tuple[str, date], tuple[int, RatingEvent]] = {}
    changed = 0
    for line, parts, day, rating in zip(
        table.lines, keys, table.dates("date"), table.texts("rating"), strict=True
    ):
        event = RatingEvent(scale, " | ".join(parts), day, rating)
        changed += events.get((event.borrower, day), (line, event))[1] != event
        events[event.borrower, day] = line, event
    notes = [f"the scale is {scale}"]
    if changed:
        notes.append(f"{changed:,} rating(s) gave way to a later line of the same borrower and day")
    return [batch(table.name, HISTORY.format, events.values(), notes)]


def read_loans(table: Table, _: Calendars) -> list[Batch]:
    losses = table.numbers("lgd", (0, 100))
    if "pct" in key(table.header("lgd")) or min(losses) > 1:
        losses = [value / 100 for value in table.numbers("lgd", (0, 100), percent=True)]
    if max(losses) > 1:
        raise table.error(
            losses.index(max(losses)),
            f"{table.header('lgd')} is {max(losses):g} where others are at most 1. "
            "Write every value as a fraction, or head the column lgd_pct",
        )
    snapshots: dict[tuple[str, date], list[tuple[str, float, float, int]]] = defaultdict(list)
    for line, portfolio, day, rating, exposure, loss in zip(
        table.lines,
        table.names("portfolio"),
        table.market_dates("date"),
        table.texts("rating"),
        table.numbers("exposure", (0, 1e15), whole=True),
        losses,
        strict=True,
    ):
        snapshots[portfolio, day].append((rating, exposure, loss, line))
    # Loans are numbered in sorted order, so that the same book in another order is no change.
    loans = (
        (line, Loan(portfolio, day, number, rating, exposure, loss))
        for (portfolio, day), held in snapshots.items()
        for number, (rating, exposure, loss, line) in enumerate(sorted(held), 1)
    )
    return [batch(table.name, _LOANS.title, loans)]


def _require_default_last(
    table: Table, ratings: list[str], starts: list[str], matrix: list[list[float]]
) -> None:
    """The order of the columns is the order of the scale, so a shuffled one is refused."""
    rated = [at for at, rating in enumerate(ratings) if key(rating) not in _NOT_RATED]
    last = rated[-1] if rated else 0
    for row, (start, cells) in enumerate(zip(starts, matrix, strict=True)):
        leaves = any(cells[at] for at in rated[:-1])
        if leaves and start.casefold() == ratings[last].casefold() and key(start) not in _DEFAULT:
            raise table.error(
                row,
                f"the last column must be default, but borrowers leave {start}. "
                "Order the columns from the best rating to default",
            )


def scale_name(table: Table) -> str:
    """`--name`, or else the name of the file."""
    return shown(tidy(table.options.name or "") or tidy(table.sheet.stem))


def _unit(table: Table, matrix: Sequence[Sequence[float]]) -> str:
    def unit_of(row: Sequence[float]) -> str | None:
        if abs(sum(row) - 1) <= 0.03:
            return "fraction"
        return "percent" if abs(sum(row) - 100) <= 3 else None

    observed = {at: row for at, row in enumerate(matrix) if any(row)}
    if not observed:
        raise RiskcoreError(f"{table.name}: every cell is zero")
    unit = Counter(map(unit_of, observed.values())).most_common(1)[0][0]
    odd = [at for at, row in observed.items() if unit is None or unit_of(row) != unit]
    if all(value % 1 == 0 for row in matrix for value in row) and (
        odd or any(sum(row) not in (1, 100) for row in observed.values())
    ):
        return "count"
    if odd or unit is None:
        raise table.error(
            odd[0],
            f"the row sums to {sum(matrix[odd[0]]):g} "
            "(expected every row to sum to 1 or to 100, or whole counts)",
        )
    return unit


def _key_columns(table: Table) -> list[Column]:
    positions = {key(header): at for at, header in enumerate(table.headers)}
    unknown = [name for name in table.options.key if key(name) not in positions]
    if unknown or not (table.options.key or table.has("id")):
        raise RiskcoreError(
            f"{table.name}: has no {unknown[0] if unknown else 'id'} column. Name those that "
            f"identify a borrower with --key A,B (from {', '.join(map(shown, table.headers[:12]))})"
        )
    if not table.options.key:
        return ["id"]
    columns = [positions[key(name)] for name in table.options.key]
    table.meanings.pop(table.positions.get("id", -1), None)
    table.meanings |= dict.fromkeys(columns, "id")
    return [*columns]


def _no_rating_has_a_column(table: Table) -> Doubt | None:
    ratings = {tidy(header).casefold() for header in table.headers}
    starts = [tidy(str(cell)) for cell in table.cells("from")]
    if any(start.casefold() in ratings for start in starts):
        return None
    return Doubt(f"{shown(starts[0])} has no column", row=0, is_proof=True)


def _no_borrower(table: Table) -> Doubt | None:
    if table.has("id") or table.options.key:
        return None
    headers = ", ".join(map(shown, table.headers[:12]))
    return Doubt(
        f"there is no id column, and no --key A,B names a borrower (from {headers})", is_proof=True
    )


MATRIX = TableKind(
    name="matrix",
    layout=_MATRIX,
    read=read_matrix,
    example="from,A,B,D\nA,0.85,0.10,0.05\nB,0.10,0.75,0.15\n",
    is_market_data=False,
    doubts=(_no_rating_has_a_column,),
    stored_as="transition matrix",
)
HISTORY = TableKind(
    name="rating-history",
    layout=_HISTORY,
    read=read_history,
    example="id,date,rating\nacme,2023-03-14,A\nacme,2025-03-14,B\n",
    is_market_data=False,
    doubts=(_no_borrower, ignored_header("obligors", "realised defaults")),
    stored_as="rating history",
)
LOANS = TableKind(
    name="loans",
    layout=_LOANS,
    read=read_loans,
    example="date,portfolio,rating,exposure,lgd\n2025-03-14,retail,B,250000,0.45\n",
    is_market_data=False,
    signs=("lgd",),
)
