"""The tests that `make quick` leaves out: those that start Airflow, a browser or many commands."""

SLOW = (
    "tests/capital/test_groups.py",
    "tests/cli/test_demo.py",
    "tests/dags/",
    "tests/db/",
    "tests/pipeline/test_faults.py",
    "tests/pipeline/test_fetch.py",
    "tests/pipeline/test_fetch_bonds.py",
    "tests/pipeline/test_rules.py",
    "tests/reports/",
)
