"""Run the named benchmarks, or all of them, each in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from riskcore.pipeline.commands.database import stop_servers

BENCHMARKS = {
    # The mathematics alone.
    "option_var": (),
    "bond_books": (),
    "firm": (),
    "debenture_prices": (),
    "private_spreads": (),
    "credit_accuracy": (),
    "credit_forecasts": (),
    "credit_size": (),
    "credit_speed": (),
    "papers": (),
    "idi_prices": (),
    "fit_speed": (),
    "fit_recovery": (),
    "fit_replay": (),
    "challengers": ("--every", "3"),
    "revaluation": (),
    "backtest_speed": (),
    "backtest_size": (),
    # The real command. `reports` and the scorecard read the database that `replay` leaves.
    "loading": (),
    "cvm_holdings": (),
    "many_books": (),
    "scaling": (),
    "replay": (),
    "reports": (),
    "scorecard": ("--database",),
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
                start = time.monotonic()
                if subprocess.run(command, env=os.environ | own).returncode:
                    failed.append(name)
                print(f"\n{name} took {(time.monotonic() - start) / 60:.1f} min.", flush=True)
        finally:
            stop_servers(home)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
