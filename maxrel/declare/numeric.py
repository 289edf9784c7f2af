"""``@maxrel.numeric``: any Python function of one case, behind the interface that every model has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from maxrel.core.cases import Case
from maxrel.core.errors import CaseError, MaxrelError
from maxrel.core.model import Model
from maxrel.core.schema import Field
from maxrel.declare.each_case import Answer, EachCase
from maxrel.declare.signature import mistake, model_of
from maxrel.declare.whereabouts import line_in

_STATUSES = ("ok", "infeasible", "invalid", "failed")


def numeric(function: Callable[..., Mapping[str, Any]]) -> Model:
    """Declare a model that is not a convex problem: a closed form, or a call to a scipy optimiser.

    Parameters
    ----------
    function : callable
        Answers one case. Each argument is a column, annotated ``PerState`` (it arrives as a NumPy array)
        or ``PerCase`` (a float); one with a default is optional. It returns a mapping, in which a scalar
        goes to ``summary`` and an array with one entry a row goes to ``detail``. The keys ``status`` and
        ``message`` say that a case is ``infeasible``, ``invalid`` or ``failed``, and why. An exception
        fails that case alone.

    Returns
    -------
    model
        For ``run``. Its name is the function's, with hyphens.

    Examples
    --------
    >>> import maxrel
    >>> @maxrel.numeric
    ... def in_series(rate: maxrel.PerState):
    ...     return {"mttf": 1 / rate.sum(), "share": rate / rate.sum()}
    >>> result = maxrel.run(in_series, rate=[0.125, 0.375])
    >>> result.summary["mttf"].tolist(), result.detail["share"].tolist()
    ([2.0], [0.25, 0.75])
    """
    model = model_of(function, EachCase(_Call(function, ())))
    return replace(model, solve=EachCase(_Call(function, model.schema.fields)))


@dataclass(frozen=True)
class _Call:
    """Calls the user's function on one case, and sorts what it returns."""

    function: Callable[..., Any]
    fields: tuple[Field, ...]

    def __call__(self, case: Case, solver: str) -> Answer:
        arguments = {item.name: _argument(case, item) for item in self.fields}
        try:
            returned = self.function(**arguments)
        except MaxrelError as error:  # from a run within the model: it concerns this case, not the batch
            raise CaseError(str(error), getattr(error, "status", "failed")) from None
        except (Exception, SystemExit) as error:
            raise CaseError(self._stopped(error), "failed") from None
        if not isinstance(returned, Mapping):
            problem = f'it returned {type(returned).__name__}. Return a dict, such as {{"mttf": mttf}}.'
            raise mistake(self.function, problem)
        return self._answer(dict(returned), case.size)

    def _answer(self, returned: dict[Any, Any], size: int) -> Answer:
        status, message = returned.pop("status", "ok"), str(returned.pop("message", None) or "")
        if not isinstance(status, str) or status not in _STATUSES:
            problem = f"it returned the status {status!r}. Use one of {', '.join(_STATUSES)}, or another key."
            raise mistake(self.function, problem)
        if status != "ok":
            raise CaseError(message or f"The model calls this case {status}, and gives no reason.", status)
        figures = {key: self._figure(key, value, size) for key, value in returned.items()}
        detail = {key: value for key, value in figures.items() if value.ndim}
        summary = {key: value.item() for key, value in figures.items() if not value.ndim}
        if figures and all(value.dtype.kind == "f" and np.isnan(value).all() for value in figures.values()):
            raise CaseError("The model gave no figure but NaN. Check this case's inputs.", "failed")
        return Answer(summary, detail, message)

    def _figure(self, key: Any, value: Any, size: int) -> Any:
        if not isinstance(key, str) or key in ("case", "name"):
            raise mistake(self.function, f"{key!r} cannot name a figure. Use another word as its key.")
        figure = _plain(value)
        if figure is not None and figure.dtype.kind == "c":
            raise CaseError(f'The model gave a complex number for "{key}". Check this case.', "failed")
        if figure is None or figure.dtype.kind not in "fiubU":
            problem = f'"{key}" is a {type(value).__name__}. Return a number, a text, or one for each row.'
            raise mistake(self.function, problem)
        if figure.shape == (1,) and size != 1:
            raise mistake(self.function, f'"{key}" is an array of one entry. Return its .item() instead.')
        if figure.shape not in ((), (size,)):
            problem = f'"{key}" has shape {figure.shape} for {size} rows. Return one value, or one a row.'
            raise mistake(self.function, problem)
        return figure

    def _stopped(self, error: BaseException) -> str:
        line = line_in(error, getattr(getattr(self.function, "__code__", None), "co_filename", ""))
        return (
            f"{self.function.__name__} stopped{f' at line {line}' if line else ''} "
            f"({type(error).__name__}: {error}). Check this case's figures; if they are right, mend the model."
        )


def _argument(case: Case, item: Field) -> Any:
    """An input as the function's own copy. None stands for an optional one that the case lacks."""
    value = case[item.name]
    if not isinstance(value, np.ndarray):
        return value
    if not item.required and item.default is None and np.isnan(value).all():
        return None
    return value.copy()


def _plain(value: Any) -> Any:
    """A returned value as an array of its own, with NaN for None; or None if it is ragged."""
    try:
        figure = np.array(value)
    except ValueError:
        return None
    if figure.dtype == object and all(item is None or isinstance(item, Real) for item in figure.flat):
        return figure.astype(float)
    if figure.dtype == object and all(isinstance(item, str) for item in figure.flat):
        return figure.astype(str)
    return figure
