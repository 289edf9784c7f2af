"""Rates and times must name one unit, in every model that has both."""

import numpy as np
import pandas as pd
import pytest

import maxrel

MODELS = {
    "structure": ("failure_rate", "time", {"name": ["A"], "system": "A"}),
    "element-entropy": ("failure_rate", "period", {"name": ["A"], "failures": 1}),
    "markov": ("rate", "at", {"from": ["up"], "to": "down"}),
}
each_model = pytest.mark.parametrize("model", MODELS)


def run(model, per, unit=None, **inputs):
    rate, time, others = MODELS[model]
    table = pd.DataFrame({**others, rate + per: 0.5})
    if unit is None:
        return maxrel.run(model, table, **{time: 2}, **inputs).summary.iloc[0]
    return maxrel.run(model, table.assign(**{f"{time} ({unit})": 2}), **inputs).summary.iloc[0]


@each_model
@pytest.mark.parametrize(
    "per",
    [" (per year)", " (1/yr)", " (failures/year)", " (yr⁻¹)", " [y^-1]", "_per_year", "/yr", " (annual)"],
)
def test_a_rate_per_year_goes_with_years_and_not_with_hours(model, per):
    with pytest.raises(maxrel.MaxrelError, match="units of time, years and hours"):
        run(model, per, "hours")
    row = run(model, per, "years")
    assert row["probability" if model == "markov" else "reliability"] == pytest.approx(
        -np.expm1(-1) if model == "markov" else np.exp(-1)
    )
    assert "taken to be in" not in row["message"]


@each_model
@pytest.mark.parametrize(
    "unit",
    [
        "per million hours",
        "FIT",
        "FPMH",
        "/10^6 h",
        "per 10⁶ h",
        "1e-6/h",
        "x10-6",
        "per 1000 h",
        "%/yr",
        "/5 yr",
    ],
)
def test_a_rate_per_a_multiple_is_refused(model, unit):
    with pytest.raises(maxrel.MaxrelError, match="is 2e-5 per hour"):
        run(model, f" ({unit})")


@pytest.mark.parametrize(
    ("per", "unit"),
    [
        (" (per operating hour)", "hrs"),
        (" (1/h)", "operating hours"),
        (" (per cycle)", "cycles"),
        (" (per demand)", "demands"),
        (" (per million hours)", "million hours"),
        (" (2010 survey)", "hours"),
        ("", "hours"),
    ],
)
def test_units_that_agree_and_remarks_pass(per, unit):
    assert run("structure", per, unit)["reliability"] == pytest.approx(np.exp(-1))


@each_model
def test_a_time_with_no_unit_is_said_to_take_that_of_the_rates(model):
    assert f"{MODELS[model][1]} is taken to be in years" in run(model, " (per year)")["message"]
    assert "taken to be in" not in run(model, "")["message"]


def test_two_rates_must_agree():
    table = pd.DataFrame({"from": ["a"], "to": "b", "rate (1/h)": 1, "cost_per_time ($/day)": 5})
    with pytest.raises(maxrel.MaxrelError, match="days and hours"):
        maxrel.run("markov", table, cost_inspection=1)


@pytest.mark.parametrize(
    ("model", "typed", "meant"),
    [("structure", "at", "time"), ("markov", "time", "at"), ("element-entropy", "time", "period")],
)
def test_another_models_word_for_the_time_points_to_this_ones(model, typed, meant):
    with pytest.raises(maxrel.MaxrelError, match=f"Did you mean {meant}\\?"):
        run(model, "", "h", **{typed: 1})
