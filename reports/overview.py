"""The daily report's first screen: where each book stands, and what has changed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from db.bulk import Record
from db.queries import report_market
from reports.brief import Brief
from reports.health import Notice
from reports.language import Language
from reports.table import Column, Table
from reports.verdicts import joint_verdict

_WORST_FIRST = ("red", "yellow", "no VaR", "not tested", "short", "green")
_LARGE_MOVE = 0.2
"""The relative change in a book's VaR that is worth a line."""
_TENORS = (252, 1260)


@dataclass(frozen=True)
class Overview:
    books: Table
    """Worst zone first."""
    zones: list[tuple[str, int]]
    capital: float | None
    capital_change: float | None
    without_capital: int
    firm: Record | None
    firm_change: float | None
    previous: date | None
    changes: list[Notice]
    is_calm: bool
    """Whether no book has anything new."""


def overview(brief: Brief, days: Mapping[str, Sequence[Record]]) -> Overview:
    _, books = brief.language, brief.books
    previous = brief.dates_run[-2] if len(brief.dates_run) > 1 else None
    today = books.standing(brief.day)
    before = books.standing(previous) if previous else {}
    rows = []
    for name in brief.names:
        now, then = today.get(name, {}), before.get(name, {})
        ended = [row for row in days.get(name, ())[-1:] if row["date"] == brief.day]
        rows.append(
            {
                **now,
                "portfolio": name,
                "zone": zone_of(now),
                "tests": joint_verdict(now),
                "doubt": "flagged"
                if "flagged" in (now.get("status"), now.get("capital_status"))
                else None,
                "capital_change": _change(now.get("capital"), then.get("capital")),
                "var_change": _change(now.get("var"), then.get("var")),
                "pnl": ended[0]["hypothetical"] if ended else None,
                "ended": ended[0] if ended else None,
            }
        )
    rows.sort(key=lambda row: _WORST_FIRST.index(row["zone"]))
    counts = Counter(row["zone"] for row in rows)
    firm, firm_before = books.firm(brief.day), books.firm(previous) if previous else None
    changes = [notice for row in rows for notice in _changes(_, row, before.get(row["portfolio"]))]
    changes.sort(key=lambda notice: ("red", "yellow", "green", "").index(notice.signal))
    return Overview(
        Table(_columns(_, any(row["doubt"] for row in rows)), rows),
        [(z, counts[z]) for z in _WORST_FIRST if counts[z] or z in ("red", "yellow", "green")],
        _total(today),
        _change(_total(today), _total(before)),
        sum(row.get("capital") is None for row in rows),
        firm if firm and firm["model"] == books.model else None,
        _change(firm["var"], firm_before["var"]) if firm and firm_before else None,
        previous,
        [*changes, *_market_moves(brief, previous)] if previous else [],
        not changes,
    )


def zone_of(standing: Record) -> str:
    return str(standing.get("zone") or ("no VaR" if standing.get("var") is None else "not tested"))


def _columns(_: Language, with_doubts: bool) -> list[Column]:
    columns = [
        Column("portfolio", _("Book")),
        Column("zone", _("Zone"), "signal"),
        Column("exceptions", _("Exceptions"), "integer"),
        Column("observations", _("Days"), "integer"),
        Column("multiplier", _("Multiplier"), "factor"),
        Column("capital", _("Capital"), "money"),
        Column("capital_change", _("Change"), "change"),
        Column("var", _("1-day 99% VaR"), "money"),
        Column("var_change", _("Change"), "change"),
        Column("pnl", _("Day's P&L"), "money"),
        Column("tests", _("Tests"), "signal"),
    ]
    return [*columns, Column("doubt", _("Figures"), "signal")] if with_doubts else columns


def _total(standing: Mapping[str, Record]) -> float | None:
    amounts = [row["capital"] for row in standing.values() if row["capital"] is not None]
    return sum(amounts) if amounts else None


def _change(now: float | None, then: float | None) -> float | None:
    return None if now is None or not then else (now - then) / abs(then)


def _changes(_: Language, now: Record, then: Record | None) -> Iterator[Notice]:
    """One line a book, under the signal of its gravest change."""
    parts: list[tuple[str, str]] = []
    if then is None:
        if now.get("var") is not None:
            parts.append(("", _("no VaR on the date before")))
    else:
        parts += [*_exception(_, now, then), *_standing(_, now, then)]
    if now.get("status") == "failed":
        parts.append(("red", _("today's VaR failed")))
    if parts:
        gravest = next(s for s in ("red", "yellow", "green", "") if any(s == p for p, _t in parts))
        yield Notice(gravest, "; ".join(text for _s, text in parts) + ".", now["portfolio"])


def _exception(_: Language, now: Record, then: Record) -> Iterator[tuple[str, str]]:
    ended = now["ended"] or {}
    if ended.get("var_failed"):
        yield "yellow", _("new exception, because the VaR had failed")
    elif ended.get("on_hypothetical"):
        loss, var = _.reais(-ended["hypothetical"]), _.reais(ended["var"])
        yield (
            "yellow",
            _("new exception, a loss of {loss} against a VaR of {var}", loss=loss, var=var),
        )
    elif ended.get("on_actual"):
        loss, var = _.reais(-ended["actual"]), _.reais(ended["var"])
        text = _("new exception on actual P&L, {loss} against a VaR of {var}", loss=loss, var=var)
        yield "yellow", text
    if None not in (now.get("exceptions"), then["exceptions"]) and (
        now["exceptions"] < then["exceptions"]
    ):
        yield "green", _("an exception left the window")


def _standing(_: Language, now: Record, then: Record) -> Iterator[tuple[str, str]]:
    old, new = zone_of(then), now["zone"]
    if old != new:
        worse = _WORST_FIRST.index(new) < _WORST_FIRST.index(old)
        signal = "red" if worse else "green" if old in ("red", "yellow") else ""
        yield signal, _("zone from {old} to {new}", old=_.word(old), new=_.word(new))
    if (multiplier := now.get("multiplier")) and then["multiplier"] not in (None, multiplier):
        old, new = _.number(then["multiplier"], 2), _.number(multiplier, 2)
        yield "", _("multiplier from {old} to {new}", old=old, new=new)
    if (then["verdict"], now.get("verdict")) == ("passed", "rejected"):
        yield "yellow", _("the tests now reject the VaR")
    elif (then["verdict"], now.get("verdict")) == ("rejected", "passed"):
        yield "green", _("the tests no longer reject the VaR")
    if abs(now["var_change"] or 0) >= _LARGE_MOVE:
        yield "", _("VaR {change}", change=_.percent(now["var_change"], 0, signed=True))


def _market_moves(brief: Brief, previous: date) -> Iterator[Notice]:
    _, moves = brief.language, []
    curve = report_market.between(brief.connection, "curve", previous, brief.day)
    for tenor, name in zip(_TENORS, (_("1 year"), _("5 years")), strict=True):
        rates = [row["rate"] for row in curve if row["business_days"] == tenor]
        if len(rates) == 2:
            move = _.number(1e4 * (rates[1] - rates[0]), signed=True)
            rate = _.percent(rates[1], 2)
            moves.append(_("{tenor} at {rate} ({move} bp)", tenor=name, rate=rate, move=move))
    if moves:
        copom = " " + _("First close after a Copom decision.") * (brief.day in brief.copom_days)
        yield Notice("", f"{', '.join(moves)}.{copom}".strip(), _("DI curve"))
