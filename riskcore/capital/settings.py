"""The `[groups]` and `[rwa_sens]` sections of the settings."""

from typing import Literal, get_args

from pydantic import Field

from riskcore.section import Section

Sector = Literal[
    "sovereign",
    "regional",
    "financial",
    "industry",
    "consumer",
    "technology",
    "utilities",
    "covered",
    "other",
]
"""The rows of Annex II-A of Resolution BCB 470, in its order, and what fits none of them."""
_InvestmentGrade = Literal["AAA", "AA+", "AA", "AA-", "A+", "A", "A-", "BBB+", "BBB", "BBB-"]
_Speculative = Literal["BB+", "BB", "BB-", "B+", "B", "B-", "CCC", "CC", "C", "D", "unrated"]


class GroupSettings(Section):
    """Books added up: desks, and the whole firm."""

    firm: bool = Field(
        default=True,
        description="Whether all books add up to the group firm. Switch it off if they are "
        "unrelated funds.",
    )


class RwaSensSettings(Section):
    """RWA_SENS, the standardised charge of Resolution BCB 470."""

    segment: Literal["S1", "S2", "S3"] = Field(
        default="S1",
        description="The bank's segment. In S3 only options have a curvature charge (art. 82).",
    )
    brazil_rating: _InvestmentGrade | _Speculative = Field(
        default="BB",
        description='Brazil\'s worst global long-term rating, such as "BB+". From "BBB-" up the '
        "weights are lower (Annexes I and II-A).",
    )
    capital_ratio: float = Field(
        default=0.08, gt=0, le=1, description="F, by which the charge is divided (art. 3)."
    )
    one_curve: bool = Field(
        default=True,
        description="Whether federal bonds and DI are one risk-free curve, or two that "
        "correlate at 99.9% (art. 9).",
    )
    sectors: dict[str, Sector] = Field(
        default={},
        description="The Resolution's sector for each of your own words for one. "
        'Example: { "saneamento" = "utilities" }',
    )
    other_sector_weight: float = Field(
        default=0.12,
        gt=0,
        le=0.5,
        description="The spread weight of an issuer in no listed sector, which Annex II-A omits.",
    )
    underlying_life: Literal["from_expiry", "from_today"] = Field(
        default="from_expiry",
        description='For vega, whether the life of an option\'s underlying counts "from_expiry" or '
        '"from_today" (art. 62).',
    )
    vega_decay: float = Field(
        default=0.01, ge=0, le=1, description="The decay of the correlation between vega's tenors."
    )
    options_are_vanilla: bool = Field(
        default=True,
        description="If false, options bear the residual add-on of 0.1% of notional (art. 117).",
    )

    @property
    def is_investment_grade(self) -> bool:
        return self.brazil_rating in get_args(_InvestmentGrade)
