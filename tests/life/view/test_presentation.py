import io

import pandas as pd
import pytest

import maxrel

TIMES = [30, 41, 55, 62]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", "F,S,f,F"),
        ("State", "failure,censored,Failure,failed"),
        ("failed", "1,0,1,1"),
        ("Censored", "0,1,0,0"),
        ("event", "1,0,1,1"),
        ("event", "failure,suspension,failure,failure"),
    ],
)
def test_statuses_are_read_as_people_write_them(tmp_path, header, cells):
    path = tmp_path / "lives.csv"
    pd.DataFrame({"Age (hours)": TIMES, header: cells.split(",")}).to_csv(path, index=False)
    result = maxrel.run("weibull", path)
    assert result.detail["record_status"].tolist() == ["failed", "suspended", "failed", "failed"]
    assert "hours" in repr(result)


def test_a_bare_column_is_times(tmp_path, valves):
    valves.to_csv(tmp_path / "bare.csv", index=False, header=False)
    assert maxrel.run("weibull", tmp_path / "bare.csv").summary["shape"][0] == pytest.approx(12.16911776)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("weibull", "These parts wear out"),
        ("maxent-life", "One in ten fails by 23012"),
        ("rcm", "Replace at 19659"),
    ],
)
def test_each_model_leads_with_a_sentence_and_draws_five_charts(valves, model, words):
    result = maxrel.run(model, valves, cost_planned=1, cost_failure=5)
    assert words in repr(result)[:100]
    paper, *curves = result.plot().axes
    assert [axes.get_ylabel() for axes in curves] == ["Reliability", "Density", "Hazard", "Cost rate"]
    ages, alive = curves[0].lines[0].get_data()
    assert alive == pytest.approx(result.distribution().sf(ages))
    assert ("95% bounds" in paper.get_legend_handles_labels()[1]) == (model != "maxent-life")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("model", "inputs"),
    [
        ("weibull", {"time": TIMES, "status": "s", "shape": 2}),
        ("weibull", {"time": [1e-9, 1, 5e3], "status": ["f", "f", "s"], "count": [1, 1, 1e6]}),
        ("rcm", {"shape": 0.7, "scale": 9, "cost_planned": 1, "cost_failure": 5}),
        ("rcm", {"mean": 100, "sd": 30, "support": 150}),
    ],
)
def test_unusual_lives_are_described_and_drawn(model, inputs):
    result = maxrel.run(model, **inputs)
    assert "nan" not in repr(result).split()
    result.plot().savefig(io.BytesIO(), format="svg")
