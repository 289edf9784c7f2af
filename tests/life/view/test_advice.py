"""Every doubt that bears on the answer is in the message. The records were made for this project."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import maxrel

HOURS = [1200, 2300, 2900, 3700, 4600, 3000, 5000, 5000]
COSTS = {"cost_planned": 500, "cost_failure": 4000}
each_model = pytest.mark.parametrize("model", ["weibull", "maxent-life", "rcm"])


def records(header="Status", failed="F", unfailed="S"):
    return pd.DataFrame({"Hours": HOURS, header: [failed] * 5 + [unfailed] * 3})


def message(model, table=None, **inputs):
    return maxrel.run(model, records() if table is None else table, **inputs).summary["message"][0]


def printed(model, table=None, **inputs):
    return " ".join(repr(maxrel.run(model, records() if table is None else table, **inputs)).split())


@each_model
def test_blanks_are_failures_and_the_message_says_so(model):
    blank, failed = (maxrel.run(model, records(unfailed=word), **COSTS).summary for word in (None, "F"))
    assert blank["replace_at"][0] == failed["replace_at"][0]
    assert "blank status (3) were taken as failures" in blank["message"][0]
    assert "blank" not in failed["message"][0]
    assert "blank" not in message(model, records(failed=None))


def test_the_doubt_stays_with_its_case():
    table = pd.concat([records().assign(case="marked"), records(unfailed=None).assign(case="blank")])
    assert maxrel.run("weibull", table).summary["message"].str.contains("blank").tolist() == [False, True]


@pytest.mark.parametrize(
    "column",
    [("Removal reason", "Failed", "Still running"), ("Still running", "no", "yes"), ("In service", 0, 1)],
)
def test_the_usual_status_columns_are_read(column):
    assert maxrel.run("weibull", records(*column)).summary["failures"][0] == 5


@each_model
def test_an_unused_column_may_have_been_the_status(model):
    table = records("Fate")
    assert "every row was taken as a failure" in message(model, table)
    assert '--column "status=Fate"' in message(model, table)
    for settled in ({"columns": {"status": "Fate"}}, {"status": "failed"}):
        assert "every row" not in message(model, table, **settled)
    assert "every row" not in message(model, table[["Hours"]])


@each_model
@pytest.mark.parametrize(
    "header", ["Suspension time", "Suspensions (h)", "Censored times", "Age at suspension"]
)
def test_suspensions_beside_the_failures_are_refused(model, header):
    table = pd.DataFrame({"Time to failure": HOURS[:5], header: [*HOURS[5:], None, None]})
    with pytest.raises(maxrel.MaxrelError, match="Put all ages in one column"):
        maxrel.run(model, table)
    assert maxrel.run(model, table, status="failed").summary["status"][0] == "ok"


def test_a_shutdown_that_loses_money_is_advised_against():
    inputs = {"cost_planned": 2500, "cost_failure": 4000, "shutdown_every": 2700}
    result = maxrel.run("rcm", records(), **inputs)
    row, life = result.summary.iloc[0], result.distribution()

    def saving(age):
        rate = (2500 * life.sf(age) + 4000 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]
        return 1 - rate * life.mean() / 4000

    assert (row["replace_at"], row["saving"]) == (2700, pytest.approx(saving(2700)))
    assert row["message"].startswith("Do not replace at 2700 hours")
    assert f"costs {-saving(2700):.1%} more" in row["message"].split(". ")[0]
    assert f"at 5400 hours, would save {saving(5400):.1%}" in row["message"]
    assert message("rcm", risk=0.9, **inputs).startswith("Do not replace")
    bound = message("rcm", risk=0.5, **inputs)
    assert "to keep the risk within 50%; that costs" in bound.split(". ")[0]
    assert "next shutdown" not in bound


@each_model
def test_a_negligible_saving_is_no_recommendation(model):
    text = printed(model, cost_planned=3000, cost_failure=4000)
    assert "hardly pays" in text
    assert "eplace at" not in text


@pytest.mark.parametrize("model", ["weibull", "rcm"])
def test_advice_is_conditional_until_wear_out_is_shown(model, valves):
    assert "If these parts wear out, replace at" in printed(model, **COSTS)
    assert "do not show wear-out" in message(model, **COSTS)
    assert "wear-out" not in message(model, valves, **COSTS)
    assert "will not make failures rarer" in printed(model, shape=0.8, risk=0.1)
    assert "shape as certain" in message(model, shape=2)
    assert "shape as certain" not in message(model)


@pytest.mark.parametrize("model", ["maxent-life", "rcm"])
@pytest.mark.parametrize(("age", "conflicts"), [(500, True), (4500, False), (10000, True), (20000, True)])
def test_an_opinion_outside_the_bounds_of_the_records_conflicts(model, age, conflicts):
    assert message(model, expert_time=age, expert_weight=3).count("conflicts with the records") == conflicts


def test_a_refusal_names_the_opinion_that_caused_it():
    row = maxrel.run("maxent-life", records(), expert_time=20000, expert_weight=3).summary.iloc[0]
    assert row["status"] == "invalid"
    assert "Without the opinion there is an answer" in row["message"]


def test_survivors_alone_can_conflict_with_an_opinion():
    table = pd.DataFrame({"time": [900], "status": "suspended", "count": 20})
    most = stats.binomtest(0, 20).proportion_ci().high
    assert f"at {most:.1%} or less" in message("maxent-life", table, expert_time=500, moments=1)
    assert "conflicts" not in message("maxent-life", table, expert_time=1000, moments=1)


def test_a_risk_of_one_suggests_per_cent():
    with pytest.raises(maxrel.MaxrelError, match=r"write 1% or 0\.01"):
        message("weibull", risk=1)
    assert "write 1% or 0.01" in message("weibull", records().assign(risk=1))


def test_the_probability_plot_marks_the_suspensions():
    paper = maxrel.run("weibull", records()).plot().axes[0]
    (marks,) = (line for line in paper.lines if line.get_label().startswith("Suspensions"))
    assert np.array_equal(marks.get_xdata(), [3000, 5000])
