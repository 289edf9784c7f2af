"""A scenario's tables are read by the rules of the built-in audit, and doubts stand beside the verdicts."""

import io
import sys

import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel import CaseLimit, Label, Limit, Observed, PerState
from maxrel.core.errors import InputError
from maxrel.core.text import figures
from maxrel.report.description import describe
from maxrel.report.words import number
from tests.compliance.scenarios import audited, entropy, one_mean, shares

PADS = {"name": ["new", "used"], "life": [12, 4], "observed_mean": 10.0}
CREW = {"name": list("abc"), "kind": ["own", "own", "agency"], "time": [4, 6, 14], "mean": 9, "mean_se": 0.1}
BOTH = pytest.mark.parametrize("model", [None, one_mean])


@maxrel.convex
def crew(
    kind: Label, time: PerState, mean: Observed, most: Limit = 1, agency: CaseLimit = 1, lead: CaseLimit = -1
):
    p = shares(time)
    return entropy(p, time @ p == mean, p <= most, (kind == "agency") @ p <= agency, p[1] - p[0] >= lead)


def compared(terms, model=crew, table=CREW):
    return maxrel.compare(pd.DataFrame(table), pd.DataFrame(terms), model=model)


@BOTH
@pytest.mark.parametrize(
    ("caps", "read"),
    [
        ([15, 5, 1], [0.15, 0.05, None]),
        ([15, 5, "1%"], [0.15, 0.05, 0.01]),
        ([15, 5, 0.5], [0.15, 0.05, None]),
        ([0.15, 0.05, 20], [0.15, 0.05, None]),
        ([0.15, "-5%", "150%"], [0.15, None, None]),
    ],
)
def test_the_scale_is_decided_for_a_whole_table(model, caps, read):
    """A cap c on used parts leaves a mean of at least 12 - 8c. None is a refusal."""
    least = [np.nan if cap is None else 12 - 8 * cap for cap in read]
    key = "compliant_observed_mean_min" if model else "compliant_mean_min"
    terms = compared({"terms": list("abc"), "name": "used", "max_share": caps}, model, PADS).summary[1:]
    table = [pd.DataFrame(PADS | {"case": at, "max_share": [None, cap]}) for at, cap in enumerate(caps)]
    for found in (terms, maxrel.audit(pd.concat(table), model=model).summary):
        assert found[key].tolist() == pytest.approx(least, nan_ok=True)
        assert (found["status"] == "invalid").tolist() == [cap is None for cap in read]


def test_limits_of_rows_and_of_cases_have_one_scale():
    terms = {"terms": list("abc"), "name": "a", "most": [80, None, np.inf], "agency": [1, 1, 20]}
    found = compared(terms).summary[1:]
    assert found["compliant_mean_max"].tolist() == pytest.approx([6.08, np.nan, 7.6], nan_ok=True)
    assert "row 3, agency: 1 could be 1% or 100%" in found["message"][2]


def test_a_group_that_one_contract_has_is_seen_to_be_a_share():
    cases = [pd.DataFrame(CREW | {"case": at, "kind": "own", "agency": 20}) for at in range(30)]
    cases[7] = pd.DataFrame(CREW | {"case": 7, "agency": 1})
    assert "1 could be 1% or 100%" in maxrel.audit(pd.concat(cases), model=crew).summary["message"][7]


def test_a_difference_may_be_negative():
    assert audited(crew, CREW | {"lead": "-50%", "agency": "0%"})["compliant_mean_min"] == pytest.approx(4.5)


def test_standard_input_is_read_once(monkeypatch):
    text = pd.DataFrame(CREW | {"agency": 20}).to_csv(index=False).encode()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert maxrel.audit("-", model=crew).summary["agency"][0] == 0.2


@pytest.mark.parametrize("other", ["time", "mean_se"])
def test_a_mean_has_the_unit_of_its_column_and_of_its_error(other):
    def in_unit(unit):
        headers = {"mean": "mean (min)", other: f"{other} ({unit})", "agency": "agency (heads)"}
        return audited(crew, pd.DataFrame(CREW | {"agency": 0.2}).rename(columns=headers))

    assert in_unit("minutes")["verdict"] == "breach"
    with pytest.raises(InputError, match="Units are not converted"):
        in_unit("s")


@BOTH
def test_what_may_be_an_untested_limit_stands_above_the_verdicts(model):
    result = compared({"terms": ["a"], "name": "new", "min_share": 0.1, "Used": "5%"}, model, PADS)
    assert '"Used" was not used. If it holds a limit' in result.summary["message"][1]
    assert '"Used" was not used' in str(result).partition("consistent  consistent")[0]
    own = audited(model, PADS | {"min_share": 0.1, "Cap on used": 0.05, "Weight": 3})["message"]
    assert ('"Cap on used" was not' in own, '"Weight" was not' in own) == (True, False)


@BOTH
def test_sets_of_terms_are_not_merged_in_silence(model):
    result = compared({"Variant": ["a", "b"], "name": ["new", "used"], "max_share": 0.9}, model, PADS)
    assert '--column "terms=Variant"' in result.summary["message"][1]


def test_rows_that_may_have_names_elsewhere():
    table = pd.DataFrame(CREW).rename(columns={"name": "Post"})
    assert '--column "name=Post"' in " ".join(maxrel.audit(table, model=crew).notes)
    for header, words in (("Post", "row 5: this row repeats"), ("Grade", '"b" is also on row 3')):
        assert words in audited(crew, table.iloc[[0, 1, 2, 1]].rename(columns={"Post": header}))["message"]
    with pytest.raises(InputError, match=r'has no column name.*--column "name=Post"'):
        compared({"terms": ["a"], "Post": "a", "most": 0.5}, table=table)


def test_a_row_for_a_group_points_to_labels():
    assert "CaseLimit" in compared({"terms": ["x"], "name": "a + b", "most": 0.5}).summary["message"][1]
    assert "CaseLimit" in audited(crew, CREW | {"name": ["a", "b", "a + b"], "time": [4, 6, None]})["message"]


def test_a_comparison_lists_the_strongest_breach_first_and_its_summary_counts_verdicts():
    table = pd.concat(pd.DataFrame(CREW | {"case": f"at {m}", "mean": m, "agency": 0.2}) for m in (7.9, 5, 8))
    result = maxrel.compare(table, pd.DataFrame({"terms": ["x"], "agency": 0.9}), model=crew)
    rows = [line.split()[1] for line in str(result).splitlines() if line.endswith("  consistent")]
    assert rows[:3] == ["8", "7.9", "5"]
    opening = describe(result, "terminal", summary_only=True)[0].text
    assert opening == "3 cases under the contracts' own terms: 2 breach and 1 consistent."


def test_a_warning_quotes_no_other_contract_s_limit():
    @maxrel.convex
    def capped(time: PerState, mean: Observed, cap: Limit = 100):
        p = shares(time)
        return entropy(p, time @ p == mean, p <= cap / 100)

    table = pd.concat(pd.DataFrame(CREW | {"case": c, "cap": cap}) for c, cap in (("x", "73%"), ("y", 90)))
    result = maxrel.audit(table, model=capped, only="y")
    assert "write the bare number" in result.summary["message"][0]
    assert "73" not in " ".join([*result.notes, result.summary["message"][0]])


def test_tables_and_sentences_round_a_half_alike():
    halves = np.arange(10_005, 99_999, 10) / 10_000
    upwards = [f"{whole / 1000:g}" for whole in range(1001, 10_001)]
    assert figures(halves).to_pylist() == [number(value) for value in halves] == upwards
