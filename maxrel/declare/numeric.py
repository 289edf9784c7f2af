"""``@maxrel.numeric``: any Python function of one case, behind the interface that every model has."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from maxrel.core.answers import STATUSES
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.core.model import Model
from maxrel.core.schema import Field
from maxrel.core.text import listed
from maxrel.declare.arguments import sweep_remark
from maxrel.declare.each_case import Answer, EachCase
from maxrel.declare.signature import arguments_of, mistake, model_of
from maxrel.declare.user_code import line_in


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
    return replace(model, solve=EachCase(_Call(function, arguments_of(function))))


def is_numeric(model: Model) -> bool:
    """Whether a model was declared with ``numeric``, so that its figures are known only once it has run."""
    return isinstance(model.solve, EachCase) and isinstance(model.solve.function, _Call)


@dataclass(frozen=True)
class _Call:
    """Calls the user's function on one case, and sorts what it returns."""

    function: Callable[..., Any]
    fields: tuple[Field, ...]

    def __call__(self, case: Case, solver: str) -> Answer:
        arguments = {item.name: _argument(case, item) for item in self.fields}
        try:
            returned = self.function(**arguments)
        except CaseError:
            raise
        except (Exception, SystemExit) as error:
            lists = [f.name for f in self.fields if f.per == "case" and np.ndim(arguments[f.name]) == 1]
            remarks = [sweep_remark(name, case[name]) for name in lists]
            raise CaseError(" ".join([self._stopped(error), *remarks]), "failed") from None
        if not isinstance(returned, Mapping):
            raise self._misshapen(
                f'it returned {type(returned).__name__}. Return a dict, as in {{"mttf": 9}}.'
            )
        return self._answer(dict(returned), case)

    def _answer(self, returned: dict[Any, Any], case: Case) -> Answer:
        status, message = returned.pop("status", "ok"), str(returned.pop("message", None) or "")
        if not isinstance(status, str) or status not in STATUSES:
            raise self._misshapen(f"it returned the status {status!r}. Use {listed(STATUSES, 'or')}.")
        if status != "ok":
            return Answer({}, status=status, message=message or f"The model calls this case {status}.")
        figures = {key: self._figure(key, value) for key, value in returned.items()}
        if all(value.dtype.kind == "f" and np.isnan(value).all() for value in figures.values()):
            raise CaseError("The model gave no figure, or only NaN. Check this case's inputs.", "failed")
        summary = {key: value.item() for key, value in figures.items() if not value.ndim}
        detail = {key: value for key, value in figures.items() if value.ndim}
        return Answer(summary, self._rows(detail, case) if detail else {}, message)

    def _figure(self, key: Any, value: Any) -> Any:
        if not isinstance(key, str) or key in ("case", "name"):
            raise self._misshapen(f"{key!r} cannot name a figure. Use another word as its key.")
        figure = _plain(value)
        if figure is None or figure.dtype.kind not in "fiubU" or figure.ndim > 1:
            raise self._misshapen(f'"{key}" is no figure. Return a real number, a text, or one for each row.')
        return figure

    def _rows(self, detail: dict[str, Any], case: Case) -> dict[str, Any]:
        """Arrays follow the table's rows. Where keywords gave arrays of their own, they may be numbered."""
        size = len(next(iter(detail.values()))) if case.cases.shared or not case.size else case.size
        for key, column in detail.items():
            if len(column) != size:
                raise self._misshapen(
                    f'"{key}" has length {len(column)} for {size} rows. Return one number, or one a row.'
                )
        return detail if size == case.size else {"name": np.arange(1, size + 1).astype(str), **detail}

    def _misshapen(self, problem: str) -> CaseError:
        """What is returned may be wrong for some cases only, so it does not stop the others."""
        return CaseError(str(mistake(self.function, problem)), "failed")

    def _stopped(self, error: BaseException) -> str:
        line = line_in(error, inspect.unwrap(self.function).__code__.co_filename)
        problem = (
            f"it stopped on this case ({type(error).__name__}: {error}). "
            "Check the case's figures; if they are right, mend the model."
        )
        return str(mistake(self.function, problem, line))


def _argument(case: Case, item: Field) -> Any:
    """An input as the function's own copy. None stands for an optional one that the case lacks."""
    value = case[item.name]
    if not isinstance(value, np.ndarray):
        return value
    if item.kind == "text":
        return np.array([word or "" for word in value], dtype=str) if any(value) else None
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
