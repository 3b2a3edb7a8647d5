"""Transition matrices on any rating scale: normal form, mobility and generators."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from riskcore.errors import NotComputable
from riskcore.numeric import BoolArray, FloatArray
from riskcore.reason import Reason

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Probabilities from each rating before default to each rating. Default, the last, absorbs."""

    ratings: tuple[str, ...]
    months: int
    probabilities: FloatArray
    observed: BoolArray
    """False for a rating that nobody was seen to hold. Its row stays in place and fits nothing."""
    std_errors: FloatArray | None = None


def normalise(ratings: Sequence[str], months: int, values: FloatArray, counts: bool) -> Matrix:
    """Scale rows to one, which spreads a removed not-rated column over the others in proportion.

    `values` has a row per rating before default. Counts also give binomial standard errors.
    """
    totals = values.sum(axis=1, keepdims=True)
    observed = totals > 0
    if not observed.any():
        raise NotComputable(
            Reason(
                "no_rating_observed", "no rating was observed over {months} months", months=months
            )
        )
    totals = np.where(observed, totals, 1)
    shares = np.where(observed, values / totals, np.eye(*values.shape))
    errors = np.sqrt(shares * (1 - shares) / totals) if counts else None
    return Matrix(tuple(ratings), months, shares, observed[:, 0], errors)


def square(probabilities: FloatArray) -> FloatArray:
    """The matrix with its default row."""
    return np.vstack([probabilities, np.eye(probabilities.shape[1])[-1]])


def mobility(matrix: FloatArray) -> float:
    """M_SVD, the mean singular value of P − I (Jafry and Schuermann, 2004; equation 18)."""
    return float(np.linalg.svd(matrix - np.eye(len(matrix)), compute_uv=False).mean())


def cell_error(probabilities: FloatArray, historical: Matrix) -> float:
    """The mean absolute difference over the rows that history observed."""
    return float(np.abs(probabilities - historical.probabilities)[historical.observed].mean())


def generator(matrix: FloatArray, years: float) -> tuple[FloatArray, float]:
    """Valid yearly intensities Q for a square P, and the largest cell of |exp(Q t) − P|.

    Q has no negative entry off the diagonal and its rows sum to zero. It is the valid matrix
    nearest to ln(P) / t, or where P has no real logarithm and it does better, the one that allows
    one move a period.
    """
    step = matrix - np.eye(len(matrix))
    stay = np.clip(np.diag(matrix), 1e-6, 1 - 1e-12)
    candidates = [_nearest_valid(step * (np.log(stay) / (stay - 1))[:, None])]
    # ln P = ∫₀¹ (I + s (P − I))⁻¹ (P − I) ds. SciPy's logm draws from NumPy's global generator
    # to choose its order, so its last bits can differ from run to run.
    systems = np.eye(len(matrix)) + (_NODES[:, None, None] + 1) / 2 * step
    if np.all(np.linalg.det(systems) > 0):
        logarithm = np.einsum("s,sij", _WEIGHTS / 2, np.linalg.solve(systems, step))
        candidates.append(_nearest_valid(logarithm))
    errors = [float(np.abs(expm(candidate) - matrix).max()) for candidate in candidates]
    return candidates[int(np.argmin(errors))] / years, min(errors)


def over_months(matrix: Matrix, months: int) -> FloatArray:
    """The probabilities over another horizon of the Markov chain that has `matrix`'s generator."""
    intensities, _ = generator(square(matrix.probabilities), matrix.months / 12)
    return np.asarray(np.clip(expm(intensities * months / 12)[:-1], 0, 1))


def _nearest_valid(rates: FloatArray) -> FloatArray:
    """Row by row in least squares: take one constant from the row and floor the others at zero."""
    others = ~np.eye(len(rates), dtype=bool)
    ranked = -np.sort(-rates[others].reshape(len(rates), -1), axis=1)
    sums = np.cumsum(np.column_stack([np.diag(rates), ranked]), axis=1)
    shift = (sums / np.arange(1, len(rates) + 1)).max(axis=1, keepdims=True)
    valid = np.where(others, np.maximum(rates - shift, 0), 0.0)
    valid[-1] = 0
    return np.asarray(valid - np.diag(valid.sum(axis=1)))
