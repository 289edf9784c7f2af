import dataclasses
import doctest
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxrel
from maxrel.core.answers import Answers
from maxrel.core.errors import InputError
from maxrel.core.model import Model
from maxrel.core.result import record_of, rows_of
from maxrel.core.schema import Field, Schema


def totals(cases, solver):
    x = cases.rows["x"]
    if (x == 13).any():
        raise ZeroDivisionError("unlucky")
    total = np.bincount(cases.owner, x)
    summary = pd.DataFrame({"size": cases.sizes, "total": total, "message": "", "status": "ok"})
    detail = pd.DataFrame({"case": cases.owner, "share": x / total[cases.owner], "name": cases.rows["name"]})
    return Answers(summary, {"detail": detail})


TOTALS = Model(
    "totals",
    "Adds up.",
    Schema((Field("x", required=True, above=0),)),
    totals,
    summary={"total": "the sum", "never": "is not given"},
    detail={"share": "of the sum"},
    chunk=4,
)


def test_the_public_names_are_these_and_all_exist():
    names = {
        "run",
        "audit",
        "compare",
        "convex",
        "numeric",
        "PerState",
        "Observed",
        "Limit",
        "CaseLimit",
        "Label",
        "PerCase",
        "Result",
        "MaxrelError",
    }
    assert set(maxrel.__all__) == set(dir(maxrel)) == {*names, "__version__"}
    assert all(getattr(maxrel, name) is not None for name in names)
    assert not hasattr(maxrel, "Model")


@pytest.mark.parametrize("name", ["run", "audit", "compare", "convex", "numeric"])
def test_the_example_in_each_docstring_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(maxrel, name), globs={})
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried
    assert not failed


def test_the_help_imports_no_heavy_library():
    code = "import sys, maxrel.cli\ntry: maxrel.cli.main(['run', '--help'])\nfinally: print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "pandas", "pyarrow", "scipy", "cvxpy", "matplotlib"} & set(loaded.split())


def test_declared_figures_come_first_and_are_always_there():
    result = maxrel.run(TOTALS, pd.DataFrame({"case": ["b", "a", "b"], "x": [1, 2, 3]}))
    assert list(result.summary) == ["case", "status", "message", "total", "never", "size"]
    assert result.summary[["case", "total"]].to_numpy().tolist() == [["b", 4], ["a", 2]]
    assert result.summary["never"].isna().all()
    assert result.detail.to_numpy().tolist() == [["b", "1", 0.25], ["b", "2", 0.75], ["a", "1", 1]]


def test_a_run_with_no_valid_case_has_the_same_columns():
    result = maxrel.run(TOTALS, pd.DataFrame({"x": [-1]}))
    assert list(result.summary) == ["case", "status", "message", "total", "never"]
    assert "row 2, x" in result.summary["message"][0]
    assert list(result.detail) == ["case", "name", "share"]
    assert result.detail.empty


@given(st.lists(st.sampled_from([1.0, 2.0, 13.0, -1.0]), min_size=1, max_size=20), st.integers(1, 9))
def test_each_case_gets_its_own_answer_whatever_its_neighbours_do(values, chunk):
    table = pd.DataFrame({"case": [f"c{at}" for at in range(len(values))], "x": values})
    result = maxrel.run(dataclasses.replace(TOTALS, chunk=chunk), table)
    summary = result.summary
    assert summary["case"].tolist() == table["case"].tolist()
    assert summary["status"].tolist() == [{13: "failed", -1: "invalid"}.get(x, "ok") for x in values]
    np.testing.assert_array_equal(summary["total"], table["x"].where(table["x"].isin([1, 2])))
    assert summary["message"].str.contains("unlucky").tolist() == [x == 13 for x in values]
    assert [len(rows_of(result, at)) for at in range(len(values))] == [x in (1, 2) for x in values]


def test_prepare_may_multiply_label_and_refuse_cases_and_finish_sees_them_all():
    def prepare(cases, tables):
        factors = tables["factors"].columns["factor"]
        both = cases.take(np.repeat(np.arange(len(cases)), 2))
        times = np.tile(factors, len(cases))
        label = pd.Categorical([f"×{factor:g}" for factor in times])
        rows = {**both.rows, "x": both.rows["x"] * times[both.owner]}
        return dataclasses.replace(both, rows=rows, values={"by": label}, notes=("Doubled.",)).refusing(
            {2: "No."}
        )

    def finish(answers):
        return dataclasses.replace(
            answers, summary=answers.summary.assign(rank=answers.summary["total"].rank())
        )

    further = {"factors": Schema((Field("factor"),))}
    model = dataclasses.replace(
        TOTALS, tables=further, prepare=prepare, finish=finish, labels=("by",), chunk=1
    )
    table = pd.DataFrame({"case": ["a", "b"], "x": [1, 2]})
    result = maxrel.run(model, table, factors=pd.DataFrame({"factor": [10, 3]}))
    assert list(result.summary)[:4] == ["case", "by", "status", "message"]
    np.testing.assert_array_equal(result.summary["rank"], [3, 1, np.nan, 2])
    assert result.detail[["case", "by"]].to_numpy().tolist() == [["a", "×10"], ["a", "×3"], ["b", "×3"]]
    assert result.notes == ("Doubled.",)
    assert list(record_of(result).sources) == ["data", "factors"]


def test_an_error_about_the_input_stops_the_run():
    def refuse(cases, solver):
        raise InputError("No solver.")

    with pytest.raises(maxrel.MaxrelError, match="No solver"):
        maxrel.run(dataclasses.replace(TOTALS, solve=refuse), x=[1])


def test_a_model_cannot_end_the_program_in_silence():
    with pytest.raises(maxrel.MaxrelError, match="calls exit"):
        maxrel.run(dataclasses.replace(TOTALS, solve=lambda cases, solver: sys.exit(0)), x=[1])


def test_the_callers_table_is_left_alone():
    table = pd.DataFrame({"x": [1.0, 3.0]})
    result = maxrel.run(TOTALS, table)
    result.detail.loc[0, "share"] = 9
    result.summary.loc[0, "total"] = 9
    assert table["x"].tolist() == [1, 3]


def test_a_result_cannot_be_saved_over_its_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("x\n1\n")
    result = maxrel.run(TOTALS, "in.csv")
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(maxrel.MaxrelError, match="is an input"):
        result.save(tmp_path / "in.csv")


def test_reading_keywords_reach_the_reader_and_are_recorded(tmp_path):
    (tmp_path / "in.csv").write_bytes("name;Größe\na;1,250\n".encode("cp1252"))
    options = {"columns": {"x": "Größe"}, "decimal": "comma", "encoding": "cp1252"}
    result = maxrel.run(TOTALS, tmp_path / "in.csv", **options)
    assert result.summary["total"].tolist() == [1.25]
    assert record_of(result).options == options


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"solver": "gurobi"}, "auto, ecos, clarabel, scs"),
        ({"jobs": 0}, "1 or more"),
        ({"jobs": 1.5}, "1 or more"),
        ({"jobs": 2, "scheduler": object()}, "not both"),
        ({"columns": ["x"]}, "must be a dict"),
        ({"data": 5}, "DataFrame"),
        ({"y": 1}, 'no input "y"'),
    ],
)
def test_an_unusable_keyword_is_refused(keywords, words):
    with pytest.raises(maxrel.MaxrelError, match=words):
        maxrel.run(TOTALS, x=[1], **keywords)


@pytest.mark.parametrize("name", ["solver", "jobs", "scheduler", "sheet", "columns", "dates", "log", "data"])
def test_a_name_that_the_model_has_is_the_models(name):
    scope = {"maxrel": maxrel}
    exec(f"def double({name}: maxrel.PerCase): return {{'twice': 2 * {name}}}", scope)
    result = maxrel.run(maxrel.numeric(scope["double"]), **{name: 4})
    assert result.summary["twice"].tolist() == [8]
    assert bool(result.notes) == (name not in ("log", "data"))


def test_inputs_called_model_and_data_can_be_columns():
    @maxrel.numeric
    def product(model: maxrel.PerCase, data: maxrel.PerCase):
        return {"product": model * data}

    result = maxrel.run(model=product, data=pd.DataFrame({"model": [2], "data": [3]}))
    assert result.summary["product"].tolist() == [6]
