"""The `[credit]` section of the settings."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from riskcore.section import Section

MODELS = ("constant_vol", "stochastic_vol", "through_cycle", "point_in_time")
LONGEST_HORIZON = 60

_Months = Annotated[int, Field(ge=1, le=LONGEST_HORIZON)]
_Fraction = Annotated[float, Field(gt=0, lt=1)]
_Paths = Annotated[int, Field(ge=100, le=10_000_000, multiple_of=2)]


class ScaleSettings(Section):
    """What the user knows of one scale, best rating first. The rest is calibrated."""

    scale: str
    ratings: tuple[str, ...] = ()
    """The order of a rating history's ratings, default last."""
    thresholds: tuple[_Fraction, ...] = ()
    """The highest debt-to-value ratio of each rating; beyond the last lies default."""
    debt_to_value: tuple[_Fraction, ...] = ()
    betas: tuple[Annotated[float, Field(ge=-5, le=20)], ...] = ()
    firm_volatilities: tuple[Annotated[float, Field(ge=0.001, le=5)], ...] = ()

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        names = {rating.upper() for rating in self.ratings}
        if len(self.ratings) == 1 or len(names) < len(self.ratings):
            raise ValueError("ratings must name at least two ratings, each once")
        if any(low >= high for low, high in pairwise(self.thresholds)):
            raise ValueError("thresholds must rise from the best rating to the worst")
        bands = list(pairwise((0.0, *self.thresholds)))
        if self.debt_to_value and (
            len(self.debt_to_value) != len(bands)
            or not all(a < x < b for x, (a, b) in zip(self.debt_to_value, bands, strict=True))
        ):
            raise ValueError("debt_to_value needs thresholds, and a ratio inside each band")
        return self


class CreditSettings(Section):
    """Credit transition matrices."""

    daily_horizons: tuple[_Months, ...] = Field(
        default=(12,), min_length=1, description="Horizons stored every day, in months (1 to 60)."
    )
    month_end_horizons: tuple[_Months, ...] = Field(
        default=(1, 3, 6, 24, 36, 60), description="Horizons added on a month's last trading day."
    )
    paths: _Paths = Field(default=1000, description="Factor paths behind a matrix, an even number.")
    window_months: int = Field(
        default=120, ge=12, description="Trailing months behind long-run volatility and decays."
    )
    minimum_months: int = Field(
        default=12, ge=6, description="Months of history without which a factor is left out."
    )
    stale_days: int = Field(
        default=7, ge=1, description="Calendar days after which a factor's last value is stale."
    )
    rate_business_days: int = Field(
        default=63, ge=1, le=2520, description="Tenor of the DI rate that is the Brazilian factor."
    )
    equity_index: Literal["ibovespa", "sp500"] = Field(
        default="ibovespa", description='The market of the CAPM: "ibovespa" or "sp500".'
    )
    decay: Literal["matched", "rmse"] = Field(
        default="matched",
        description='Decay factors "matched" to 12-month changes in volatility, or by "rmse".',
    )
    daily_decay: _Fraction = Field(
        default=0.97, description="EWMA decay of the daily volatility that starts point_in_time."
    )
    rating_lag_months: int = Field(
        default=12,
        ge=1,
        le=LONGEST_HORIZON,
        description="Ratings reflect the index's mean over this many months, and take as long to "
        "catch up with the day's level.",
    )
    market_share: float = Field(
        default=0.2,
        ge=0,
        le=0.9,
        description="Share of a borrower's variance, jumps aside, that the index explains. It sets "
        "the betas, and so drives loss quantiles.",
    )
    volatility_link: float = Field(
        default=0.5,
        ge=0,
        le=1,
        description="Share of a firm's own variance and jumps that follows the index's variance.",
    )
    rate_sensitivity: float = Field(
        default=6.0,
        ge=0,
        le=30,
        description="Percent by which the hazard of default rises for each point that the "
        "Brazilian rate stands above its long-run mean.",
    )
    estimate_sensitivities: bool = Field(
        default=True,
        description="Estimate the four settings above from realised defaults, with their values "
        "here as the prior. False keeps them as they are.",
    )
    minimum_outcome_years: int = Field(
        default=8, ge=2, description="Years of realised defaults that this estimate needs."
    )
    level_half_life_years: float = Field(
        default=5.0,
        ge=0.25,
        description="Age at which an outcome counts half in re-anchoring point_in_time.",
    )
    assumed_obligors: int = Field(
        default=100,
        ge=1,
        description="Borrowers taken to stand behind a realised rate that comes with no count.",
    )
    score_years: int = Field(
        default=12, ge=1, description="Trailing years of backtests behind a model's scores."
    )
    firm_variance_dispersion: float = Field(
        default=0.5, ge=0, le=1, description="Standard deviation of a firm's own log variance."
    )
    firm_variance_half_life: float = Field(
        default=12.0, gt=0, description="Months in which a firm's own variance reverts half way."
    )
    default_weight: float = Field(
        default=3.0, gt=0, description="Weight of errors in the default column when calibrating."
    )
    scales: tuple[ScaleSettings, ...] = Field(
        default=(),
        description="Your own values for a scale, best rating first; what is left out is "
        "calibrated. `ratings` orders a rating history and ends with default. Example: "
        '[{ scale = "bank", ratings = ["1", "2", "3", "loss"], thresholds = [0.4, 0.7, 0.9], '
        "debt_to_value = [0.3, 0.55, 0.8], betas = [0.7, 1.0, 1.3], "
        "firm_volatilities = [0.3, 0.4, 0.6] }]",
    )
    history_method: Literal["cohort", "duration"] = Field(
        default="duration",
        description='The estimate from a rating history that is calibrated to: "cohort" or '
        '"duration". Both are stored.',
    )
    confidence: _Fraction = Field(
        default=0.95, description="Coverage of the intervals of estimated matrices and backtests."
    )
    loss_levels: tuple[_Fraction, ...] = Field(
        default=(0.95, 0.99, 0.999), min_length=1, description="Quantiles of a loan book's loss."
    )
    tail_paths: _Paths = Field(
        default=10_000,
        description="Factor paths behind loss quantiles, backtests and the diagnostics.",
    )
    contest_every_months: Literal[1, 2, 3, 4, 6, 12] = Field(
        default=3, description="Months between volatility contests, counted from January."
    )
    contest_months: int = Field(
        default=12, ge=3, description="Latest months that the contest holds out of sample."
    )

    def of_scale(self, scale: str) -> ScaleSettings:
        return next((own for own in self.scales if own.scale == scale), ScaleSettings(scale=scale))
