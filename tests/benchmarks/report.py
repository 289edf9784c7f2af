"""The page of a simulated portfolio stays light: 100,000 contracts against 1,000, which fill its table."""

import sys

import numpy as np
import pandas as pd
from timing import best_time, report

import maxrel
from maxrel.report.page import as_page


def audited(count):
    means = np.random.default_rng(0).uniform(9, 12, count)
    table = {
        "contract": np.repeat([f"contract {at}" for at in range(count)], 3),
        "class": ["original", "non-original", "restored"] * count,
        "life": [12, 8, 4] * count,
        "min_share": [0.8, np.nan, np.nan] * count,
        "max_share": [np.nan, 0.15, 0.05] * count,
        "observed_mean": np.repeat(means, 3),
    }
    return maxrel.audit(pd.DataFrame(table), replacements=93, observed_sd=3.5, unit="months")


def measured(count):
    """The bytes of the page, and the seconds to write it."""
    result = audited(count)
    return len(as_page(result).encode()), best_time(lambda: as_page(result))


if __name__ == "__main__":
    (small_size, small_time), (size, time) = measured(1_000), measured(100_000)
    met = [
        report(
            "size, 100,000 over 1,000 contracts", size / small_size, at_most=1.2, note=f"{size / 1e3:.0f} kB"
        ),
        report("time, 100,000 over 1,000 contracts", time / small_time, at_most=2, note=f"{time:.2f} s"),
    ]
    sys.exit(not all(met))
