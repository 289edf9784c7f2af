"""Against a real scheduler and real workers, which these tests start on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import maxrel

distributed = pytest.importorskip("distributed")


class Cluster:
    """The processes that ``dask scheduler`` and ``dask worker`` start, in a folder of their own."""

    def __init__(self, folder, wait_for):
        self.folder, self.processes = folder, {}
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        file = folder / "scheduler.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_worker(self):
        return self._start("worker", self.address, "--no-nanny", "--nthreads", "1")

    def _start(self, *arguments):
        private = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *private],
            cwd=self.folder,
            env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self.folder)},
            stderr=subprocess.DEVNULL,
        )
        self.processes[process.pid] = process
        return process


@pytest.fixture
def cluster(tmp_path_factory, wait_for):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"), wait_for)
    yield cluster
    for process in cluster.processes.values():
        process.kill()
        process.wait()


def test_a_run_outlives_one_of_two_workers(cluster, model_file, table, busy_workers):
    workers = {cluster.add_worker().pid for _ in range(2)}
    expected = maxrel.run(model_file, table)
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        pd.testing.assert_frame_equal(maxrel.run(model_file, table, scheduler=client).detail, expected.detail)
        assert client.status == "running"

    with ThreadPoolExecutor(1) as background:
        run = background.submit(maxrel.run, model_file, table, pause=0.05, scheduler=cluster.address)
        victim, survivor = busy_workers(2)
        assert not run.done()
        cluster.processes[victim].kill()
        result = run.result(timeout=120)
    assert {victim, survivor} == workers
    assert set(result.summary["pid"]) <= workers
    pd.testing.assert_frame_equal(result.summary.drop(columns="pid"), expected.summary.drop(columns="pid"))
    pd.testing.assert_frame_equal(result.detail, expected.detail)


def test_a_cluster_with_no_worker_or_no_scheduler_left_is_an_error(
    cluster, model_file, table, busy_workers, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr("maxrel.batch.cluster.VACANT_SECONDS", 0)
        with pytest.raises(maxrel.MaxrelError, match=r"no worker.*dask worker"):
            maxrel.run(model_file, table, scheduler=cluster.address)

    cluster.add_worker()
    with ThreadPoolExecutor(1) as background:
        run = background.submit(maxrel.run, model_file, table, pause=600, scheduler=cluster.address)
        busy_workers(1)
        cluster.scheduler.kill()
        with pytest.raises(maxrel.MaxrelError, match="stopped answering"):
            run.result(timeout=120)


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_or_silent_scheduler_is_a_clear_error(model_file, table, monkeypatch, listening):
    monkeypatch.setattr("maxrel.batch.connection.CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listening:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(maxrel.MaxrelError, match=f"{address} cannot be reached"):
            maxrel.run(model_file, table, scheduler=address)


def test_what_is_no_address_is_refused(model_file, table):
    with pytest.raises(maxrel.MaxrelError, match="Give an address"):
        maxrel.run(model_file, table, scheduler=8786)


def test_without_dask_the_extra_is_named(model_file, table, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(maxrel.MaxrelError, match=r"maxrel\[dask\]"):
        maxrel.run(model_file, table, scheduler=object())
