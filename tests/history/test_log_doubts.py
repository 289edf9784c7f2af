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


def test_one_word_settles_a_free_text_of_failures():
    log = struck().assign(Cause=[f"noise {n % 9}" for n in range(72)])
    assert "naming one settles all the rest" in said(maxrel.audit(DAYS, log, one_kind=True))
    assert verdict(log, words={"replaced": "noise 1"}) == "breach"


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
    longer = maxrel.audit(terms(), log_of(rows + "| a,L,900,10000| a,R,901,10010"))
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
