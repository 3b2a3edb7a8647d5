"""Run the named benchmarks, or all of them, each in a process of its own."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from riskcore.pipeline.commands.database import stop_servers

# `reports` and the scorecard read the database that `replay` leaves.
BENCHMARKS = {
    "fit_speed": (),
    "backtest_speed": (),
    "challengers": ("--every", "3"),
    "revaluation": (),
    "credit_speed": (),
    "loading": (),
    "cvm_holdings": (),
    "scaling": (),
    "replay": (),
    "reports": (),
    "scorecard": ("--database",),
    "firm": (),
    "option_var": (),
    "papers": (),
    "idi_prices": (),
    "fit_recovery": (),
    "fit_replay": (),
    "indexed_var": (),
    "debenture_prices": (),
    "private_spreads": (),
    "backtest_size": (),
    "credit_accuracy": (),
    "credit_forecasts": (),
    "credit_size": (),
}


def main() -> None:
    names = sys.argv[1:] or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"{min(unknown)} is not a benchmark (expected {', '.join(BENCHMARKS)}).")
    failed = []
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder, "home")
        own = {"RISKCORE_HOME": str(home), "RISKCORE_DATABASE_URL": "", "OPENBLAS_NUM_THREADS": "1"}
        try:
            for name in names:
                print(f"\n## {name}\n", flush=True)
                command = [sys.executable, "-m", f"benchmarks.{name}", *BENCHMARKS[name]]
                if subprocess.run(command, env=os.environ | own).returncode:
                    failed.append(name)
        finally:
            stop_servers(home)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
