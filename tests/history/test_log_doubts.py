"""Doubts about a row that no other column may silence, and readings that may not be mended."""

import numpy as np
import pandas as pd
import pytest

import maxrel
from tests.history.test_log_meters import DAY_ONE, lives, log_of, page, said, terms

DAYS = terms(100, "days")


def struck(cause="DRYRUN", header="Cause", ordinary="WORN"):
    """Parts that last 90 to 110 days, of which every other one is destroyed from outside after 20."""
    ages = np.tile([20, 90, 20, 110, 20, 100], (12, 1))
    log = {
        "asset": np.repeat(range(12), 6),
        "date": DAY_ONE + pd.to_timedelta(ages.cumsum(axis=1).ravel(), "D"),
    }
    return pd.DataFrame(log | {"Work Type": "EM", header: np.where(ages.ravel() == 20, cause, ordinary)})


def verdict(log, **options):
    return maxrel.audit(DAYS, log, one_kind=True, **options).summary["verdict"][0]


@pytest.mark.parametrize(
    ("log", "words"),
    [
        (struck(), {}),
        (struck(header="Failure Code"), {}),
        (struck("Failed after dry running"), {}),
        (struck(header="Root cause"), {"replaced": "EM"}),
        (struck().assign(Action="failed"), {}),
        (struck(header="Action", ordinary="replaced"), {}),
        (struck("Hit in a collision", "Remarks", "noisy"), {}),
        (struck("Campaign", "Remarks", "noisy"), {}),
        (
            struck(ordinary="").replace({"Cause": {"": None}}).assign(Cause=lambda x: ["Z", *x["Cause"][1:]]),
            {"damage": "Z"},
        ),
    ],
)
def test_a_known_word_in_one_column_silences_no_doubt_in_another(log, words):
    assert verdict(log, words=words) == "inconclusive"


def test_naming_the_cause_settles_it():
    assert verdict(struck(), words={"replaced": "DRYRUN"}) == "breach"
    assert verdict(struck("LEAK")) == "breach"
    assert verdict(struck("Accident").assign(Action="failed")) == "consistent"


def test_outside_damage_is_a_suspension_and_is_called_damage(tmp_path):
    result = maxrel.audit(DAYS, struck(), words={"damage": "DRYRUN"})
    assert lives(result) == [[90] * 12 + [100] * 12 + [110] * 12, [20] * 24]
    text = page(result, tmp_path)
    assert "Parts changed by plan 0 Parts changed after outside damage 24" in text
    assert "marks 24 changes as due to outside damage" in text
    assert "planned change" not in text


@pytest.mark.parametrize("header", ["Cause", "Failure Code"])
def test_the_rest_of_a_free_text_are_failures_only_when_the_user_says_so(header):
    log = struck(header=header, ordinary=[f"noise {n % 17}" for n in range(72)])
    named, rest = {"replaced": "noise 1"}, {"replaced": f"rest of {header}"}
    result = maxrel.audit(DAYS, log, one_kind=True, words=named)
    assert result.summary["verdict"][0] == "inconclusive"
    assert f'--word "replaced=rest of {header}"' in said(result)
    assert verdict(log, words=rest) == "breach"
    assert lives(maxrel.audit(DAYS, log, one_kind=True, words=rest | {"damage": "DRYRUN"}))[1] == [20] * 24


@pytest.mark.parametrize(
    ("header", "cell", "ordinary", "meaning"),
    [
        ("Status", "Closed - damage", "Closed", "damage"),
        ("Status", "Complete (PM)", "Complete", "planned"),
        ("Status", "CNF, cancelled", "CNF", "planned"),
        ("Status", "Closed - inspection only", "Closed", "planned"),
        ("Cause", "Worn by accident damage", "Worn, no damage", "damage"),
        ("Work Type", "Corrective - campaign", "Corrective - non scheduled", "planned"),
        ("Action", "Replaced/PM", "Replaced", "planned"),
        ("Remarks", "Worn after the flood", "Worn, not damaged", "damage"),
    ],
)
def test_a_qualified_cell_withholds_a_breach_until_it_is_named(header, cell, ordinary, meaning):
    log = struck(cell, header, ordinary)
    assert verdict(log) == "inconclusive"
    assert verdict(log, words={"replaced": cell}) == "breach"
    result = maxrel.audit(DAYS, log, one_kind=True, words={meaning: cell})
    assert lives(result) == [[90] * 12 + [100] * 12 + [110] * 12, [20] * 24]


def test_a_code_for_breakdowns_does_not_make_an_accident_a_failure():
    assert verdict(struck("Accident").assign(**{"Work Type": "Z1"}), words={"replaced": "Z1"}) == "consistent"


def test_only_the_words_on_rows_that_count_are_said_to_be_failures():
    log = log_of(
        "asset,part,date,work_type| a,belt,0,CM| a,belt,50,ZX| a,,60,ZY| a,hose,70,ZH|"
        "a,belt,80,CM| a,belt,200,ZL"
    )
    result = maxrel.audit(terms(100, "days", part="belt"), log, until="2020-04-01")
    assert '("ZX") were taken for failures (log, row 3)' in said(result)


def pumps(paces=(12, 6), vessels=3):
    """Each pump has its own meter, and parts that last 3,600 and 6,000 hours in turn."""
    rows = [
        (
            vessel,
            pump,
            DAY_ONE + pd.Timedelta(days=hours / pace + vessel + pump),
            hours + 100 * (vessel and 2 - pump),
        )
        for vessel in range(vessels)
        for pump, pace in enumerate(paces)
        for hours in np.cumsum([0] + [3600, 6000] * 20)
        if hours / pace <= 3200
    ]
    return pd.DataFrame(rows, columns=["Vessel", "position", "Date done", "meter"])


@pytest.mark.parametrize("paces", [(12, 6), (24, 3), (12, 11.5), (12, 6, 3)])
def test_positions_with_meters_of_their_own_are_read_as_assets_of_their_own(paces):
    log = pumps(paces)
    apart = log.assign(Vessel=10 * log["Vessel"] + log["position"]).drop(columns="position")
    found, right = (maxrel.audit(terms(4800, "hours"), rows, until="2029-01-01") for rows in (log, apart))
    assert set(lives(found)[0]) == {3600, 6000}
    assert lives(found) == lives(right)
    assert "its own meter" in said(found)


def test_one_reading_at_a_sale_is_not_given_to_every_meter():
    sale = {"Vessel": 0, "Date done": DAY_ONE + pd.Timedelta("3301D"), "meter": 39_612, "event": "sold"}
    result = maxrel.audit(terms(4800, "hours"), pd.concat([pumps(vessels=1), pd.DataFrame([sale])]))
    assert lives(result)[1] == [600, 1212]
    assert "differ greatly" not in said(result)


def test_where_many_readings_would_be_overwritten_there_is_no_answer():
    result = maxrel.run("weibull", log=pumps().drop(columns="position"), unit="hours")
    assert result.summary["status"][0] == "invalid"
    assert "If an asset has several meters" in said(result)


def test_a_life_far_from_its_own_readings_is_cited_or_refused():
    rows = "asset,position,date,meter| a,L,0,1000| a,R,1,1010| a,L,100,2000| a,R,150,1500| a,L,200,3000"
    assert maxrel.audit(terms(), log_of(rows)).summary["status"][0] == "invalid"
    longer = maxrel.audit(terms(), log_of(rows + "| a,L,900,10000| a,R,901,10010| a,R,999,10990"))
    assert "their own two readings, which are in order at that position (from log, row 3)" in said(longer)


def test_no_remedy_drops_a_job_for_a_blank_reading():
    log = log_of("asset,date,meter| a,0,0| a,10,| a,20,200").rename(columns={"date": "Signed"})
    assert 'Add --column "date=Signed"' in said(maxrel.audit(terms(), log))
    assert lives(maxrel.audit(terms(), log, columns={"date": "Signed"})) == [[100, 100], []]
    assert "--where" not in said(maxrel.audit(terms(), log.drop(columns="Signed")))
    assert "the lives are too long" in said(maxrel.audit(terms(), log, where="meter!="))


def test_the_intervals_show_an_assets_commonest_spelling():
    result = maxrel.audit(terms(), log_of("asset,date,meter| p 1,0,0| P-1,9,50| P-1,20,90| P-1,30,140"))
    assert set(result.extra["intervals"]["asset"]) == {"P-1"}


def test_a_standbys_only_change_is_not_taken_for_a_new_meter():
    log = log_of("asset,position,date,meter| a,1,0,0| a,2,0,0| a,1,500,8000| a,1,1000,16000| a,2,1100,3300")
    assert maxrel.run("weibull", log=log, unit="hours").summary["status"][0] == "invalid"
    later = pd.concat([log, log_of("asset,position,date,meter| a,1,1200,19200| a,1,1500,24000")])
    assert maxrel.run("weibull", log=later, unit="hours").summary["status"][0] == "invalid"


@pytest.mark.parametrize("key", ["position", "part"])
def test_a_lone_standby_is_refused_until_its_meter_is_known(key):
    duty = "".join(f"| a,duty,{100 * n},{1000 * n}" for n in range(20))
    log = log_of(f"asset,{key},date,meter| a,standby,0,0| a,standby,450,2250{duty}")
    table = terms(1000, "hours", **({"part": "standby"} if key == "part" else {}))
    refused = maxrel.audit(table, log)
    assert refused.summary["status"][0] == "invalid"
    assert "--set own_meters=yes" in said(refused)
    failed, suspended = lives(maxrel.audit(table, log, own_meters=True))
    assert (set(failed) - {1000}, suspended) == ({2250}, [7250])


@pytest.mark.parametrize(("start", "present"), [(0, False), (0, True), (700, False)])
def test_each_parts_own_hours_keep_the_parts_in_place(start, present):
    """Pump a runs 10 hours a day and b 2. Day 400 ends the watch."""
    rows = [
        ("a", 0, 100, 10),
        ("a", 100, 250, 10),
        ("a", 250, None, 10),
        ("b", 0, 300, 2),
        ("b", 310, None, 2),
    ]
    log = pd.DataFrame(rows, columns=["asset", "fitted", "removed", "pace"])
    hours = (log["removed"].fillna(400 if present else np.nan) - log["fitted"]) * log["pace"]
    dates = {f"Date {key}": DAY_ONE + pd.to_timedelta(log[key], "D") for key in ("fitted", "removed")}
    log = log[["asset"]].assign(**dates, **{"Hours fitted": start, "Hours removed": start + hours})
    result = maxrel.audit(terms(1000, "hours"), log, until=DAY_ONE + pd.Timedelta("400D"))
    found = result.extra["intervals"]
    assert dict(zip(found["row"], found["time"].round(), strict=True)) == {
        2: 1000,
        3: 1500,
        4: 1500,
        5: 600,
        6: 180,
    }
    assert lives(result)[1] == [180, 1500]
    assert "meter falls" not in said(result)


@pytest.mark.parametrize("lag", [0, 20])
def test_a_removal_and_its_fitting_on_two_rows_are_one_job(lag):
    log = log_of(
        f"asset,date,Action,reason| a,0,Installed,| a,{100 + lag},Installed,| a,100,Removed,scheduled|"
        f"a,300,Removed,worn| a,{300 + lag},Installed,| b,0,Installed,| b,400,Removed,worn| c,0,Installed,"
    )
    assert lives(maxrel.audit(DAYS, log, until="2021-05-15")) == [[200 - lag, 400], [100, 200 - lag, 500]]


def test_a_line_with_no_cause_does_not_turn_a_planned_job_into_a_failure():
    log = log_of("asset,date,reason| a,0,| a,50,| a,50,campaign| a,120,worn| a,120,campaign")
    assert lives(maxrel.audit(DAYS, log)) == [[70], [50]]


def by_part(**more):
    """On each of 12 assets, a part fails at 100 days and the next is 20 days old at the export."""
    days = {"fitted": [0, 100] * 12, "removed": [100, 120] * 12}
    dates = {key: DAY_ONE + pd.to_timedelta(day, "D") for key, day in days.items()}
    return pd.DataFrame({"asset": np.repeat(range(12), 2), **dates, **more})


def test_parts_in_place_may_bear_the_date_or_the_reading_of_the_export():
    metered = by_part(fitted=[0, 100] * 12, removed=[100, 120] * 12, status=["Removed", "Installed"] * 12)
    for log in (by_part(), metered):
        assert lives(maxrel.audit(DAYS, log)) == [[100] * 12, [20] * 12]
    assert lives(maxrel.audit(DAYS, by_part(reason="worn"))) == [[20] * 12 + [100] * 12, []]


def test_a_doubted_part_that_none_follows_is_tried_as_a_suspension():
    """Without the 24 doubted parts, the 12 that failed at 30 days would be a breach by themselves."""
    ages = np.arange(36) % 6 + np.repeat([28, 60, 60], 12)
    log = pd.DataFrame(
        {"asset": range(36), "fitted": 0, "removed": ages, "reason": ["worn"] * 12 + ["Z"] * 24}
    )
    assert verdict(log) == "inconclusive"
    assert verdict(log, words={"replaced": "Z"}) == "breach"


def test_a_part_that_is_fitted_again_may_only_have_been_moved():
    log = struck().iloc[:, :2]
    assert verdict(log.assign(**{"Serial No": [f"S{n // 2}" for n in range(72)]})) == "inconclusive"
    assert verdict(log.assign(**{"Serial No": [f"S{n}" for n in range(72)]})) == "breach"
    assert verdict(log.assign(**{"Serial No": [f"S{n // 6}" for n in range(72)]})) == "breach"


def test_a_total_of_the_parts_hours_is_no_part():
    hours = {"Hours fitted": 0, "Hours removed": [1100, 1500, 600, 3200]}
    log = pd.DataFrame({"asset": ["a", "b", "c", "Total"], **hours})
    assert lives(maxrel.audit(terms(1000, "hours"), log)) == [[600, 1100, 1500], []]


@pytest.mark.parametrize("header", ["Order Type", "Art"])
@pytest.mark.parametrize(
    ("meaning", "usual", "cause", "failed", "overruled"),
    [
        ("replaced", "Corrective", "No fault found", [300], False),
        ("replaced", "Corrective", "Campaign", [200], False),
        ("planned", "Preventive", "No fault found", [300], False),
        ("planned", "Preventive", "Worn", [100, 200], True),
    ],
)
def test_a_code_for_a_kind_of_order_acts_as_the_usual_word(header, meaning, usual, cause, failed, overruled):
    rows = "asset,date,{},Cause| a,0,EM,Worn| a,100,{},{}| a,300,EM,Worn"
    for code, words in ((usual, {}), ("Z1", {meaning: "Z1"})):
        log = log_of(rows.format(header if words else "Order Type", code, cause))
        result = maxrel.audit(terms(100, "days"), log, words=words)
        assert sorted(lives(result)[0]) == failed
        assert ("another column says otherwise (row" in " ".join(result.notes)) == overruled


def test_an_unknown_word_that_only_starts_lives_is_not_called_a_failure():
    log = log_of("asset,date,Order Type| a,0,Z4| a,100,EM| a,300,EM")
    assert '("Z4") were taken for fittings of a new part' in said(maxrel.audit(terms(100, "days"), log))


def test_a_swapped_meter_is_not_taken_for_a_second_one():
    log = log_of("asset,date,meter| a,0,0| a,300,8000| a,600,15300| a,900,21900| a,1200,3000| a,1500,10300")
    message = said(maxrel.run("weibull", log=log, unit="hours"))
    assert "The meter falls" in message
    assert "own_meters" not in message
    assert "differ greatly" not in message
    assert "Zero-length" not in message


def test_own_meters_does_not_give_a_standby_the_hours_of_the_duty_pump():
    """Pump b runs 2 hours a day, which only its seals show. Both pumps are read on the last day."""
    log = log_of(
        "asset,Object part,date,Run hrs| a,bearing,0,0| a,bearing,400,8000| a,seal,1000,20000"
        "| b,bearing,0,0| b,seal,500,1000| b,seal,1000,2000"
    )
    table = terms(8000, "hours", part="bearing")
    shared = maxrel.audit(table, log)
    assert [sorted(ages) for ages in lives(shared)] == [[8000], [2000, 12000]]
    assert "were estimated" not in said(shared)
    apart = maxrel.audit(table, log, own_meters=True)
    assert apart.summary["status"][0] == "invalid"
    assert "leave out own_meters" in said(apart)


def test_a_fit_to_unknown_codes_says_so_first():
    log = log_of("asset,date,Order Type| a,0,EM| a,100,Z1| a,300,Z2| a,450,EM| a,700,Z1")
    assert str(maxrel.run("weibull", log=log)).startswith("The records may not be of failures: 3 of the 4")
    assert "may not be" not in str(maxrel.run("weibull", log=log, words={"replaced": ["Z1", "Z2"]}))
