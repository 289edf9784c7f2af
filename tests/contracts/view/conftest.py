import pandas as pd
import pytest


@pytest.fixture(scope="session")
def rail_cars():
    """Makes the rail-car contract of Maron (2016), in which compliant mixes last 11 to 12 months."""

    def table(name="rail cars", **columns):
        given = {
            "contract": name,
            "class": ["original", "non-original", "restored"],
            "life": [12, 8, 4],
            "min_share": [0.8, None, None],
            "max_share": [None, 0.15, 0.05],
            "observed_mean": 10.25,
            "replacements": 93,
            "observed_sd": 3.5,
            "unit": "months",
        }
        return pd.DataFrame({key: value for key, value in (given | columns).items() if value is not None})

    return table
