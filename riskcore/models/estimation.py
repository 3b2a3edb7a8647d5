"""The daily fit of each of the four models.

A month's anchor is the best of several searches on its first trading day. Every day of the month
starts from it, so a day's fit is the same alone and in a replay. A day that does not converge from
there is searched afresh, and failing that takes the parameters of the last anchor that converged.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

import numpy as np

from riskcore.errors import NotComputable
from riskcore.market.snapshot import Market
from riskcore.market.volatility import atm_history
from riskcore.models.affine import AffineModel
from riskcore.models.cir import Cir
from riskcore.models.cir_likelihood import CirLikelihood
from riskcore.models.fit import (
    Estimate,
    Fit,
    FittedModel,
    Residual,
    Source,
    build_model,
    extension_of,
)
from riskcore.models.gaussian_likelihood import GaussianLikelihood
from riskcore.models.likelihood import Likelihood
from riskcore.models.newton import Maximum, maximise
from riskcore.models.sample import Sample, TooFewDays, least_reach, too_few_curves, trailing_sample
from riskcore.models.settings import ModelSettings
from riskcore.numeric import FloatArray
from riskcore.reason import Reason

_ITERATIONS = 80


def fit(market: Market, name: str, settings: ModelSettings) -> Fit:
    """The model on the market's last day."""
    with np.errstate(all="ignore"):
        return _Fitter(market, name, settings).fit()


def likelihood_of(name: str, sample: Sample, settings: ModelSettings) -> Likelihood:
    if name.startswith("gaussian"):
        return GaussianLikelihood(sample)
    return CirLikelihood(sample, None if settings.cir.phi0 == "free" else settings.cir.phi0)


def search(likelihood: Likelihood) -> Maximum | None:
    """The highest maximum reached from the model's own starting points, if any is reached.

    An option version first sets out from each maximum of the bond version, which is cheaper.
    """
    starts, maxima = likelihood.starts(), []
    if likelihood.sample.quotes:
        bonds = _maxima(likelihood.without_quotes(), starts)
        maxima = _maxima(likelihood, [found.point for found in bonds])
    maxima = maxima or _maxima(likelihood, starts)
    return maxima[-1] if maxima else None


def _maxima(likelihood: Likelihood, starts: list[FloatArray]) -> list[Maximum]:
    """Those that beat all found before them, so the last is the highest."""
    maxima, best = [], -math.inf
    for start in starts:
        found = maximise(likelihood, start, _ITERATIONS, best)
        if found.converged and found.value > best + 0.01:
            maxima.append(found)
            best = found.value
    return maxima


def refit(likelihood: Likelihood, anchor: AffineModel) -> Maximum:
    return maximise(likelihood, likelihood.feasible(likelihood.coordinates(anchor)), _ITERATIONS)


def estimates(likelihood: Likelihood, point: FloatArray) -> dict[str, Estimate]:
    """BHHH: the covariance is the inverse of Σ gₜgₜ', carried over by the delta method.

    Coordinates at a bound are taken as known.
    """
    free = (point > likelihood.lower) & (point < likelihood.upper)
    scores, steps = likelihood.scores(point)[:, free], 1e-2 * likelihood.steps(point)
    scale = np.linalg.norm(scores, axis=0)
    values, vectors = np.linalg.eigh(scores.T @ scores / np.outer(scale, scale))
    report = likelihood.report(np.vstack([point, point + np.diag(steps)[free]]))
    table = np.array(list(report.values()))
    slopes = (table[:, 1:] - table[:, :1]) / (steps[free] * scale)
    errors = np.sqrt(np.square(slopes @ vectors) @ (1 / values)).tolist()
    bounded = likelihood.bounded(point)
    return {
        name: Estimate(
            value, error if 0 < error < math.inf and name not in bounded else None, name in bounded
        )
        for name, value, error in zip(report, table[:, 0].tolist(), errors, strict=True)
    }


class _Fitter:
    def __init__(self, market: Market, name: str, settings: ModelSettings) -> None:
        self._market, self._name, self._settings = market, name, settings
        self._exact, self._noisy = settings.maturities(name)
        self._extension = extension_of(name, settings)

    def _sample(self, day: date) -> Sample:
        market, days = self._market, self._settings.option_maturity
        volatility = (days, atm_history(market, days)) if self._name.endswith("options") else None
        return trailing_sample(
            market.curves.until(day), self._settings.window, self._exact, self._noisy, volatility
        )

    def _likelihood(self, sample: Sample) -> Likelihood:
        settings, days = self._settings, len(sample) + int(sample.fresh.sum())
        if days < settings.min_days:
            raise too_few_curves(days, settings.min_days)
        if sample.quotes and (quoted := len(sample.quotes.moves)) < settings.min_option_days:
            raise TooFewDays(
                Reason(
                    "few_option_days",
                    "too few days with option quotes: {found}, of {needed} needed",
                    found=quoted,
                    needed=settings.min_option_days,
                )
            )
        if np.linalg.matrix_rank(sample.after - sample.before, tol=1e-8) < 3:
            raise NotComputable(
                Reason(
                    "yields_collinear",
                    "the yields at {maturities} days do not move in three ways",
                    maturities=list(self._exact),
                )
            )
        return likelihood_of(self._name, sample, settings)

    def _anchor(self, day: date) -> AffineModel | None:
        """The multi-start fit of a month's first day, if it converges."""

        def compute() -> AffineModel | None:
            with suppress(NotComputable, np.linalg.LinAlgError):
                likelihood = self._likelihood(self._sample(day))
                if found := search(likelihood):
                    return likelihood.model(found.point)
            return None

        key = ("anchor", day, self._name, self._settings.model_dump_json())
        return self._market.memo(key, compute)

    def _first_days(self) -> Iterator[date]:
        """Of this month, and of the earlier ones that may be fallen back on, latest first."""
        curves, month = self._market.curves, np.datetime64(self._market.day, "M")
        starts = (month - np.arange(self._settings.fallback_months + 1)).astype("datetime64[D]")
        return map(
            curves.closes.day, dict.fromkeys(curves.closes.dates.searchsorted(starts).tolist())
        )

    def fit(self) -> Fit:
        market = self._market
        if (reach := market.curves.longest[-1]) < least_reach(self._exact):
            raise NotComputable(
                Reason(
                    "curve_too_short",
                    "the curve ends at {reach} days, short of {needed}",
                    reach=reach,
                    needed=least_reach(self._exact),
                )
            )
        if self._name in self._settings.pinned:
            return self._pinned(build_model(self._name, self._settings.pinned[self._name]))
        likelihood = self._likelihood(self._sample(market.day))
        first = next(self._first_days())
        with suppress(NotComputable, np.linalg.LinAlgError):
            found: Maximum | None = None
            if anchor := self._anchor(first):
                found = refit(likelihood, anchor)
            if not (found and found.converged) and first != market.day:
                found, first = search(likelihood), market.day
            if found and found.converged:
                return self._describe(likelihood, found.point, "estimated", first)
        for day in self._first_days():
            if anchor := self._anchor(day):
                with suppress(NotComputable, np.linalg.LinAlgError):
                    point = likelihood.feasible(likelihood.coordinates(anchor))
                    return self._describe(likelihood, point, "fallback", day)
        if self._name.startswith("cir") and (held := self._settings.cir.phi0) != "free":
            raise NotComputable(
                Reason(
                    "phi0_infeasible",
                    'no fit keeps the states positive at phi0 = {phi0}; try "free"',
                    phi0=held,
                )
            )
        raise NotComputable(
            Reason("fit_failed", "the fit did not converge, and no anchor can stand in for it")
        )

    def _state(self, model: AffineModel) -> FloatArray:
        market = self._market
        state = model.states(market.curves.yields(market.today, self._exact), self._exact)
        if not np.isfinite(state).all():
            raise np.linalg.LinAlgError
        if isinstance(model, Cir) and state.min() < 0:
            raise NotComputable(
                Reason(
                    "negative_state",
                    "the parameters imply a negative state on this curve: {state}",
                    state=state.round(5).tolist(),
                )
            )
        return state

    def _describe(
        self, likelihood: Likelihood, point: FloatArray, source: Source, anchor: date
    ) -> Fit:
        model, sample = likelihood.model(point), likelihood.sample
        fitted = FittedModel(
            model,
            self._state(model),
            int(sample.tenors.max()),
            fallback=source == "fallback",
            extension=self._extension,
        )
        found = estimates(likelihood, point) if source == "estimated" else _given(model)
        value = likelihood.log_likelihood(point)
        return Fit(
            fitted=fitted,
            source=source,
            anchor=anchor,
            observations=len(sample),
            option_days=len(sample.quotes.moves) if sample.quotes else 0,
            log_likelihood=value if math.isfinite(value) else None,
            estimates=found,
            residuals=self._residuals(fitted, sample),
        )

    def _pinned(self, model: AffineModel) -> Fit:
        """Pinned parameters need no history. What there is serves to measure their fit."""
        try:
            state = self._state(model)
        except np.linalg.LinAlgError:
            raise NotComputable(
                Reason("pinned_singular", "the pinned parameters do not determine three states")
            ) from None
        sample, value = None, math.nan
        with suppress(NotComputable, np.linalg.LinAlgError):
            sample = self._sample(self._market.day)
            likelihood = self._likelihood(sample)
            value = likelihood.log_likelihood(likelihood.coordinates(model))
        fitted = FittedModel(
            model,
            state,
            int(max(sample.tenors if sample else self._exact)),
            extension=self._extension,
        )
        return Fit(
            fitted=fitted,
            source="pinned",
            anchor=None,
            observations=len(sample) if sample else 0,
            option_days=len(sample.quotes.moves) if sample and sample.quotes else 0,
            log_likelihood=value if math.isfinite(value) else None,
            estimates=_given(model),
            residuals=self._residuals(fitted, sample) if sample else (),
        )

    def _residuals(self, fitted: FittedModel, sample: Sample) -> tuple[Residual, ...]:
        market, model, tenors = self._market, fitted.model, sample.tenors
        states = model.states(sample.after[:, 1:], sample.exact)
        yields = model.yields(np.vstack([states, fitted.state]), tenors)
        errors = (yields[:-1] - np.hstack([sample.after[:, 1:], sample.others]))[sample.covered]
        errors[:, :3] = 0
        columns = (
            tenors,
            market.curves.rates(market.today, tenors),
            np.expm1(yields[-1]),
            errors.mean(axis=0),
            errors.std(axis=0),
        )
        rows = [
            Residual("exact" if days in self._exact else "noisy", days, *figures)
            for days, *figures in sorted(zip(*(c.tolist() for c in columns), strict=True))
        ]
        if quotes := sample.quotes:
            days, mean, spread = quotes.business_days, None, None
            with suppress(NotComputable):  # pinned parameters may imply a negative past state
                if len(quotes.moves):
                    missed = model.atm_volatility(states[quotes.moves], days) - quotes.volatilities
                    mean, spread = float(missed.mean()), float(missed.std())
            today = float(model.atm_volatility(fitted.state[None], days)[0])
            quoted = atm_history(market, days).on(market.day)
            rows.append(Residual("option", days, quoted, today, mean, spread))
        return tuple(rows)


def _given(model: AffineModel) -> dict[str, Estimate]:
    return {name: Estimate(float(value)) for name, value in model.parameters().items()}
