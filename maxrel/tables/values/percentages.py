"""Whether a bare 15 in a column of shares is 15%, and a bare 0.15 too."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints, least_by
from maxrel.core.errors import InputError
from maxrel.core.schema import Field
from maxrel.core.text import listed
from maxrel.tables.cells import Remarks
from maxrel.tables.values.number_forms import hundredths
from maxrel.tables.values.units import known_unit


@dataclass(frozen=True, eq=False)
class Unscaled:
    """A numeric column whose bare numbers may be percentages."""

    field: Field
    values: Floats
    bare: Bools
    """Which cells have neither a per cent sign nor that format."""
    remarks: Remarks

    @property
    def says_percent(self) -> bool:
        """Whether the header does."""
        return known_unit(self.remarks.source.units.get(self.remarks.key, "")) == "%"

    @property
    def marked(self) -> Bools:
        """Which numbers above 0 are in per cent, by their cells or by the header."""
        return (self.values > 0) & (~self.bare | self.says_percent)

    def between(self, low: float, high: float = np.inf) -> Bools:
        """Which bare numbers are above ``low`` and at most ``high``."""
        return self.bare & (self.values > low) & (self.values <= high)


_BELOW_ONE = float(np.nextafter(1, 0))


def scale_shares(columns: Sequence[Unscaled], owner: Ints) -> frozenset[str]:
    """Turn percentages into fractions, in place, and give the keys of the columns that have any.

    A table's limits and per-row shares are decided together, and any other share alone.
    """
    _check_marked(columns, owner)
    found = [column for column in columns if column.marked.any()]
    groups: dict[str | None, list[Unscaled]] = {}
    for column in columns:
        if column.field.kind == "share":
            alone = column.field.per == "case" and not column.field.limit
            groups.setdefault(column.field.name if alone else None, []).append(column)
        elif column.says_percent:
            _to_fractions([column], "as the header says")
    for group in groups.values():
        headed = [column for column in group if column.says_percent]
        rest = [column for column in group if not column.says_percent]
        large = np.concatenate([column.values[column.between(1, 100)] for column in group])
        if not len(large):
            _refuse_unclear(headed, len(group))
        if _in_percent(large, group):
            _fault_small_cases(rest, group, owner)
            _to_fractions(rest, "since there are values above 1")
            found += rest
        else:
            _keep_fractions(rest)
        _to_fractions(headed, "as the header says")
    return frozenset(column.remarks.key for column in found)


def relative_error(field: Field, fraction: float) -> str:
    """Why an error in per cent is refused, and what to write."""
    return (
        f"{100 * fraction:g}% is a percentage, but {field.error_of} is not written as one. Give {field.name} "
        f"in the unit of {field.error_of}, with no % in the cell or the header: for {100 * fraction:g}% of "
        f"{field.error_of}, multiply that by {fraction:g}."
    )


def per_cent_model(field: Field) -> str:
    """The warning for a percentage that is given to a model which may work in per cent. It quotes no cell."""
    return (
        f"a percentage was read as a fraction, but the model's default for {field.name} is {field.whole:g}. "
        "If the model works in per cent, the answer is wrong: write the bare number, with no % in the cell "
        "or the header."
    )


def _check_marked(columns: Sequence[Unscaled], owner: Ints) -> None:
    """Percentages that would not mean what their author meant, once they are fractions."""
    by_name = {column.field.name: column for column in columns}
    for column in (column for column in columns if column.field.error_of or column.field.whole):
        field, rows = column.field, np.flatnonzero(column.marked)
        fractions = np.where(column.bare, column.values / 100, column.values)
        if field.whole and len(rows):
            column.remarks.doubts.append(f"{column.remarks.cite()}: {per_cent_model(field)}")
        if (measured := by_name.get(field.error_of or "")) is not None:
            signed = ~measured.bare | measured.says_percent
            rows = rows[~np.isin(owner[rows], owner[signed])]
            _check_bare_error(column, measured, owner)
        for row in rows.tolist() if field.error_of else ():
            column.remarks.fault(row, relative_error(field, fractions[row]))


def _check_bare_error(error: Unscaled, measured: Unscaled, owner: Ints) -> None:
    """Beside a percentage, a bare error may be in points: if the percentage is bare too, or is smaller."""
    least = np.where(measured.bare, 0, np.abs(measured.values))
    least = least_by(owner[measured.marked], least[measured.marked], int(owner.max(initial=0)) + 1)[owner]
    for row in np.flatnonzero(~error.marked & (error.values > least)).tolist():
        value = error.values[row]
        error.remarks.fault(
            row,
            f"{measured.field.name} is in per cent, so {value:g} could be {value:g}% or {100 * value:g}%. "
            "Type the % sign, or put (%) in this header too.",
        )


def _in_percent(large: Floats, group: Sequence[Unscaled]) -> bool:
    """Whether values above 1 are the rule. One slip among fractions must not shrink all the others."""
    if large.max(initial=0) < 2:
        return False
    small = sum(np.count_nonzero(column.between(0, _BELOW_ONE)) for column in group)
    # Limits such as 99, 0.5 and 0.5 are per cent, though most of them are below 1.
    return bool(len(large) >= small or (len(group) > 1 and 4 * np.count_nonzero(large >= 95) >= small))


def _refuse_unclear(headed: Sequence[Unscaled], columns: int) -> None:
    """Under a (%) header, limits that are all below 1 are as often fractions as tiny percentages."""
    for column in headed:
        small = np.flatnonzero(column.between(0, _BELOW_ONE))
        if len(small) and (columns > 1 or column.values[small].max() >= 0.5):
            raise InputError(
                f"{column.remarks.cite(int(small[0]))}: {_either(column.values[small[0]])}, since the header "
                "says per cent but no value is above 1. For the first, type the % sign in the cells; for the "
                "second, take it out of the header."
            )


def _fault_small_cases(columns: Sequence[Unscaled], group: Sequence[Unscaled], owner: Ints) -> None:
    """In a table of percentages, a case with nothing above 1 may have been typed in fractions."""
    clear = np.zeros(owner.max(initial=0) + 1, dtype=bool)
    for column in group:
        clear[owner[column.between(1) & np.isfinite(column.values)]] = True
    for column in columns:
        for row in np.flatnonzero(column.between(0) & ~clear[owner]).tolist():
            column.remarks.fault(
                row, f"{_either(column.values[row])}, since other rows give per cent. Type it with a % sign."
            )


def _either(value: float) -> str:
    return f"{value:g} could be {value:g}% or {100 * value:g}%"


def _to_fractions(columns: Sequence[Unscaled], reason: str) -> None:
    _note(columns, f"per cent, {reason}", 1)
    for column in columns:
        column.values[column.bare] = hundredths(column.values[column.bare])


def _keep_fractions(columns: Sequence[Unscaled]) -> None:
    """Said of limits, and of a lone column that has nothing but 1 to go by."""
    if len(columns) > 1 or not any(column.between(0, _BELOW_ONE).any() for column in columns):
        _note(columns, "fractions", 100)
    for column in columns:
        for row in np.flatnonzero(column.between(1, 100)).tolist():
            value = column.values[row]
            column.remarks.fault(
                row,
                f"{value:g} is above 1, and shares here are read as fractions. "
                f"Write {value:g}% or {value / 100:g}, if that is what is meant.",
            )


def _note(columns: Sequence[Unscaled], scale: str, factor: int) -> None:
    """Say how bare numbers were read. The example is one of 1 or less if there is any: those are in doubt."""
    holders = [column for column in columns if column.between(0, 100 / factor).any()]
    if holders:
        small = [column for column in holders if column.between(0, 1).any()]
        column = (small or holders)[0]
        value, source = column.values[column.between(0, 1 if small else 100).argmax()], column.remarks.source
        column.remarks.notes.append(
            f"{source.name}: the numbers in {listed(source.headers[item.remarks.key] for item in holders)} "
            f"were read as {scale}: {value:g} is {value * factor:g}%."
        )
