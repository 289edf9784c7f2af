import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def valves(root):
    return pd.read_csv(root / "examples" / "valves.csv")


@pytest.fixture
def mixed():
    """Made-up records of every kind."""
    rows = [
        (21, np.nan, "failed", 1, 0),
        (34, np.nan, "failed", 2, 10),
        (58, np.nan, "failed", 1, 0),
        (40, np.nan, "suspended", 3, 0),
        (66, np.nan, "suspended", 1, 30),
        (25, 50, "interval", 2, 0),
        (45, 70, "interval", 1, 20),
        (28, np.nan, "left", 1, 0),
        (44, np.nan, "left", 1, 15),
    ]
    return pd.DataFrame(rows, columns=["time", "upper", "status", "count", "entry"])


@pytest.fixture
def two_modes():
    """Made-up inspections, at which 13 of 100 had failed by 100."""
    time, upper, count = [0, 100, 600, 800, 1000], [100, 200, 800, 1000, 1200], [13, 5, 17, 35, 30]
    return pd.DataFrame({"time": time, "upper": upper, "status": "interval", "count": count})


@pytest.fixture
def contradicted():
    time, count = [200, 240, 280, 320, 360, 300, 600], [10, 10, 10, 10, 10, 400, 40]
    return pd.DataFrame({"time": time, "status": [*"fffffss"], "count": count})


@pytest.fixture
def weak_batch():
    time, count = [200, 240, 280, 320, 360, 400], [3, 3, 3, 3, 3, 85]
    return pd.DataFrame({"time": time, "status": [*"fffffs"], "count": count})
