"""The command on a page gives the same figures."""

import io
import shlex
import shutil

import pandas as pd
import pytest

import maxrel
from maxrel.core.result import record_of

RUNS = [
    lambda: maxrel.audit(
        "examples/bus-parts.csv",
        "examples/work-orders.csv",
        until="2025-12-31",
        confidence=0.9,
        where=["Equipment!=BUS-101"],
        words={"ignore": ["Preventive"]},
        columns={"date": "Actual Finish"},
        only="Depot North (Wiper)",
    ),
    lambda: maxrel.compare(
        "examples/portfolio.csv", "examples/portfolio-terms.csv", "examples/portfolio-log.csv", overstep=0.1
    ),
    lambda: maxrel.audit("models/stage_delay.csv", model="models/stage_delay.py", solver="clarabel"),
    lambda: maxrel.run("weibull", time=[16, 34.5, 53, 75], confidence=0.8, sweep={"at": [10, 1e-3]}),
    lambda: maxrel.run("markov", "examples/standby-pair.csv", down="both failed"),
]


@pytest.mark.parametrize("run", RUNS)
def test_the_command_repeats_the_run_in_a_folder_of_its_files(run, root, command, monkeypatch, tmp_path):
    monkeypatch.chdir(root)
    result = run()
    for path in record_of(result).paths:
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    result.save("first.csv")
    command(*shlex.split(record_of(result).command)[1:], "--out", "again.csv")
    first = (tmp_path / "first.csv").read_text().replace("examples/", "")
    assert pd.read_csv("again.csv").equals(pd.read_csv(io.StringIO(first)))


def test_there_is_no_command_for_what_only_python_can_give():
    assert record_of(maxrel.run("weibull", pd.DataFrame({"time": [3, 5, 9]}))).command == ""
    assert record_of(maxrel.run("weibull", time=range(1, 300))).command == ""
