"""A progress bar, for a person who is watching a terminal and has had to wait."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from maxrel.core.arrays import Ints

PATIENCE_SECONDS = 0.5
_FIRST_CHUNK = 256


def watched() -> bool:
    """Whether a bar would be seen. Only one thread may draw."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    return on_terminal and threading.current_thread() is threading.main_thread()


def paced(positions: Ints, most: int) -> Iterator[Ints]:
    """Chunks that each take about a second, however slow the model is, so that the bar moves."""
    start, size = 0, min(most, _FIRST_CHUNK)
    while start < len(positions):
        began = time.perf_counter()
        yield positions[start : start + size]
        start += size
        size = min(most, 8 * size, math.ceil(size / max(time.perf_counter() - began, 1e-3)))


@contextmanager
def progress(total: int) -> Iterator[Callable[[int], None]]:
    """Give a function that counts solved cases. The bar is on standard error, and leaves no trace."""
    if total < 2 or not watched():
        yield lambda count: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    bar = Progress(
        "Solving",
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        refresh_per_second=5,
        disable=not console.is_interactive,
    )
    line = bar.add_task("", total=total)
    timer = threading.Timer(PATIENCE_SECONDS, bar.start)
    timer.start()
    try:
        yield lambda count: bar.advance(line, count)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()
