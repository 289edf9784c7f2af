"""Comparing terms, against figures worked by hand and against HiGHS on random contracts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import maxrel

TERMS = pd.DataFrame(
    [
        ("loose", "Original", 0.5, None),
        ("joint", "non-original + restored", None, 0.2),
        ("clash", "original", 0.8, None),
        ("clash", "restored", 0.3, None),
        ("foreign", "refurbished", None, 0.1),
        ("twice", "restored", None, 0.1),
        ("twice", "Restored", 0.01, None),
    ],
    columns=["terms", "class", "min_share", "max_share"],
)


@pytest.fixture(scope="module")
def compared(rail_cars):
    result = maxrel.compare(rail_cars(replacements=93, observed_sd=3.5), TERMS)
    return result.summary.set_index("terms"), result.detail.set_index(["terms", "name"])


def test_each_set_of_terms_replaces_the_contracts_limits_whole(compared):
    summary, _ = compared
    assert summary.index.tolist() == ["own", "loose", "joint", "clash", "foreign", "twice"]
    assert summary["status"].tolist() == ["ok", "ok", "ok", "infeasible", "invalid", "invalid"]
    assert summary["verdict"][:3].tolist() == ["breach", "consistent", "inconclusive"]
    assert summary["compliant_mean_min"][:3].tolist() == pytest.approx([11, 8, 10.4])
    assert "original at least 80%, restored at least 30%" in summary["message"]["clash"]
    assert 'row 6, class: the contract has no class "refurbished"' in summary["message"]["foreign"]
    assert "twice" in summary["message"]["twice"]


def test_slack_and_redundancy(compared):
    summary, detail = compared
    assert summary["redundant"][:2].tolist() == ["original at least 80%", ""]
    assert summary["relaxation"][:3].tolist() == pytest.approx([0.09375, 0, 1.75 / 8 - 0.2])
    assert summary["headroom"][:3].tolist() == pytest.approx([np.nan, 0.78125 - 0.5, np.nan], nan_ok=True)
    # No more than 78.125% can be original at this mean, and the other two limits keep it over 80%.
    assert detail.loc["own", "min_share_relaxation"]["original"] == np.inf
    assert detail.loc["loose", "min_share_headroom"]["original"] == pytest.approx(0.28125)


def test_the_count_to_enforce_follows_from_the_overstep(compared, rail_cars):
    # Five points beyond every limit: 75/15/10, with a mean of 10.6.
    assert compared[0]["replacements_to_enforce"]["own"] == np.ceil((2.486475 * 3.5 / 0.4) ** 2)
    row = maxrel.compare(rail_cars().drop(columns="observed_mean"), overstep=0.1).summary.iloc[0]
    assert row["replacements_to_enforce"] == np.ceil(2.486475**2 * 130.2 / 0.8**2)
    assert (row["status"], pd.isna(row["verdict"])) == ("ok", True)


@st.composite
def contracts(draw):
    """Up to five classes and two groups, in any order, on a coarse grid so that ties are common."""
    count = draw(st.integers(1, 5))
    rows = [(f"c{i}", draw(st.integers(1, 6)), {i}) for i in range(count)]
    groups = (
        st.lists(st.sets(st.integers(0, count - 1), min_size=2), max_size=2) if count > 1 else st.just([])
    )
    rows += [(" + ".join(f"c{i}" for i in group), None, group) for group in draw(groups)]
    least, most = (
        st.sampled_from([None, None, None, 0.1, 0.2, 0.5]),
        st.sampled_from([None, None, 0, 0.2, 0.5, 0.8]),
    )
    rows = [(*row, draw(least), draw(most)) for row in draw(st.permutations(rows))]
    table = pd.DataFrame(rows, columns=["class", "life", "members", "min_share", "max_share"])
    low, high = table["life"].min(), table["life"].max()
    return table.assign(observed_mean=low + (high - low) * draw(st.integers(0, 8)) / 8)


def least(table, cost, limits, at_mean=False, widen=0.0):
    """A linear programme written out plainly. ``limits`` holds (row, sign, share)."""
    life = table.dropna(subset="life").sort_values("class")["life"].to_numpy(float)
    rows = [sign * indicator(table, row) for row, sign, _ in limits] or None
    levels = [sign * share + widen for _, sign, share in limits] or None
    equalities = [np.ones(len(life)), life][: 1 + at_mean]
    found = linprog(cost(life), rows, levels, equalities, [1, table["observed_mean"][0]][: 1 + at_mean])
    return found.fun if found.status == 0 else np.nan


def indicator(table, row):
    return np.isin(np.arange(table["life"].count()), list(table["members"][row])) * 1.0


@given(contracts())
def test_every_linear_figure_agrees_with_highs(table):
    result = maxrel.compare(table.drop(columns="members"))
    summary, detail = result.summary.iloc[0], result.detail
    sides = {-1: "min_share", 1: "max_share"}
    limits = [
        (row, sign, table[key][row]) for sign, key in sides.items() for row in table[key].dropna().index
    ]
    ends = [least(table, lambda life: life, limits), -least(table, lambda life: -life, limits)]
    assert [summary["compliant_mean_min"], summary["compliant_mean_max"]] == pytest.approx(ends, nan_ok=True)
    assert summary["status"] == ("infeasible" if np.isnan(ends[0]) else "ok")
    explained = not np.isnan(least(table, np.zeros_like, limits, True))
    assert (summary["verdict"] == "breach") == (not explained and summary["status"] == "ok")
    assert detail["compliant_share"].notna().all() == explained

    delta = summary["relaxation"] - np.nan_to_num(summary["headroom"])
    assert not np.isnan(least(table, np.zeros_like, limits, True, delta + 1e-6))
    assert not limits or np.isnan(least(table, np.zeros_like, limits, True, delta - 1e-4))
    for row in table.index:
        ends = [
            sign * least(table, lambda _, s=sign, r=row: s * indicator(table, r), [], True)
            for sign in (1, -1)
        ]
        assert [detail["share_min"][row], detail["share_max"][row]] == pytest.approx(ends, abs=1e-9)
    for limit in limits:
        row, sign, share = limit
        others = [other for other in limits if other is not limit]
        need = least(table, lambda _, s=sign, r=row: s * indicator(table, r), others, True) - sign * share
        ours = detail[f"{sides[sign]}_relaxation"][row] - np.nan_to_num(
            detail[f"{sides[sign]}_headroom"][row]
        )
        assert ours == pytest.approx(np.nan_to_num(need, nan=np.inf), abs=1e-9)


@given(st.lists(contracts(), min_size=2, max_size=4))
def test_a_contract_is_the_same_alone_and_in_a_batch(tables):
    tables = [
        table.drop(columns="members").assign(contract=i, replacements=50) for i, table in enumerate(tables)
    ]
    together = maxrel.compare(pd.concat(tables))
    alone = [maxrel.compare(table) for table in tables]
    for part in ("summary", "detail"):
        expected = pd.concat([getattr(result, part) for result in alone], ignore_index=True)
        own = expected.columns.drop("q_value", errors="ignore")
        pd.testing.assert_frame_equal(getattr(together, part)[own], expected[own], check_exact=True)
