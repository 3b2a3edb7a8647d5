"""What every test returns."""

import math
from dataclasses import dataclass

from scipy.special import chdtrc

from riskcore.reason import Reason

OK = "ok"


@dataclass(frozen=True, slots=True)
class TestResult:
    """A test's outcome. Where a figure is None, `status` says why.

    `p_value` is asymptotic. Verdicts rest on `p_value_finite`, which holds at this sample size.
    """

    __test__ = False  # pytest collects classes by this prefix

    statistic: float | None
    p_value: float | None
    p_value_finite: float | None
    status: str = OK

    def verdict(self, significance: float = 0.05) -> str:
        """One of "passed", "rejected" and "undefined"."""
        if self.p_value_finite is None:
            return "undefined"
        return "rejected" if self.p_value_finite <= significance else "passed"


def undefined(reason: str) -> TestResult:
    return TestResult(None, None, None, reason)


def chi_square(
    statistic: float, degrees: int, p_value_finite: float | None, status: str = OK
) -> TestResult:
    """The result of a statistic that is asymptotically χ² with these degrees of freedom."""
    if not math.isfinite(statistic):
        return TestResult(
            None, None, p_value_finite, Reason("statistic_overflows", "the statistic overflows")
        )
    statistic = max(float(statistic), 0.0)
    return TestResult(statistic, float(chdtrc(degrees, statistic)), p_value_finite, status)


NEEDS_ONE_DAY = undefined(Reason("needs_one_day", "not for overlapping horizons"))
NEEDS_OVERLAP = undefined(Reason("needs_overlap", "only for overlapping horizons"))
NO_EXCEPTIONS = undefined(Reason("no_exceptions", "no exceptions"))
TOO_SHORT = undefined(Reason("few_observations", "too few observations"))
