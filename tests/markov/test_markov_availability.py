"""``down``: availability, MTTF and PFDavg, against closed forms and eigenvectors at 100 digits."""

import io
import math

import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.markov.transient.matrix_exponential import MatrixExponential
from tests.markov.references import availability_reference, exact, stiff_chain, table

TWO_OF_THREE = [(0, 1, 0.003), (1, 0, 0.1), (1, 2, 0.002), (2, 1, 0.1), (2, 3, 0.001), (3, 2, 0.1)]


def answer(transitions, **options):
    row = maxrel.run("markov", table(transitions), **options).summary.iloc[0]
    assert row["status"] == "ok", row["message"]
    return row


def agrees(row, rel, **expected):
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("down", [["2", "3"], [2, 3], "2,3", "3; 2", "['2', '3']"])
def test_two_of_three_with_one_crew(down):
    """MTTF = (5λ + μ) / 6λ², and the long run is that of a birth and death process."""
    weights = np.cumprod([1, 0.03, 0.02, 0.01])
    row = answer(TWO_OF_THREE, down=down, at=1000)
    agrees(row, 1e-13, unavailability=weights[2:].sum() / weights.sum(), mttf=17500, mean_down_time=10.1)
    agrees(row, 1e-9, mean_unavailability=5.76189370e-4)


def test_the_pfd_of_a_pair_with_a_common_cause(root):
    result = maxrel.run("markov", root / "examples" / "trip-valves.csv", down="both failed", at=8760)
    row = result.summary.iloc[0]
    agrees(row, 1e-8, mean_unavailability=3.70010727e-4, availability=0, mttf=(1 + 4.9 / 2.5) / 4.95e-6)
    assert "down for good" in row["message"]
    assert result.plot().axes[0].lines[0].get_ydata()[-1] == pytest.approx(row["point_unavailability"])


@pytest.mark.parametrize(("rate", "repair", "at"), [(1e-9, 1, 8760), (1e-12, 0, 2000), (1e-9, 1e3, 1e-6)])
def test_one_element_keeps_the_digits_of_a_tiny_figure(rate, repair, at):
    total = exact.mpf(rate) + repair
    settled = -exact.expm1(-total * at)
    agrees(
        answer([(0, 1, rate), (1, 0, repair)], down="1", at=at),
        1e-13,
        unavailability=float(rate / total),
        point_unavailability=float(rate / total * settled),
        mean_unavailability=float(rate / total * (1 - settled / (total * at))),
        unreliability=-math.expm1(-rate * at),
        mttf=1 / rate,
    )


@pytest.mark.parametrize("seed", range(8))
def test_stiff_chains(seed):
    down, at, expected = availability_reference(seed)
    row = answer(stiff_chain(seed), down=down, at=at)
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-11, abs=1e-30)


def test_many_states_give_what_their_lumped_chain_does():
    """Nine like elements have 512 states, but only the number failed matters."""
    rate, repair = 1e-3, 0.5
    full = [(s, s ^ 1 << k, repair if s >> k & 1 else rate) for s in range(512) for k in range(9)]
    lumped = [step for k in range(9) for step in ((k, k + 1, (9 - k) * rate), (k + 1, k, (k + 1) * repair))]
    small = answer(lumped, down=list(range(4, 10)), at=100)
    keys = ["unavailability", "mean_unavailability", "mttf", "unreliability", "failure_frequency"]
    agrees(answer(full, down=[s for s in range(512) if s.bit_count() >= 4], at=100), 1e-11, **small[keys])


@pytest.mark.parametrize(
    ("transitions", "expected", "said"),
    [
        ([(0, 1, 1), (0, 2, 3)], {"mttf": math.inf, "unavailability": 0.25}, "probability 0.25 only"),
        ([(0, 1, 1), (0, 2, 1e-20)], {"mttf": math.inf}, "may never go down"),
        ([(0, 2, 1), (1, 0, 1)], {"mttf": math.inf, "availability": 1}, "No down state can be reached"),
        ([(1, 0, 1), (0, 1, 3)], {"mttf": 0, "availability": 0.25}, "is down, so mttf is 0"),
    ],
)
def test_an_mttf_of_zero_or_infinity_is_explained(transitions, expected, said):
    row = answer(transitions, down="1", at=1)
    agrees(row, 1e-14, **expected)
    assert said in row["message"]


@pytest.mark.parametrize(("down", "said"), [("2,4", 'no state "4"'), ("0,1,2,3", "names every state")])
def test_a_wrong_list_is_refused(down, said):
    row = maxrel.run("markov", table(TWO_OF_THREE), down=down).summary.iloc[0]
    assert row["status"] == "invalid"
    assert said in row["message"]


def test_each_case_has_its_own_list_and_a_name_may_hold_a_comma():
    text = (
        'case,from,to,rate,down\na,up,"off, cold",1,"off, cold"\na,"off, cold",up,3,\nb,x,y,1,y\nb,y,x,9,\n'
    )
    result = maxrel.run("markov", pd.read_csv(io.StringIO(text)))
    assert list(result.summary["availability"]) == pytest.approx([0.75, 0.9])
    assert "watch" not in str(result)


def test_a_mean_that_does_not_balance_is_not_returned(monkeypatch):
    right = MatrixExponential.with_mean
    monkeypatch.setattr(MatrixExponential, "with_mean", lambda self, time: right(self, time * 1.001))
    row = maxrel.run("markov", table(TWO_OF_THREE), down="3", at=10).summary.iloc[0]
    assert row["status"] == "failed"


def test_figures_that_would_take_too_long_are_left_out_with_a_reason(monkeypatch):
    monkeypatch.setattr("maxrel.markov.transient.matrix_exponential._MOST_WORK", 1)
    row = answer(TWO_OF_THREE, down="2,3", at=1000)
    assert math.isnan(row["mean_unavailability"])
    assert row["mttf"] == pytest.approx(17500)
    assert "up to time 1000 are left out" in row["message"]


@pytest.mark.parametrize("marks", [["yes", "no"], [1, 0], ["x", None]])
def test_a_column_that_ticks_rows_as_down_is_left_unused(marks):
    chain = pd.DataFrame({"from": ["up", "failed"], "to": ["failed", "up"], "rate": [1, 3], "down": marks})
    result = maxrel.run("markov", chain)
    assert result.detail["steady"].tolist() == pytest.approx([0.75, 0.25])
    assert any('"down" was not used' in note for note in result.notes)


@pytest.mark.parametrize("header", ["Mean time (hours)", "MTBF"])
def test_mean_times_are_not_taken_for_rates(header):
    chain = pd.DataFrame({"from": ["up", "failed"], "to": ["failed", "up"], header: [3500, 72]})
    with pytest.raises(maxrel.MaxrelError, match="1 over each mean time"):
        maxrel.run("markov", chain, columns={"rate": header})


REPAIRED = pd.DataFrame({"from": ["up", "failed"], "to": ["failed", "up"]})


@pytest.mark.parametrize(
    "columns",
    [
        {"Mean time (hours)": [3500, 72]},
        {"MTBF (hours)": [3500, None], "MTTR (h)": [None, 72]},
        {"MTBF (hours)": [3500, None], "MTTR (days)": [None, 3]},
        {"MTBF (weeks)": [3500 / 168, None], "MTTR (hours)": [None, 72]},
        {"Rate (per hour)": [1 / 3500, None], "MTTR (minutes)": [None, 72 * 60]},
        {"Mean time (days)": [3500 / 24, 3], "at (hours)": 5},
        {"Rate (per hour)": [1 / 3500, None], "MTTR (hours)": [None, 72]},
        {"Rate (per hour)": [1 / 3500, 1 / 72], "MTTR (days)": [None, 99]},
    ],
)
def test_a_row_without_a_rate_may_give_a_mean_time(columns):
    result = maxrel.run("markov", REPAIRED.assign(**columns), down="failed", at=100)
    assert result.summary["availability"][0] == pytest.approx(3500 / 3572)
    text = " ".join(repr(result).split())
    assert text.count("Times are in hours") == 1
    assert text.index("the availability is") < text.index("PFDavg")
    assert result.plot().axes[0].get_xlabel() == "time in hours"


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"MTBF (cycles)": [3500, None], "MTTR (days)": [None, 3]}, {}),
        ({"MTBF": [3500, None], "MTTR (days)": [None, 3]}, {}),
        ({"rate": [1e-3, None], "MTTR (days)": [None, 3]}, {}),
        ({"Speed (per hour)": [1e-3, 0.1]}, {"mean_time": "Speed"}),
    ],
)
def test_mean_times_of_doubtful_unit_are_refused(columns, chosen):
    with pytest.raises(maxrel.MaxrelError, match=r"all name a unit|not a plain time"):
        maxrel.run("markov", REPAIRED.assign(**columns), columns=chosen)


@pytest.mark.parametrize(
    ("mttr", "words"), [([72, 72], "row of its own"), ([None, 0], "above 0"), ([None, None], "blank")]
)
def test_a_row_needs_one_mean_time(mttr, words):
    row = maxrel.run("markov", REPAIRED.assign(MTBF=[3500, None], MTTR=mttr)).summary.iloc[0]
    assert row["status"] == "invalid"
    assert words in row["message"]


def test_scenarios_in_one_table_are_not_merged_in_silence():
    table = pd.concat(
        [REPAIRED.assign(rate=[0.1, 1], Scenario=name, Cause=["wear", "crew"]) for name in "ab"]
    )
    result = maxrel.run("markov", table, down="failed")
    assert '--column "case=Scenario"' in result.summary["message"][0]
    assert "case=Cause" not in repr(result) + " ".join(result.notes)


def test_repeated_repairs_are_warned_of():
    table = pd.concat([REPAIRED.assign(MTBF=[900, None], MTTR=[None, time]) for time in (8, 18)])
    assert "race each other" in maxrel.run("markov", table).summary["message"][0]
    assert "race" not in maxrel.run("markov", table[:3]).summary["message"][0]


def test_a_working_state_with_no_way_out_is_warned_of():
    table = REPAIRED.assign(rate=[0.1, 1], to=["failed", "mended"])
    assert 'Nothing leads out of "mended"' in maxrel.run("markov", table, down="failed").summary["message"][0]


def test_the_root_mean_square_repair_gives_the_downtime_of_a_pair_with_two_causes():
    """The manual's short cut, against the chain with a state for each cause and order of repair."""
    causes = {"a": (0.8e-4, 4), "b": (0.2e-4, 72)}
    rows = [("ok", one, rate) for one, (rate, _) in causes.items()]
    for one, (_, time) in causes.items():
        rows.append((one, "ok", 1 / time))
        for other, (rate, _) in causes.items():
            rows += [(one, one + other, rate), (one + other, other, 1 / time)]
    mttr = (0.8 * 4**2 + 0.2 * 72**2) ** 0.5
    short = [("ok", "a", 1e-4), ("a", "ok", 1 / mttr), ("a", "aa", 1e-4), ("aa", "a", 1 / mttr)]
    whole, cut = (
        maxrel.run("markov", pd.DataFrame(table, columns=["from", "to", "rate"]), down=down).summary
        for table, down in ((rows, "aa,ab,ba,bb"), (short, "aa"))
    )
    assert cut["unavailability"][0] == pytest.approx(whole["unavailability"][0], rel=0.01)


@pytest.mark.parametrize("watch", [None, "damaged"])
def test_with_down_states_a_chart_marks_a_peak_only_if_asked(root, watch):
    figure = maxrel.run("markov", root / "examples/wear.csv", down="failed", watch=watch).plot()
    assert any("peaks at" in line.get_label() for line in figure.axes[1].lines) == bool(watch)
