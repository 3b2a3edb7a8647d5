"""The risk factors, weights and correlations of Resolution BCB 470, as amended by 592.

Only reais are covered, so interest rates have one bucket.
"""

import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from riskcore.capital.settings import RwaSensSettings, Sector
from riskcore.numeric import FloatArray

RATE_WEIGHTS = {
    1: 0.0,
    63: 0.032,
    126: 0.032,
    252: 0.031,
    504: 0.028,
    756: 0.027,
    **dict.fromkeys((1260, 2520, 3780, 5040, 7560), 0.026),
}
"""By vertex in business days (Annex I)."""
RATE_SHOCK = 0.017
"""The shift of the whole curve for curvature (arts. 96 to 98)."""
CURRENCY = "BRL"
INFLATION = "inflation"
"""The name of the one factor for all price indices (art. 21)."""
OTHER_SECTOR = "16"

_INFLATION_WEIGHT = 0.016
_INVESTMENT_GRADE_RELIEF = 0.7071
_RESIDUAL_WEIGHT = 0.001
_COVERED = 8
# Annex II-A by bucket: 1 to 7 while Brazil is rated BBB- or better, and otherwise 9 to 15.
_SPREAD_WEIGHTS = dict(enumerate((0.005, 0.01, 0.05, 0.03, 0.03, 0.02, 0.015), 1)) | dict(
    enumerate((0.005, 0.0425, 0.05, 0.0425, 0.08, 0.05, 0.0625), 9)
)
# Annex VIII in percent: each sector against those after it.
_BETWEEN_SECTORS = (
    (75, 10, 20, 25, 20, 15, 10),
    (5, 15, 20, 15, 10, 10),
    (5, 15, 20, 5, 20),
    (20, 25, 5, 5),
    (25, 5, 15),
    (5, 20),
    (5,),
)
# The Annex's own words for each sector, in English and in Portuguese.
_SECTOR_WORDS: dict[Sector, str] = {
    "sovereign": "soberano, divida publica federal",
    "regional": "regional government, state-owned, education, governos regionais, educacao",
    "financial": "financials, financeiro",
    "industry": "industrials, energy, agriculture, mining, industria, energia, agricultura, "
    "mineracao",
    "consumer": "transport, consumo, bens de consumo, transporte",
    "technology": "telecommunications, telecoms, tecnologia, telecomunicacoes",
    "utilities": "health, saude, concessionarias",
    "covered": "covered bonds",
    "other": "outros",
}


class RiskFactor(NamedTuple):
    """What sensitivities are netted by."""

    risk_class: Literal["interest_rate", "credit_spread", "residual"]
    measure: Literal["delta", "vega", "curvature", "notional"]
    bucket: str
    """The currency, or the number of the issuer's sector."""
    name: str
    """The curve, `INFLATION`, the issuer, or the option that bears a residual add-on."""
    business_days: int = 0
    """The vertex, which for vega is the option's expiry; 0 if it has none."""
    underlying_days: int = 0
    """For vega, the vertex of the underlying's life."""
    shock: float = 0.0
    """For curvature, the rise or the fall of the whole curve."""


class Resolution:
    """The Resolution's numbers under the bank's choices. Correlations are the medium ones."""

    def __init__(self, settings: RwaSensSettings) -> None:
        self.settings = settings
        self._sectors: dict[str, Sector] = {
            word: sector
            for sector, words in _SECTOR_WORDS.items()
            for word in (sector, *words.split(", "))
        } | {_plain(word): sector for word, sector in settings.sectors.items()}

    def spread_bucket(self, sector: str) -> str | None:
        """The bucket of a sector as a user wrote it, or None if the word is unknown."""
        known = self._sectors.get(_plain(sector))
        if known is None:
            return None
        if known == "other":
            return OTHER_SECTOR
        number = get_args(Sector).index(known) + 1
        return str(
            number if self.settings.is_investment_grade or known == "covered" else number + 8
        )

    def spread_weight(self, bucket: str) -> float:
        if bucket == OTHER_SECTOR:
            return self.settings.other_sector_weight
        if int(bucket) == _COVERED:
            return 0.025 if self.settings.is_investment_grade else 0.0525
        return _SPREAD_WEIGHTS[int(bucket)]

    def weight(self, factor: RiskFactor) -> float:
        """Vega weighs 100%, and curvature is a loss already."""
        if factor.risk_class == "residual":
            return _RESIDUAL_WEIGHT
        if factor.measure != "delta":
            return 1.0
        if factor.risk_class == "credit_spread":
            return self.spread_weight(factor.bucket)
        relief = _INVESTMENT_GRADE_RELIEF if self.settings.is_investment_grade else 1.0
        is_inflation = factor.name == INFLATION
        return relief * (_INFLATION_WEIGHT if is_inflation else RATE_WEIGHTS[factor.business_days])

    def within_bucket(self, factors: Sequence[RiskFactor]) -> FloatArray | None:
        """ρ between the factors of one bucket, or None where nothing offsets anything."""
        risk_class, measure, bucket, *_ = factors[0]
        if risk_class == "residual" or bucket == OTHER_SECTOR:
            return None
        _, names = np.unique([factor.name for factor in factors], return_inverse=True)
        same_name = np.equal.outer(names, names)
        days = [factor.business_days for factor in factors]
        if risk_class == "credit_spread":
            issuers = np.where(same_name, 1.0, 0.35)
            if measure == "curvature":
                return issuers**2
            return issuers * np.where(np.equal.outer(days, days), 1.0, 0.65)
        if measure == "curvature":
            return np.where(same_name, 1.0, 0.998)
        if measure == "vega":
            lives, decay = [factor.underlying_days for factor in factors], self.settings.vega_decay
            return _decaying(days, decay) * _decaying(lives, decay)
        is_inflation = np.equal(days, 0)
        tenors = np.where(np.not_equal.outer(is_inflation, is_inflation), 0.4, 1.0)
        on_curve = np.ix_(~is_inflation, ~is_inflation)
        tenors[on_curve] = self.between_tenors([each for each in days if each])
        same_kind = np.equal.outer(is_inflation, is_inflation)
        return tenors * np.where(same_kind & ~same_name, 0.999, 1.0)

    def between_tenors(self, business_days: Sequence[int]) -> FloatArray:
        """Annex VII, which is max(exp(−3% · |T − U| / min(T, U)), 40%) to three decimals."""
        return np.maximum(_decaying(business_days, 0.03), 0.4).round(3)

    def between_buckets(self, first: RiskFactor, second: RiskFactor) -> float:
        """γ between the buckets of two factors. For curvature it is squared."""
        gamma = 0.5
        if first.risk_class == "credit_spread":
            gamma = _between_sectors(int(first.bucket), int(second.bucket))
        return gamma**2 if first.measure == "curvature" else gamma


def _decaying(business_days: Sequence[int], decay: float) -> FloatArray:
    days = np.array(business_days, dtype=np.float64)
    distance = np.abs(np.subtract.outer(days, days)) / np.minimum.outer(days, days)
    return np.asarray(np.exp(-decay * distance))


def _between_sectors(first: int, second: int) -> float:
    if int(OTHER_SECTOR) in (first, second):
        return 0.0
    ratings = 1.0 if (first <= _COVERED) == (second <= _COVERED) else 0.5
    row, column = sorted(((first - 1) % 8, (second - 1) % 8))
    return ratings * (1.0 if row == column else _BETWEEN_SECTORS[row][column - row - 1] / 100)


def _plain(word: str) -> str:
    letters = unicodedata.normalize("NFKD", word.casefold()).encode("ascii", "ignore").decode()
    return " ".join(letters.split())
