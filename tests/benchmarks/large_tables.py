"""Reading and writing large simulated tables of contracts, against pandas on the same data."""

import io
import resource
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from timing import best_time, report

from maxrel.core.result import Result
from maxrel.core.schema import Field, Schema
from maxrel.tables.grouping import make_cases
from maxrel.tables.read import read_table
from maxrel.tables.write import whole_file, write_result

SCHEMA = Schema(
    (
        Field("life", required=True, above=0),
        Field("min_share", kind="share"),
        Field("max_share", kind="share"),
        Field("observed_mean", per="case", required=True),
    ),
    case=Field("contract", kind="text"),
    name=Field("class", kind="text", required=True),
)


def contracts(count, classes):
    random = np.random.default_rng(0)
    place = np.tile(np.arange(classes), count)
    return pd.DataFrame(
        {
            "contract": ("C-" + pd.Series(np.arange(count)).astype("str")).repeat(classes).array,
            "class": pd.array(["original", "non-original", "restored", "used"], dtype="str")[place],
            "life": (12 - 3 * place + random.random(len(place))).round(2),
            "min_share": np.where(place == 0, 0.8, np.nan),
            "max_share": np.where(place > 0, 0.15, np.nan),
            "observed_mean": random.uniform(9, 12, count).round(2).repeat(classes),
        }
    )


def cases_of(data):
    return make_cases(read_table(data, SCHEMA), SCHEMA)


def result_for(cases):
    """A result of an audit's size: ten figures and a long message a case, six figures a class."""
    random = np.random.default_rng(0)
    message = "A sentence about one contract, as long as those that an audit writes. " * 3 + cases.names
    summary = pd.DataFrame({"case": cases.names, "status": "ok", "message": message})
    summary = summary.assign(**{f"figure_{i}": random.random(len(cases)) for i in range(10)})
    detail = pd.DataFrame({"case": cases.names[cases.owner], "name": cases.rows["name"]})
    detail = detail.assign(**{f"share_{i}": random.random(len(detail)) for i in range(6)})
    record = SimpleNamespace(model=SimpleNamespace(labels=()), owners={"detail": cases.owner})
    return Result("audit", summary, detail, {}, (), record)


def file_to_file(folder, count):
    """Seconds from CSV to cases, and from a result to Parquet."""
    import pyarrow as pa
    from pyarrow import csv

    path = folder / "contracts.csv"
    csv.write_csv(pa.table(contracts(count, 4)), path, csv.WriteOptions(quoting_style="none"))
    reading = best_time(lambda: cases_of(path), 2)
    result = result_for(cases_of(path))

    def write():
        with whole_file(folder / "result.parquet") as stream:
            write_result(result, stream, "parquet")

    return reading, best_time(write, 1)


def main():
    frame = contracts(100_000, 3)
    ours = best_time(lambda: cases_of(frame), 7)
    peer = best_time(lambda: frame.groupby("contract", sort=False).first(), 7)
    met = [report("DataFrame to cases / groupby.first", ours / peer, at_most=2, note=f"{ours * 1e3:.0f} ms")]

    result = result_for(cases_of(frame[:60_000]))
    ours = best_time(lambda: write_result(result, io.BytesIO(), "csv"), 2)
    peer = best_time(lambda: result.detail.merge(result.summary, on="case").to_csv(io.BytesIO()), 1)
    met.append(report("writing CSV / merge and to_csv", ours / peer, at_most=0.5, note=f"{ours:.2f} s"))

    with tempfile.TemporaryDirectory() as name:
        small, large = file_to_file(Path(name), 100_000), file_to_file(Path(name), 1_000_000)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
        peer = best_time(lambda: pd.read_csv(Path(name) / "contracts.csv"), 1)
    times = f"read {large[0]:.1f} s, write {large[1]:.1f} s"
    met.append(report("4M rows, CSV to cases / read_csv", large[0] / peer, at_most=3))
    met.append(report("time for ten times the rows", sum(large) / sum(small), at_most=13, note=times))
    met.append(report("peak memory, GB", peak, at_most=2))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
