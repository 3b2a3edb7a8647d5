"""The daily report's page for each book and group."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from markupsafe import Markup

from db.bulk import Record
from reports.backtest_chart import backtest_chart
from reports.brief import Brief
from reports.language import Language
from reports.table import Column, Table, grouped
from reports.verdicts import verdicts

_ZONE_HISTORY = timedelta(3 * 365)
_RANKING_LIFE = timedelta(62)
_MOST_POSITIONS = 12
_MOST_EXCEPTIONS = 5


@dataclass(frozen=True)
class BookPage:
    standing: Record
    chart: Markup | None
    backtest: Record | None
    verdicts: Table
    ranked_on: date | None
    ranking: Table
    unranked: dict[str, list[Record]]
    """The models left out of the ranking, by reason."""
    exposure: Table | None
    """None where the periods were not looked for."""
    is_exposed: bool
    """Whether the quantile regression test rejects. Otherwise the periods are noise."""
    positions: Table
    dv01: Table
    other_factors: Table
    stress: Table
    stress_doubts: list[str]
    exceptions: Table
    earlier_exceptions: int


def book_pages(brief: Brief, shown: Sequence[Record], since: date) -> Iterator[BookPage]:
    _, day = brief.language, brief.day
    labels = {row["portfolio"] for row in shown}
    books = brief.books.among(labels)
    days = grouped(books.days(since, day))
    lights = grouped(books.lights(day - _ZONE_HISTORY, day))
    tests = books.tests(day)
    register = grouped(books.register(since, day, brief.is_official))
    dv01 = grouped(books.on("dv01", day, "business_days"))
    sensitivities = grouped(books.on("sensitivity", day, "family"))
    stress = grouped(books.on("stress", day, "pnl, scenario"))
    positions = grouped(brief.books.contributions(day, labels))
    ranked_on = books.latest("model_ranking", day - _RANKING_LIFE, day)
    ranking = grouped(books.on("model_ranking", ranked_on or day, "rank, model"))
    periods = grouped(books.on("risk_exposure", ranked_on or day, "first_date"))
    diagnosed = {
        row["portfolio"]
        for row in books.on("fitted_quantile", ranked_on or day)
        if row["model"] == books.model
    }
    tests_then = books.tests(ranked_on) if ranked_on else {}
    for standing in shown:
        name = standing["portfolio"]
        is_exposed = all(
            found.get(name, {}).get("vqr_verdict") == "rejected" for found in (tests, tests_then)
        )
        exposed = periods[name] if is_exposed and name in diagnosed else []
        chart = None
        if name in days:
            chart = backtest_chart(_, name, days[name], lights[name], brief.copom_days, exposed)
        yield BookPage(
            standing=standing,
            chart=chart,
            backtest=tests.get(name),
            verdicts=verdicts(_, tests.get(name)),
            ranked_on=ranked_on,
            ranking=_ranking(_, ranking[name], books.model),
            unranked=grouped((row for row in ranking[name] if row["rank"] is None), "detail"),
            exposure=_exposure(_, exposed) if name in diagnosed else None,
            is_exposed=is_exposed,
            positions=_positions(_, positions[name], standing["is_group"]),
            dv01=_dv01(_, dv01[name]),
            other_factors=_other_factors(_, sensitivities[name]),
            stress=_stress(_, stress[name]),
            stress_doubts=list(
                dict.fromkeys(row["detail"] for row in stress[name] if row["detail"])
            ),
            exceptions=_exceptions(_, register[name][::-1][:_MOST_EXCEPTIONS]),
            earlier_exceptions=max(len(register[name]) - _MOST_EXCEPTIONS, 0),
        )


def _ranking(_: Language, rows: Sequence[Record], shown: str) -> Table:
    columns = [
        Column("rank", "#", "integer"),
        Column("model", _("Model")),
        Column("observations", _("Days"), "integer"),
        Column("exceptions", _("Exceptions"), "integer"),
        Column("quantile_loss", _("Quantile loss"), "money"),
        Column("in_confidence_set", _("May be best"), "flag"),
    ]
    ranked = [row for row in rows if row["rank"] is not None]
    return Table(columns, [{**row, "strong": row["model"] == shown} for row in ranked])


def _exposure(_: Language, rows: Sequence[Record]) -> Table:
    """The longest periods, in order of time."""
    longest = sorted(rows, key=lambda row: (row["days"], row["first_date"]))[-_MOST_EXCEPTIONS:]
    columns = [
        Column("first_date", _("From"), "date"),
        Column("last_date", _("To"), "date"),
        Column("days", _("Days"), "integer"),
        Column("lowest_quantile", _("Lowest level"), "percent"),
    ]
    return Table(columns, sorted(longest, key=lambda row: row["first_date"], reverse=True))


def _positions(_: Language, rows: list[Record], is_group: bool) -> Table:
    if len(rest := rows[_MOST_POSITIONS - 1 :]) > 1:
        others = {
            "part": _("{count} others", count=_.number(len(rest))),
            "var_contribution": sum(row["var_contribution"] for row in rest),
        }
        rows = [*rows[: _MOST_POSITIONS - 1], others]
    columns = [
        Column("part", _("Member") if is_group else _("Position")),
        *([] if is_group else [Column("var", _("VaR alone"), "money")]),
        Column("var_contribution", _("Contribution"), "bar"),
    ]
    return Table(columns, rows)


def _dv01(_: Language, rows: Sequence[Record]) -> Table:
    total = {"vertex": _("Total"), "dv01": sum(row["dv01"] for row in rows), "strong": True}
    vertices = [{**row, "vertex": _.number(row["business_days"])} for row in rows]
    columns = [Column("vertex", _("Business days")), Column("dv01", _("Loss on +1 bp"), "bar")]
    return Table(columns, [*vertices, total] if len(rows) > 1 else vertices)


def _other_factors(_: Language, rows: Sequence[Record]) -> Table:
    """Each family besides DI, over all its vertices."""
    totals = [
        {"family": family, "amount": sum(row["amount"] for row in vertices)}
        for family, vertices in grouped(rows, "family").items()
        if family != "di"
    ]
    columns = [Column("family", _("Other factors")), Column("amount", _("Loss"), "money")]
    return Table(columns, totals)


def _stress(_: Language, rows: Sequence[Record]) -> Table:
    columns = [Column("scenario", _("Scenario")), Column("pnl", _("P&L"), "bar")]
    return Table(columns, [{**row, "scenario": _scenario(_, row)} for row in rows])


def _scenario(_: Language, row: Record) -> str:
    name = row["scenario"]
    shown = _.date(date.fromisoformat(name)) if row["kind"] == "historical" else _.word(name)
    return f"{shown} ▲" if row["detail"] else shown


def _exceptions(_: Language, rows: Sequence[Record]) -> Table:
    columns = [
        Column("date", _("Date"), "date"),
        Column("var", _("VaR"), "money"),
        Column("hypothetical", _("Hypothetical P&L"), "money"),
        Column("actual", _("Actual P&L"), "money"),
        Column("note", _("Explanation"), "prose"),
    ]
    noted = [
        {
            **row,
            "note": row["explanation"]
            or (None if row["cause"] == "loss" else _.word(row["cause"])),
        }
        for row in rows
    ]
    return Table(columns, noted).without_empty_columns()
