import pandas as pd
import pytest


@pytest.fixture(scope="session")
def rail_cars():
    """Makes the rail-car contract, with any further columns."""

    def table(**columns):
        return pd.DataFrame(
            {
                "class": ["original", "non-original", "restored"],
                "life": [12.0, 8, 4],
                "min_share": [0.8, None, None],
                "max_share": [None, 0.15, 0.05],
                "observed_mean": 10.25,
                **columns,
            }
        )

    return table
