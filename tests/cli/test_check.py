from pathlib import Path

import pytest

from maxrel.registry.built_in import BUILT_IN

SHIPPED = sorted(Path(__file__).resolve().parents[2].glob("models/*.py"))
TOP = """
import dataclasses, threading
import cvxpy as cp, numpy as np, pandas as pd, maxrel
from maxrel.core.answers import Answers
seen, lock = [], threading.Lock()
"""
SAMPLE = "case,name,x,mean\na,p,1,2\na,q,2,\na,r,4,\nb,p,3,4\nb,q,6,\n"


def numeric(body):
    return f"@maxrel.numeric\ndef m(x: maxrel.PerState, mean: maxrel.PerCase):\n    {body}\n"


def convex(sense="Maximize", name="'p'", more="", mean="mean"):
    return (
        "@maxrel.convex\ndef m(x: maxrel.PerState, mean: maxrel.PerCase):\n"
        f"    p = cp.Variable(x.size, nonneg=True, name={name})\n"
        f"    rules = [cp.sum(p) == 1, x @ p == {mean}, {more}]\n"
        f"    return cp.Problem(cp.{sense}(cp.sum(cp.entr(p))), rules)\n"
    )


def at_once(figures):
    """A model that solves a whole chunk in one call, as the built-ins do."""
    frame = f"pd.DataFrame(dict(status='ok', message='', {figures}), index=range(len(cases)))"
    return numeric("...") + f"m = dataclasses.replace(m, solve=lambda cases, solver: Answers({frame}))\n"


def failures(outcome):
    return [line.removeprefix("FAILED").strip() for line in outcome.out.splitlines() if "FAILED" in line]


@pytest.mark.parametrize("model", [*BUILT_IN, *SHIPPED], ids=lambda model: Path(model).name)
def test_every_model_that_we_ship_keeps_the_contract(command, model):
    outcome = command("check", model)
    assert (outcome.status, failures(outcome)) == (0, [])
    assert "passed   same alone and in a batch" in outcome.out


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("cp.abs(p[0] - p[1]) <= 0.5", "passed   batched path"),
        ("cp.norm(p) <= 0.9", "note     batched path: not taken, because of norm on line 9."),
        ("cp.Variable(name='top') == x @ p", 'the variable "top" on line 9, which has an entry with no'),
        ("cp.norm(halved(p)) <= 0.9", "because of norm on line 9."),
        ("cp.sum(p**mean) <= 1", "needs the value of an input"),
    ],
)
def test_it_says_what_keeps_a_model_off_the_batched_path(command, tmp_path, more, words):
    (tmp_path / "m.py").write_text(TOP + convex(more=more) + "def halved(p):\n    return p / 2\n")
    (tmp_path / "m.csv").write_text(SAMPLE)
    outcome = command("check", tmp_path / "m.py")
    assert (outcome.status, words in outcome.out) == (0, True), outcome.out


def test_noise_about_an_objective_of_0_is_not_blamed_on_the_order_of_rows(command, tmp_path):
    (tmp_path / "m.py").write_text(TOP + convex(more="cp.norm(p - x / cp.sum(x)) <= 1.5"))
    rows = (f"{case},{x},{case + 9}\n" for case in range(6) for x in (case + 9, 7.5, 0.5))
    (tmp_path / "m.csv").write_text("case,x,mean\n" + "".join(rows))
    assert failures(command("check", tmp_path / "m.py")) == []


def test_noise_in_large_units_is_not_blamed_on_the_order_of_rows(command, tmp_path):
    (tmp_path / "m.py").write_text(
        TOP + "@maxrel.convex\ndef m(aim: maxrel.PerState, weight: maxrel.PerState):\n"
        "    x = cp.Variable(aim.size, name='x')\n"
        "    return cp.Problem(cp.Minimize(weight @ cp.square(x - aim)), [cp.norm1(x) <= cp.norm1(aim)])\n"
    )
    (tmp_path / "m.csv").write_text(
        "aim,weight\n-2.1e12,15\n-2e12,0.8\n-7e11,17\n1.8e12,0.05\n-1.4e12,0.01\n"
    )
    assert failures(command("check", tmp_path / "m.py")) == []


def test_an_optimum_that_is_never_reached_is_noted_and_not_blamed_on_the_order_of_rows(command, tmp_path):
    (tmp_path / "m.py").write_text(
        TOP + "@maxrel.convex\ndef m(t: maxrel.PerState, hours: maxrel.PerState):\n"
        "    a, b = cp.Variable(name='a'), cp.Variable(name='b')\n"
        "    return cp.Problem(cp.Minimize(hours @ cp.exp(a + b * t)))\n"
    )
    (tmp_path / "m.csv").write_text("t,hours\n" + "".join(f"{t},{1 + t * t % 5}\n" for t in range(8)))
    outcome = command("check", tmp_path / "m.py")
    assert (outcome.status, "note     same with rows reordered" in outcome.out) == (0, True), outcome.out


@pytest.mark.parametrize(
    ("source", "failure"),
    [
        (convex(sense="Minimize"), "well declared"),
        (convex(name="None"), "well declared"),
        (convex(mean="mean.value + 0"), "well declared"),
        (convex(mean="100 * mean"), "solves: No case has figures"),
        (convex(more="p[0] <= 0.3 + 0.5 * (x.size == 2)"), "same with rows reordered"),
        (convex(more="p[0] <= 0.3 + 0.5 * (x.size == 2), cp.norm(p) <= 1"), "same with rows reordered"),
        (numeric("return {'y': x[2]}"), 'solves: Case "b" is failed'),
        (numeric("return {'y': x[0]}"), 'same with rows reordered: The answer changed: in case "a", y was 1'),
        (numeric("return {'y': np.sort(x)}"), "same with rows reordered"),
        (numeric("return {'y': np.abs(np.diff(x)).sum()}"), "same with rows reordered"),
        (numeric("return {'y': np.random.default_rng().random()}"), "same alone and in a batch"),
        (numeric("seen.append(mean); return {'y': seen[0]}"), "same alone and in a batch"),
        (numeric("return {'y': lock.locked()}"), "can go to workers"),
        (numeric("return {}").replace("mean:", "average:"), "reads its table"),
        (at_once("y=cases.values['mean'].max()"), "same alone and in a batch"),
        (at_once("solver='mine', residual=0.01"), "verified"),
        (at_once("solver='mine', residual=np.nan"), "verified"),
    ],
    ids=lambda value: "" if "\n" in value else value.partition(":")[0],
)
def test_a_faulty_model_fails_the_check_that_it_should(command, tmp_path, source, failure):
    (tmp_path / "m.py").write_text(TOP + source)
    (tmp_path / "m.csv").write_text(SAMPLE)
    outcome = command("check", "m.py")
    assert outcome.status == 1
    assert failures(outcome)[0].startswith(failure)
    assert "m fails a check" in outcome.out


def test_a_memory_is_caught_with_a_sample_of_one_case(command, tmp_path):
    (tmp_path / "m.py").write_text(TOP + numeric("seen.append(mean); return {'y': sum(seen)}"))
    (failure,) = failures(command("check", "m.py", "--set", "x=1,2", "--set", "mean=3"))
    assert failure.startswith("same alone and in a batch")


def test_a_model_that_was_never_built_is_not_called_convex(command, tmp_path):
    (tmp_path / "m.py").write_text(TOP + convex(sense="Minimize"))
    assert "skipped  well declared" in command("check", "m.py", "-", stdin="x,mean\n1,2\noops,2\n").out


def test_another_table_can_be_the_sample(command, tmp_path):
    (tmp_path / "m.py").write_text(TOP + numeric("return {'y': x * mean}"))
    assert "no sample table" in command("check", "m.py").err
    assert command("check", "m.py", "-", stdin=SAMPLE).status == 0


def test_a_file_that_does_not_load_cannot_be_checked(command, tmp_path):
    (tmp_path / "m.py").write_text("def (")
    status, _, err = command("check", "m.py")
    assert (status, "m.py, line 1: syntax error" in err) == (2, True)


def test_it_reads_a_table_as_a_run_does_and_goes_on_past_a_bad_cell(command, tmp_path):
    (tmp_path / "m.py").write_text(TOP + numeric("return {'y': x[0]}"))
    (tmp_path / "m.csv").write_text("Deal,x,mean,Region\na,<50,2,N\nb,1,2,N\nb,2,2,N\n")
    outcome = command("check", "m.py", "--column", "case=Deal")
    assert 'note     reads its table: m.csv: the column "Region" was not used.' in outcome.out
    assert [line.partition(":")[0] for line in failures(outcome)] == ["solves", "same with rows reordered"]
    assert "1 of 2 cases have no answer" in outcome.out
    outcome = command("check", "m.py", "--where", "Deal=a")
    assert "skipped  same with rows reordered: no case has figures" in outcome.out
