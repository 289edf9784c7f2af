import sys

import pytest

import maxrel

MODEL = "@maxrel.numeric\ndef {name}(x: maxrel.PerCase):\n    return {{'y': {body}}}\n"


def source(name="twice", body="2 * x"):
    return MODEL.format(name=name, body=body)


def answer(path):
    return maxrel.run(path, x=3).summary["y"].item()


@pytest.mark.parametrize(
    ("text", "cause", "remedy"),
    [
        ("import maxrel\ndef f(:\n", "line 2: syntax error", "Mend"),
        ("import maxrel\nreturn 3\n", "line 2: syntax error", "Mend"),
        ("x = 1\0", "syntax error", "Mend"),
        ("import maxrel\nimport not_installed\n", "line 2: it cannot load (ModuleNotFoundError", "Install"),
        (source(), "line 1: it cannot load (NameError", '"import maxrel"'),
        ("import maxrel\n" + source().replace("PerCase", "Percase"), "line 3", "Did you mean PerCase?"),
        ("import maxrel\n" + source().replace(": maxrel.PerCase", ""), '"x" has no annotation', "PerState"),
        ("import maxrel\n" + source() + source(), "line 6: the name twice is already taken", "Rename"),
        ("import maxrel\n" + source().replace("numeric", "numeric(2)"), "line 2", "no brackets"),
        ("import maxrel\n" + source().replace("numeric", "numeric()"), "line 2", "no brackets"),
        ("import sys\nsys.exit(0)\n", "line 2: it exits", "__main__"),
        ("def f(x): ...\n", "declares no model", "@maxrel.convex"),
        ("import maxrel\n" + source("one") + source("two"), "declares one and two", "faulty.py:one"),
    ],
)
def test_a_mistake_names_the_file_the_cause_and_the_remedy(tmp_path, text, cause, remedy):
    (tmp_path / "faulty.py").write_text(text)
    with pytest.raises(maxrel.MaxrelError) as caught:
        answer(tmp_path / "faulty.py")
    message = str(caught.value)
    assert message.startswith(str(tmp_path / "faulty.py"))
    assert cause in message
    assert remedy in message


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(maxrel.MaxrelError, match=r"absent\.py: there is no such file"):
        answer(tmp_path / "absent.py")


def test_one_of_several_models_can_be_chosen(tmp_path):
    (tmp_path / "m.py").write_text("import maxrel\n" + source() + source("three_times", "3 * x"))
    assert (answer(f"{tmp_path}/m.py:twice"), answer(f"{tmp_path}/m.py:three-times")) == (6, 9)


def test_an_edit_takes_effect_at_once(tmp_path):
    for factor in (2, 3):
        (tmp_path / "m.py").write_text("import maxrel\n" + source(body=f"{factor} * x"))
        assert answer(tmp_path / "m.py") == 3 * factor


def test_a_file_is_ordinary_python_but_not_the_main_program(tmp_path):
    top = (
        "\ufefffrom __future__ import annotations\nimport dataclasses, maxrel\n"
        "@dataclasses.dataclass\nclass Größe:\n    value: float\n"
        "if __name__ == '__main__':\n    raise SystemExit\n"
    )
    (tmp_path / "m.py").write_text(top + source(body="Größe(x).value"), encoding="utf-8")
    assert answer(tmp_path / "m.py") == 3


def test_each_file_gets_its_own_neighbours_and_leaves_no_trace(tmp_path):
    search_path = list(sys.path)
    for factor in (2, 5):
        folder = tmp_path / str(factor)
        folder.mkdir()
        (folder / "neighbour.py").write_text(f"FACTOR = {factor}\n")
        (folder / "m.py").write_text("import maxrel, neighbour\n" + source(body="neighbour.FACTOR * x"))
        assert answer(folder / "m.py") == 3 * factor
    assert sys.path == search_path
    assert "neighbour" not in sys.modules
