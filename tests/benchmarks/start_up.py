"""How soon ``maxrel --help`` answers, against the time that importing cvxpy takes."""

import subprocess
import sys

from timing import best_time, cvxpy_import_time, report

COMMAND = [sys.executable, "-m", "maxrel", "--help"]

ours = best_time(lambda: subprocess.run(COMMAND, check=True, stdout=subprocess.DEVNULL), 5)
peer = cvxpy_import_time()
note = f"{ours:.2f} s against {peer:.2f} s"
sys.exit(not report("maxrel --help / import cvxpy", ours / peer, at_most=0.35, note=note))
