"""Whether a bare 15 in a column of shares is 15%, and a bare 0.15 too."""

from collections.abc import Mapping

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.text import listed
from maxrel.tables.cells import Remarks
from maxrel.tables.numerals import hundredths
from maxrel.tables.units import known_unit

Columns = Mapping[str, tuple[Floats, Bools, Remarks]]
"""By key: the values, which of them have no per cent sign or format, and where to say what was decided."""


def scale_shares(columns: Columns, fields: Mapping[str, Field], owner: Ints) -> None:
    """Turn percentages into fractions, in place.

    The per-row share columns of a table are decided together, and a per-case one alone.
    """
    groups: dict[str | None, dict[str, tuple[Floats, Bools, Remarks]]] = {}
    for key, column in columns.items():
        if fields[key].kind == "share":
            groups.setdefault(key if fields[key].per == "case" else None, {})[key] = column
        elif _says_percent(column[2]):
            _to_fractions({key: column}, "as the header says")
    for group in groups.values():
        headed = {key: column for key, column in group.items() if _says_percent(column[2])}
        rest = {key: column for key, column in group.items() if key not in headed}
        bare = np.concatenate([values[plain] for values, plain, _ in group.values()])
        _refuse_unclear(headed, bare, len(group))
        in_percent = _in_percent(bare, len(group))
        _to_fractions(headed, "as the header says")
        if in_percent:
            _fault_small_cases(rest, group, owner)
            _to_fractions(rest, "since there are values above 1")
        else:
            _as_fractions(rest)


def _says_percent(remarks: Remarks) -> bool:
    return known_unit(remarks.source.units.get(remarks.key, "")) == "%"


def _in_percent(bare: Floats, columns: int) -> bool:
    """Whether values above 1 are the rule. One slip among fractions must not shrink all the others."""
    large = bare[(bare > 1) & (bare <= 100)]
    if not len(large) or large.max() < 2:
        return False
    small = np.count_nonzero((bare > 0) & (bare < 1))
    # Limits such as 99, 0.5 and 0.5 are per cent, though most of them are below 1.
    return bool(len(large) >= small or (columns > 1 and 4 * np.count_nonzero(large >= 95) >= small))


def _refuse_unclear(headed: Columns, bare: Floats, columns: int) -> None:
    """Under a (%) header, limits that are all below 1 are as often fractions as tiny percentages."""
    for values, plain, remarks in headed.values():
        small = np.flatnonzero(plain & (values > 0) & (values < 1))
        if len(small) and not np.any(bare > 1) and (columns > 1 or values[small].max() >= 0.5):
            value = values[small[0]]
            raise InputError(
                f"{remarks.cite(int(small[0]))}: {value:g} could be {value:g}% or {100 * value:g}%, since the "
                "header says per cent but no value is above 1. Type the % sign in the cells, "
                "or take it out of the header."
            )


def _fault_small_cases(columns: Columns, group: Columns, owner: Ints) -> None:
    """In a table of percentages, a case with nothing above 1 may have been typed in fractions."""
    clear = np.zeros(owner.max(initial=0) + 1, dtype=bool)
    for key, (values, plain, _) in group.items():
        clear[owner[plain & (values > (1 if key in columns else 0.01))]] = True
    for values, plain, remarks in columns.values():
        for row in np.flatnonzero(plain & (values > 0) & ~clear[owner]).tolist():
            remarks.fault(
                row,
                f"{values[row]:g} could be {values[row]:g}% or {100 * values[row]:g}%, since other rows give "
                "shares in per cent. Type it with a % sign.",
            )


def _to_fractions(columns: Columns, reason: str) -> None:
    _note(columns, f"per cent, {reason}", 1)
    for values, plain, remarks in columns.values():
        values[plain] = hundredths(values[plain])


def _as_fractions(columns: Columns) -> None:
    bare = np.concatenate([values[plain] for values, plain, _ in columns.values()] or [np.empty(0)])
    if (np.any(bare == 1) and not np.any((bare > 0) & (bare < 1))) or (len(columns) > 1 and np.any(bare > 0)):
        _note(columns, "fractions", 100)
    for values, plain, remarks in columns.values():
        for row in np.flatnonzero(plain & (values > 1) & (values <= 100)).tolist():
            remarks.fault(
                row,
                f"{values[row]:g} is above 1, and the other shares are fractions. "
                f"Write {values[row]:g}% or {values[row] / 100:g}, if that is what is meant.",
            )


def _note(columns: Columns, scale: str, factor: int) -> None:
    """Say how bare numbers were read, with the smallest as the example: it is the one most in doubt."""
    least = {
        key: np.min(values, where=plain & (values > 0), initial=np.inf)
        for key, (values, plain, _) in columns.items()
    }
    keys = [key for key in least if np.isfinite(least[key])]
    if keys:
        remarks, value = columns[keys[0]][2], min(least.values())
        remarks.notes.append(
            f"{remarks.source.name}: the numbers in {listed(remarks.source.headers[key] for key in keys)} "
            f"were read as {scale}: {value:g} is {value * factor:g}%."
        )
