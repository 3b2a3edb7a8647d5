"""How strongly borrowers feel the market, estimated from realised defaults.

One matrix cannot tell `market_share`, `volatility_link`, `rating_lag_months` or `rate_sensitivity`.
A record of defaults can: each trial value is weighed by its prior, which is centred on the setting,
and by how likely it made each period's defaults when that period started. The estimate is the mean
of that posterior.

Defaults also swing together for reasons that the market does not show. A hidden factor is estimated
for that part, which would otherwise inflate the sensitivities or go missing from the loss tail.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import betaln, expit, logit, softmax

from riskcore.credit.estimation import funding_rate
from riskcore.credit.hindcast import Hindcast
from riskcore.credit.level import DefaultRecord, at_level, default_levels
from riskcore.credit.migration import Borrowers
from riskcore.credit.models import rate_sensitivity
from riskcore.credit.settings import LONGEST_HORIZON, CreditSettings, ScaleSettings
from riskcore.numeric import FloatArray

_STEPS = np.arange(-2.0, 3.0)
"""The trial values of each setting, in deviations of its prior."""
# Those deviations: of the log odds of the two shares, and of the logarithms of the others.
_SHARE, _LINK, _LAG, _RATE = 0.7, 0.5, 0.5, 0.7
_MOST_SHARE = 0.9
_HIDDEN = np.linspace(0, 0.8, 5)
"""The trial deviations of the hidden factor's logarithm, all as likely beforehand."""


def estimate_sensitivities(
    record: DefaultRecord,
    hindcast: Hindcast,
    borrowers: Borrowers,
    own: ScaleSettings,
    settings: CreditSettings,
) -> tuple[CreditSettings, float]:
    """`settings` with the estimates in place, and the deviation of the hidden factor.

    `borrowers` are those calibrated under the prior. A setting at zero stays there, and so does
    `market_share` beside the user's own betas.
    """

    def trial(share: float, link: float, lag: float, rate: float) -> CreditSettings:
        """The settings so many deviations from the prior."""
        odds = logit(settings.market_share) + _SHARE * share * (not own.betas)
        months = round(settings.rating_lag_months * np.exp(_LAG * lag))
        brazilian = funding_rate(settings) == "br_rate"
        values = {
            "market_share": min(float(expit(odds)), _MOST_SHARE),
            "volatility_link": float(expit(logit(settings.volatility_link) + _LINK * link)),
            "rating_lag_months": int(np.clip(months, 1, LONGEST_HORIZON)),
            "rate_sensitivity": settings.rate_sensitivity * float(np.exp(_RATE * rate * brazilian)),
        }
        return settings.model_copy(update=values)

    lags = [trial(0, 0, step, 0).rating_lag_months for step in _STEPS]
    rates = list(dict.fromkeys(rate_sensitivity(trial(0, 0, 0, step)) for step in _STEPS))
    likelihood = _Likelihood(record, hindcast, borrowers, settings)
    log_likelihood = np.empty((len(_HIDDEN), *[len(_STEPS)] * 4))
    for (i, share), (j, link) in product(enumerate(_STEPS), repeat=2):
        log_likelihood[:, i, j] = likelihood.of(trial(share, link, 0, 0), lags, rates)
    steps = np.array(np.meshgrid(*[_STEPS] * 4, indexing="ij"))
    posterior = softmax(log_likelihood - np.sum(steps**2, axis=0) / 2)
    means = np.sum(steps * posterior.sum(axis=0), axis=(1, 2, 3, 4))
    return trial(*means), float(_HIDDEN @ posterior.sum(axis=(1, 2, 3, 4)))


class _Likelihood:
    """Each count of defaults is beta-binomial, with the mean and variance of its forecast."""

    def __init__(
        self, record: DefaultRecord, hindcast: Hindcast, borrowers: Borrowers, prior: CreditSettings
    ) -> None:
        self._record, self._hindcast = record, hindcast
        self._borrowers, self._prior = borrowers, prior
        # The ratings of a period meet one market, so together they count as one observation of it.
        # The first period, which says more of the level than of the sensitivities, does not count.
        lags, rates = [prior.rating_lag_months], [rate_sensitivity(prior)]
        _, correlation = self._forecasts(prior, lags, rates)
        common = record.obligors * correlation[len(_HIDDEN) // 2, 0, 0]
        observations = np.sum(common / (common + 1), axis=-1, keepdims=True)
        self._weights = 1 / np.maximum(observations, 1)
        self._weights[0] = 0

    def of(self, trial: CreditSettings, lags: Sequence[int], rates: Sequence[float]) -> FloatArray:
        """The log likelihood by hidden factor, lag and rate sensitivity, up to a constant."""
        mean, correlation = self._forecasts(trial, lags, rates)
        a, b = mean * (1 / correlation - 1), (1 - mean) * (1 / correlation - 1)
        defaults = self._record.rates * self._record.obligors
        each = betaln(a + defaults, b + self._record.obligors - defaults) - betaln(a, b)
        return np.asarray(np.sum(self._weights * each, axis=(-2, -1)))

    def _forecasts(
        self, trial: CreditSettings, lags: Sequence[int], rates: Sequence[float]
    ) -> tuple[FloatArray, FloatArray]:
        """The re-anchored default rate; and by hidden factor, two defaults' correlation."""
        record = self._record
        borrowers = _with_share(self._borrowers, self._prior.market_share, trial.market_share)
        raw, log_variance = self._hindcast.default_rates(
            record.periods, borrowers, trial, lags=lags, rate_sensitivities=rates
        )
        level = default_levels(record, raw, trial.level_half_life_years)[..., :-1, :]
        mean = np.clip(at_level(raw, level), 1e-9, 1 - 1e-9)
        slope = (1 - mean) * np.log1p(-mean)  # of a rate in its log hazard, but for the sign
        variance = slope**2 * np.add.outer(_HIDDEN**2, log_variance)
        return mean, np.clip(variance / (mean * (1 - mean)), 1e-8, 0.99)


def _with_share(borrowers: Borrowers, before: float, after: float) -> Borrowers:
    """The same variance split anew between the index and the firm, in place of a calibration."""
    if not before:
        return borrowers
    return replace(
        borrowers,
        beta=borrowers.beta * np.sqrt(after / before),
        firm_volatility=borrowers.firm_volatility * np.sqrt((1 - after) / (1 - before)),
    )
