"""Telling a user's own code from the libraries around it."""

import site
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any


def line_in(error: BaseException, filename: str) -> int | None:
    """The innermost line of that file in an error's traceback, if it has one."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == filename]
    return lines[-1] if lines else None


@contextmanager
def lines_run(filename: str, stamp: Callable[[], int]) -> Iterator[list[tuple[int, int]]]:
    """The lines of that file that run within the block, each after a stamp taken as it began."""
    lines: list[tuple[int, int]] = []

    def trace(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            lines.append((stamp(), frame.f_lineno))
        elif event == "return":  # the line that called a helper goes on
            caller = frame.f_back
            while caller and caller.f_code.co_filename != filename:
                caller = caller.f_back
            lines.extend([(stamp(), caller.f_lineno)] if caller else [])
        return trace if frame.f_code.co_filename == filename else None

    other = sys.gettrace()
    sys.settrace(trace)
    try:
        yield lines
    finally:
        sys.settrace(other)


def modules_beside(folder: Path) -> dict[str, ModuleType]:
    """The loaded modules that were imported from this folder, unless it is one of installed packages."""
    installed = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    if folder in [Path(place).resolve() for place in installed]:
        return {}
    loaded = sys.modules.copy()
    roots = {name for name, module in loaded.items() if "." not in name and _folder_of(module) == folder}
    roots -= {"maxrel", "__main__", "__mp_main__"}
    return {name: module for name, module in loaded.items() if name.partition(".")[0] in roots}


def _folder_of(module: object) -> Path | None:
    """The entry of ``sys.path`` that holds a top-level module or package written in Python."""
    file = vars(module).get("__file__") if type(module) is ModuleType else None
    if not isinstance(file, str) or not file.endswith(".py"):
        return None
    path = Path(file)
    return (path.parent.parent if path.name == "__init__.py" else path.parent).resolve()
