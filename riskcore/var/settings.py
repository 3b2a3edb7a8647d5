"""The `[var]` and `[stress]` sections of the settings."""

import datetime
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from riskcore.market.curve import LONGEST_TENOR
from riskcore.numeric import FloatArray
from riskcore.section import Section
from riskcore.var.registry import VAR_MODELS

CAPITAL_LEVEL = 0.99
CAPITAL_HORIZONS = (1, 10)


class FhsSettings(Section):
    """Filtered historical simulation."""

    window: int = Field(default=1500, ge=250, description="The most days that give scenarios.")
    fast_decay: float = Field(
        default=0.85, gt=0, lt=1, description="The daily decay of the fast variance."
    )
    slow_decay: float = Field(
        default=0.98,
        gt=0,
        lt=1,
        description="That of the slow variance, to which the fast reverts.",
    )
    slow_weight: float = Field(
        default=0.2, ge=0, le=1, description="The slow variance's share of tomorrow's."
    )
    asymmetry: float = Field(
        default=0.2, ge=0, lt=1, description="How much more a loss counts, and a gain less."
    )
    momentum: float = Field(
        default=0.1, gt=-1, lt=1, description="The share of a day's move expected again the next."
    )
    copom_decay: float = Field(
        default=0.97, gt=0, le=1, description="The decay, a meeting, of the variance that one adds."
    )


class VarSettings(Section):
    """Value at risk and expected shortfall."""

    official: str = Field(default="fhs", description="The model that sets capital.")
    levels: tuple[Annotated[float, Field(ge=0.5, lt=1)], ...] = Field(
        default=(0.9, 0.95, 0.975, 0.99), description="Confidence levels; 0.99 must be among them."
    )
    horizons: tuple[Annotated[int, Field(ge=1, le=60)], ...] = Field(
        default=(1, 10), description="Horizons in trading days; 1 and 10 must be among them."
    )
    shocks: Literal["absolute", "proportional"] = Field(
        default="absolute",
        description='"absolute" adds a scenario\'s change to today\'s rate; "proportional" '
        "multiplies today's rate by the scenario's ratio.",
    )
    paths: int = Field(
        default=20_000,
        ge=1000,
        le=2_000_000,
        multiple_of=2,
        description="Monte Carlo paths, in antithetic pairs.",
    )
    fhs: FhsSettings = FhsSettings()

    @field_validator("official")
    @classmethod
    def _is_a_model(cls, name: str) -> str:
        if name not in VAR_MODELS:
            raise ValueError(f"expected one of {', '.join(VAR_MODELS)}")
        return name

    @field_validator("levels")
    @classmethod
    def _has_capital_level(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        if CAPITAL_LEVEL not in levels:
            raise ValueError("capital needs the level 0.99")
        return tuple(sorted(set(levels)))

    @field_validator("horizons")
    @classmethod
    def _has_capital_horizons(cls, horizons: tuple[int, ...]) -> tuple[int, ...]:
        if not set(CAPITAL_HORIZONS) <= set(horizons):
            raise ValueError("backtests and capital need the horizons 1 and 10")
        return tuple(sorted(set(horizons)))


class CurveShift(Section):
    """A change in the yearly rates, linear between its tenors and flat outside them."""

    name: str = Field(min_length=1)
    basis_points: tuple[Annotated[float, Field(ge=-5000, le=50_000)], ...] = Field(min_length=1)
    business_days: tuple[Annotated[int, Field(ge=1, le=LONGEST_TENOR)], ...] = (252,)
    family: str = "di"

    def at(self, business_days: int) -> FloatArray:
        """The shift at a tenor, as an array of one."""
        return np.interp([business_days], self.business_days, self.basis_points)

    @field_validator("family")
    @classmethod
    def _is_a_family(cls, name: str) -> str:
        # Importing the families is slow, and `riskcore price` reads the settings too.
        from riskcore.market.factors.registry import shiftable

        if name not in shiftable():
            raise ValueError(f"expected one of {', '.join(shiftable())}")
        return name

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.basis_points) != len(self.business_days):
            raise ValueError("give as many basis_points as business_days")
        if any(first >= second for first, second in pairwise(self.business_days)):
            raise ValueError("business_days must increase")
        return self


class StressSettings(Section):
    """Stress tests."""

    days: tuple[datetime.date, ...] = Field(
        default=(
            datetime.date(2008, 10, 22),
            datetime.date(2017, 5, 18),
            datetime.date(2020, 3, 12),
        ),
        description="Days whose moves are applied to each book, once they have happened.",
    )
    shifts: tuple[CurveShift, ...] = Field(
        default=(
            CurveShift(name="up 100 bp", basis_points=(100,)),
            CurveShift(name="down 100 bp", basis_points=(-100,)),
            CurveShift(name="steeper", basis_points=(-50, 100), business_days=(63, 1260)),
            CurveShift(name="real rates up 100 bp", basis_points=(100,), family="real_rate"),
            CurveShift(
                name="implied inflation up 100 bp", basis_points=(100,), family="implied_inflation"
            ),
        ),
        description="Changes in the yearly rates, linear between their tenors and flat outside. "
        'The family is "di" unless it is "implied_inflation" or one of risk.sensitivity, such as '
        '"real_rate". '
        "All other families stay still.",
    )

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [*map(str, self.days), *(shift.name for shift in self.shifts)]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"{repeated[0]} is given twice")
        return self
