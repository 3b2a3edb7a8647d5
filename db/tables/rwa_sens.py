"""RWA_SENS, step by step: from each sensitivity to its bucket, its charge and the total."""

from typing import Any

import sqlalchemy as sa

from db.schema import day, flag, integer, number, result_table, text

_SCENARIOS = ("low", "medium", "high")


def _portfolio() -> list[sa.Column[Any]]:
    return [
        day("date", "The close."),
        text("portfolio", "The book, the group, or firm.", key=True),
        flag("is_group", "Whether it is a group or the firm.", key=True),
    ]


def _component() -> list[sa.Column[Any]]:
    return [
        text("risk_class", "interest_rate (with inflation), credit_spread or residual.", key=True),
        text("measure", "delta, vega or curvature; notional for the residual add-on.", key=True),
    ]


def _bucket() -> sa.Column[Any]:
    return text("bucket", "BRL, or the number of the issuer's sector in Annex II-A.", key=True)


rwa_sens = result_table(
    "rwa_sens",
    "The standardised charge of Resolution BCB 470 in BRL, for the firm, each group and each book "
    "alone. The rows do not add up; the books' contributions do.",
    *_portfolio(),
    number("capital", "The largest of low, medium and high; null if it failed.", null=True),
    number("rwa", "RWA_SENS: capital divided by F.", null=True),
    text("scenario", "The correlations that set capital: low, medium or high.", null=True),
    *(
        number(each, f"The sum of risk.rwa_sens_charge under {each} correlations.", null=True)
        for each in _SCENARIOS
    ),
    number("contribution", "Its part of the firm's capital; null if the firm has none.", null=True),
    text("status", "ok; flagged; or failed."),
    text("detail", "Why the status is not ok.", null=True),
    checks={"no_silent_gap": "(rwa IS NOT NULL) = (status IN ('ok', 'flagged'))"},
)

rwa_sens_charge = result_table(
    "rwa_sens_charge",
    "The charge for each measure of each risk class, from risk.rwa_sens_bucket, in BRL.",
    *_portfolio(),
    *_component(),
    *(number(each, f"The charge under {each} correlations.") for each in _SCENARIOS),
)

rwa_sens_bucket = result_table(
    "rwa_sens_bucket",
    "The risk of each bucket, from risk.rwa_sens_factor, in BRL.",
    *_portfolio(),
    *_component(),
    _bucket(),
    *(number(f"k_{each}", f"K, its risk under {each} correlations.") for each in _SCENARIOS),
    *(
        number(f"s_{each}", f"S, the sum by which it meets other buckets under {each} ones.")
        for each in _SCENARIOS
    ),
)

rwa_sens_factor = result_table(
    "rwa_sens_factor",
    "The net sensitivity to each risk factor of the Resolution, and its weight.",
    *_portfolio(),
    *_component(),
    _bucket(),
    text(
        "name", "The curve, inflation, the issuer, or an option with a residual add-on.", key=True
    ),
    integer("business_days", "The vertex, or for vega the expiry; 0 if it has none.", key=True),
    integer("underlying_days", "For vega, the life of the underlying; else 0.", key=True),
    number("shock", "For curvature, the shift of the whole curve; else 0.", key=True),
    number(
        "sensitivity",
        "Delta: the gain on +1 bp, times 10,000. Vega: that on +1% of the volatility, times 100. "
        "Curvature: CVR, the loss beyond delta's. In BRL.",
    ),
    number("weight", "The risk weight; 1 for vega and curvature."),
    number("weighted", "sensitivity * weight."),
)
