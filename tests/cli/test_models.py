import json

import pytest

from maxrel.registry.built_in import BUILT_IN, built_in


def test_the_list_has_every_model_and_reports_a_broken_file(command, tmp_path):
    command("new", "mine")
    (tmp_path / "broken.py").write_text("import not_installed")
    status, out, err = command("models", "--models", ".")
    assert status == 0
    assert {*BUILT_IN, "mine"} <= {line.split()[0] for line in out.splitlines() if line}
    assert "broken.py, line 1" in err
    assert "mine" not in command("models").out.split()


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_description_names_every_input_and_figure(command, name):
    model = built_in(name)
    inputs = [item.name for schema in (model.schema, *model.tables.values()) for item in schema.fields]
    assert {*inputs, *model.summary, *model.detail} <= set(command("models", name).out.split())


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_example_runs(command, name):
    status, out, _ = command(
        "run", name, "-", "--format", "json", stdin=command("models", name, "--example").out
    )
    assert status == 0
    assert "ok" in {case["status"] for case in json.loads(out)["cases"]}


def test_the_example_of_a_file_is_the_table_beside_it(command, tmp_path):
    command("new", "mine", "--numeric")
    assert command("models", "mine.py", "--example").out == (tmp_path / "mine.csv").read_text()
    (tmp_path / "mine.csv").unlink()
    assert "Save one as mine.csv" in command("models", "mine.py", "--example").err


def test_example_needs_a_name(command):
    assert command("models", "--example").status == 2
