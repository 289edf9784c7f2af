import os

import pytest

import maxrel
from maxrel.registry.built_in import BUILT_IN, built_in
from maxrel.registry.finding import find


@pytest.fixture(autouse=True)
def _no_folders(monkeypatch):
    monkeypatch.delenv("MAXREL_MODELS", raising=False)


def write_model(path, name):
    path.parent.mkdir(exist_ok=True)
    path.write_text(
        f"import maxrel\n@maxrel.numeric\ndef {name}(x: maxrel.PerCase):\n    return {{'y': x}}\n"
    )


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_built_in_has_its_own_name(name):
    assert find(name.upper().replace("-", "_"))[0].name == name


def test_a_file_that_fails_is_reported_and_hides_no_other(tmp_path):
    (tmp_path / "a_broken.py").write_text("def (")
    write_model(tmp_path / "b.py", "good_one")
    model, (note,) = find("good-one", [str(tmp_path)])
    assert model.path == tmp_path / "b.py"
    assert "a_broken.py, line 1: syntax error" in note
    with pytest.raises(maxrel.MaxrelError, match="syntax error"):
        find("a-broken", [str(tmp_path)])


def test_the_variable_names_folders(tmp_path, monkeypatch):
    write_model(tmp_path / "a" / "m.py", "first")
    write_model(tmp_path / "b" / "m.py", "second")
    monkeypatch.setenv("MAXREL_MODELS", os.pathsep.join(str(tmp_path / name) for name in "abac"))
    assert maxrel.run("first", x=1).model == "first"
    (note,) = maxrel.run("second", x=1).notes
    assert "is no folder" in note


def test_a_name_taken_twice_runs_neither(tmp_path):
    write_model(tmp_path / "a.py", "same")
    write_model(tmp_path / "b.py", "same")
    with pytest.raises(maxrel.MaxrelError, match=r"a\.py and .*b\.py: the name same is taken.*Rename"):
        find("same", [str(tmp_path)])


def test_a_model_imported_by_its_neighbour_is_not_taken_twice(tmp_path):
    write_model(tmp_path / "original.py", "same")
    (tmp_path / "user.py").write_text("from original import same\n")
    assert find("same", [str(tmp_path)])[1] == ()


def test_a_built_in_cannot_be_replaced(tmp_path):
    write_model(tmp_path / "mine.py", "weibull")
    model, (note,) = find("weibull", [str(tmp_path)])
    assert model is built_in("weibull")
    assert "mine.py: the name weibull is taken by a built-in" in note


def test_nothing_is_loaded_from_the_working_directory_unasked(tmp_path, monkeypatch):
    (tmp_path / "here.py").write_text("open('ran', 'w').close()")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MAXREL_MODELS", os.pathsep)
    with pytest.raises(maxrel.MaxrelError, match=r"give its ending: here\.py"):
        find("here")
    assert not (tmp_path / "ran").exists()


def test_entry_points_are_found_and_a_broken_one_is_reported(tmp_path, monkeypatch):
    write_model(tmp_path / "fleet_plugin.py", "fleet_mix")
    about = tmp_path / "fleet_plugin-1.0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: fleet-plugin\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text(
        "[maxrel.models]\ngone = fleet_plugin:gone\nplain = os:getcwd\nmix = fleet_plugin:fleet_mix\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    model, (gone, plain) = find("fleet-mix")
    assert find("mix")[0] is model
    assert "fleet_plugin:gone cannot load" in gone
    assert "os:getcwd is no model" in plain


@pytest.mark.parametrize(
    ("wanted", "words"),
    [
        ("weibul", "Did you mean weibull"),
        ("audit", "Did you mean contract-audit"),
        (len, "@maxrel"),
        (3, "int"),
    ],
)
def test_what_is_no_model_gets_a_hint(wanted, words):
    with pytest.raises(maxrel.MaxrelError, match=words):
        find(wanted)


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(maxrel.MaxrelError, match="no such folder"):
        find("weibull", [str(tmp_path / "absent")])
