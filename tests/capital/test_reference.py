"""The aggregation against 13 cases from other programs' tests. None is a regulator's.

All but one are under Basel's rules, so the weights and the factors that Resolution 470 lacks are
supplied here. The correlations that the two share, and all the aggregation, are riskcore's.
"""

import json
from collections import Counter

import numpy as np
import pytest

from riskcore.capital.aggregation import SCENARIOS
from riskcore.capital.resolution import RATE_WEIGHTS, Resolution, RiskFactor
from riskcore.capital.settings import RwaSensSettings
from riskcore.capital.standardised import Standardised
from tests.real import shared

CASES = json.loads(shared("reference/capital/sensitivities.json").read_text("utf-8"))["cases"]
SPREAD_WEIGHTS = {"3": 0.05, "9": 0.02, "11": 0.12, "16": 0.12}


class Basel(Resolution):
    """A cross-currency basis has "basis" before its name, and a spread its market after a bar."""

    def __init__(self, case):
        super().__init__(RwaSensSettings())
        self.case = case

    def weight(self, factor):
        if factor.measure != "delta":
            return super().weight(factor)
        if factor.risk_class == "credit_spread":
            return SPREAD_WEIGHTS[factor.bucket]
        weight = RATE_WEIGHTS[factor.business_days] - 0.015 if factor.business_days else 0.016
        return weight / (2**0.5 if factor.bucket in self.case["relief"] else 1)

    def between_tenors(self, business_days):
        if not self.case.get("unrounded"):
            return super().between_tenors(business_days)
        days = np.array(business_days)
        exact = np.exp(-0.03 * abs(days[:, None] - days) / np.minimum(days[:, None], days))
        return np.maximum(exact, 0.4)

    def within_bucket(self, factors):
        if factors[0].risk_class == "credit_spread":
            rho = super().within_bucket([f._replace(name=f.name.split("|")[0]) for f in factors])
            return None if rho is None else rho * where_differ(factors, market, 0.999)
        if factors[0].measure == "vega":
            by_expiry = super().within_bucket([f._replace(underlying_days=1) for f in factors])
            on_rates = np.array([f.name == "IR" for f in factors])
            rho = by_expiry * where_differ(factors, lambda f: f.name, 0.4)
            rho[np.ix_(on_rates, on_rates)] = super().within_bucket(
                [f for f in factors if f.name == "IR"]
            )
            return rho * where_differ(factors, lambda f: f.name == "XCCY", 0.0)
        basis = where_differ(factors, lambda f: f.name.startswith("basis") and f.name, 0.0)
        return super().within_bucket(factors) * basis


def market(factor):
    return factor.name.partition("|")[2]


def where_differ(factors, feature, correlation):
    return np.array(
        [[1 if feature(a) == feature(b) else correlation for a in factors] for b in factors]
    )


def days(years):
    return round(252 * (years or 0))


def sensitivities(case):
    found = Counter()
    for row in case["rows"]:
        match case["kind"], row:
            case (("girr_delta" | "sens470"), [currency, kind, curve, years, amount]):
                name = f"{kind} {curve}"
                found[RiskFactor("interest_rate", "delta", currency, name, days(years))] += amount
            case "girr_vega", [currency, kind, expiry, life, amount]:
                point = (days(expiry), days(life))
                found[RiskFactor("interest_rate", "vega", currency, kind, *point)] += amount
            case "csr_delta", [bucket, issuer, curve, years, amount]:
                name = f"{issuer}|{curve}"
                found[RiskFactor("credit_spread", "delta", str(bucket), name, days(years))] += (
                    amount
                )
            case kind, [bucket, name, up, down]:
                risk_class = "credit_spread" if kind == "csr_curvature" else "interest_rate"
                for shock, loss in ((1, up), (-1, down)):
                    found[RiskFactor(risk_class, "curvature", str(bucket), name, shock=shock)] = (
                        loss
                    )
    return found


def test_there_are_thirteen():
    assert len(CASES) == 13


@pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])
def test_a_case_comes_back(case):
    rules = Resolution(RwaSensSettings()) if case["kind"] == "sens470" else Basel(case)
    charged = Standardised([sensitivities(case)], rules)
    found = dict(zip(SCENARIOS, charged.totals[0], strict=True))
    found |= {"capital": charged.capital[0], "rwa": charged.rwa[0]}
    expected = case["expected"]
    assert {name: found[name] for name in expected} == pytest.approx(
        expected, abs=case["tolerance"], rel=0
    )
