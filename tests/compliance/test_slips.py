"""Slips in a scenario's table that would otherwise give a wrong verdict."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel import CaseLimit, Label, Limit, Observed, PerCase, PerState
from maxrel.core.errors import InputError
from tests.compliance.scenarios import audited, entropy, one_mean, shares

APPROVED = ("oem", "licensed")
TYRES = {"name": list("abc"), "life": [12, 8, 4], "mean": 7.3, "mean_se": 0.2, "most": 2}
PADS = {"name": ["a", "b"], "life": [12, 4], "min_share": [0.8, None], "observed_mean": 10}


def grouping(limit):
    @maxrel.convex
    def tyres(tier: Label, life: PerState, mean: Observed, most: CaseLimit):
        p = shares(life)
        return entropy(p, life @ p == mean, limit(tier, p, most))

    return tyres


RATIO = grouping(lambda tier, p, most: (tier == "retread") @ p <= most * ((tier == "oem") @ p))


@pytest.mark.parametrize(
    "model",
    [
        RATIO,
        grouping(lambda tier, p, most: (tier != "oem") @ p <= most / 4),
        grouping(lambda tier, p, most: cp.sum(p[np.isin(tier, APPROVED)]) >= most / 8),
        grouping(lambda tier, p, most: sum(p[i] for i, t in enumerate(tier) if t != "oem") <= most / 4),
    ],
)
def test_a_label_in_other_letters_is_refused_however_it_is_compared(model):
    cases = [pd.DataFrame({**TYRES, "case": t, "tier": [t, "import", "retread"]}) for t in ("OEM", "oem")]
    table = pd.concat(cases)
    for result in (maxrel.audit(table, model=model), maxrel.run(model, table)):
        assert result.summary["status"].iloc[0] == "invalid" != result.summary["status"].iloc[1]
        assert 'tier: the model looks for "oem", and would not count "OEM"' in result.summary["message"][0]


def test_a_near_spelling_warns_and_another_word_does_not():
    assert "write retread" in audited(RATIO, {**TYRES, "tier": ["oem", "x", "retreads"]})["message"]
    for other in ("non-oem", "Share", "import"):
        assert "looks for" not in audited(RATIO, {**TYRES, "tier": ["oem", other, "retread"]})["message"]


def test_a_model_may_ignore_letter_case_or_tell_it_apart():
    caseless = grouping(lambda tier, p, most: (np.char.lower(tier) == "oem") @ p >= most / 20)
    apart = grouping(lambda tier, p, most: (tier == "oem") @ p <= most * ((tier == "OEM") @ p))
    for model in (caseless, apart):
        assert audited(model, {**TYRES, "tier": ["OEM", "x", "oem"]})["status"] == "ok"


@pytest.mark.parametrize(
    "error",
    [{"observed_mean_se": "5%"}, {"observed_mean_se (%)": 5}, {"observed_sd": "5%", "replacements": 9}],
)
def test_an_error_in_per_cent_is_refused(error):
    found = audited(one_mean, PADS | error)
    assert found["status"] == "invalid"
    assert "multiply that by 0.05" in found["message"]


def test_so_it_is_as_a_keyword_and_in_the_built_in_audit():
    with pytest.raises(InputError, match="5% is a percentage"):
        audited(one_mean, PADS, observed_mean_se="5%")
    assert audited(None, PADS | {"observed_sd": "5%", "replacements": 9})["status"] == "invalid"


def test_the_error_of_a_percentage_may_be_one():
    table = PADS | {"life": ["12%", "4%"], "observed_mean": "10%", "observed_mean_se": "0.5%"}
    assert audited(one_mean, table)["distance"] == pytest.approx(0.4 / 0.5)


@pytest.mark.parametrize(
    ("ending", "error"), [("std", 0.5), ("StDev", 0.5), ("sigma", 0.5), ("stderr", 2), ("sem", 2)]
)
def test_the_usual_spellings_of_errors(ending, error):
    table = PADS | {f"observed_mean_{ending}": 2, "observed_mean_n": 16}
    assert audited(one_mean, table)["observed_mean_se"] == pytest.approx(error)


def test_a_second_deviation_is_not_suggested_as_the_standard_error():
    table = PADS | {"observed_mean_sd": 2, "observed_mean_std": 2, "observed_mean_n": 16}
    result = maxrel.audit(pd.DataFrame(table), model=one_mean)
    assert "observed_mean_se" not in " ".join([*result.notes, result.summary["message"][0]])


def test_a_model_in_per_cent_warns_of_a_per_cent_sign():
    @maxrel.convex
    def capped(life: PerState, mean: Observed, cap: Limit = 100):
        p = shares(life)
        return entropy(p, life @ p == mean, p <= cap / 100)

    for caps, warned in (([None, "15%"], True), ([None, 15], False)):
        result = maxrel.audit(pd.DataFrame({"life": [12, 4], "cap": caps, "mean": 11}), model=capped)
        assert ("write the bare number" in result.summary["message"][0]) == warned


def test_terms_are_not_swept_and_name_their_rows():
    terms, table = pd.DataFrame({"terms": ["x"], "name": [None], "max_share": 0.3}), pd.DataFrame(PADS)
    with pytest.raises(InputError, match="cannot be swept together with --limits"):
        maxrel.compare(table, terms, model=one_mean, sweep={"max_share": [0.1, 0.5]})
    assert "name: this cell is blank" in maxrel.compare(table, terms, model=one_mean).summary["message"][1]


def test_a_log_needs_an_observation_called_observed_mean():
    with pytest.raises(InputError, match="rename the model's observed mean life to observed_mean"):
        maxrel.audit(pd.DataFrame(TYRES), model=RATIO, log=pd.DataFrame({"asset": ["a"]}))


def test_the_page_shows_what_was_taken_as_known(tmp_path):
    @maxrel.convex
    def worn(tier: Label, life: PerState, duty: PerCase, mean: Observed, most: CaseLimit):
        p = shares(life)
        return entropy(p, (duty * life) @ p == mean, p[0] <= most * ((tier == "retread") @ p))

    table = pd.DataFrame({**TYRES, "life": [12.345, 8, 4], "tier": ["oem", "far east", "retread"]})
    maxrel.audit(table, model=worn, duty=0.987).save(tmp_path / "page.html")
    known = (tmp_path / "page.html").read_text().partition("What was taken as known")[2]
    assert "12.345" in known
    assert "far east" in known
    assert "0.987" in known


@pytest.mark.parametrize(
    ("mean", "error", "refused"),
    [({"mean (%)": 10}, 0.5, True), ({"mean": "10%"}, 0.5, True), ({"mean": "10%"}, 0.005, False)],
)
def test_a_bare_error_beside_a_percentage_is_refused_where_it_could_be_in_points(mean, error, refused):
    table = {"name": list("ab"), "life": [0.12, 0.04], "tier": ["oem", "retread"], "most": 2}
    found = audited(RATIO, {**table, **mean, "mean_se": error})
    assert ("could be 0.5% or 50%" in found["message"], found["status"] == "invalid") == (refused, refused)


def test_a_blank_spread_beside_its_count_is_not_taken_as_exact():
    table = {**TYRES, "tier": ["oem", "x", "retread"], "mean_se": np.nan, "mean_count": 8}
    cases = [pd.DataFrame({**table, "case": str(sd), "mean_sd": sd}) for sd in (np.nan, 1, 0)]
    assert maxrel.audit(pd.concat(cases).replace("nan", "blank"), model=RATIO).summary["status"].tolist() == [
        "invalid",
        "ok",
        "ok",
    ]
