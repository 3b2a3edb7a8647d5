"""An instrument's sensitivities to the risk factors of Resolution BCB 470.

    delta = (V(r + 1 bp) − V) / 1 bp        vega = (V(1.01 σ) − V) / 1%
    CVR = −(V(r + h) − V − h · Σ delta), for a shock h up and one down

r is a yearly zero rate on 252 business days, and a bump at a vertex fades linearly to the next.

An indexed payment is valued at a real rate, with 1 + real = (1 + nominal) / (1 + inflation). The
Resolution has no real curve, so the nominal rate is bumped with expected inflation held, and then
inflation with the nominal rate held. Each moves the real rate.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from riskcore.capital.resolution import (
    CURRENCY,
    INFLATION,
    OTHER_SECTOR,
    RATE_SHOCK,
    RATE_WEIGHTS,
    Resolution,
    RiskFactor,
)
from riskcore.errors import NotComputable
from riskcore.market.factors.di import DI
from riskcore.market.factors.family import BASIS_POINT, REGULATORY_VERTICES, vertex_shares
from riskcore.market.factors.registry import family_of
from riskcore.market.instruments.instrument import Instrument
from riskcore.market.legs import Factor
from riskcore.numeric import FloatArray
from riskcore.reason import Reason
from riskcore.var.engine import Engine
from riskcore.var.revaluation import Shocks

_CHARGED = ("interest_rate", "inflation", "credit_spread", "volatility")
_UNCHARGED = ("smile", "basis", "price_index")
_FEDERAL_CURVE = "federal"
_VOLATILITY_BUMP = 0.01

_Found = Iterator[tuple[RiskFactor, float]]


@dataclass(frozen=True)
class UnitRisk:
    """The sensitivities of one unit. All are linear in the quantity held."""

    amounts: dict[RiskFactor, float]
    doubts: list[str]


def unit_risk(engine: Engine, rules: Resolution, instrument: Instrument) -> UnitRisk:
    """It raises `NotComputable` for a risk that the charge has no place for."""
    unit = _Unit(engine, rules, instrument)
    found = [*unit.rates(), *unit.inflation(), *unit.spread(), *unit.vega(), *unit.residual()]
    if not np.isfinite([amount for _, amount in found]).all():
        raise NotComputable(
            Reason(
                "sensitivity_not_finite",
                "a sensitivity of {instrument} is not a finite number",
                instrument=instrument,
            )
        )
    return UnitRisk(dict(found), unit.doubts)


class _Unit:
    """One unit of an instrument, revalued under each bump."""

    def __init__(self, engine: Engine, rules: Resolution, instrument: Instrument) -> None:
        self._market, self._rules, self._instrument = engine.market, rules, instrument
        self._aged = engine.aged({instrument: 1.0}, 0)
        self._by_class: dict[str, list[Factor]] = defaultdict(list)
        self.doubts: list[str] = []
        for factor in self._aged.factors:
            family = family_of(factor)
            if family.risk_class not in (*_CHARGED, *_UNCHARGED):
                raise NotComputable(
                    Reason(
                        "unknown_risk_class",
                        "RWA_SENS has no rule for {family}, whose risk class is {risk_class}",
                        family=family.name,
                        risk_class=family.risk_class,
                    )
                )
            self._by_class[family.risk_class].append(factor)
        self._on_rates = [*self._by_class["interest_rate"], *self._by_class["inflation"]]
        # Paper that is stated by its terms has a spread of its own, whatever its sector.
        credit = None if instrument.private_debt else instrument.credit
        self._is_federal = bool(credit and credit.sector == "sovereign")

    def rates(self) -> _Found:
        curves: dict[str, list[Factor]] = defaultdict(list)
        for factor in self._on_rates:
            if self._is_federal and not self._rules.settings.one_curve:
                curves[_FEDERAL_CURVE].append(factor)
            else:
                curves[DI.name if _is_real(factor) else factor.family].append(factor)
        for name, factors in curves.items():
            curve = RiskFactor("interest_rate", "delta", CURRENCY, name)
            yield from self._delta_and_curvature(curve, factors, tuple(RATE_WEIGHTS), RATE_SHOCK)

    def inflation(self) -> _Found:
        """One flat factor, with no curvature."""

        def moves(factor: Factor) -> FloatArray:
            real, inflation = self._growth(factor)
            fall = real * inflation / (inflation + BASIS_POINT) - real
            return family_of(factor).bump(self._market, factor, np.array([fall / BASIS_POINT]))

        if factors := self._by_class["inflation"]:
            gain = float(self._gains(factors, moves, INFLATION, 1)[0])
            yield RiskFactor("interest_rate", "delta", CURRENCY, INFLATION), gain / BASIS_POINT

    def spread(self) -> _Found:
        """A federal bond's spread is bumped on the curve that discounts it (art. 10 §1). One that
        floats has no such curve, and like private paper has a family of spreads bumped."""
        credit, instrument = self._instrument.credit, self._instrument
        factors = [each for each in self._aged.factors if credit and each.family == credit.family]
        if self._is_federal:
            factors = [each for each in self._on_rates if each.business_days > 1] or factors
        if self._by_class["credit_spread"] and not factors:
            raise NotComputable(
                Reason(
                    "spread_without_issuer",
                    "{instrument} has a credit spread that is no issuer's",
                    instrument=instrument,
                )
            )
        if not (credit and factors):
            return
        bucket = self._rules.spread_bucket(credit.sector)
        if bucket is None:
            bucket = OTHER_SECTOR
            self.doubts.append(
                Reason(
                    "unknown_sector",
                    "the sector '{sector}' of {instrument} is not in rwa_sens.sectors, so it "
                    "counts as other",
                    sector=credit.sector,
                    instrument=instrument,
                )
            )
        curve = RiskFactor("credit_spread", "delta", bucket, credit.issuer or str(instrument))
        shock = self._rules.spread_weight(bucket)
        yield from self._delta_and_curvature(curve, factors, REGULATORY_VERTICES, shock)

    def vega(self) -> _Found:
        """The underlying is an index that ends with the option."""

        def moves(factor: Factor) -> FloatArray:
            rises = vertex_shares(factor.business_days, REGULATORY_VERTICES)
            return family_of(factor).bump(self._market, factor, rises)

        if not (factors := self._by_class["volatility"]):
            return
        gains = self._gains(factors, moves, "vega", len(REGULATORY_VERTICES)).tolist()
        from_today = self._rules.settings.underlying_life == "from_today"
        for expiry, gain in zip(REGULATORY_VERTICES, gains, strict=True):
            life = expiry if from_today else REGULATORY_VERTICES[0]
            factor = RiskFactor("interest_rate", "vega", CURRENCY, DI.name, expiry, life)
            if gain:
                yield factor, gain / _VOLATILITY_BUMP

    def residual(self) -> _Found:
        if self._aged.options and not self._rules.settings.options_are_vanilla:
            notional = sum(option.strike for _, option in self._aged.options)
            yield RiskFactor("residual", "notional", CURRENCY, str(self._instrument)), notional

    def _delta_and_curvature(
        self, curve: RiskFactor, factors: Sequence[Factor], vertices: tuple[int, ...], shock: float
    ) -> _Found:
        def moves(factor: Factor) -> FloatArray:
            parallel = np.array([shock, -shock]) / BASIS_POINT
            rises = np.append(vertex_shares(factor.business_days, vertices), parallel)
            if _is_real(factor):
                rises /= self._growth(factor)[1]
            return family_of(factor).bump(self._market, factor, rises)

        *gains, up, down = self._gains(
            factors, moves, (vertices, shock), len(vertices) + 2
        ).tolist()
        for vertex, gain in zip(vertices, gains, strict=True):
            if gain:
                yield curve._replace(business_days=vertex), gain / BASIS_POINT
        if self._rules.settings.segment != "S3" or self._by_class["volatility"]:
            delta = sum(gains) / BASIS_POINT
            yield curve._replace(measure="curvature", shock=shock), shock * delta - up
            yield curve._replace(measure="curvature", shock=-shock), -shock * delta - down

    def _growth(self, factor: Factor) -> tuple[float, float]:
        """One plus the real rate, and one plus expected inflation, at the factor's tenor."""
        market = self._market

        def find() -> tuple[float, float]:
            real = 1 + family_of(factor).real_rate(market, factor)
            return real, (1 + market.rate(factor.business_days)) / real

        return market.memo_today(("real rate and inflation", factor), find)

    def _gains(
        self,
        factors: Sequence[Factor],
        moves: Callable[[Factor], FloatArray],
        bumps: Hashable,
        size: int,
    ) -> FloatArray:
        """`bumps` names the moves, which instruments that pay on one date then share."""
        memo = self._market.memo_today
        shared = {each: memo(("RWA_SENS", bumps, each), partial(moves, each)) for each in factors}
        shocks = Shocks(size, shared)
        with np.errstate(all="ignore"):
            return self._aged.response(shocks.holding(self._aged.factors))


def _is_real(factor: Factor) -> bool:
    return family_of(factor).risk_class == "inflation"
