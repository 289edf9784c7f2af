"""A sweep gives what one run for each value would give."""

import numpy as np
import pandas as pd
import pytest

import maxrel

DELAYS = pd.DataFrame({"case": list("aabbb"), "name": list("xyxyz"), "delay": [1, 3, 1, 2, 4]})


def assert_same_as_single_runs(run, name, values):
    swept = run(sweep={name: values})
    assert len(swept.summary) == len(values) * len(run(**{name: values[0]}).summary)
    for value in values:
        single = run(**{name: value})
        for ours, theirs in ((swept.summary, single.summary), (swept.detail, single.detail)):
            ours = ours[ours[name] == value].reset_index(drop=True)
            kept = [key for key in theirs if key != name]
            pd.testing.assert_frame_equal(ours[kept], theirs[kept], check_dtype=False)


def test_two_states_follow_the_closed_form_and_each_case_keeps_its_rows_together(root):
    result = maxrel.run(root / "models/stage_delay.py", DELAYS, sweep={"mean_delay": "1:3:21"})
    assert result.summary["case"].tolist() == ["a"] * 21 + ["b"] * 21
    assert result.summary["mean_delay"].tolist()[:4] == [1, 1.1, 1.2, 1.3]
    own = result.detail.query("case == 'a' and name == 'y'")
    assert own["probability"].tolist() == pytest.approx(np.linspace(0, 1, 21), abs=1e-12)
    drawn = {line.get_label(): line for line in result.plot("a").axes[0].lines}["y"]
    np.testing.assert_allclose(drawn.get_xydata(), own[["mean_delay", "probability"]])


def test_an_audit_is_swept_with_its_log(root):
    def run(**options):
        return maxrel.audit(root / "examples/portfolio.csv", root / "examples/portfolio-log.csv", **options)

    assert_same_as_single_runs(run, "confidence", [0.6, 0.999])
    assert_same_as_single_runs(run, "until", ["2024-06-30", "2025-06-30"])


def test_a_comparison_is_swept_under_each_set_of_terms(root):
    terms = pd.DataFrame({"terms": ["loose"], "class": ["restored"], "max_share": [0.5]})

    def run(**options):
        return maxrel.compare(root / "examples/rail-cars.csv", terms, **options)

    assert_same_as_single_runs(run, "observed_mean", [9.0, 11.5])


def test_ranks_are_among_the_cases_at_one_value():
    table = pd.DataFrame({"case": list("aabb"), "name": list("ABAB"), "failure_rate": [1, 1, 0.1, 5]})
    assert_same_as_single_runs(
        lambda **options: maxrel.run("structure", table, system="A | B", **options), "time", [0.01, 2.0]
    )


def test_several_inputs_give_every_combination_and_a_row_input_is_set_on_all_rows():
    @maxrel.numeric
    def product(x: maxrel.PerState, k: maxrel.PerCase):
        return {"total": k * x.sum()}

    result = maxrel.run(product, DELAYS, only="b", sweep={"k": [1, 2], "x": range(3)})
    assert result.summary[["k", "x", "total"]].to_numpy().tolist() == [
        [k, x, 3 * k * x] for k in (1, 2) for x in range(3)
    ]
    assert len(result.plot().axes[0].lines) == 3


def test_the_report_says_where_the_status_changes(root, tmp_path):
    result = maxrel.run(root / "models/stage_delay.py", DELAYS, sweep={"mean_delay": "0:5:11"})
    assert "a: infeasible at mean_delay 0 to 0.5; ok at 1 to 3; infeasible at 3.5 to 5." in repr(result)
    for ending in ("html", "json", "xlsx", "parquet", "csv"):
        result.save(tmp_path / f"sweep.{ending}")
    assert (tmp_path / "sweep.html").read_text().count("<svg") == 3
    assert pd.read_csv(tmp_path / "sweep.csv")["mean_delay"].nunique() == 11


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sweep": {"mean_dealy": [1]}}, "Did you mean mean_delay"),
        ({"sweep": {"mean_delay": [1]}, "mean_delay": 2}, "is swept"),
        ({"sweep": {"mean_delay": "1:3"}}, "FIRST:LAST:COUNT"),
        ({"sweep": {"mean_delay": "1:3:0.5"}}, "FIRST:LAST:COUNT"),
        ({"sweep": {"mean_delay": "1:inf:3"}}, "FIRST:LAST:COUNT"),
        ({"sweep": {"mean_delay": "1:3:99999999"}}, "above the limit"),
        ({"sweep": {"mean_delay": "1,two"}}, "not a number"),
        ({"sweep": {"mean_delay": []}}, "is empty"),
        ({"sweep": {"mean_delay": None}}, "a value is missing"),
        ({"sweep": [1, 2]}, "must be a dict"),
    ],
)
def test_a_sweep_that_cannot_be_read_says_how_to_write_it(root, options, words):
    with pytest.raises(maxrel.MaxrelError, match=words):
        maxrel.run(root / "models/stage_delay.py", DELAYS, **options)


def test_an_input_called_sweep_stays_an_input():
    @maxrel.numeric
    def radar(sweep: maxrel.PerCase, ranges: maxrel.PerCase):
        return {"area": sweep * ranges}

    assert maxrel.run(radar, sweep=2, ranges=3).summary["area"].tolist() == [6]
