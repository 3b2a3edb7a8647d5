"""The regulatory backtesting report of a period, as a page and as a workbook."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from markupsafe import Markup

from db.bulk import Record
from db.queries import report as stored
from reports import regulatory_tables as columns
from reports.backtest_chart import backtest_chart
from reports.brief import Brief
from reports.credit_backtest import credit_backtests
from reports.firm import WORST_FIRST, opening
from reports.health import health
from reports.language import Language
from reports.page import render
from reports.rwa_sens import trace
from reports.table import Column, Table, grouped
from reports.verdicts import joint_verdict
from reports.workbook import Sheet, workbook

_MOST_DAYS = 3000
"""With more rows than this, the daily series is in the workbook alone."""
_MOST_LISTED = 150
"""Runs and files on the page. The workbook has them all."""


@dataclass(frozen=True)
class BookSeries:
    name: str
    chart: Markup | None
    days: Table


class Regulatory:
    """Capital, FRTB and the tests are those of the period's last date with results."""

    def __init__(self, brief: Brief) -> None:
        _, books, first, last = brief.language, brief.books, brief.first, brief.last
        self._brief = brief
        self._days = grouped(books.days(first, last))
        self._lights = grouped(books.lights(first, last))
        register = [
            {**row, "counted_on": _counted_on(row), "copom": row["date"] in brief.copom_days}
            for row in books.register(first, last, brief.is_official)
        ]
        self.opening = opening(brief)
        ends, tests = self.opening.rows, books.tests(brief.day)
        desks = {row["portfolio"]: _desk(row) for row in books.on("frtb", brief.day)}
        frtb, tested = _like(ends, desks), _like(ends, tests)
        self._charges = grouped(books.rwa_sens("rwa_sens", first, last))
        listed = grouped(register)

        self.health = health(brief, first, self._days)
        self.summary, self.first_screen = (
            Table(columns.summary(_), [self._summary(r, listed[r["portfolio"]]) for r in rows])
            for rows in (ends, self.opening.first_screen)
        )
        self.quarters = self._with_remarks(columns.quarters(_), self.opening.quarters)
        self.rwa_sens = trace(brief)
        self.multiplier = Table(columns.multiplier(_), ends)
        self.var_charge = Table(columns.charge(_, "var"), ends)
        self.stressed_charge = Table(columns.charge(_, "stressed"), ends)
        self.capital = self._with_remarks(
            columns.capital(_), ends + self._total(self.opening.books)
        )
        self.frtb = Table(columns.frtb_backtest(_), frtb)
        self.attribution = self._with_remarks(columns.frtb_attribution(_), frtb)
        self.tests = Table(columns.tests(_), [{**t, "verdict": joint_verdict(t)} for t in tested])
        self.register = Table(columns.register(_), register)
        self.series = Table(
            columns.full_series(_), [row for name in brief.names for row in self._series(name)]
        )
        self.credit = credit_backtests(brief)
        self.runs = Table(columns.runs(_), stored.runs(brief.connection, first, last))
        self.files = Table(
            columns.files(_), stored.input_files(brief.connection, brief.regulatory_inputs, last)
        )

    def page(self) -> str:
        _, rows = self._brief.language, self.register.rows
        return render(
            "regulatory.html",
            self._brief,
            report=self,
            opening=self.opening,
            exceptions=Table(columns.exception(_), rows),
            causes=Table(columns.causes(_), rows),
            books=list(self._book_series()),
            runs=Table(self.runs.columns, self.runs.rows[-_MOST_LISTED:]),
            files=Table(self.files.columns, self.files.rows[:_MOST_LISTED]),
        )

    def workbook(self) -> bytes:
        brief, _ = self._brief, self._brief.language
        about: dict[str, object] = {
            _("From"): brief.first,
            _("To"): brief.last,
            _("Closing figures of"): brief.day,
            _("Model"): brief.books.model,
            _("Amounts in"): "BRL",
            _("Data as recorded at"): brief.as_of,
        }
        notes = [*filter(None, [brief.stand_in()]), *(n.text for n in self.health.notices)]
        settings = Column("settings", _("Settings"))
        runs = [{**row, "settings": json.dumps(row["settings"])} for row in self.runs.rows]
        capital = {
            _("1. Exceptions set the multiplier"): self.multiplier,
            _("2. The charge on 10-day 99% VaR"): self.var_charge,
            _("3. The charge on stressed VaR"): self.stressed_charge,
            _("4. Capital"): self.capital,
        }
        frtb = {_("Backtesting"): self.frtb, _("P&L attribution"): self.attribution}
        summary = {_("Regulatory backtesting report"): self.summary}
        tests = {_("Finite-sample p-values"): self.tests}
        register = {_("Register of exceptions"): self.register}
        series = {_("Daily series"): self.series}
        closing = _of_groups(_, summary | capital | frtb | tests)
        if self.quarters:
            closing[_("The firm's multiplier, fixed each quarter")] = self.quarters
        groups = [
            Sheet(_("Firm and desks"), closing),
            Sheet(_("Group exceptions"), _of_groups(_, register)),
            Sheet(_("Group series"), _of_groups(_, series)),
        ]
        return workbook(
            brief,
            [
                Sheet(_("Summary"), _of_books(_, summary), about, notes),
                Sheet(_("Capital"), _of_books(_, capital)),
                Sheet("FRTB", _of_books(_, frtb)),
                Sheet(_("Tests"), _of_books(_, tests)),
                Sheet(_("Exceptions"), _of_books(_, register)),
                Sheet(_("Daily series"), _of_books(_, series)),
                *(groups if any(closing.values()) else []),
                *self.rwa_sens.sheets,
                *self.credit.sheets,
                Sheet(_("Runs"), {_("Runs"): Table([*self.runs.columns, settings], runs)}),
                Sheet(_("Input files"), {_("Input files"): self.files}),
            ],
        )

    def _summary(self, end: Record, register: Sequence[Record]) -> Record:
        days = self._days[end["portfolio"]]
        tested = [row for row in days if row["hypothetical"] is not None or row["var_failed"]]
        has_actual = any(row["actual"] is not None for row in days)
        zones = {row["zone"] for row in self._lights[end["portfolio"]]}
        return {
            **end,
            "days": len(tested),
            "period_hypothetical": sum(row["on_hypothetical"] for row in days),
            "period_actual": sum(row["on_actual"] for row in days) if has_actual else None,
            "unexplained": sum(row["explanation"] is None for row in register),
            "worst_zone": next((z for z in WORST_FIRST if z in zones), None),
        }

    def _total(self, ends: Sequence[Record]) -> list[Record]:
        """The sum of the books, if there are several and each has its capital."""
        if len(ends) < 2 or any(row.get("capital") is None for row in ends):
            return []
        fields = ("var_charge", "stressed_charge", "specific_risk", "capital")
        sums = {field: sum(row[field] or 0 for row in ends) for field in fields}
        return [{**sums, "portfolio": self._brief.language("Sum of the books"), "strong": True}]

    def _with_remarks(self, shown: list[Column], rows: Sequence[Record]) -> Table:
        rows = [{**row, "remark": row.get("detail") or row.get("var_detail")} for row in rows]
        remarks = [Column("remark", self._brief.language("Remark"), "reason")]
        return Table(shown + remarks * any(row["remark"] for row in rows), rows)

    def _series(self, name: str) -> list[Record]:
        charges = {row["date"]: row["rwa"] for row in self._charges[name]}
        by_date: dict[date, Record] = {row["date"]: row for row in self._lights[name]}
        for row in self._days[name]:
            counted = _counted_on(row) if row["on_hypothetical"] or row["on_actual"] else None
            light = by_date.get(row["date"], {})
            by_date[row["date"]] = {**light, **row, "counted_on": counted, "strong": bool(counted)}
        return [{**by_date[day], "rwa": charges.get(day)} for day in sorted(by_date)]

    def _book_series(self) -> Iterator[BookSeries]:
        brief, _ = self._brief, self._brief.language
        listed = grouped(self.series.rows if len(self.series.rows) <= _MOST_DAYS else ())
        charted = {row["portfolio"] for row in self.opening.charted(brief.charted_books)}
        for name in brief.names:
            days, chart = self._days[name], None
            if days and name in charted:
                chart = backtest_chart(_, name, days, self._lights[name], brief.copom_days)
            if chart or listed[name]:
                table = Table(columns.series(_), listed[name]).without_empty_columns()
                yield BookSeries(name, chart, table)


def _like(ends: Sequence[Record], found: Mapping[str, Record]) -> list[Record]:
    """The rows that were found, placed as in the tree."""
    return [
        {**found[row["portfolio"]], "depth": row["depth"], "strong": row["strong"]}
        for row in ends
        if row["portfolio"] in found
    ]


def _of_books(_: Language, tables: Mapping[str, Table]) -> dict[str, Table]:
    """A sheet has books or groups, never both, since its readers add up its rows."""
    return _only(tables, False, Column("portfolio", _("Book")))


def _of_groups(_: Language, tables: Mapping[str, Table]) -> dict[str, Table]:
    return _only(tables, True, Column("portfolio", _("Group")))


def _only(tables: Mapping[str, Table], is_group: bool, named: Column) -> dict[str, Table]:
    return {
        title: Table(
            [named if column.field == named.field else column for column in table.columns],
            [row for row in table.rows if row.get("is_group", False) == is_group],
        )
        for title, table in tables.items()
    }


def _counted_on(row: Record) -> str:
    if row["on_hypothetical"]:
        return "both" if row["on_actual"] else "hypothetical"
    return "actual" if row["on_actual"] else "FRTB only"


def _desk(row: Record) -> Record:
    return {**row, "desk": {"passed": "met", "failed": "not met"}.get(row["desk"], row["desk"])}
