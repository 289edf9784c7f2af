"""Logs by meter with slips in their readings, and what the log's other rows add to a case."""

import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import maxrel

DAY_ONE = pd.Timestamp("2020-01-01")


def terms(life=30_000, unit="km", **more):
    classes = {"class": ["original", "restored"], "life": [life, 0.3 * life], "min_share": [0.8, None]}
    return pd.DataFrame(classes).assign(unit=unit, **more)


def log_of(text):
    """Rows split by |, with dates as numbers of days."""
    log = pd.read_csv(io.StringIO(re.sub(r" *\| *", "\n", text)))
    return log.assign(date=DAY_ONE + pd.to_timedelta(log["date"], unit="D"))


def lives(result):
    """The failures and the suspensions, each sorted."""
    found = result.extra["intervals"]
    return [sorted(found["time"][found["status"] == word].round(3)) for word in ("failed", "suspended")]


def said(result):
    return " ".join(result.summary["message"])


def metered(*readings):
    days = pd.date_range(DAY_ONE, periods=len(readings), freq="100D")
    return maxrel.audit(terms(), pd.DataFrame({"bus": "a", "date": days, "odometer": readings}))


def wheels(fleets=1, names=("LF", "RF", "LR", "RR"), trucks=12, days=1200):
    """Simulated trucks that run exactly 10 hours a day, on parts that last 4,000 hours."""
    ages = np.random.default_rng(3).gamma(10, 40, (fleets * trucks, len(names), 12))
    day = (ages.cumsum(axis=2) - ages[..., :1] * np.linspace(0.1, 0.9, len(names))[:, None]).astype(int)
    truck, wheel, _ = np.nonzero(day < days)
    log = {"contract": truck // trucks, "asset": truck, "position": np.take(names, wheel)}
    log |= {
        "date": DAY_ONE + pd.to_timedelta(day[day < days], unit="D"),
        "meter": 20e3 + 10 * day[day < days],
    }
    return pd.DataFrame(log).sort_values(["asset", "date"], ignore_index=True)


def test_a_rollover_is_bridged():
    result = metered(30_000, 61_000, 90_000, 22_000, 50_000)
    assert lives(result) == [[28_000, 29_000, 31_000, 32_000], []]
    assert "rolled over, and the lives were carried across that (log, row 5)" in said(result)


@pytest.mark.parametrize("reading", [9_000, 900_000, None, 60_000], ids=["short", "long", "blank", "stale"])
def test_a_bad_reading_is_put_on_the_line_between_its_neighbours(reading):
    result = metered(0, 31_000, 60_000, reading, 120_000, 148_000)
    assert lives(result) == [[28_000, 29_000, 30_000, 30_000, 31_000], []]
    assert "estimated from their dates (log, row 5)" in said(result)


@pytest.mark.parametrize(
    "readings", [(20_000, 230e3, 260e3, 290e3, 320e3), (200e3, 230e3, 260e3, 290e3, 32e5)]
)
def test_a_digit_out_at_either_end_makes_no_long_life(readings):
    assert lives(metered(*readings)) == [[30_000] * 4, []]


def test_the_use_across_a_swap_is_the_assets_average():
    result = metered(0, 31_000, 60_000, 14_000, 44_000)
    assert lives(result) == [[29_000, 30_000, 30_000, 31_000], []]
    assert re.search(r"swapped.*estimated \(log, row 5\)", said(result))


def test_a_meter_that_sticks_and_resumes_loses_no_use():
    assert lives(metered(0, 30e3, 60e3, 60e3, 60e3, 80e3, 110e3))[0] == [30_000] * 6


def test_an_asset_may_stand_idle_between_planned_changes():
    log = log_of(
        "asset,position,date,meter,event| a,L,0,0,| a,R,10,100,| a,L,100,900,|"
        "a,R,200,900,planned| a,R,300,1500,"
    )
    assert lives(maxrel.audit(terms(), log)) == [[600, 900], [600, 800]]


def test_a_blank_on_one_wheel_leaves_the_life_of_another_exact():
    log = log_of("asset,position,date,meter| a,L,0,1000| a,R,30,1400| a,R,200,| a,L,370,5800| a,R,500,7800")
    assert lives(maxrel.audit(terms(), log)) == [[2200, 4200, 4800], [2000]]


def test_what_no_reading_can_tell_is_left_out():
    result = maxrel.audit(terms(), log_of("asset,date,meter| a,0,0| a,9,50| b,0,| b,9,"))
    assert lives(result) == [[50], []]
    assert re.search(r"of unknown length.*from log, row 4", said(result))


def test_a_part_fitted_at_a_reading_that_is_lost_has_no_age():
    result = maxrel.audit(terms(), log_of("asset,date,meter| a,9,50| b,0,"), start=0)
    assert lives(result) == [[50], []]


@pytest.mark.parametrize("slip", ["blank", "digit", "swap", "undated"])
def test_at_a_steady_pace_slips_change_no_life(slip):
    log = wheels()
    hit = (log.index % 9 == 4) & (log.groupby("asset").cumcount() > 1)
    zero = log["meter"].where(hit & (log.index % 2 == 0)).groupby(log["asset"]).ffill().fillna(0)
    slipped = {
        "blank": {"meter": log["meter"].mask(hit)},
        "digit": {"meter": log["meter"].mask(hit, log["meter"] * np.where(log.index % 2, 10, 0.1))},
        "swap": {"meter": log["meter"] - zero},
        "undated": {"date": log["date"].mask(hit)},
    }
    found, clean = (
        lives(maxrel.audit(terms(4000, "hours"), rows.drop(columns="contract"), until="2023-06-01"))
        for rows in (log.assign(**slipped[slip]), log)
    )
    assert found == clean


STANDBY = (
    "asset,part,date,meter,work_type| duty,belt,0,0,CM| duty,belt,100,2000,CM| spare,belt,50,250,CM|"
    "spare,motor,120,600,CM| spare,belt,160,800,inspection| spare,belt,900,9999,cancelled"
)


def test_a_standby_runs_at_the_pace_that_its_other_rows_show():
    result = maxrel.audit(terms(part="belt"), log_of(STANDBY), until=DAY_ONE + pd.Timedelta("200D"))
    assert lives(result) == [[2000], [750, 2000]]
    assert "as much as the others" not in said(result)


def test_a_borrowed_pace_is_said_with_the_asset():
    result = maxrel.audit(terms(part="belt"), log_of(STANDBY)[:3])
    assert lives(result) == [[2000], [1000]]
    assert 'as much as the others ("spare")' in said(result)


def test_parts_with_meters_of_their_own_do_not_mend_each_other():
    days = np.arange(0, 1000, 100)
    log = pd.DataFrame({"asset": "a", "date": DAY_ONE + pd.to_timedelta([*days, *days + 50], unit="D")})
    log = log.assign(part=np.repeat(["belt", "motor"], 10), meter=[*100 + days * 10, *50_000 + days])
    assert lives(maxrel.audit(terms(part="belt"), log)) == [[1000] * 9, [500]]


@pytest.mark.parametrize(("unit", "ages"), [("days", [60, 110]), ("km", [550, 1200])])
def test_each_part_is_watched_to_the_last_date_of_its_contract(unit, ages):
    log = log_of(STANDBY).assign(contract="x")
    later = log[:2].assign(contract="y", date=log["date"][:2] + pd.Timedelta("999D"))
    result = maxrel.audit(terms(unit=unit, contract="x", part="belt"), pd.concat([log, later]))
    assert lives(result)[1] == ages
    assert "the log's last date, 2020-06-09" in said(result)


def test_an_infinite_reading_on_a_shared_asset_warns_of_nothing():
    log = pd.DataFrame({"contract": list("xxyy"), "asset": "a", "meter": [0, 5, 2, np.inf]})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = maxrel.audit(pd.concat([terms(contract=name) for name in "xy"]), log)
    assert result.summary["status"].tolist() == ["ok", "invalid"]


@pytest.mark.parametrize("names", [("Front L", "Front R"), ("A1", "A2")])
def test_a_column_that_splits_the_log_splits_every_contract(names):
    log = wheels(30, names, trucks=4).rename(columns={"position": "Where"})
    table = pd.concat([terms(4000, "hours", contract=name) for name in range(30)])
    assert set(maxrel.audit(table, log).summary["status"]) == {"invalid"}
    assert set(maxrel.audit(table[:2], log).summary["status"]) == {"invalid"}
    obvious = log.rename(columns={"Where": "Wheel Pos", "asset": "Plant No"})
    assert set(maxrel.audit(table, obvious).summary["status"]) == {"ok"}


def test_a_code_that_stands_last_on_its_assets_is_offered_as_a_sale():
    log = log_of("asset,date,meter,work_type| a,0,0,CM| a,5,50,ZX| a,9,90,DISP| b,0,0,ZX| b,9,90,CM")
    assert '--word "end=DISP"' in said(maxrel.audit(terms(), log))


def test_a_life_fit_says_when_most_failures_only_start_a_life():
    log = log_of("asset,date| a,0| a,50| b,9| b,80| c,20| d,30| e,100")
    assert "(4 in all, against 2 used)" in said(maxrel.run("weibull", log=log))
    assert "only starts a life" not in said(maxrel.run("weibull", log=log, start="2019-12-01"))


def page(result, folder):
    result.save(folder / "page.html")
    return " ".join(re.sub(r"<[^>]*>", " ", (folder / "page.html").read_text(encoding="utf-8")).split())


def test_the_page_tells_of_a_log_by_meter_as_it_was_read(tmp_path):
    log = wheels(trucks=12).drop(columns="contract").sort_values("date")
    log = log.assign(asset="car " + log["asset"].astype(str), meter=log["meter"] * (1 + log["asset"] % 3) / 2)
    table = terms(9000, "hours").assign(**{"price (£)": [900, 300]})
    text = page(maxrel.audit(table, log, until="2023-06-01"), tmp_path)
    assert f"Period {log['date'].min():%Y-%m-%d} to 2023-06-01 Readings" in text
    assert "wear parts faster" in text
    assert not re.search(r"a log by meter|Dates were not used|\d £", text)
    assert re.search(r"£[\d,]+ \(the evidence allows £[\d,]+ to £", text)
    places = re.findall(r"car (\d+) ([LR][FR]) ", text.split("The log behind")[-1])
    assert places == sorted(places, key=lambda place: (int(place[0]), place[1]))
    assert len(places) == len(log)


def test_the_page_of_a_sweep_says_whose_intervals_it_lists(tmp_path):
    log = log_of("asset,date,meter| a,0,0| a,9,50| a,20,90")
    result = maxrel.audit(terms(), log, sweep={"confidence": [0.9, 0.95]})
    assert "one point of the sweep only, confidence = 0.9." in page(result, tmp_path)
