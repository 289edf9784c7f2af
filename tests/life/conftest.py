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
