"""The rendering behind a Result's ``repr``, ``plot`` and ``save``."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from maxrel.core.result import Presenter, Result, record_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save(result: Result, path: str | PathLike[str], summary_only: bool = False) -> None:
    """Write a result in the format that the path's ending names, whole or not at all."""
    from maxrel.tables.write import check_target, whole_file, write_result

    target = Path(path).expanduser()
    check_target(target, record_of(result).paths)
    form = target.suffix.lower().removeprefix(".")
    with whole_file(target) as stream:
        if form == "html":
            from maxrel.report.page import as_page

            stream.write(as_page(result, summary_only).encode())
        else:
            write_result(result, stream, form, summary_only)


class _Presenter:
    """Imports each renderer when it is first used, since most runs need one at most."""

    def text(self, result: Result) -> str:
        from maxrel.report.description import describe
        from maxrel.report.terminal import as_text

        return as_text(describe(result, "terminal"))

    def html(self, result: Result) -> str:
        from maxrel.report.page import as_fragment

        return as_fragment(result)

    def plot(self, result: Result, position: int | None) -> "Figure":
        from maxrel.report.description import plot

        return plot(result, position)

    def save(self, result: Result, path: str | PathLike[str]) -> None:
        save(result, path)


PRESENTER: Presenter = _Presenter()
