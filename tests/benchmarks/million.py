"""A million simulated contracts from CSV to Parquet by the command line, against 100,000."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
from batches import contract_table
from pyarrow import csv, parquet
from timing import best_time, peak_memory, report


def seconds(folder, count):
    table = contract_table(count, np.random.default_rng(4))
    csv.write_csv(pa.table(table), folder / "contracts.csv", csv.WriteOptions(quoting_style="none"))
    command = [sys.executable, "-m", "maxrel", "audit", "contracts.csv", "--out", "result.parquet"]
    time = best_time(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True), 2)
    assert parquet.read_metadata(folder / "result.parquet").num_rows == len(table)
    return time


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        small, large = seconds(Path(name), 100_000), seconds(Path(name), 1_000_000)
    met = report(
        "time for ten times the contracts", large / small, at_most=12, note=f"[{large:.1f} s, {small:.1f} s]"
    )
    sys.exit(not (report("peak memory, GB", peak_memory(children=True), at_most=3) and met))
