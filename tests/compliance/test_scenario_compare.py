"""A scenario under other terms, and what is shown of it."""

import pandas as pd
import pytest
from scipy import stats

import maxrel
from tests.compliance.scenarios import RAIL, one_mean, rail, ratio, two_means


def test_one_mean_compares_as_the_built_in_does(root):
    table, terms, log = (root / f"examples/portfolio{end}.csv" for end in ("", "-terms", "-log"))
    terms = pd.read_csv(terms).loc[lambda rows: ~rows["class"].str.contains("+", regex=False)]
    built_in, ours = (maxrel.compare(table, terms, log, model=model) for model in (None, one_mean))
    keys = ["case", "terms", "status", "verdict", "p_value", "q_value", "relaxation", "headroom"]
    pd.testing.assert_frame_equal(ours.summary[keys], built_in.summary[keys])
    for _, family in built_in.summary.dropna(subset="p_value").groupby("terms"):
        kept = family["verdict"] != "unexplained"
        expected = stats.false_discovery_control(family["p_value"].where(kept, 1))[kept]
        assert family["q_value"].dropna().tolist() == pytest.approx(expected)
    assert ours.summary["redundant"].str.count(",").equals(built_in.summary["redundant"].str.count(","))
    keys = [f"{side}_share_{figure}" for side in ("min", "max") for figure in ("headroom", "relaxation")]
    pd.testing.assert_frame_equal(ours.detail[keys], built_in.detail[keys])


def test_terms_replace_the_limits_whole():
    terms = pd.DataFrame({"terms": ["loose", "odd"], "name": ["Original", "orignal"], "min_share": 0.5})
    summary = maxrel.compare(rail(10.25, 80), terms, model=two_means).summary.set_index("terms")
    assert summary["verdict"][["own", "loose"]].tolist() == ["breach", "consistent"]
    assert summary["redundant"]["own"] == "min_share 0.8 for original"
    assert 'no row "orignal"' in summary["message"]["odd"]


def test_terms_for_the_whole_case_need_no_names_and_no_evidence():
    terms = pd.DataFrame({"terms": ["even", "none"], "most": [1, 0]})
    summary = maxrel.compare(pd.DataFrame({"life": [12, 4], "most": 0.25}), terms, model=ratio).summary
    assert summary["compliant_mean_min"].tolist() == pytest.approx([10.4, 8, 12])
    assert summary["verdict"].isna().all()
    assert summary["message"][1] == "The limits allow mean from 8 to 12. For a verdict, give mean."


def test_the_chart_draws_the_corners_that_the_limits_allow():
    _, allowed = maxrel.audit(rail(10.25, 80), model=two_means).plot().axes[0].patches
    corners = {(round(x, 6), round(y, 6)) for x, y in allowed.get_xy()}
    assert corners == {(12, 100), (11.4, 91.75), (11.6, 97), (11, 88.75)}


def test_the_report_keeps_names_as_text(tmp_path):
    table = rail(10.25, 80, name=["<b>x</b>", "$a$", "c"], case="<script>")
    terms = pd.DataFrame({"terms": ["$<i>"], "name": "c", "max_share": 0.5})
    maxrel.compare(table, terms, model=two_means).save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "<svg" in page
    assert "&lt;b&gt;x" in page
    assert "<b>x" not in page
    assert "$<i>" not in page


def test_a_batch_leads_with_the_breaches_that_stand():
    """One p-value of 0.021 among twenty contracts is what chance gives. That of 9 months is not."""
    means = {"doubtful": 10.25, "plain": 9, **{f"fine {i}": 11.6 for i in range(18)}}
    table = pd.concat(
        pd.DataFrame(RAIL).assign(contract=name, observed_mean=mean) for name, mean in means.items()
    )
    for model in (None, one_mean):
        shown = " ".join(
            repr(maxrel.audit(table.assign(replacements=93, observed_sd=3.5), model=model)).split()
        )
        assert "chance alone would give about 1 breach. Allowing for that (q-value), 1 of the 2" in shown
        assert "breaches stands: plain." in shown
        assert shown.count("this breach could be chance (q = 0.21)") == 1
