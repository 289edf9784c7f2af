"""Solving every case at every value of an input."""

import math
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers, merge
from maxrel.core.arrays import Column, Floats, Ints, offsets_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Reading
from maxrel.core.text import listed, suggestion
from maxrel.tables.cases.keywords import read_keywords
from maxrel.tables.spelling import folded
from maxrel.tables.values.columns import NUMERIC, categorical

MOST_POINTS = 1_000_000
MOST_ROWS = 50_000_000


@dataclass(frozen=True, eq=False)
class Sweep:
    """Every combination of the swept values is a point. The last input changes fastest."""

    points: Mapping[str, Column]
    """Each swept input's value at each point."""
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(next(iter(self.points.values())))

    @property
    def first(self) -> dict[str, Any]:
        """The first point, as keywords."""
        return {name: pd.Series(column[:1]).iloc[0] for name, column in self.points.items()}

    def expanded(self, cases: Cases, prepare: Callable[[Cases], Cases] | None) -> Cases:
        """Each case at each point in turn. ``prepare`` sees the cases of one point at a time."""
        if (rows := len(self) * max(len(cases.lines), len(cases))) > MOST_ROWS:
            raise InputError(
                f"--sweep would make {rows:,} rows, above the limit of {MOST_ROWS:,}. "
                "Give fewer values, or choose cases with --only."
            )
        if prepare is None:
            return self.applied(cases.take(np.repeat(np.arange(len(cases)), len(self))))
        parts = [prepare(self._at(cases, np.full(len(cases), point))) for point in range(len(self))]
        if not all(_alike(part, parts[0]) for part in parts):
            raise InputError(
                f"{listed(self.points)} cannot be swept, since its value changes which cases there are "
                "or how they are read. Run once for each value, with --set."
            )
        whole = _concatenated(parts)
        return whole.take(np.arange(len(whole)).reshape(len(self), -1).T.ravel())

    def applied(self, cases: Cases) -> Cases:
        """Expanded cases with each swept input set, and also among ``values``, where it labels the case."""
        return self._at(cases, np.arange(len(cases)) % len(self))

    def finished(self, answers: Answers, finish: Callable[[Answers], Answers]) -> Answers:
        """Add what depends on all cases, such as a rank, among the cases of each point."""
        parts = []
        for point in range(len(self)):
            part = answers.take(at := np.arange(point, len(answers.frame), len(self)))
            parts.append((at, finish(part) if (part.frame["status"] != "invalid").any() else part))
        return merge(parts)

    def _at(self, cases: Cases, point: Ints) -> Cases:
        values = {name: column[point] for name, column in self.points.items()}
        rows = {name: column[cases.owner] for name, column in values.items() if name in cases.rows}
        return replace(cases, rows={**cases.rows, **rows}, values={**cases.values, **values})


def read_sweep(schema: Schema, asked: Any, keywords: Mapping[str, Any], reading: Reading) -> Sweep | None:
    """The points of ``{name: values}``, where the values are a list, or text: ``8,9,10`` or ``8:12:41``."""
    if not isinstance(asked, Mapping):
        raise InputError('sweep must be a dict of inputs and their values, such as {"mean": [8, 9, 10]}.')
    if not asked:
        return None
    fields, notes, axes = {folded(item.name): item for item in schema.fields}, list[str](), {}
    for word, values in asked.items():
        if (field := fields.get(folded(str(word)))) is None:
            known = [item.name for item in schema.fields]
            raise InputError(
                f'--sweep: this model has no input "{word}".{suggestion(str(word), known)} '
                f"It takes {listed(known) or 'none'}."
            )
        if field.name in axes or folded(field.name) in map(folded, keywords):
            raise InputError(f"{field.name} is swept, so it cannot be given another value. Give it once.")
        axes[field.name] = _values(field, values, reading, notes)
    sizes = [len(axis) for axis in axes.values()]
    _require_few(math.prod(sizes))
    places = np.indices(sizes).reshape(len(sizes), -1)
    return Sweep({name: axis[at] for (name, axis), at in zip(axes.items(), places, strict=True)}, (*notes,))


def _values(field: Field, values: Any, reading: Reading, notes: list[str]) -> Column:
    as_list = Schema((replace(field, per="row", shaped=False, required=True),))

    def typed(given: Any) -> Any:
        return np.atleast_1d(read_keywords(as_list, {field.name: given}, reading, notes).get(field.name, []))

    if isinstance(values, str) and ":" in values and field.kind in NUMERIC:
        values = _evenly_spaced(field.name, values, typed)
    column = pd.unique(typed(list(values) if isinstance(values, set | range) else values))
    if not len(column) or pd.isna(column).any():
        raise InputError(f"--sweep {field.name}: a value is missing. Write them as {field.name}=8,9,10.")
    return categorical(*pd.factorize(column)) if column.dtype == object else column


def _evenly_spaced(name: str, text: str, typed: Callable[[Any], Floats]) -> Floats:
    *ends, count = (part.strip() for part in text.split(":"))
    spaced = len(ends) == 2 and count.isascii() and count.isdigit() and len(count) < 19 and int(count) > 1
    if not spaced or len(span := typed(";".join(ends))) != 2 or not np.isfinite(np.ptp(span)):
        raise InputError(
            f'--sweep "{name}={text}" cannot be read. Write FIRST:LAST:COUNT, as in {name}=8:12:41 for '
            f"41 values from 8 to 12, or list them: {name}=8,9,10."
        )
    _require_few(int(count))
    values = np.linspace(span[0], span[1], int(count))
    values[np.abs(values) < 1e-14 * np.abs(span).min()] = 0
    return np.array([float(f"{value:.14g}") for value in values])  # 8.3, and not 8.299999999999999


def _require_few(points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(f"--sweep has {points:,} values, above the limit of {MOST_POINTS:,}. Give fewer.")


def _alike(one: Cases, other: Cases) -> bool:
    """Whether two sets of cases differ only in what their columns hold."""
    keys = [[set(mapping) for mapping in (c.rows, c.values, c.shared, c.linked)] for c in (one, other)]
    return (
        one.names.equals(other.names)
        and keys[0] == keys[1]
        and all(
            value is other.shared[key] or pickle.dumps(value) == pickle.dumps(other.shared[key])
            for key, value in one.shared.items()
        )
        and all(_alike(linked, other.linked[key]) for key, linked in one.linked.items())
    )


def _concatenated(parts: Sequence[Cases]) -> Cases:
    first = parts[0]
    return replace(
        first,
        names=first.names[np.tile(np.arange(len(first)), len(parts))],
        offsets=offsets_of(np.concatenate([part.sizes for part in parts])),
        rows={key: _joined([part.rows[key] for part in parts]) for key in first.rows},
        values={key: _joined([part.values[key] for part in parts]) for key in first.values},
        lines=np.concatenate([part.lines for part in parts]),
        faults={i * len(first) + at: why for i, part in enumerate(parts) for at, why in part.faults.items()},
        linked={key: _concatenated([part.linked[key] for part in parts]) for key in first.linked},
        notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _joined(columns: Sequence[Column]) -> Column:
    if isinstance(columns[0], np.ndarray):
        return np.concatenate(columns)
    if isinstance(columns[0], pd.Categorical):
        return pd.api.types.union_categoricals(list(columns))
    return pd.concat([pd.Series(column) for column in columns]).array
