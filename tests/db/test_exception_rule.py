"""The SQL conditions for an exception, on cases worked out by hand."""

from db.queries.exception_rule import ON_ACTUAL, ON_HYPOTHETICAL
from tests.support import rows

CASES = {
    # The VaR's status, the VaR, the hypothetical and the actual P&L.
    ("ok", 100, -101, -99): (True, False),
    ("ok", 100, -99, -101): (False, True),
    ("ok", 100, -100, -100): (False, False),
    ("ok", 100, 101, 101): (False, False),
    ("ok", 100, None, None): (False, False),
    ("failed", None, 5, 5): (True, True),
    ("failed", None, 5, None): (True, False),
}


def test_a_loss_beyond_the_var_or_a_failed_var_is_an_exception(platform):
    query = (
        f"SELECT {ON_HYPOTHETICAL} AS hypothetical, {ON_ACTUAL} AS actual "
        "FROM (SELECT %s::text AS status, %s::float8 AS var) v, "
        "(SELECT %s::float8 AS hypothetical, %s::float8 AS actual) p"
    )
    assert {case: rows(platform, query, *case)[0] for case in CASES} == CASES
