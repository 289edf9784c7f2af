import io

import pandas as pd
import pytest

import maxrel


def designs(**systems):
    """Each system as its expression, and the one reliability that A, B and C have."""
    rows = [(case, name, p, text) for case, (text, p) in systems.items() for name in "ABC" if name in text]
    return maxrel.run("structure", pd.DataFrame(rows, columns=["case", "name", "reliability", "system"]))


def test_rankings_that_differ_are_said(root):
    """Failing with 0.02, 0.3³ and 0.018176; the single pump has the fewest states to fail in."""
    result = maxrel.run("structure", root / "examples" / "designs.csv")
    assert list(result.summary["rank"]) == [2, 3, 1]
    assert list(result.summary["entropy_rank"]) == [1, 3, 2]
    assert list(result.summary["message"].str.contains("rankings differ")) == [True, False, True]
    assert "differ for 2 systems" in " ".join(repr(result).split())


def test_equal_systems_share_a_rank_and_a_bad_one_has_none():
    result = designs(
        vote=("atleast(2, A, B, C)", 0.9), bad=("A &", 0.9), paths=("A&B | B&C | C&A", 0.9), one=("A", 0.9)
    )
    assert list(result.summary["rank"].fillna(0)) == [1, 0, 1, 3]
    assert "gives the same order" in " ".join(repr(result).split())


def test_ranks_tell_apart_what_rounds_to_one():
    result = designs(two=("A | B", 1 - 1e-10), three=("A | B | C", 1 - 1e-10), sure=("A", 1), dead=("A", 0))
    assert list(result.summary["rank"]) == [3, 2, 1, 4]


def test_cases_with_one_layout_keep_their_own_probabilities():
    result = designs(low=("A | B", 0.5), high=("A | B", 0.9), series=("A & B", 0.9))
    assert list(result.summary["reliability"]) == pytest.approx([0.75, 0.99, 0.81])


def test_one_system_leads_with_a_plain_sentence():
    text = " ".join(repr(designs(only=("A & (B | C)", 0.9))).split())
    assert text.startswith("The system works with probability 0.891, and fails with 0.109.")
    assert 'element is "A": if it never failed, the chance of failure would fall by 90.8%' in text


@pytest.mark.parametrize(("p", "bars"), [(0.5, [1 / 3, 1 / 3]), (1, [1, 1])])
def test_the_chart_shows_importance_and_keeps_names_as_text(p, bars):
    table = pd.DataFrame({"name": ["$\\x$", "B"], "reliability": p})
    figure = maxrel.run("structure", table, system="$\\x$ & B").plot()
    figure.savefig(io.BytesIO(), format="svg")
    assert [bar.get_width() for bar in figure.axes[0].patches] == pytest.approx(bars)
