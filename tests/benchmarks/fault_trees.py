"""The Aralia fault trees: every figure against its reference, and the total CPU time against SCRAM's.

    python tests/benchmarks/fault_trees.py [--hard]

Needs `scram` on the path, and the outside data sets beside the checkout. `--hard` adds the two trees
that have no reference, which must be solved or refused cleanly.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from timing import peak_memory, report

import maxrel

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data" / "fault-trees"
FIGURES = ("unreliability", "entropy_failed", "entropy_operable")


def timed(work, *arguments, **options):
    """The value, and the CPU time of this process and its children."""
    start = sum(os.times()[:4])
    value = work(*arguments, **options)
    return value, sum(os.times()[:4]) - start


def compare(references):
    ours = theirs = worst = 0.0
    for name, reference in references.items():
        path = FOLDER / f"{name}.xml"
        result, seconds = timed(maxrel.run, "structure", path)
        command = ["scram", "--bdd", "--probability", "true", "-l", "1", path]
        _, peer = timed(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)
        row = result.summary.iloc[0]
        if row["status"] != "ok" or len(result.detail) != reference["basic_events"]:
            sys.exit(f"{name}: {row['status']}, with {len(result.detail)} basic events. {row['message']}")
        error = max(abs(row[key] / reference[key] - 1) for key in FIGURES)
        print(f"  {name:9} {seconds:6.2f} s, SCRAM {peer:6.2f} s, relative error {error:.1e}", flush=True)
        ours, theirs, worst = ours + seconds, theirs + peer, max(worst, error)
    note = f"{ours:.1f} s against {theirs:.1f} s"
    return [
        report(f"worst relative error in {len(references)} trees", worst, at_most=1e-9),
        report("time for all trees, over SCRAM's", ours / theirs, at_most=3, note=note),
    ]


def attempt(name):
    result, seconds = timed(maxrel.run, "structure", FOLDER / f"{name}.xml")
    row = result.summary.iloc[0]
    peak = 1000 * peak_memory()
    outcome = f"unreliability {row['unreliability']:.9g}" if row["status"] == "ok" else row["message"]
    print(f"  {name:9} {seconds:6.1f} s, peak memory so far {peak:.0f} MB: {outcome}", flush=True)
    return row["status"] == "ok" or "max_nodes" in row["message"]


def main():
    if not FOLDER.is_dir() or not shutil.which("scram"):
        print("skipped: needs scram, and the outside data sets beside the checkout")
        return True
    references = json.loads((FOLDER / "reference.json").read_text())
    known = {name: figures for name, figures in references.items() if figures["unreliability"] is not None}
    maxrel.run("structure", FOLDER / "chinese.xml")  # imports are not timed
    met = compare(known)
    if "--hard" in sys.argv:
        met += [attempt(name) for name in references if name not in known]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
