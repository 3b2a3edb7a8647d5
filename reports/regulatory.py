"""The regulatory backtesting report of a period, as a page and as a workbook."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from markupsafe import Markup

from db.bulk import Record
from db.queries import report as stored
from db.queries.inputs import source_files
from reports import regulatory_tables as columns
from reports.backtest_chart import backtest_chart
from reports.brief import Brief
from reports.credit_backtest import credit_backtests
from reports.health import health
from reports.overview import zone_of
from reports.page import render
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
        standing, tests = books.standing(brief.day), books.tests(brief.day)
        ends = [{**standing.get(name, {}), "portfolio": name} for name in brief.names]
        ends = [{**row, "zone": zone_of(row)} for row in ends]
        desks = {row["portfolio"]: _desk(row) for row in books.on("frtb", brief.day)}
        frtb = [desks[name] for name in brief.names if name in desks]
        tested = [tests[name] for name in brief.names if name in tests]
        listed = grouped(register)

        self.health = health(brief, first, self._days)
        self.summary = Table(
            columns.summary(_), [self._summary(row, listed[row["portfolio"]]) for row in ends]
        )
        self.multiplier = Table(columns.multiplier(_), ends)
        self.var_charge = Table(columns.charge(_, "var"), ends)
        self.stressed_charge = Table(columns.charge(_, "stressed"), ends)
        self.capital = self._with_remarks(columns.capital(_), ends + self._total(ends))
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
            columns.files(_), source_files(brief.connection, brief.market_risk_inputs, last)
        )

    def page(self) -> str:
        _, rows = self._brief.language, self.register.rows
        return render(
            "regulatory.html",
            self._brief,
            report=self,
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
        return workbook(
            brief,
            [
                Sheet(
                    _("Summary"), {_("Regulatory backtesting report"): self.summary}, about, notes
                ),
                Sheet(_("Capital"), capital),
                Sheet("FRTB", frtb),
                Sheet(_("Tests"), {_("Finite-sample p-values"): self.tests}),
                Sheet(_("Exceptions"), {_("Register of exceptions"): self.register}),
                Sheet(_("Daily series"), {_("Daily series"): self.series}),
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
            "worst_zone": next(
                (z for z in ("red", "yellow", "short", "green") if z in zones), None
            ),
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
        by_date: dict[date, Record] = {row["date"]: row for row in self._lights[name]}
        for row in self._days[name]:
            counted = _counted_on(row) if row["on_hypothetical"] or row["on_actual"] else None
            light = by_date.get(row["date"], {})
            by_date[row["date"]] = {**light, **row, "counted_on": counted, "strong": bool(counted)}
        return [by_date[day] for day in sorted(by_date)]

    def _book_series(self) -> Iterator[BookSeries]:
        brief, _ = self._brief, self._brief.language
        listed = grouped(self.series.rows if len(self.series.rows) <= _MOST_DAYS else ())
        for place, name in enumerate(brief.names):
            days, chart = self._days[name], None
            if days and place < brief.charted_books:
                chart = backtest_chart(_, name, days, self._lights[name], brief.copom_days)
            if chart or listed[name]:
                table = Table(columns.series(_), listed[name]).without_empty_columns()
                yield BookSeries(name, chart, table)


def _counted_on(row: Record) -> str:
    if row["on_hypothetical"]:
        return "both" if row["on_actual"] else "hypothetical"
    return "actual" if row["on_actual"] else "FRTB only"


def _desk(row: Record) -> Record:
    return {**row, "desk": {"passed": "met", "failed": "not met"}.get(row["desk"], row["desk"])}
