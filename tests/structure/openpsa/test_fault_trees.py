import json
import math
import shutil
import subprocess
from functools import reduce
from operator import eq
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxrel
from tests.structure.enumeration import PROBABILITIES, check_against_enumeration, cut_sets
from tests.structure.openpsa.writing import EVENTS, MISSION, ONE, TOP, A, B, P, T, event, gate, parameter

MEANINGS = {
    "and": all,
    "or": any,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xor": lambda values: sum(values) % 2 == 1,
    "iff": lambda values: reduce(eq, values),
    'atleast min="2"': lambda values: sum(values) >= 2,
    'cardinality min="1" max="2"': lambda values: 1 <= sum(values) <= 2,
    "not": lambda values: not values[0],
    "imply": lambda values: values[1] or not values[0],
}


def formula(tag, parts):
    """A formula as XML, and as a function of the events that occur."""
    parts = parts[: {"not": 1, "imply": 2}.get(tag)]
    text = f"<{tag}>{''.join(text for text, _ in parts)}</{tag.split()[0]}>"
    return text, lambda down: MEANINGS[tag]([occurs(down) for _, occurs in parts])


LEAVES = [(f'<event name="{name}"/>', lambda down, name=name: name in down) for name in "abcdef"]
LEAVES += [('<house-event name="on"/>', lambda down: True), ('<constant value="false"/>', lambda down: False)]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.builds(
        formula, st.sampled_from(list(MEANINGS)), st.lists(inner, min_size=2, max_size=4)
    ),
    max_leaves=14,
)


@settings(max_examples=80)
@given(FORMULAS, st.data())
def test_any_tree_agrees_with_enumeration(solve, tree, data):
    text, occurs = tree
    q = {name: data.draw(PROBABILITIES) for name in "abcdef"}
    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    result = solve(gate("top", text) + house + "".join(map(event, q, q.values())), cut_sets=1000)
    used = {name: value for name, value in q.items() if f'name="{name}"' in text}
    check_against_enumeration(result, occurs, used)


@pytest.mark.parametrize("name", ["baobab1", "chinese", "das9204", "das9209", "edf9206", "isp9607"])
def test_small_reference_trees(shared_data, name):
    reference = json.loads((shared_data / "fault-trees" / "reference.json").read_text())[name]
    result = maxrel.run("structure", shared_data / "fault-trees" / f"{name}.xml")
    assert len(result.detail) == reference.pop("basic_events")
    assert result.summary.iloc[0][list(reference)].to_dict() == pytest.approx(reference, rel=1e-12, abs=0)


@pytest.mark.skipif(not shutil.which("scram"), reason="scram is not installed")
@pytest.mark.parametrize(("name", "order"), [("chinese", 20), ("baobab2", 4)])
def test_cut_sets_and_importance_agree_with_scram(shared_data, name, order):
    path = shared_data / "fault-trees" / f"{name}.xml"
    command = ["scram", "--bdd", "--probability", "true", "--importance", "true", "-l", str(order), path]
    report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    result = maxrel.run("structure", path, cut_order=order)
    theirs = [sorted(member.get("name") for member in product) for product in report.iter("product")]
    assert sorted(map(sorted, cut_sets(result))) == sorted(theirs)
    detail = result.detail.set_index("name")
    for key, column in (("MIF", "birnbaum"), ("CIF", "criticality")):
        figures = {item.get("name"): float(item.get(key)) for item in report.find("results/importance")}
        assert figures
        assert detail.loc[list(figures), column].to_dict() == pytest.approx(figures, rel=1e-5)


def test_the_example_has_its_closed_form(root):
    result = maxrel.run("structure", root / "examples" / "cooling.xml", time=1000)
    works = (1 - math.expm1(-0.03) ** 2) * (1 - 1e-4) * (0.99**3 + 3 * 0.99**2 * 0.01)
    assert result.summary["reliability"][0] == pytest.approx(works, rel=1e-13)


@pytest.mark.parametrize("rate", [1e-15, 0.001, 0.5])
def test_an_exponential_with_its_own_time(solve, rate):
    law = f'<exponential><float value="{rate}"/><int value="100"/></exponential>'
    row = solve(gate("top", A) + event("a", law)).summary.iloc[0]
    expected = math.exp(-100 * rate), -math.expm1(-100 * rate)
    assert (row["reliability"], row["unreliability"]) == pytest.approx(expected, rel=1e-12, abs=0)


def test_each_top_gate_is_a_case_unless_one_is_chosen(solve):
    tree = TOP + gate("both", f'<and>{A}<gate name="inner"/></and>') + gate("inner", B) + EVENTS
    summary = solve(tree).summary.set_index("case")
    assert summary["unreliability"].to_dict() == pytest.approx({"top": 0.28, "both": 0.02})
    assert list(solve(tree, top="inner").detail["name"]) == ["b"]
    assert (
        'no gate "iner" to take as top. Did you mean inner?' in solve(tree, top="iner").summary["message"][0]
    )


def test_private_names_belong_to_their_component(solve):
    parts = "".join(
        f'<define-component name="{name}" role="private">{gate("g", A)}{event("a", q)}</define-component>'
        for name, q in (("P", 0.5), ("Q", 0.25))
    )
    result = solve(gate("top", f'<and><gate name="P.g"/><gate name="T.Q.g"/>{A}</and>') + parts + EVENTS)
    assert result.summary["unreliability"][0] == pytest.approx(0.5 * 0.25 * 0.1)
    assert list(result.detail["name"]) == ["T.P.a", "T.Q.a", "a"]
    assert any('no gate uses "b"' in note for note in result.notes)


def test_a_house_event_is_false_unless_it_says_otherwise(solve):
    tree = gate("top", f'<or>{A}<house-event name="h"/></or>') + '<define-house-event name="h"/>' + EVENTS
    assert solve(tree).summary["unreliability"][0] == pytest.approx(0.1)


def test_attributes_may_be_padded_with_spaces(solve):
    vote = '<atleast min=" 1 "><event name=" a" type=" basic-event "/><event name="b "/></atleast>'
    b = '<define-basic-event name=" b " role=" public "><float value=" 0.2 "/></define-basic-event>'
    assert solve(gate(" top ", vote) + event("a", 0.1) + b).summary["unreliability"][0] == pytest.approx(0.28)


def test_a_repeated_input_counts_twice_and_is_remarked_on(solve):
    summary = solve(gate("vote", f'<atleast min="2">{A}{A}{B}</atleast>') + TOP + EVENTS).summary
    assert list(summary["unreliability"]) == pytest.approx([0.1, 0.28])
    assert 'the <atleast> of "vote" repeats "a"' in summary["message"][0]
    assert not summary["message"][1]


def test_an_event_tree_stops_only_the_gates_that_it_alters(solve):
    tree = TOP + gate("switched", f'<or>{A}<house-event name="h"/></or>') + '<define-house-event name="h"/>'
    beside = '<define-event-tree name="e"><initial-state>{}</initial-state></define-event-tree>'.format
    result = solve(tree + EVENTS, beside('<collect-formula><gate name="top"/></collect-formula>'))
    assert list(result.summary["unreliability"]) == pytest.approx([0.28, 0.1])
    assert any("only the fault trees were solved" in note for note in result.notes)
    setting = '<set-house-event name="h"><constant value="true"/></set-house-event>'
    summary = solve(tree + EVENTS, beside(setting)).summary
    assert list(summary["status"]) == ["ok", "invalid"]
    assert 'alters "h" by <set-house-event>' in summary["message"][1]
    with pytest.raises(maxrel.MaxrelError, match="<set-parameter>"):
        solve(tree + EVENTS, beside(f'<set-parameter name="p">{ONE}</set-parameter>'))


def test_deep_trees_need_no_recursion(solve):
    links = "".join(gate(f"g{at}", f'<or>{A}<gate name="g{at + 1}"/></or>') for at in range(3000))
    nested = gate("g3000", "<not>" * 3000 + B + "</not>" * 3000)
    assert solve(links + nested + EVENTS).summary["unreliability"][0] == pytest.approx(0.28)


@pytest.mark.parametrize("max_nodes", [1, 50, 300])
def test_a_tree_past_the_budget_is_refused(solve, max_nodes):
    names = [f"e{at}" for at in range(60)]
    vote = "".join(f'<event name="{name}"/>' for name in names)
    tree = gate("top", f'<atleast min="30">{vote}</atleast>') + "".join(event(name, 0.5) for name in names)
    row = solve(tree, max_nodes=max_nodes).summary.iloc[0]
    assert row["status"] == "failed"
    assert "Raise max_nodes" in row["message"]


def exponential(rate, time, **units):
    """A tree of one exponential event, with a parameter of value 1 for each unit."""
    parameters = "".join(parameter(name, ONE, unit) for name, unit in units.items())
    return gate("top", A) + event("a", f"<exponential>{rate}{time}</exponential>") + parameters


@pytest.mark.parametrize("unit", ["hours", "years"])
def test_the_mission_time_is_in_the_unit_of_the_rates(solve, unit):
    result = solve(exponential(P, MISSION, p=f"{unit}-1"), time=2)
    assert result.summary["reliability"][0] == pytest.approx(math.exp(-2))
    assert any("time is taken in years" in note for note in result.notes) == (unit == "years")
    fixed = solve(exponential(P, T, p=f"{unit}-1", t=unit))
    assert fixed.summary["reliability"][0] == pytest.approx(math.exp(-1))


@pytest.mark.parametrize(
    ("tree", "outside", "words"),
    [
        (gate("g", '<gate name="h"/>') + gate("h", '<gate name="g"/>') + EVENTS, "", "gates: g → h → g"),
        (TOP + EVENTS + parameter("p", '<parameter name="p"/>'), "", "cycle among parameters: p → p"),
        (TOP + event("a", 0.1), "", 'basic-event "b", which is not defined'),
        (TOP + EVENTS + event("a", 0.3), "", '"a" is already defined'),
        (gate("top", '<gate name="a"/>') + EVENTS, "", "used as a gate, but defined as a basic-event"),
        (TOP + event("a", 1.5) + event("b", 0), "", 'probability of "a" is 1.5'),
        (TOP + event("a", math.nan) + event("b", 0), "", '"a" has value="nan"'),
        (TOP + event("a", "") + event("b", 0), "", '"a" has no value'),
        (TOP + event("a", "<Weibull/>") + event("b", 0), "", "<Weibull> has 0 inputs"),
        (
            TOP + event("a", f"<exponential><mul/>{ONE}</exponential>") + event("b", 0),
            "",
            "<mul> has 0 inputs",
        ),
        (TOP + EVENTS, '<define-alignment name="c"/>', "<define-alignment> is not supported"),
        (TOP + EVENTS, '<define-substitution name="s"/>', "<define-substitution> is not supported"),
        (TOP + EVENTS, '<include file="other.xml"/>', "only the files that you name are opened"),
        (gate("top", f"<inhibit>{A}{B}</inhibit>") + EVENTS, "", "<inhibit> is not supported"),
        (gate("top", f"<not>{A}{B}</not>") + EVENTS, "", "<not> has 2 inputs"),
        (gate("top", "<or/>") + EVENTS, "", "<or> has 0 inputs"),
        (gate("top", f"<or>{A} b</or>") + EVENTS, "", "loose text"),
        (gate("top", A + B) + EVENTS, "", "Keep only one"),
        (gate("top", f'<atleast min="3">{A}{B}</atleast>') + EVENTS, "", 'min="3"'),
        (exponential(P, ONE, p="fit"), "", 'unit="fit" is not supported'),
        (exponential(P, T, p="years-1", t="hours"), "", "in one unit"),
        (exponential(P, MISSION, p="hours"), "", "its rate is in hours"),
        (exponential(P, MISSION, t="hours") + parameter("p", T), "", "its rate is in hours"),
        (exponential(ONE, T, t="hours-1"), "", "its time is in hours-1"),
        (exponential(MISSION, ONE), "", "a rate and then a time"),
        (exponential(ONE, T, t="years"), "", "takes in hours, is mixed with years"),
        (exponential(P, ONE, p="years-1"), "", "takes in hours, is mixed with years"),
        (exponential('<parameter name="p" unit="hours-1"/>', ONE, p="hours"), "", "to a value in hours"),
        (gate("top", A) + event("a", P) + parameter("p", ONE, "hours-1"), "", "a probability has no unit"),
        (EVENTS, "", "defines no gate"),
    ],
)
def test_a_wrong_file_is_refused_by_name(solve, tree, outside, words):
    with pytest.raises(maxrel.MaxrelError, match=r"tree\.xml, line 1: ") as refusal:
        solve(tree, outside)
    assert words in str(refusal.value)
