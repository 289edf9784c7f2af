"""The rendering behind a Result's ``repr``, ``plot`` and ``save``."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from maxrel.core.errors import InputError
from maxrel.core.result import Presenter, Result, record_of
from maxrel.core.text import listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_FORMATS = ("csv", "json", "xlsx", "parquet", "html")


def check_output(path: str | PathLike[str], inputs: Iterable[str], may_be_open: bool = False) -> str:
    """The format that a path's ending names. Refuses a path that ``save`` would refuse."""
    from maxrel.tables.write.result import check_target

    check_target(path, inputs, may_be_open)
    form = Path(path).suffix.lower().removeprefix(".")
    if form not in _FORMATS:
        endings = listed((f".{known}" for known in _FORMATS), "or")
        raise InputError(f"{path} does not name a format that can be written. End it with {endings}.")
    return form


def save(result: Result, path: str | PathLike[str], summary_only: bool = False) -> None:
    """Write a result in the format that the path's ending names, whole or not at all."""
    from maxrel.tables.write.result import whole_file, write_result

    form = check_output(path, record_of(result).paths, may_be_open=True)
    with whole_file(path) as stream:
        if form == "html":
            from maxrel.report.page import as_page

            stream.write(as_page(result, summary_only).encode())
        elif form == "xlsx" and "verdict" in result.summary:
            from maxrel.report.findings_sheet import findings_sheet

            write_result(result, stream, form, summary_only, findings_sheet(result, summary_only))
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
