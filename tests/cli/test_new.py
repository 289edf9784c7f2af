import json

import pytest


def test_a_new_model_runs_and_keeps_the_contract(command):
    assert command("new", "my-mix").status == 0
    result = json.loads(command("run", "my-mix.py", "my-mix.csv", "--format", "json").out)
    assert result["model"] == "my-mix"
    # Two states leave no choice: 5p + 15(1 − p) = 7.
    assert [row["probability"] for row in result["cases"][1]["detail"]] == pytest.approx([0.8, 0.2])
    assert command("check", "my-mix.py").status == 0


def test_a_new_audit_runs_as_the_command_says(command):
    _, first, check = command("new", "our-audit", "--audit").out.splitlines()
    status, out, _ = command(*first.split()[1:], "--format", "json", "--fail-on", "breach")
    assert status == 3
    assert [case["verdict"] for case in json.loads(out)["cases"]] == ["breach", "consistent"]
    assert "passed   can be audited" in command(*check.split()[1:]).out


def test_a_numeric_models_own_verdict_can_fail_a_run(command, tmp_path):
    command("new", "gaps", "--numeric")
    assert command("run", "gaps.py", "gaps.csv", "--fail-on", "wide").status == 2
    judging = (tmp_path / "gaps.py").read_text().replace("return {", 'return {"verdict": "Wide", ')
    (tmp_path / "judged.py").write_text(judging)
    statuses = [
        command("run", "judged.py", "gaps.csv", "--fail-on", word).status for word in ("wide", "breach")
    ]
    assert statuses == [3, 0]


def test_a_new_numeric_model_in_a_folder(command, tmp_path):
    (tmp_path / "ours").mkdir()
    assert command("new", "ours/gaps.py", "--numeric").status == 0
    assert command("check", "gaps", "--models", "ours").status == 0


@pytest.mark.parametrize("existing", ["mine.py", "mine.csv"])
def test_nothing_is_written_over(command, tmp_path, existing):
    (tmp_path / existing).write_text("precious")
    assert command("new", "mine").status == 2
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {existing: "precious"}


@pytest.mark.parametrize(
    "name", ["", "2fast", "a.b", "class", "_x", "weibull", "maxrel", "random", "absent/m"]
)
def test_an_unusable_name_is_refused(command, tmp_path, name):
    status, _, err = command("new", name)
    assert status == 2
    assert "unexpectedly" not in err
    assert not list(tmp_path.iterdir())
