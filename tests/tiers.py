"""The tests that `make quick` leaves out: Airflow, the browser, replays and long searches."""

SLOW = (
    "tests/backtest/test_steps.py",
    "tests/capital/test_groups.py",
    "tests/cli/test_backtest.py",
    "tests/cli/test_demo.py",
    "tests/credit/test_migration.py",
    "tests/dags/",
    "tests/db/",
    "tests/feeds/test_changed_columns.py",
    "tests/feeds/test_damage.py",
    "tests/models/test_estimation.py",
    "tests/models/test_likelihood.py",
    "tests/pipeline/",
    "tests/released/",
    "tests/reports/",
    "tests/test_frames.py",
    "tests/var/test_hedges.py",
)

LONGEST = (
    "tests/cli/test_demo.py",
    "tests/dags/",
    "tests/pipeline/test_faults.py",
    "tests/pipeline/test_rules.py",
)
"""These start first, so that no worker is left with minutes of work at the end."""
