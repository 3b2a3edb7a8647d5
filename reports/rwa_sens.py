"""RWA_SENS step by step, for the regulatory report's page and its workbook."""

from collections.abc import Sequence
from dataclasses import dataclass

from db.bulk import Record
from reports.brief import Brief
from reports.language import Language
from reports.table import Column, Table
from reports.workbook import Sheet

_MOST_FACTORS = 60
"""On the page. The workbook has them all."""
_CLASSES = ("interest_rate", "credit_spread", "residual")
_MEASURES = ("delta", "vega", "curvature", "notional")
_SCENARIOS = ("low", "medium", "high")


@dataclass(frozen=True)
class Trace:
    """The steps of the report's lead, the totals of the whole tree, and the sheets of it all."""

    lead: Record | None
    factors: Table
    factors_left_out: int
    buckets: Table
    charges: Table
    totals: Table
    sheets: list[Sheet]


def trace(brief: Brief) -> Trace:
    _, label = brief.language, brief.tree.lead.label if brief.tree.lead else None
    who = Column("portfolio", _("Book or group"))
    kind = Column("is_group", _("Group"), "flag")
    stored = {row["portfolio"]: row for row in _read(brief, "rwa_sens")}
    totals = [row for row in brief.tree.rows(stored) if row["portfolio"] in stored]
    steps = {
        _("RWA_SENS factors"): Table(_factor(_), _read(brief, "rwa_sens_factor")),
        _("RWA_SENS buckets"): Table(_bucket(_), _read(brief, "rwa_sens_bucket")),
        _("RWA_SENS charges"): Table(_charge(_), _read(brief, "rwa_sens_charge")),
    }
    titles = (
        _("1. Each sensitivity is weighted"),
        _("2. They are added up within each bucket"),
        _("3. The buckets give a charge in each scenario"),
    )
    sheets = [
        Sheet(name, {title: Table([who, kind, *table.columns], table.rows)})
        for (name, table), title in zip(steps.items(), titles, strict=True)
    ]
    last = Table([who, kind, *_total(_)], totals)
    sheets.append(Sheet("RWA_SENS", {_("4. The worst scenario, divided by F"): last}))

    factors, buckets, charges = (
        [row for row in table.rows if row["portfolio"] == label] for table in steps.values()
    )
    largest = sorted(factors, key=lambda row: -abs(row["weighted"]))[:_MOST_FACTORS]
    lead = stored.get(label)
    if lead and charges:
        charges.append({**lead, "risk_class": "all classes", "strong": True})
    return Trace(
        lead=lead,
        factors=Table(_factor(_), sorted(largest, key=_in_order)).without_empty_columns(),
        factors_left_out=len(factors) - len(largest),
        buckets=Table(_bucket(_), buckets),
        charges=Table(_charge(_), charges),
        totals=Table([who, *_total(_)], totals).without_empty_columns(),
        sheets=sheets if totals else [],
    )


def _read(brief: Brief, view: str) -> list[Record]:
    """In the order of the tree, and then of the Resolution. What does not apply is left blank."""
    rows = brief.books.rwa_sens(view, brief.day, brief.day)
    if view == "rwa_sens":
        return rows
    places = {node.label: place for place, node in enumerate(brief.books.nodes)}
    for row in rows:
        for field in ("business_days", "underlying_days", "shock"):
            row[field] = row.get(field) or None
        if row["risk_class"] == "interest_rate" and "name" in row:
            row["name"] = brief.language.word(row["name"])
    return sorted(rows, key=lambda row: (places[row["portfolio"]], _in_order(row)))


def _in_order(row: Record) -> tuple[object, ...]:
    return (
        _CLASSES.index(row["risk_class"]),
        _MEASURES.index(row["measure"]),
        row.get("bucket", "").zfill(3),
        row.get("name", ""),
        row["business_days"] or 0,
        -(row["shock"] or 0),
    )


def _component(_: Language) -> list[Column]:
    return [Column("risk_class", _("Risk class"), "word"), Column("measure", _("Measure"), "word")]


def _factor(_: Language) -> list[Column]:
    return [
        *_component(_),
        Column("bucket", _("Bucket")),
        Column("name", _("Curve or issuer")),
        Column("business_days", _("Business days"), "integer"),
        Column("underlying_days", _("Of the underlying"), "integer"),
        Column("shock", _("Shock"), "rate"),
        Column("sensitivity", _("Sensitivity (s)"), "money"),
        Column("weight", _("Weight (RW)"), "rate"),
        Column("weighted", "WS = s × RW", "money"),
    ]


def _bucket(_: Language) -> list[Column]:
    return [
        *_component(_),
        Column("bucket", _("Bucket")),
        *_by_scenario(_, "k_", "K, "),
        *_by_scenario(_, "s_", "S, "),
    ]


def _charge(_: Language) -> list[Column]:
    return [*_component(_), *_by_scenario(_)]


def _total(_: Language) -> list[Column]:
    return [
        Column("scenario", _("Worst scenario"), "word"),
        Column("capital", _("Charge"), "money"),
        Column("rwa", "RWA_SENS", "money"),
        Column("contribution", _("Part of the firm's charge"), "money"),
        Column("detail", _("Remark"), "reason"),
    ]


def _by_scenario(_: Language, field: str = "", title: str = "") -> Sequence[Column]:
    names = [title + _.word(each) if title else _.word(each).capitalize() for each in _SCENARIOS]
    return [
        Column(field + each, name, "money") for each, name in zip(_SCENARIOS, names, strict=True)
    ]
