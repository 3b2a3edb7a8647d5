"""The daily report's first screen: where the firm and each book stand, and what has changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from db.bulk import Record
from db.queries import report_market
from reports.brief import Brief
from reports.firm import WORST_FIRST, Opening, standings
from reports.health import Notice
from reports.language import Language
from reports.table import Column, Table

_LARGE_MOVE = 0.2
"""The relative change in a book's VaR that is worth a line."""
_TENORS = (252, 1260)
_GRAVEST_FIRST = ("red", "yellow", "green", "")


@dataclass(frozen=True)
class Overview:
    first_screen: Table
    tree: Table
    previous: date | None
    changes: list[Notice]
    is_calm: bool
    """Whether no book has anything new."""


def overview(brief: Brief, opening: Opening, days: Mapping[str, Sequence[Record]]) -> Overview:
    """It adds the day's P&L, and the changes since the date before, to the rows of `opening`."""
    _, rows = brief.language, opening.rows
    previous = brief.dates_run[-2] if len(brief.dates_run) > 1 else None
    before = standings(brief, previous) if previous else {}
    for row in rows:
        then = before.get(row["portfolio"], {})
        for field in ("capital", "var", "rwa"):
            row[f"{field}_change"] = _change(row.get(field), then.get(field))
        ended = [day for day in days.get(row["portfolio"], ())[-1:] if day["date"] == brief.day]
        row["pnl"] = ended[0]["hypothetical"] if ended else None
        row["ended"] = ended[0] if ended else None
    changes = [
        notice
        for row in opening.by_urgency
        for notice in _changes(_, row, before.get(row["portfolio"]))
    ]
    changes.sort(key=lambda notice: _GRAVEST_FIRST.index(notice.signal))
    columns = _columns(_, any(row["doubt"] for row in rows))
    return Overview(
        Table(columns, opening.first_screen),
        Table(columns, rows),
        previous,
        [*changes, *_market_moves(brief, previous)] if previous else [],
        not changes,
    )


def _columns(_: Language, with_doubts: bool) -> list[Column]:
    columns = [
        Column("portfolio", _("Book or group")),
        Column("zone", _("Zone"), "signal"),
        Column("exceptions", _("Exceptions"), "integer"),
        Column("observations", _("Days"), "integer"),
        Column("multiplier", _("Multiplier"), "factor"),
        Column("capital", _("Capital"), "money"),
        Column("capital_change", _("Change"), "change"),
        Column("var", _("1-day 99% VaR"), "money"),
        Column("var_change", _("Change"), "change"),
        Column("pnl", _("Day's P&L"), "money"),
        Column("rwa", "RWA_SENS", "money"),
        Column("tests", _("Tests"), "signal"),
    ]
    return [*columns, Column("doubt", _("Figures"), "signal")] if with_doubts else columns


def _change(now: float | None, then: float | None) -> float | None:
    return None if now is None or not then else (now - then) / abs(then)


def _changes(_: Language, now: Record, then: Record | None) -> Iterator[Notice]:
    """One line a book, under the signal of its gravest change."""
    parts: list[tuple[str, str]] = []
    if then is None or not then["has_run"]:
        if now.get("var") is not None:
            parts.append(("", _("no VaR on the date before")))
    else:
        parts += [*_exception(_, now, then), *_standing(_, now, then)]
    if now.get("status") == "failed":
        parts.append(("red", _("today's VaR failed")))
    if parts:
        gravest = min((signal for signal, _text in parts), key=_GRAVEST_FIRST.index)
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
    old, new = then["zone"], now["zone"]
    if old != new:
        worse = WORST_FIRST.index(new) < WORST_FIRST.index(old)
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
