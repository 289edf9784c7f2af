import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals to a process group")


def running(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture
def long_run(model_file, table, tmp_path):
    """Start a command that would take hours, with an earlier result in the way of its own."""
    table.to_csv(tmp_path / "in.csv", index=False)
    (tmp_path / "out.csv").write_text("precious")
    started = []

    def start(jobs):
        arguments = f"-m maxrel run cube.py in.csv --set pause=600 --out out.csv --jobs {jobs}".split()
        # A test runner in the background ignores Ctrl-C, and its children would inherit that.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True
        )
        signal.signal(signal.SIGINT, before)
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_leaves_no_worker_and_harms_no_file(long_run, busy_workers, tmp_path, jobs):
    process = long_run(jobs)
    workers = busy_workers(jobs)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=60)[1] == b"Interrupted.\n"
    assert process.returncode == 130
    assert not any(map(running, workers))
    assert [path.read_text() for path in tmp_path.glob("*out.csv*")] == ["precious"]


def test_workers_end_when_their_parent_is_killed(long_run, busy_workers, wait_for):
    process = long_run(2)
    workers = busy_workers(2)
    assert all(map(running, workers))
    process.kill()
    wait_for(lambda: not any(map(running, workers)))
