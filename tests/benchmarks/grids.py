"""Square grids with shuffled rows: every figure against its reference, and 9 × 9 against RePyability.

    python tests/benchmarks/grids.py [PYTHON]

PYTHON is an interpreter that has RePyability; by default, this one.
"""

import json
import random
import subprocess
import sys
from pathlib import Path

import pandas as pd
from timing import best_time, report

import maxrel

REFERENCES = Path(__file__).resolve().parents[3] / "shared" / "data" / "grids.json"

PEER = """
import json, sys
from repyability import Network
from timing import best_time

edges, source, target = json.load(sys.stdin)
links = {name: (one, other, 0.1) for name, (one, other) in enumerate(edges)}
values = []
seconds = best_time(lambda: values.append(float(Network(links, source, target).sf())))
print(json.dumps([seconds, values[0]]))
"""


def grid(size):
    """The edges row by row, and the two far corners."""
    edges = [
        (f"{row},{column}", f"{row + down},{column + right}")
        for row in range(size)
        for column in range(size)
        for down, right in ((0, 1), (1, 0))
        if max(row + down, column + right) < size
    ]
    return edges, "0,0", f"{size - 1},{size - 1}"


def shuffled(edges):
    return random.Random(1).sample(edges, len(edges))


def solve(size):
    edges, source, target = grid(size)
    table = pd.DataFrame(shuffled(edges), columns=["from", "to"]).assign(reliability=0.9)
    return maxrel.run("structure", table, source=source, target=target).summary.iloc[0]


def accuracy():
    if not REFERENCES.is_file():
        print("skipped the reference values: the outside data sets are not beside the checkout")
        return True
    errors = []
    for size, reference in json.loads(REFERENCES.read_text()).items():
        row = solve(int(size))
        errors += [abs(row[key] / value - 1) for key, value in reference.items()]
    return report("worst relative error, 3 × 3 to 10 × 10", pd.Series(errors).max(skipna=False), at_most=1e-9)


def speed(python):
    edges, source, target = grid(9)
    peer = subprocess.run(
        [python, "-c", PEER],
        input=json.dumps([shuffled(edges), source, target]),
        capture_output=True,
        text=True,
        cwd=Path(__file__).parent,
    )
    if "No module named 'repyability'" in peer.stderr:
        print("skipped the timing: install repyability, or name an interpreter that has it")
        return True
    peer.check_returncode()
    theirs, value = json.loads(peer.stdout)
    ours = best_time(lambda: solve(9))
    note = f"{ours:.2f} s for all figures against {theirs:.2f} s for the probability"
    agreed = report("difference from RePyability", abs(solve(9)["reliability"] - value), at_most=1e-9)
    return report("time for 9 × 9, over RePyability's", ours / theirs, at_most=2, note=note) and agreed


if __name__ == "__main__":
    python = Path(sys.argv[1]).absolute() if len(sys.argv) > 1 else sys.executable
    sys.exit(not all([accuracy(), speed(python)]))
