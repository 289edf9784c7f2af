"""Peak memory of ``maxrel run markov`` on sparse chains of 5,000 states, each in a process of its own.

Every answer is checked against a closed form or the balance of flows.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from timing import report

SIZE = 5000
STATES = np.arange(SIZE)
LOWER, UPPER = STATES[:-1], STATES[1:]


def stages():
    """Stage k of a line of equal stages peaks at time k."""
    return LOWER, UPPER, np.ones(SIZE - 1), lambda d: np.allclose(d["peak_time"][1:-1], UPPER[:-1], 1e-9, 0)


def stiff_stages():
    """Rates from 1e-7 to 1e2. The mean time through the line is the sum of their inverses."""
    rate = 10 ** np.random.default_rng(0).uniform(-7, 2, SIZE - 1)
    return LOWER, UPPER, rate, lambda d: np.isclose(d["mean_time"].iloc[-1], np.sum(1 / rate), 1e-12, 0)


def walk():
    """A fair walk between two walls, which takes about 1e8 jumps to settle at equal probabilities."""
    rate = np.ones(2 * SIZE - 2)
    return (
        np.r_[LOWER, UPPER],
        np.r_[UPPER, LOWER],
        rate,
        lambda d: np.allclose(d["steady"], 1 / SIZE, 1e-12, 0),
    )


def web():
    """A ring with two random shortcuts from each state. In the long run, inflow equals outflow."""
    random = np.random.default_rng(0)
    source = np.tile(STATES, 3)
    target = (source + np.r_[np.ones(SIZE, int), random.integers(1, SIZE, 2 * SIZE)]) % SIZE
    rate = random.uniform(0.1, 1, 3 * SIZE)

    def balanced(detail):
        flow = detail["steady"].to_numpy()[source] * rate
        return np.allclose(np.bincount(source, flow), np.bincount(target, flow), 1e-11, 0)

    return source, target, rate, balanced


def measure(make, folder):
    source, target, rate, is_right = make()
    chain, out = folder / "chain.csv", folder / "out.parquet"
    pd.DataFrame({"from": source, "to": target, "rate": rate}).to_csv(chain, index=False)
    command = [sys.executable, "-m", "maxrel", "run", "markov", chain, "--set", f"watch={SIZE - 1}"]
    began = time.perf_counter()
    process = subprocess.Popen([*command, "--out", out], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    assert status == 0, make.__name__
    assert is_right(pd.read_parquet(out).astype({"name": int}).sort_values("name")), make.__name__
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    note = f"{seconds:.1f} s, of which CPU {usage.ru_utime + usage.ru_stime:.1f} s"
    return report(f"5,000 states, {make.__name__.replace('_', ' ')}, MB", megabytes, at_most=1000, note=note)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        met = [measure(make, Path(scratch)) for make in (stages, stiff_stages, walk, web)]
    sys.exit(not all(met))
