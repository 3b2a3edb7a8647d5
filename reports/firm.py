"""What both reports open with: the firm's standing, and what needs attention below it."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from db.bulk import Record
from db.queries import report_books
from reports.brief import Brief
from reports.tree import FIRM, Node
from reports.verdicts import joint_verdict

WORST_FIRST = ("red", "yellow", "no VaR", "not tested", "short", "green")
MOST_ROWS = 12
"""What a first screen holds. Of a larger tree it shows what needs attention."""


@dataclass(frozen=True)
class Opening:
    rows: list[Record]
    """The whole tree, with the worst zone first among the members of a group."""
    lead: Record | None
    """The row of the firm, or of whatever else holds all the rest."""
    quarters: list[Record]
    """The firm's rows of risk.quarter_multiplier that bear on the report's dates."""
    total_var: Record | None
    """That of risk.firm_var, for a date that was run before there were groups."""

    @property
    def books(self) -> list[Record]:
        return [row for row in self.rows if not row["is_group"]]

    @property
    def zones(self) -> list[tuple[str, int]]:
        """How many books are in each."""
        counts = Counter(row["zone"] for row in self.books)
        return [(z, counts[z]) for z in WORST_FIRST if counts[z] or z in ("red", "yellow", "green")]

    @property
    def capital_of_books(self) -> float | None:
        amounts = [row["capital"] for row in self.books if row.get("capital") is not None]
        return sum(amounts) if amounts else None

    @property
    def without_capital(self) -> int:
        return sum(row.get("capital") is None for row in self.books)

    @property
    def is_large(self) -> bool:
        return len(self.rows) > MOST_ROWS

    @property
    def by_urgency(self) -> list[Record]:
        """The lead; then by zone, a rejection and a flag, groups first and the largest first."""

        def urgency(row: Record) -> tuple[object, ...]:
            troubles = (min(WORST_FIRST.index(row["zone"]), 3), row["tests"] != "rejected")
            size = -(row.get("var") or 0)
            return (
                row is not self.lead,
                *troubles,
                not row["is_doubtful"],
                not row["is_group"],
                size,
            )

        return sorted(self.rows, key=urgency)

    @property
    def troubled(self) -> list[Record]:
        """Those below the lead that need attention, the most urgent first."""
        return [
            row
            for row in self.by_urgency
            if row is not self.lead
            and (row["zone"] in WORST_FIRST[:3] or row["tests"] == "rejected" or row["is_doubtful"])
        ]

    @property
    def first_screen(self) -> list[Record]:
        if not self.is_large:
            return self.rows
        shown = [*filter(None, [self.lead]), *self.troubled][:MOST_ROWS]
        return [{**row, "depth": 0} for row in shown]

    def charted(self, most: int) -> list[Record]:
        """Those that get a chart. A group that leads the report is not counted among the `most`."""
        return self.by_urgency[: most + bool(most and self.lead and self.lead["is_group"])]


def opening(brief: Brief) -> Opening:
    figures = standings(brief, brief.day)

    def worst_first(node: Node) -> int:
        return WORST_FIRST.index(figures[node.label]["zone"])

    rows, lead = brief.tree.rows(figures, worst_first), brief.tree.lead
    is_firm = lead is not None and (lead.name, lead.is_group) == (FIRM, True)
    quarters = report_books.quarters(brief.connection, brief.first, brief.day) if is_firm else []
    for quarter in quarters:
        months = _month(brief.day) - _month(quarter["applies_from"])
        quarter["in_force"] = quarter["applies_from"] <= brief.day and months < 3
    was_run_without_groups = not lead and "groups" not in brief.settings
    total = report_books.firm_var(brief.connection, brief.day) if was_run_without_groups else None
    if total and total["model"] != brief.books.model:
        total = None
    return Opening(rows, rows[0] if lead else None, quarters, total)


def standings(brief: Brief, day: date) -> dict[str, Record]:
    """By label: the VaR, the traffic light, the tests' verdict and RWA_SENS, if there are any."""
    stored = brief.books.standing(day)
    charges = {row["portfolio"]: row for row in brief.books.rwa_sens("rwa_sens", day, day)}
    found = {}
    for node in brief.tree.nodes:
        row, charge = stored.get(node.label, {}), charges.get(node.label, {})
        is_doubtful = row.get("status") == "flagged" or charge.get("status", "ok") != "ok"
        found[node.label] = {
            **row,
            "has_run": bool(row),
            "zone": row.get("zone") or ("no VaR" if row.get("var") is None else "not tested"),
            "tests": joint_verdict(row),
            # Capital alone is flagged on every book for its first 60 days, which is no news.
            "is_doubtful": is_doubtful,
            "doubt": "flagged" if is_doubtful or row.get("capital_status") == "flagged" else None,
            "rwa": charge.get("rwa"),
            "rwa_capital": charge.get("capital"),
            "rwa_detail": charge.get("detail"),
        }
    return found


def _month(day: date) -> int:
    return 12 * day.year + day.month
