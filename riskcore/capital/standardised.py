"""RWA_SENS = (the worst scenario's delta + vega + curvature, + the residual add-on) / F.

The portfolios of a day are charged together, as the rows of one matrix of sensitivities.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from riskcore.capital import aggregation
from riskcore.capital.aggregation import SCENARIOS, Bucket, Charge, Scenario, in_scenario
from riskcore.capital.resolution import Resolution, RiskFactor
from riskcore.capital.sensitivities import UnitRisk, unit_risk
from riskcore.market.instruments.instrument import Instrument
from riskcore.numeric import FloatArray, IntArray
from riskcore.var.book import Book
from riskcore.var.engine import Engine

Sensitivities = Mapping[RiskFactor, float]


class Sensitivity:
    """The sensitivities of books at one close. Each instrument is bumped once."""

    def __init__(self, engine: Engine, rules: Resolution) -> None:
        self._engine, self._rules = engine, rules
        self._units: dict[Instrument, UnitRisk] = {}

    def of(self, book: Book) -> Sensitivities:
        netted: dict[RiskFactor, float] = {}
        for instrument, quantity in book.items():
            for factor, amount in self._unit(instrument).amounts.items():
                netted[factor] = netted.get(factor, 0.0) + quantity * amount
        return netted

    def doubts(self, book: Book) -> list[str]:
        """Those about the book's marks, and the first about an issuer's sector."""
        sectors = [doubt for instrument in book for doubt in self._unit(instrument).doubts]
        return [*self._engine.stale_marks(book), *sectors[:1]]

    def _unit(self, instrument: Instrument) -> UnitRisk:
        if instrument not in self._units:
            self._units[instrument] = unit_risk(self._engine, self._rules, instrument)
        return self._units[instrument]


@dataclass(frozen=True, eq=False)
class Component:
    """One measure of one risk class, such as the delta of credit spreads."""

    risk_class: str
    measure: str
    buckets: dict[str, slice]
    """Where each bucket's factors stand among all."""
    charges: dict[Scenario, Charge]


class Standardised:
    """Every step of the charge. A *row* is a portfolio's place among those given."""

    def __init__(self, portfolios: Sequence[Sensitivities], rules: Resolution) -> None:
        self._rules = rules
        self.factors = sorted({factor for each in portfolios for factor in each}, key=_in_order)
        column = {factor: at for at, factor in enumerate(self.factors)}
        self.weights = np.array([rules.weight(factor) for factor in self.factors])
        self.sensitivities = np.zeros((len(portfolios), len(self.factors)))
        for row, amounts in enumerate(portfolios):
            self.sensitivities[row, [column[each] for each in amounts]] = list(amounts.values())
        self.weighted = self.sensitivities * self.weights
        self.components = [
            self._component(list(factors), column.__getitem__)
            for _, factors in groupby(self.factors, lambda each: (each.risk_class, each.measure))
        ]

    @cached_property
    def totals(self) -> FloatArray:
        """The sum of the components, with a column for each of `SCENARIOS`."""
        totals = np.zeros((len(self.weighted), len(SCENARIOS)))
        for component in self.components:
            totals += np.column_stack([component.charges[each].amount for each in SCENARIOS])
        return totals

    @cached_property
    def worst(self) -> IntArray:
        """The column of the scenario that sets capital. Where they tie, it is the medium one."""
        medium = SCENARIOS.index("medium")
        ties = self.totals[:, medium] == self.capital
        return np.where(ties, medium, self.totals.argmax(axis=1))

    @cached_property
    def capital(self) -> FloatArray:
        return np.asarray(self.totals.max(axis=1))

    @cached_property
    def rwa(self) -> FloatArray:
        return self.capital / self._rules.settings.capital_ratio

    def contributions(self, whole: int) -> FloatArray:
        """What each row adds to the capital of the row `whole`. Those of its parts add up to it."""
        scenario, slopes = SCENARIOS[self.worst[whole]], np.zeros(len(self.factors))
        for component in self.components:
            in_buckets = component.charges[scenario].slopes
            for columns, of_bucket in zip(component.buckets.values(), in_buckets, strict=True):
                slopes[columns] = of_bucket[whole]
        return np.asarray(self.weighted @ slopes)

    def _component(
        self, factors: Sequence[RiskFactor], column: Callable[[RiskFactor], int]
    ) -> Component:
        is_curvature = factors[0].measure == "curvature"
        places, firsts = {}, []
        buckets: dict[Scenario, list[Bucket]] = {scenario: [] for scenario in SCENARIOS}
        for name, in_bucket in groupby(factors, lambda factor: factor.bucket):
            members = list(in_bucket)
            firsts.append(members[0])
            places[name] = slice(column(members[0]), column(members[-1]) + 1)
            weighted = self.weighted[:, places[name]]
            medium = self._rules.within_bucket([each for each in members if each.shock >= 0])
            for scenario in SCENARIOS:
                rho = None if medium is None else in_scenario(medium, scenario)
                if is_curvature:
                    up, down = np.hsplit(weighted, 2)
                    buckets[scenario].append(aggregation.curvature_bucket(up, down, rho))
                else:
                    buckets[scenario].append(aggregation.linear_bucket(weighted, rho))
        between = self._rules.between_buckets
        gamma = np.array([[0.0 if b is c else between(b, c) for c in firsts] for b in firsts])
        across = aggregation.curvature_charge if is_curvature else aggregation.linear_charge
        charges = {each: across(buckets[each], in_scenario(gamma, each)) for each in SCENARIOS}
        return Component(factors[0].risk_class, factors[0].measure, places, charges)


def _in_order(factor: RiskFactor) -> tuple[object, ...]:
    """Bucket by bucket, and within one of curvature every rise before every fall."""
    return factor.risk_class, factor.measure, factor.bucket, factor.shock < 0, factor
