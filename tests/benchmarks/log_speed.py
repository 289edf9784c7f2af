"""The CPU time to audit 1,000 simulated logs from the command line, against the time to import cvxpy."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from fleet import RAIL_CARS, Fleet, dated
from timing import report

LOGS = 1000


def cpu_time(command, folder=None):
    """The least of three runs, in seconds."""
    used = [sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])]
    for _ in range(3):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        used.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))
    return np.diff(used).min()


def main():
    rng = np.random.default_rng(1)
    log = dated(Fleet().log(rng, LOGS)).sample(frac=1, random_state=rng)
    with tempfile.TemporaryDirectory() as folder:
        RAIL_CARS.table(range(LOGS)).assign(unit="months").to_csv(Path(folder, "contracts.csv"), index=False)
        log.to_csv(Path(folder, "log.csv"), index=False)
        command = [
            sys.executable,
            "-m",
            "maxrel",
            "audit",
            "contracts.csv",
            "--log",
            "log.csv",
            "--format",
            "csv",
        ]
        seconds = cpu_time(command, folder)
    return report(
        f"{LOGS:,} logs audited, in imports of cvxpy",
        seconds / cpu_time([sys.executable, "-c", "import cvxpy"]),
        at_most=6.6,
        note=f"{seconds:.2f} s for {len(log):,} rows",
    )


if __name__ == "__main__":
    sys.exit(not main())
