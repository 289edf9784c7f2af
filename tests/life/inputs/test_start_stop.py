"""Life data as a start and a stop."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maxrel

START = [0, 100, 100, 250, 250, 250, 500, 500, 1000, 1000, 1000, 1000]
STOP = [100, 250, 250, 500, 500, 500, 1000, 1000, *[np.nan] * 4]


def law(data, **options):
    return maxrel.run("weibull", pd.DataFrame(data), **options).summary.loc[0, ["shape", "scale"]].tolist()


@pytest.mark.parametrize(
    "data",
    [
        {"Start": START, "Stop": STOP, "Censored": np.isnan(STOP)},
        {"From (h)": START, "To (h)": STOP},
        {"left": [np.nan, *START[1:]], "right": np.nan_to_num(STOP, nan=np.inf)},
    ],
)
def test_intervals_agree_with_scipy(data):
    sample = stats.CensoredData.interval_censored(START, np.nan_to_num(STOP, nan=np.inf, posinf=np.inf))
    shape, _, scale = stats.weibull_min.fit(sample, 1, floc=0, scale=900)
    assert law(data) == pytest.approx([shape, scale], rel=1e-3)


def test_closed_rows_are_refused_with_remedies_that_work():
    data = {"start": START[:8], "stop": STOP[:8]}
    with pytest.raises(
        maxrel.MaxrelError, match=r'--set status=interval.*"entry=start" --column "time=stop"'
    ):
        law(data)
    assert law(data, status="interval") == law({"time": START[:8], "upper": STOP[:8]}, status="interval")
    watched = law(data, columns={"entry": "start", "time": "stop"})
    assert watched == law({"entry": START[:8], "time": STOP[:8]})


def test_a_survivor_with_a_stop_is_no_interval():
    with pytest.raises(maxrel.MaxrelError, match=r"row 4: this unit has not failed.*entry=start"):
        law({"start": [0, 10, 20], "stop": [50, 70, 90], "event": [1, 1, 0]})


def test_start_and_end_beside_a_time_are_not_used():
    assert law({"start": "2020-01-01", "end": "2021-01-01", "time": STOP[:8]}) == law({"time": STOP[:8]})
