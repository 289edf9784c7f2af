import io
import sys

import numpy as np
import pytest

from maxrel.batch.progress import paced, progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def _plain_environment(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")


def test_a_terminal_gets_a_bar_and_then_its_cursor_back(monkeypatch, wait_for):
    monkeypatch.setattr("maxrel.batch.progress.PATIENCE_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with progress(70) as count:
        count(30)
        wait_for(lambda: "30/70" in screen.getvalue())
    assert "\x1b[?25h" in screen.getvalue()


@pytest.mark.parametrize(("kind", "patience"), [(io.StringIO, 0), (Terminal, 600)])
def test_a_file_or_a_short_run_gets_nothing(monkeypatch, kind, patience):
    monkeypatch.setattr("maxrel.batch.progress.PATIENCE_SECONDS", patience)
    monkeypatch.setattr(sys, "stderr", stream := kind())
    with progress(70) as count:
        count(70)
    assert stream.getvalue() == ""


@pytest.mark.parametrize(("seconds_a_case", "settled"), [(1 / 64, 64), (1e-6, 1000)])
def test_watched_chunks_take_a_second_and_miss_no_case(monkeypatch, seconds_a_case, settled):
    chunks = []
    monkeypatch.setattr("time.perf_counter", lambda: seconds_a_case * sum(map(len, chunks)))
    for chunk in paced(np.arange(3000), 1000):
        chunks.append(chunk)
    assert len(chunks[-2]) == settled
    assert np.concatenate(chunks).tolist() == list(range(3000))
