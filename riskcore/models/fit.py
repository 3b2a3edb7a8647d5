"""A model as it stands on a date, and the account of how it was fitted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskcore.models.affine import AffineModel
from riskcore.models.cir import Cir
from riskcore.models.gaussian import Gaussian
from riskcore.models.settings import ModelSettings
from riskcore.numeric import FloatArray

_LONGEST_HORIZON = 100  # Business days; the settings allow 60 trading days.

Source = Literal["estimated", "fallback", "pinned"]


def build_model(name: str, parameters: Mapping[str, float]) -> AffineModel:
    """One of the four models, from stored or pinned parameters."""
    return (Cir if name.startswith("cir") else Gaussian).from_parameters(parameters)


@dataclass(frozen=True, eq=False)
class LinearMove:
    """A move in the logarithm of a price, as a linear function of the states before and after."""

    constant: float
    on_before: FloatArray
    on_after: FloatArray

    def between(self, before: FloatArray, after: FloatArray) -> FloatArray:
        """The move for each row of states."""
        return np.asarray(self.constant + before @ self.on_before + after @ self.on_after)


@dataclass(frozen=True, eq=False)
class FittedModel:
    """Parameters and the day's states: all that a scenario needs."""

    model: AffineModel
    state: FloatArray
    longest: int
    """Business days of the longest fitted maturity. Beyond it the change in the rate is flat."""
    fallback: bool = False
    extension: "Extension | None" = None
    """None for the paper's own version, whose scenarios take nothing from history."""

    def yields(self, tenors: ArrayLike) -> FloatArray:
        """The model's continuously compounded rates, flat beyond the longest fitted maturity."""
        return self.model.yields(self.state, np.clip(tenors, 1, self.longest))

    def constant_tenor_move(self, tenor: int) -> LinearMove:
        """ln(P after / P before) at a constant tenor."""
        fitted = min(tenor, self.longest)
        slopes = self._loadings[1][fitted] * tenor / fitted
        return LinearMove(0.0, -slopes, slopes)

    def excess_return(self, tenor: int, business_days: int) -> LinearMove:
        """The excess return over CDI, in `business_days`, of a payment with `tenor` days to run.

        It is the model's price at the later state over its own forward price, less the surprise in
        the CDI accrued until then. That surprise is taken in proportion to the one in the overnight
        rate at the end, with the variance that it has if the rate is a random walk.
        """
        accruing, left = min(tenor, business_days), max(tenor - business_days, 0)
        fitted = min(left, self.longest)
        weight = left / fitted if fitted else 0.0
        days = np.arange(accruing)
        on_overnight = math.sqrt(np.sum(days**2) / business_days)
        price, overnight = (self._over_forward(each, business_days) for each in (fitted, 1))
        return LinearMove(
            weight * price.constant + on_overnight * overnight.constant,
            weight * price.on_before + on_overnight * overnight.on_before,
            weight * price.on_after + on_overnight * overnight.on_after,
        )

    def _over_forward(self, tenor: int, business_days: int) -> LinearMove:
        """ln P after(τ) − ln[P before(τ + h) / P before(h)]."""
        (constants, slopes), later = self._loadings, tenor + business_days
        constant = constants[tenor] - constants[later] + constants[business_days]
        return LinearMove(float(constant), slopes[business_days] - slopes[later], slopes[tenor])

    @cached_property
    def _loadings(self) -> tuple[FloatArray, FloatArray]:
        """A and B at every whole tenor that a move can need."""
        return self.model.loadings(np.arange(self.longest + _LONGEST_HORIZON + 1))


@dataclass(frozen=True)
class Extension:
    """Where the extended version finds the history that its scenarios draw on."""

    exact: tuple[int, ...]
    """The maturities whose yields give the states of each past day."""
    window: int


def extension_of(name: str, settings: ModelSettings) -> Extension | None:
    if settings.version == "paper":
        return None
    return Extension(settings.maturities(name).exact, settings.window)


@dataclass(frozen=True)
class Estimate:
    value: float
    std_error: float | None = None
    """By BHHH. None unless the parameter was estimated, inside its bounds, and is identified."""
    at_bound: bool = False


@dataclass(frozen=True)
class Residual:
    """A yearly compounded rate or a Black volatility on the day, and its errors over the window.

    An error is the model's figure less the market's. Those of rates are continuously compounded.
    """

    kind: Literal["exact", "noisy", "option"]
    business_days: int
    market: float | None
    fitted: float
    error_mean: float | None
    error_sd: float | None


@dataclass(frozen=True, eq=False)
class Fit:
    fitted: FittedModel
    source: Source
    anchor: date | None
    """The day of the multi-start fit that the search began from, or that stands in for it."""
    observations: int
    option_days: int
    log_likelihood: float | None
    """None when parameters that were not estimated cannot explain the whole window."""
    estimates: Mapping[str, Estimate]
    residuals: tuple[Residual, ...]

    @property
    def converged(self) -> bool:
        return self.source == "estimated"
