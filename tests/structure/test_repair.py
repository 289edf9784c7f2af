"""Repaired elements: closed forms, and the Markov chain of all states as a second method."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxrel

PAIR = "name,failure_rate,repair_rate\nA,0.001,0.1\nB,0.001,0.1\n"
DOWN = 0.001 / 0.101
RATES = st.sampled_from([1e-9, 1e-4, 0.02, 1.0, 30.0])


@pytest.fixture
def run(tmp_path):
    def run(text, system="A | B", **options):
        (tmp_path / "plant.csv").write_text(text)
        return maxrel.run("structure", tmp_path / "plant.csv", system=system, **options)

    return run


def test_the_released_figures_allow_for_no_repair(run):
    result = run(PAIR, time=1000, cut_sets=5)
    row = result.summary.iloc[0]
    assert row["availability"] == pytest.approx(1 - DOWN**2, rel=1e-15)
    assert row["unreliability"] == pytest.approx(math.expm1(-1) ** 2)
    assert "reliability allows for no repair" in row["message"]
    assert list(result.extra["cut_sets"]["unavailability"]) == pytest.approx([DOWN**2])


def test_the_long_run_needs_no_time(run):
    result = run(PAIR)
    assert result.summary["unavailability"][0] == pytest.approx(DOWN**2)
    assert result.summary[["reliability", "point_availability"]].isna().all(axis=None)
    assert "in the long run" in result.plot().axes[0].get_title()


@settings(max_examples=15)
@given(st.lists(RATES, min_size=4, max_size=4), st.lists(RATES, min_size=4, max_size=4), RATES)
def test_every_figure_agrees_with_the_chain_of_all_states(failure, repair, time):
    table = pd.DataFrame({"name": list("ABCD"), "failure_rate": failure, "repair_rate": repair})
    result = maxrel.run("structure", table, system="A | atleast(2, B, C, D)", time=time)
    moves = [(s, s ^ 1 << k, (repair if s >> k & 1 else failure)[k]) for s in range(16) for k in range(4)]
    down = [s for s in range(16) if s & 1 and s.bit_count() >= 3]
    chain = maxrel.run("markov", pd.DataFrame(moves, columns=["from", "to", "rate"]), down=down, at=time)
    keys = ["availability", "unavailability", "point_unavailability", "failure_frequency", "mean_down_time"]
    row, states = result.summary.iloc[0], chain.detail["name"].astype(int).to_numpy()
    assert row[keys].to_dict() == pytest.approx(chain.summary.iloc[0][keys].to_dict(), rel=1e-6, abs=0)
    for prefix, column in (("steady", "steady"), ("point", "probability")):
        p, failed, first = chain.detail[column].to_numpy(), np.isin(states, down), states % 2 == 1
        assert row[f"{prefix}_entropy_failed"] == pytest.approx(-p[failed] @ np.log2(p[failed]), rel=1e-6)
        assert result.detail[f"{prefix}_birnbaum"][0] == pytest.approx(p[failed].sum() / p[first].sum())


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("MTBF,MTTR", "1000,10", {}),
        ("Mean time to failure (h),Mean time to repair (h)", "1000,10", {}),
        ("MTTF,MTBF,MTTR", "1000,1010,10", {}),
        ("failure_rate (per year),MTTR (hours)", "8.76,10", {}),
        ("MTBF (days),repair_rate (per hour)", "125,0.03333333333333333", {}),
        ("MTBF,MTTR", "100 days,24 h", {}),
        ("MTBF", "1000", {"mttr": 10}),
        ("MTBF (days),MTTR (hours)", "100,1", {"mttr": 24}),
    ],
)
def test_mean_times_and_mixed_units(run, header, cells, options):
    row = run(f"name,{header}\nA,{cells}\nB,{cells}\n", **options).summary.iloc[0]
    assert row["unavailability"] == pytest.approx(DOWN**2, rel=1e-13)


@pytest.mark.parametrize(
    ("rows", "unavailability", "said"),
    [
        ("B,,0.001,,", DOWN, 'No repair is given for "B"'),
        ("B,0.9,,,", DOWN * 0.1, 'given for "B" is taken as its availability'),
        ("B,0.9,,,5", DOWN * 0.1, 'The repair of "B" was not used'),
        ("B,,0.001,500,10", DOWN**2, "mtbf does not agree with failure_rate"),
        ("B,,3,,1", DOWN * 0.75, 'Repair takes longer than failure for "B"'),
        ("B,,0.001,,0", 0, ""),
    ],
)
def test_what_is_assumed_of_a_row_is_said(run, rows, unavailability, said):
    row = run(f"name,reliability,failure_rate,mtbf,mttr\nA,,0.001,,10\n{rows}\n").summary.iloc[0]
    assert row["unavailability"] == pytest.approx(unavailability)
    assert said in row["message"]


def test_units_that_cannot_be_converted_give_no_availability(run):
    row = run("name,MTBF (km),MTTR (hours)\nA,1000,10\nB,1000,10\n", time=1000).summary.iloc[0]
    assert math.isnan(row["availability"])
    assert "mttr was not used" in row["message"]


def test_designs_are_ranked_by_availability_too(run):
    text = "case,name,mtbf,mttr\nsturdy,A,2000,100\nquick,A,1000,1\nunrepaired,A,3000,\n"
    result = run(text, system="A", time=100, cut_sets=1)
    assert list(result.summary["rank"]) == [2, 3, 1]
    assert list(result.summary["availability_rank"].fillna(0)) == [2, 1, 0]
    assert '"quick" is the most available' in " ".join(str(result).split())


def test_equipment_names_the_elements_unless_it_is_their_type():
    pair = pd.DataFrame({"Equipment": ["A", "B"], "reliability": 0.9})
    assert maxrel.run("structure", pair, system="A | B").summary["reliability"][0] == pytest.approx(0.99)
    edges = pair.assign(Equipment="pump", source="in", target="out", to="out", **{"from": "in"})
    assert maxrel.run("structure", edges).summary["reliability"][0] == pytest.approx(0.99)
