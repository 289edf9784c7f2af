"""Reading and writing a large simulated table of contracts, against pandas on the same data."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from batches import contract_table
from timing import best_time, report

import maxrel
from maxrel.contracts.inputs import CONTRACTS
from maxrel.tables.cases.grouping import make_cases
from maxrel.tables.read import read_table


def main(folder):
    table, path = contract_table(250_000, np.random.default_rng(0)), folder / "contracts.csv"
    table.to_csv(path, index=False)
    ours = best_time(lambda: make_cases(read_table(path, CONTRACTS), CONTRACTS))
    peer = best_time(lambda: pd.read_csv(path))
    met = report("CSV to checked cases / read_csv", ours / peer, at_most=3, note=f"[{ours:.2f} s]")

    result = maxrel.audit(table[:40_000])
    ours = best_time(lambda: result.save(path))
    peer = best_time(lambda: result.detail.merge(result.summary, on="case").to_csv(path), 1)
    return report("writing CSV / merge and to_csv", ours / peer, at_most=0.5, note=f"[{ours:.2f} s]") and met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        sys.exit(not main(Path(name)))
