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


def test_meter_readings_are_refused_with_a_remedy_that_gives_their_differences():
    fitted, lives = np.array([12004, 9702, 16412, 4194, 17559]), np.array([6157, 4451, 4128, 6768, 3447])
    data = {"Pump": [*"ABCDEF"], "Start": [*fitted, 20000], "Stop": [*(fitted + lives), np.nan]}
    with pytest.raises(maxrel.MaxrelError, match=r'--log .*"asset=Pump".*"fitted=Start".*"removed=Stop"'):
        law(data)
    columns = {"asset": "Pump", "fitted": "Start", "removed": "Stop"}
    logged = maxrel.run("weibull", log=pd.DataFrame(data), columns=columns).summary
    expected = law({"time": [*lives, 1006], "status": [*"FFFFFS"]})
    assert logged.loc[0, ["shape", "scale"]].tolist() == pytest.approx(expected)
    assert law(data, status="interval") == law({"left": data["Start"], "right": data["Stop"]})


def test_one_machines_run_of_readings_is_no_schedule():
    with pytest.raises(maxrel.MaxrelError, match="more than one way"):
        law({"From": [0, 900, 2100, 2800], "To": [900, 2100, 2800, np.nan]})


def test_dates_point_to_the_log():
    with pytest.raises(maxrel.MaxrelError, match=r"dates of fitting and removal, put --log"):
        law({"Pump": [*"AB"], "Start": ["2021-05-15", "2021-02-08"], "Stop": ["2022-01-26", None]})


def test_a_column_of_tags_is_not_offered_as_the_status():
    data = pd.DataFrame({"Pump": [*"ABCDEF"], "Hours": STOP[:6]})
    assert "--column" not in maxrel.run("weibull", data).summary["message"][0]
    assert '"status=Why"' in maxrel.run("weibull", data.assign(Why=[*"FFFSSF"])).summary["message"][0]
