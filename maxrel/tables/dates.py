"""Dates."""

from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.table import Reading


def read_date(value: Any, option: str, reading: Reading | None = None) -> np.datetime64:
    """One date given as an option."""
    return pd.Timestamp(value).to_datetime64().astype("datetime64[us]")
