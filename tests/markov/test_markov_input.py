"""Tables as users give them, and what they read in return."""

import io

import pandas as pd
import pytest

import maxrel

WEAR = "from,to,rate\nup,worn,0.02\nworn,down,0.05\n"
COSTS = "from,to,rate,cost_repair\nup,worn,0.02,20\nworn,down,0.05,200\n"


@pytest.fixture
def run(tmp_path):
    def run(text, **options):
        (tmp_path / "chain.csv").write_text(text)
        return maxrel.run("markov", tmp_path / "chain.csv", **options)

    return run


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (WEAR + "down,up,-1\n", {}, "chain.csv, row 4, rate"),
        (WEAR + "down,up,1e-200\n", {}, "chain.csv, row 4, rate"),
        (WEAR + "down,,1\n", {}, "chain.csv, row 4, to"),
        (WEAR + "down,down,1\n", {}, 'row 4, to: "down" leads to itself'),
        (
            WEAR,
            {"watch": "warn"},
            'no state "warn". The states are "up", "worn" and "down". Did you mean worn?',
        ),
        (WEAR, {"start": "new"}, 'start: there is no state "new"'),
        (WEAR, {"start": "down"}, 'nothing leaves "down"'),
        (WEAR + "down,scrap,1\n", {"method": "closed-form"}, "this chain has 4. Use method=numeric"),
        (COSTS, {}, "Set cost_inspection"),
        (COSTS + "up,down,0.01,150\n", {"cost_inspection": 1}, 'row 4, cost_repair: "down" costs 150'),
        (COSTS + "down,up,0.5,150\n", {"cost_inspection": 1}, 'row 4, cost_repair: a system found in "up"'),
    ],
)
def test_a_fault_is_named(run, text, options, said):
    row = run(text, **options).summary.iloc[0]
    assert row["status"] == "invalid"
    assert said in row["message"]


def test_repeated_transitions_are_added(run):
    row = run("from,to,rate\nup,worn,0.015\nworn,down,0.05\nup,worn,0.005\n").summary.iloc[0]
    assert row["period"] == pytest.approx(30.543024)
    assert "added: up → worn" in row["message"]


def test_two_spellings_of_a_state_are_pointed_out(run):
    assert '"up" and "Up" are taken as two states' in run(WEAR + "down,Up,1\n").summary["message"][0]


def test_states_may_be_numbers():
    chain = pd.DataFrame({"from": [0, 1], "to": [1, 2], "rate": [0.02, 0.05]})
    assert maxrel.run("markov", chain, start=0, watch=1).summary["period"][0] == pytest.approx(30.543024)


def test_a_bad_case_leaves_the_others(run):
    result = run("case,from,to,rate,at\na,x,y,0.01,0\nb,x,x,1,\na,y,z,0.01,\nc,p,q,1,1e300\n")
    assert result.summary["status"].tolist() == ["ok", "invalid", "ok"]
    assert result.summary["period"][0] == pytest.approx(100)
    assert result.detail["probability"].tolist() == [1, 0, 0, 0, 1]
    assert set(result.extra["probabilities"]["case"]) == {"a", "c"}
    assert "leads to itself" in " ".join(repr(result).split())


def test_the_finding_comes_first(root):
    text = " ".join(repr(maxrel.run("markov", root / "examples" / "inspection.csv")).split())
    assert 'the probability of "damaged" peaks at time 30.54, at 21.7%' in text
    assert "inspect every 12.89, at 2.106 per unit of time" in text


def test_the_chart_passes_through_the_peak(root):
    figure = maxrel.run("markov", root / "examples" / "inspection.csv").plot()
    assert figure.axes[0].lines[0].get_ydata().max() == pytest.approx(0.217153, rel=1e-3)
    assert figure.axes[1].lines[0].get_ydata().min() == pytest.approx(2.105907, rel=1e-3)


def test_a_stiff_chart_is_logarithmic_and_names_stay_text(run):
    figure = run("from,to,rate\n_a,$\\b$,100\n$\\b$,c,1e-7\n", cost_inspection=1).plot()
    figure.savefig(io.BytesIO(), format="svg")
    assert figure.axes[0].get_xscale() == "log"
    assert len(figure.axes[0].get_legend().texts) == 4


@pytest.mark.parametrize(
    ("names", "label"), [(["up", "down"], " (its availability)"), (["day", "night"], "")]
)
def test_two_states_lead_with_their_shares_of_time(names, label):
    result = maxrel.run("markov", **{"from": names, "to": names[::-1], "rate": [0.001, 0.1]})
    share = 0.1 / (0.1 + 0.001)
    assert f'{share:.2%} of the time in "{names[0]}"{label}, and' in " ".join(repr(result).split())
