"""From weighted sensitivities to the charge, for many portfolios at once (Basel, MAR21.4 to 21.6).

For delta and vega, with WS the weighted sensitivities of a bucket b,

    K_b = √max(0, Σ_k Σ_l ρ_kl WS_k WS_l)          S_b = Σ_k WS_k
    charge = √(Σ_b K_b² + Σ_b Σ_c≠b γ_bc S_b S_c)

and if that sum is negative, each S_b is first held within ±K_b. Curvature has the same form on its
losses CVR, without any product of two gains, and each bucket takes the worse of its two shocks.

Every array has a row for each portfolio. The charge is homogeneous of degree one, so its slopes
times the sensitivities add up to it (Euler), which gives each part's contribution.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskcore.numeric import FloatArray

Scenario = Literal["low", "medium", "high"]
SCENARIOS: tuple[Scenario, ...] = ("low", "medium", "high")


def in_scenario(correlation: FloatArray, scenario: Scenario) -> FloatArray:
    if scenario == "high":
        return np.minimum(1.25 * correlation, 1.0)
    if scenario == "low":
        return np.maximum(2 * correlation - 1, 0.75 * correlation)
    return correlation


@dataclass(frozen=True, eq=False)
class Bucket:
    """K_b and S_b, with the slopes of each in the bucket's weighted sensitivities."""

    risk: FloatArray
    total: FloatArray
    risk_slopes: FloatArray
    total_slopes: FloatArray

    def clipped(self, where: FloatArray) -> "Bucket":
        """With S_b held within ±K_b for the portfolios `where` is not zero."""
        beyond, sign = (where != 0) & (np.abs(self.total) > self.risk), np.sign(self.total)
        return Bucket(
            self.risk,
            np.where(beyond, sign * self.risk, self.total),
            self.risk_slopes,
            np.where(beyond[:, None], sign[:, None] * self.risk_slopes, self.total_slopes),
        )


@dataclass(frozen=True, eq=False)
class Charge:
    """That of one risk class and measure under one scenario."""

    amount: FloatArray
    buckets: Sequence[Bucket]
    """As they entered the charge."""
    slopes: Sequence[FloatArray]
    """For each bucket, the slope of the charge in each weighted sensitivity."""


def linear_bucket(weighted: FloatArray, correlation: FloatArray | None) -> Bucket:
    """A bucket of delta or vega. With no correlations, K_b = Σ |WS|.

    The Resolution's matrix is not positive semi-definite, hence the floor at zero.
    """
    if correlation is None:
        risk, slopes = np.abs(weighted).sum(axis=1), np.sign(weighted)
    else:
        risk, slopes = _root(weighted, weighted @ correlation)
    return Bucket(risk, weighted.sum(axis=1), slopes, np.ones_like(weighted))


def curvature_bucket(up: FloatArray, down: FloatArray, correlation: FloatArray | None) -> Bucket:
    """The worse side, or on a tie the one with the larger sum. Slopes are in `up`, then `down`."""
    (risk_up, slopes_up), (risk_down, slopes_down) = (
        _curvature_side(losses, correlation) for losses in (up, down)
    )
    sum_up, sum_down = up.sum(axis=1), down.sum(axis=1)
    is_up = (risk_up > risk_down) | ((risk_up == risk_down) & (sum_up > sum_down))
    chosen = np.repeat(np.column_stack([is_up, ~is_up]), up.shape[1], axis=1).astype(np.float64)
    return Bucket(
        np.maximum(risk_up, risk_down),
        np.where(is_up, sum_up, sum_down),
        chosen * np.hstack([slopes_up, slopes_down]),
        chosen,
    )


def linear_charge(buckets: Sequence[Bucket], gamma: FloatArray) -> Charge:
    """Delta or vega across buckets. `gamma` has zeros on its diagonal."""
    risks, totals = _columns(buckets)
    squares = (risks**2 + totals * (totals @ gamma)).sum(axis=1)
    buckets = [bucket.clipped(np.minimum(squares, 0.0)) for bucket in buckets]
    return _across(buckets, _columns(buckets)[1] @ gamma)


def curvature_charge(buckets: Sequence[Bucket], gamma: FloatArray) -> Charge:
    return _across(buckets, _without_joint_gains(_columns(buckets)[1], gamma))


def _across(buckets: Sequence[Bucket], others: FloatArray) -> Charge:
    """`others` has Σ_c γ_bc S_c for each bucket b."""
    risks, totals = _columns(buckets)
    amount, slopes = _root(np.hstack([risks, totals]), np.hstack([risks, others]))
    in_risks, in_totals = np.hsplit(slopes, 2)
    by_bucket = [
        in_risks[:, [at]] * bucket.risk_slopes + in_totals[:, [at]] * bucket.total_slopes
        for at, bucket in enumerate(buckets)
    ]
    return Charge(amount, buckets, by_bucket)


def _curvature_side(
    losses: FloatArray, correlation: FloatArray | None
) -> tuple[FloatArray, FloatArray]:
    if correlation is None:
        return np.maximum(losses, 0.0).sum(axis=1), (losses > 0).astype(np.float64)
    return _root(losses, _without_joint_gains(losses, correlation))


def _without_joint_gains(losses: FloatArray, correlation: FloatArray) -> FloatArray:
    """Σ_l ρ_kl ψ_kl x_l for each k, where ψ is 0 if both x_k and x_l are negative, and else 1."""
    return np.where(losses < 0, np.maximum(losses, 0.0) @ correlation, losses @ correlation)


def _root(values: FloatArray, products: FloatArray) -> tuple[FloatArray, FloatArray]:
    """√max(0, x'Mx) and its slopes, from x and Mx. Where it is zero, so are they."""
    root = np.sqrt(np.maximum((values * products).sum(axis=1), 0.0))
    slopes = np.divide(products, root[:, None], np.zeros_like(products), where=root[:, None] > 0)
    return root, slopes


def _columns(buckets: Sequence[Bucket]) -> tuple[FloatArray, FloatArray]:
    risks = np.column_stack([bucket.risk for bucket in buckets])
    return risks, np.column_stack([bucket.total for bucket in buckets])
