"""A progress bar, for a person who is watching a terminal and has had to wait."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE_SECONDS = 0.5


@contextmanager
def progress(total: int) -> Iterator[Callable[[int], None]]:
    """Give a function that counts solved cases. The bar is on standard error, and leaves no trace."""
    watched = sys.stderr is not None and sys.stderr.isatty()
    if not watched or total < 2 or threading.current_thread() is not threading.main_thread():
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
