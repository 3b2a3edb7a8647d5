"""Make the small synthetic database that stands for what users stored with a release.

Run it with that release installed and an empty `RISKCORE_HOME`:

    python tests/released/make_backup.py tests/released/schema_0001.backup

It goes through the commands alone, but for the alert, which only a DAG would raise.
"""

import os
import random
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

from riskcore.pipeline.synthetic.files import write_demo_files

SETTINGS = """
[term_structure]
min_days = 120
[challengers]
window = 250
[report]
label = "Synthetic data"
"""


def riskcore(*arguments):
    command = [sys.executable, "-m", "riskcore", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def other_files(folder, days):
    """The inputs that the demo lacks, a correction, and a bond mark that is held."""
    rng, history = random.Random(1), ["id,date,rating"]
    for borrower in range(60):
        for day in (date(2021, 1, 4), date(2022, 6, 1) + timedelta(9 * borrower)):
            ratings = ["A", "B", "C", "D"] if day.year > 2021 else ["A", "B", "C"]
            history.append(f"{borrower},{day},{rng.choice(ratings)}")
    tables = {
        "synthetic_history": "\n".join(history),
        "synthetic_copom": "decision_date\n2027-01-27",
        "synthetic_zero_curve": "date,business_days,rate_pct\n"
        + "\n".join(f"2023-01-03,{tenor},{12 + tenor / 1000}" for tenor in (21, 126, 252, 756)),
        "synthetic_odd_mark": f"date,bond,maturity,indicative_rate_decimal\n{days[-9]},LTN,"
        "2040-01-01,0.45",
        "synthetic_correction": f"date,portfolio,pnl\n{days[-3]},synthetic_bonds,-9000000",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text + "\n", "utf-8")
    return [folder / f"{name}.csv" for name in tables]


def raise_alert(day):
    from db.queries.alerts import Alert
    from riskcore.pipeline import alerts
    from riskcore.pipeline.platform import open_platform

    alerts.store(open_platform(), [Alert("input", "lacking", "A synthetic alert.", day)])


def main(target):
    home = Path(os.environ["RISKCORE_HOME"])
    home.mkdir()
    (home / "riskcore.toml").write_text(SETTINGS, "utf-8")
    files = write_demo_files(home / "files", days=262, end=date(2025, 4, 30))
    days = files.days
    riskcore("load", *files.history)
    riskcore("run", "--from", days[-60], "--to", days[-1], "--models", "fhs")
    riskcore("load", *other_files(home / "files", days))
    riskcore("run", "--from", days[-3], "--to", days[-1], "--models", "fhs,hs250")
    riskcore("run", "--date", days[-1])
    riskcore(
        "explain", "synthetic_bonds", "A synthetic loss.", "--date", days[-3], "--author", "risk"
    )
    raise_alert(days[-1])
    riskcore("db", "backup", target)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
