import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import maxrel

MODEL = """
import maxrel
print("loading")

@maxrel.numeric
def total(x: maxrel.PerState, jobs: maxrel.PerCase = 1):
    print("solving")
    if x.min() < 0:
        return {"status": "infeasible", "message": "Negative."}
    return {"total": jobs * x.sum(), "share": x / x.sum()}
"""
GOOD = "case,name,x\na,p,1\na,q,3\nb,p,2\n"
RAIL_CARS = (
    "contract,class,life,max_share,observed_mean,replacements\n"
    "cars,original,12,,{mean},400\ncars,non-original,8,15%,,\ncars,restored,4,5%,,\n"
)


@pytest.fixture(autouse=True)
def _files(tmp_path):
    (tmp_path / "m.py").write_text(MODEL)
    (tmp_path / "t.csv").write_text(GOOD)


def test_results_go_to_standard_output_and_all_else_to_standard_error(command):
    status, out, err = command("run", "m.py", "-", "--format", "json", stdin="x,spare\n1,5\n3,5\n")
    (case,) = json.loads(out)["cases"]
    assert (status, case["total"], [row["share"] for row in case["detail"]]) == (0, 4, [0.25, 0.75])
    assert all(word in err for word in ("loading", "solving", "Note:", "spare"))


@pytest.mark.parametrize(("flags", "totals"), [((), [4, 4, 2]), (("--summary",), [4, 2])])
def test_csv_has_a_row_for_each_state_or_for_each_case(command, flags, totals):
    out = command("run", "m.py", "t.csv", "--format", "csv", *flags).out
    assert pd.read_csv(io.StringIO(out))["total"].tolist() == totals


@pytest.mark.parametrize(
    ("row", "flags", "status"),
    [
        ("", (), 0),
        ("c,p,-1", (), 0),
        ("c,p,oops", (), 1),
        ("c,p,-1", ("--fail-on", "infeasible"), 3),
        ("c,p,oops", ("--fail-on", "infeasible"), 1),
        ("c,p,oops\nd,p,-1", ("--fail-on", "failed,Infeasible"), 3),
        ("c,p,oops", ("--fail-on", "failed", "--fail-on", "invalid"), 3),
    ],
)
def test_the_exit_status_and_every_case_is_still_written(command, row, flags, status):
    outcome = command("run", "m.py", "-", "--format", "json", *flags, stdin=GOOD + row)
    assert outcome.status == status
    assert len(json.loads(outcome.out)["cases"]) == 2 + len(row.split())
    assert ("row 5, x" in outcome.err) == ("oops" in row)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("absent.csv",), "no such file"),
        ((), "Nothing gives x"),
        (("t.csv", "--set", "jobs"), "Write --set NAME=VALUE"),
        (("t.csv", "--set", "jobs=1", "--set", "jobs=2"), "given twice"),
        (("t.csv", "--set", "jobs=__import__('os')"), "not a number"),
        (("t.csv", "--column", "x"), "OURS=THEIRS"),
        (("t.csv", "--column", "jobs=Absent"), "Absent"),
        (("t.csv", "--out", "./t.csv"), "is an input"),
        (("t.csv", "--out", "absent/r.csv"), "no folder"),
        (("t.csv", "--out", "r.docx"), ".xlsx"),
        (("t.csv", "--log", "t.csv"), "reads no log"),
        (("t.csv", "--jobs", "0"), "1 or more"),
        (("t.csv", "--solver", "best"), "no solver"),
        (("t.csv", "--decimal", "dot"), "point"),
        (("t.csv", "--dates", "dmy"), "day-first"),
        (("t.csv", "--format", "xml"), "xml"),
        (("t.csv", "--nonsense"), "--nonsense"),
    ],
)
def test_what_cannot_run_is_refused_before_any_work(command, tmp_path, arguments, words):
    status, out, err = command("run", "m.py", *arguments)
    assert (status, out) == (2, "")
    assert words in err
    assert "solving" not in err
    assert (tmp_path / "t.csv").read_text() == GOOD


@pytest.mark.parametrize(
    ("word", "words"), [("invalld", "Did you mean invalid?"), ("breach", "can never match")]
)
def test_a_word_that_can_never_match_is_refused_as_soon_as_that_is_known(command, word, words):
    status, out, err = command("run", "weibull", "--set", "time=1,2,3", "--fail-on", word)
    assert (status, out, words in err) == (2, "", True)
    status, out, err = command("run", "m.py", "t.csv", "--fail-on", word)  # it might have returned a verdict
    assert (status, "2 ok" in out, words in err) == (2, True, True)


def test_out_writes_the_file_and_still_shows_the_table(command, tmp_path):
    status, out, err = command("run", "m.py", "t.csv", "--out", "r.parquet", "--summary")
    assert pd.read_parquet(tmp_path / "r.parquet")["total"].tolist() == [4, 2]
    assert (status, "total" in out, "Wrote r.parquet" in err) == (0, True, True)
    assert command("run", "m.py", "t.csv", "--out", "r.json", "--format", "json").out == ""


def test_set_reaches_an_input_that_is_named_like_an_option(command):
    out = command("run", "m.py", "--set", "x=1,2", "--set", "jobs=10", "--jobs", "1", "--format", "json").out
    assert json.loads(out)["cases"][0]["total"] == 30


def test_reading_flags_reach_the_reader(command, tmp_path):
    with pd.ExcelWriter(tmp_path / "w.xlsx") as book:
        pd.DataFrame({"x": [9]}).to_excel(book, sheet_name="old", index=False)
        pd.DataFrame({"Rated": ["1,250"]}).to_excel(book, sheet_name="new", index=False)
    flags = ("--sheet", "new", "--column", "x=Rated", "--decimal", "comma", "--format", "json")
    assert json.loads(command("run", "m.py", "w.xlsx", *flags).out)["cases"][0]["total"] == 1.25


@pytest.mark.parametrize(("mean", "status"), [(8, 3), (11.5, 0)])
@pytest.mark.parametrize("name", ["audit", "compare"])
def test_fail_on_a_verdict(command, name, mean, status):
    assert command(name, "-", "--fail-on", "breach", stdin=RAIL_CARS.format(mean=mean)).status == status


def test_higher_confidence_widens_the_interval(command):
    def low(*flags):
        out = command("audit", "-", "--format", "json", *flags, stdin=RAIL_CARS.format(mean=10)).out
        return json.loads(out)["cases"][0]["mean_low"]

    assert low("--confidence", "0.99") == low("--confidence", "99%") < low() < 10


def test_a_log_on_a_sheet_is_counted_until_the_given_day(command, tmp_path):
    days = pd.date_range("2024-01-01", periods=31, freq="10D")
    with pd.ExcelWriter(tmp_path / "w.xlsx") as book:
        pd.DataFrame({"class": ["new", "used"], "life": [12, 6]}).to_excel(book, sheet_name="c", index=False)
        pd.DataFrame({"asset": "A", "date": days}).to_excel(book, sheet_name="log", index=False)
    flags = ("--sheet", "c", "--log", "w.xlsx", "--log-sheet", "log", "--unit", "days", "--format", "json")

    def mean(days_later):
        until = (days[-1] + pd.Timedelta(days=days_later)).date()
        return json.loads(command("audit", "w.xlsx", *flags, "--until", until).out)["cases"][0][
            "observed_mean"
        ]

    assert mean(0) == pytest.approx(10, rel=0.02)
    assert mean(30) > mean(0)


def test_only_one_table_can_be_standard_input(command):
    assert "Only one table" in command("audit", "-", "--log", "-").err


def test_an_unforeseen_error_is_one_sentence(command, monkeypatch):
    monkeypatch.setattr("maxrel.cli.output.execute", lambda request: 1 / 0)
    status, _, err = command("run", "m.py", "t.csv")
    assert status == 2
    assert "ZeroDivisionError" in err
    assert "Traceback" not in err


def test_an_error_cannot_steer_the_terminal(command):
    err = command("run", "m.py", "\x1b[2Jgone.csv").err
    assert "gone.csv" in err
    assert "\x1b" not in err


@pytest.mark.parametrize("form", ["table", "csv"])
def test_a_reader_that_leaves_early_changes_nothing(tmp_path, form):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    arguments = [sys.executable, "-m", "maxrel", "run", "m.py", "t.csv", "--format", form, "--fail-on", "ok"]
    ended = subprocess.run(arguments, cwd=tmp_path, stdout=writing_end, stderr=subprocess.PIPE, text=True)
    os.close(writing_end)
    assert (ended.returncode, set(ended.stderr.split())) == (3, {"loading", "solving"})


def test_the_version(command):
    assert command("--version") == (0, f"maxrel {maxrel.__version__}\n", "")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("au", "audit"), ("run wei", "weibull"), ("check m.", "m.py"), ("audit x --solver cl", "clarabel")],
)
def test_the_shell_completes(command, monkeypatch, typed, offered):
    monkeypatch.setenv("_MAXREL_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"maxrel {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert command() == (0, f"{offered}\n", "")
