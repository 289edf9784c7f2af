"""Headers and labels that would silently change what a scenario tests."""

import cvxpy as cp
import openpyxl
import pandas as pd
import pytest

import maxrel
from maxrel import CaseLimit, Label, Limit, Observed, PerState
from maxrel.core.errors import InputError
from tests.compliance.scenarios import RAIL, audited, entropy, rail, shares, two_means


@maxrel.convex
def haul(
    fleet: Label,
    fuel: PerState,
    late: PerState,
    nox: PerState,
    mean_fuel: Observed,
    mean_late: Observed = None,
    max_share: Limit = 1.0,
    sub_cap: CaseLimit = 1.0,
    nox_cap: CaseLimit = 99.0,
    milli_cap: CaseLimit = 1e5,
):
    p = shares(fuel)
    seen = [fuel @ p == mean_fuel, *([] if mean_late is None else [late @ p == mean_late])]
    caps = [p <= max_share, cp.sum((fleet == "subbed") @ p) <= sub_cap, nox @ p <= nox_cap]
    return entropy(p, *seen, *caps, nox @ p <= milli_cap / 1000)


LANE = pd.DataFrame(
    {
        "name": ["new", "old"],
        "fleet": ["own", "subbed"],
        "fuel": [28, 36],
        "Late (%)": [3, 9],
        "nox": [0.4, 2],
    }
).assign(mean_fuel=34, mean_fuel_se=0.2)


@pytest.mark.parametrize(
    ("column", "own", "theirs"),
    [
        ("nox", "nox_cap (g/km)", "nox_cap (mg/km)"),
        ("nox (g/km)", "other", "nox_cap (mg/km)"),
        ("nox (g/km)", "nox_cap (mg/km)", "nox_cap"),
        ("nox (%)", "other", "nox_cap (ppm)"),
        ("nox (£/km)", "other", "nox_cap (€/km)"),
    ],
)
def test_a_limit_in_another_unit_is_refused(column, own, theirs):
    table = LANE.rename(columns={"nox": column}).assign(**{own: 1.2})
    with pytest.raises(InputError, match="Units are not converted"):
        maxrel.compare(table, pd.DataFrame({"terms": ["a"], theirs: 700}), model=haul)


def test_units_that_agree_or_that_the_model_converts():
    """A cap of 1.2 g/km allows half old lorries, and 800 mg/km a quarter."""
    own = {"nox_cap (g per km)": 1.2, "sub_cap (agreed)": 0.9}
    terms = pd.DataFrame({"terms": ["a"], "milli_cap (mg/km)": 800, "sub_cap (proposed)": 0.8})
    found = maxrel.compare(LANE.rename(columns={"nox": "nox (g/km)"}).assign(**own), terms, model=haul)
    assert found.summary["compliant_mean_fuel_max"].tolist() == pytest.approx([32, 30])


@pytest.mark.parametrize("key", ["assets", "reference"])
def test_readings_in_another_unit_than_the_log_are_refused(key):
    log = pd.DataFrame({"asset": "a", "meter (km)": [10, 21, 33]})
    other = {"assets": {"end (miles)": [40]}, "reference": {"meter (miles)": [5, 9], "class": "original"}}
    with pytest.raises(InputError, match=f"is in km, but .* of {key} is in miles"):
        maxrel.audit(pd.DataFrame(RAIL), log=log, **{key: pd.DataFrame({"asset": "a", **other[key]})})


@pytest.mark.parametrize("error", [{"Mean late SE (%)": 1.2}, {"mean_late_se": "1.2%"}, {"mean_late_n": 40}])
def test_an_error_without_its_observation_names_the_likely_column(error):
    table = LANE.assign(**{"Mean speed": 50, "Late deliveries (%)": 7.5}, **error)
    for call in (maxrel.audit, maxrel.compare):
        with pytest.raises(
            InputError, match=r"no column mean_late, though .*mean_late=Late deliveries \(%\)"
        ):
            call(table, model=haul)
    assert audited(haul, table, columns={"mean_late": "Late deliveries (%)"})["mean_late"] == 0.075


def test_a_blank_observation_beside_its_error_is_said():
    assert (
        "mean_late is blank, though" in audited(haul, LANE.assign(mean_late=None, mean_late_se=1))["message"]
    )


def test_a_breach_of_an_exact_value_is_named_and_comes_last():
    table = pd.concat([rail(10, 80, case="exact", mean_life_se=None), rail(9, 70, case="measured")])
    text = " ".join(str(maxrel.audit(table, model=two_means)).split())
    assert "stand: measured and exact. That includes 1 with no allowance for chance" in text
    assert "was given: exact." in text
    assert "exact breach 10 80 infinite" in text


def test_a_label_that_one_contract_alone_has_draws_a_warning():
    table = pd.concat([LANE.assign(case=at, sub_cap=0.25) for at in range(30)], ignore_index=True)
    table.loc[15, "fleet"] = "contracted out"
    for call in (maxrel.audit, maxrel.compare):
        warned = call(table, model=haul).summary["message"].str.contains('has the label "contracted out"')
        assert warned[warned].index.tolist() == [7]


def test_a_contract_that_alone_lacks_a_row_draws_a_warning():
    three = pd.concat([LANE, LANE[:1].assign(name="hybrid", fuel=20)])
    table = pd.concat([three.assign(case=at, sub_cap=0.25) for at in range(30)], ignore_index=True)
    for call in (maxrel.audit, maxrel.compare):
        warned = call(table.drop(23), model=haul).summary["message"].str.contains('has no row "hybrid"')
        assert warned[warned].index.tolist() == [7]
    later = table.drop(23).assign(mean_fuel=lambda t: t["mean_fuel"].mask(t["case"] == 7, 29))
    assert 'has no row "hybrid"' in maxrel.audit(later, model=haul)._repr_html_().replace("&#34;", '"')
    usual = table.drop(range(2, 30, 3))
    assert not maxrel.audit(usual, model=haul).summary["message"].str.contains("has no row").any()


def test_the_workbook_explains_every_column(tmp_path):
    result = maxrel.compare(LANE.assign(sub_cap=0.25, max_share=0.9), model=haul)
    result.save(tmp_path / "out.xlsx")
    explained = {row[:2] for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["columns"].values}
    assert {(sheet, key) for sheet in ("summary", "detail") for key in getattr(result, sheet)} <= explained


def test_a_report_on_one_contract_gives_no_example_from_another():
    table = pd.concat([LANE.assign(case="a"), LANE.assign(case="b")])
    notes = maxrel.audit(table, model=haul, only="b").notes
    assert "data: the numbers in Late (%) were read as per cent, as the header says." in notes


def test_the_workbook_does_not_take_a_kind_of_part_for_a_limit(tmp_path):
    table = {"part": [*"aabb"], "class": [*"xyxy"], "life": [12, 4, 9, 3], "min_share": [0.8, None] * 2}
    maxrel.audit(pd.DataFrame(table), observed_mean=6, replacements=90).save(tmp_path / "out.xlsx")
    rows = openpyxl.load_workbook(tmp_path / "out.xlsx")["columns"].values
    assert {meaning for _, key, meaning in rows if key == "part"} == {"the kind of part"}
