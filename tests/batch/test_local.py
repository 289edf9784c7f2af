import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import cvxpy as cp
import numpy as np
import pandas as pd
import psutil
import pytest

import maxrel

SCRIPT = """
import maxrel, pandas as pd
print("script")

@maxrel.numeric
def inner(x: maxrel.PerCase):
    import os
    return {"pid": os.getpid()}

@maxrel.numeric
def outer(x: maxrel.PerCase):
    import os
    return {"stayed": maxrel.run(inner, x=x, jobs=2).summary["pid"][0] == os.getpid()}

print(maxrel.run(outer, pd.DataFrame({"x": [1]}), jobs=2).summary["stayed"].tolist())
"""


def test_two_processes_give_the_same_rows_in_the_same_order(model_file, table):
    table["x"] = table["x"].replace({5: -2, 9: np.nan})
    here, apart = (maxrel.run(model_file, table, jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(apart.summary.drop(columns="pid"), here.summary.drop(columns="pid"))
    pd.testing.assert_frame_equal(apart.detail, here.detail)
    assert apart.detail["cube"].tolist() == [x**3 for x in range(60) if x not in (5, 9)]
    workers = set(apart.summary["pid"].dropna().astype(int))
    assert len(workers - {os.getpid()}) == 2
    assert not any(map(psutil.pid_exists, workers))


def test_a_case_that_kills_its_worker_fails_alone(model_file, table):
    table = table.head(9).assign(x=[0, 1, 2, -1, 4, 5, 6, 7, 8])
    summary = maxrel.run(model_file, table, jobs=2).summary
    assert summary["status"].tolist() == ["failed" if x < 0 else "ok" for x in table["x"]]
    assert "worker process ended" in summary["message"][3]


def test_a_script_with_no_main_guard_runs_once_and_workers_start_no_workers(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    ended = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, timeout=120)
    assert (ended.stdout.split(), ended.stderr) == ([b"script", b"[True]"], b"")


def test_a_mistake_found_in_a_worker_stops_the_run():
    @maxrel.convex
    def no_problem(x: maxrel.PerState):
        return 1

    with pytest.raises(maxrel.MaxrelError, match=r"test_local\.py, line \d+, no_problem"):
        maxrel.run(no_problem, x=[1, 2], jobs=2)


def test_a_model_that_cannot_travel_is_explained():
    lock = threading.Lock()

    @maxrel.numeric
    def locked(x: maxrel.PerCase):
        return {"locked": lock.locked()}

    with pytest.raises(maxrel.MaxrelError, match="cannot be sent to other processes"):
        maxrel.run(locked, x=1, jobs=2)


@pytest.mark.parametrize("solver", ["auto", "clarabel"])
def test_threads_that_share_a_model_get_their_own_answers(solver):
    @maxrel.convex
    def model(delay: maxrel.PerState, mean_delay: maxrel.PerCase):
        p = cp.Variable(delay.size, nonneg=True, name="probability")
        return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [cp.sum(p) == 1, delay @ p == mean_delay])

    def first_shares(mean):
        table = pd.DataFrame({"case": np.repeat(np.arange(5), 2), "delay": np.tile([0.0, 1.0], 5)})
        return maxrel.run(model, table, mean_delay=mean, solver=solver).detail["probability"][1::2]

    means = np.linspace(0.1, 0.9, 12)
    with ThreadPoolExecutor(4) as threads:
        shares = list(threads.map(first_shares, means))
    np.testing.assert_allclose(shares, np.tile(means[:, None], 5), atol=1e-6)
