"""What every run returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from os import PathLike
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.core.document import Block, Medium, Overview
from maxrel.core.errors import InputError
from maxrel.core.table import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Presenter(Protocol):
    """The rendering that a Result offers. A higher floor supplies it, so that imports run downward."""

    def text(self, result: "Result") -> str: ...
    def html(self, result: "Result") -> str: ...
    def plot(self, result: "Result", position: int | None) -> "Figure": ...
    def save(self, result: "Result", path: str | PathLike[str]) -> None: ...


@dataclass(frozen=True, eq=False, repr=False)
class ModelView:
    """The part of a model that its results need: what the figures mean, and how to show them."""

    name: str
    doc: str
    """Its first line says what the model answers."""
    _: KW_ONLY
    summary: Mapping[str, str] = field(default_factory=dict)
    """The figures that ``summary`` always has, in order, each with its meaning."""
    detail: Mapping[str, str] = field(default_factory=dict)
    """The same for ``detail``."""
    path: Path | None = None
    """The file that declares a user's model."""
    labels: tuple[str, ...] = ()
    """Keys of ``Cases.values`` that name a case together with ``case``, in every output table."""
    describe: Callable[["Result", Medium], Sequence[Block]] | None = None
    """Replaces the standard description of a result."""
    overview: Callable[["Result"], Overview] | None = None
    """What to lead with. A model that has it is also left to describe the cases of a sweep."""
    appendix: Callable[["Result", Medium], Sequence[Block]] | None = None
    """Follows the description, whichever it is: what the other party needs to check the input."""
    plot: Callable[["Result", int], "Figure"] | None = None
    """Replaces the standard chart of the case at a position."""
    distribution: Callable[["Result", int], Any] | None = None
    """The fitted life of the case at a position."""


@dataclass(frozen=True, eq=False)
class Record:
    """How a result came about: what charts and reports need beyond the figures."""

    model: ModelView
    cases: Cases
    """The input, in the order of ``summary``."""
    owners: Mapping[str, Ints]
    """For "detail" and each extra table, every row's position in ``summary``, ascending."""
    sources: Mapping[str, Source]
    """The input tables: "data", and the keyword of each further one."""
    options: Mapping[str, Any]
    """The keywords and settings that bear on the figures."""
    paths: tuple[str, ...]
    """The input files, which must never be overwritten."""
    presenter: Presenter
    command: str = ""
    """What repeats the run, if a command can."""
    swept: tuple[str, ...] = ()
    """The inputs that were swept. They are also among the model's labels."""
    doubts: tuple[str, ...] = ()
    """The warnings about the input that close every message."""
    others_tested: int = 0
    """How many contracts ``--only`` leaves out of the result, though its q-values allow for them."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The answers of one run.

    Attributes
    ----------
    model : str
        The model's name.
    summary : pandas.DataFrame
        One row a case: ``case``, ``status``, ``message``, then the model's figures.
    detail : pandas.DataFrame
        One row for each class, state or element: ``case``, ``name``, then the model's figures.
    extra : mapping of str to pandas.DataFrame
        Further tables that some models give, such as cut sets. Each begins with ``case``.
    notes : tuple of str
        What was assumed or left unused in reading the input.
    """

    model: str
    summary: pd.DataFrame
    detail: pd.DataFrame
    extra: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    _record: Record = field(compare=False)

    def plot(self, case: str | None = None) -> "Figure":
        """Chart the case of this name. With no name: the only case, or an overview of several."""
        return self._record.presenter.plot(self, None if case is None else self._position(case))

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .csv, .json, .xlsx, .parquet or .html file, whole or not at all."""
        self._record.presenter.save(self, path)

    def distribution(self, case: str | None = None) -> Any:
        """The life fitted to a case, with the methods of a frozen ``scipy.stats`` distribution."""
        fitted = self._record.model.distribution
        if fitted is None:
            raise InputError(
                f"{self.model} fits no life distribution. Use weibull, maxent-life, rcm or life-laws."
            )
        if self._record.swept:
            raise InputError("A sweep has a fitted life for each value. Run with one value, without sweep.")
        if case is None and len(self.summary) > 1:
            raise InputError("This result has several cases. Name one: result.distribution(case).")
        position = 0 if case is None else self._position(case)
        row = self.summary.iloc[position]
        if row["status"] != "ok":
            raise InputError(f'Case "{row["case"]}" has no fitted life: {row["message"]}')
        return fitted(self, position)

    def _position(self, case: str) -> int:
        cases = self._record.cases
        found = np.flatnonzero(cases.full_names == str(case))
        found = found if len(found) else np.flatnonzero(cases.names == str(case))
        if len(parts := cases.full_names[found].unique()) > 1:
            raise InputError(f'"{case}" has several parts. Name one, as in "{parts[0]}".')
        if not len(found):
            raise InputError(f'There is no case "{case}". The names are in result.summary["case"].')
        return int(found[0])

    def __repr__(self) -> str:
        return self._record.presenter.text(self)

    def _repr_html_(self) -> str:
        return self._record.presenter.html(self)


def record_of(result: Result) -> Record:
    """How a result came about. For use inside the package."""
    return result._record


def rows_of(result: Result, position: int, table: str = "detail") -> pd.DataFrame:
    """The rows that one case has in ``detail`` or in an extra table."""
    frame = result.detail if table == "detail" else result.extra[table]
    first, last = np.searchsorted(result._record.owners[table], [position, position + 1])
    return frame.iloc[int(first) : int(last)]


def bare_names(record: Record) -> dict[str, str]:
    """Each input file's name without its folders, by the path that messages use. The longest comes first."""
    paths = [file.name for source in record.sources.values() for file in source.files if file.sha256]
    paths += [str(record.model.path)] if record.model.path else []
    return {path: PurePath(path).name for path in sorted(paths, key=len, reverse=True)}


def without_folders(text: str, bare: Mapping[str, str]) -> str:
    """A sentence in which each path of ``bare_names`` gives way to its name."""
    for path, name in bare.items():
        text = text.replace(path, name)
    return text
