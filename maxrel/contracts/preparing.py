"""What must hold of a contract before it is assessed, beyond what each cell must be."""

from collections.abc import Mapping

import numpy as np

from maxrel.compliance.oddities import oddities_of, with_oddities
from maxrel.contracts.class_names import ClassIndex, parts_of
from maxrel.contracts.reference import with_reference
from maxrel.core.arrays import least_by
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.core.text import some, suggestion
from maxrel.history.attach import attach_log

_WIDEST_RATIO = 1e6
"""Beyond this ratio of lives, the linear programmes would lose the shortest in rounding."""


def prepare_contracts(cases: Cases, tables: Mapping[str, Table]) -> Cases:
    """The contracts with their faults marked, and with their log if there is one."""
    if "reference" not in tables:
        require_column(cases, "life", "the mean life of each class")
    if "reference" in tables:
        cases = with_reference(cases, tables["reference"])
    cases = cases.refusing(_class_faults(cases))
    oddities = oddities_of(cases, ("min_share", "max_share"), {"replacements": "observed_mean"})
    return attach_log(with_oddities(cases, oddities), tables)


def require_column(cases: Cases, key: str, meaning: str, otherwise: str = "") -> None:
    """Refuse a table that lacks a column in which some cells may be blank."""
    column = cases.rows[key] if key in cases.rows else cases.values[key]
    if key not in cases.source.headers and np.isnan(column).all():
        raise InputError(
            f"{cases.source.name} has no column {key}, for {meaning}. "
            f'Add it, or name yours with --column "{key}=HEADER"{otherwise}.'
        )


def unknown_class(cases: Cases, case: int, word: str, hint: str | None = None) -> str:
    """The sentences for a name that is no class of a contract. The usual hint is its nearest class."""
    rows = slice(cases.offsets[case], cases.offsets[case + 1])
    known = list(cases.rows["name"][rows][~np.isnan(cases.rows["life"][rows])])
    others = f"Its classes are {some(known)}." if known else "It has no row with a life."
    return f'the contract has no class "{word}". {others}{suggestion(word, known) if hint is None else hint}'


def _class_faults(cases: Cases) -> dict[int, str]:
    names, life, owner = cases.rows["name"], cases.rows["life"], cases.owner
    index = ClassIndex(cases)
    faults: dict[int, str] = {}

    def fault(row: int, column: str, text: str) -> None:
        faults.setdefault(int(owner[row]), f"{cases.cite(row, column)}: {text}")

    has_sign = np.flatnonzero(names.categories.str.contains("+", regex=False))
    joint = np.isin(names.codes, [code for code in has_sign if len(parts_of(names.categories[code])) > 1])
    for row in np.flatnonzero(np.isnan(life) & ~joint).tolist():
        fault(
            row, "life", 'this is blank. Give the class its mean life. Only a row such as "a + b" has none.'
        )
    for earlier, later in zip(*index.repeats(), strict=True):
        fault(
            later, "name", f'"{names[later]}" is also on row {cases.lines[earlier]}. Give each class one row.'
        )
    for row in np.flatnonzero(cases.rows["life_se"] > life).tolist():
        fault(
            row, "life_se", "this is more than the life itself. Give the standard error in the unit of life."
        )
    for row in np.flatnonzero((cases.rows["life_se"] > 0) & np.isnan(life) & joint).tolist():
        fault(row, "life_se", f'"{names[row]}" names several classes, so it has no life. Clear the cell.')
    shortest = least_by(owner, life, len(cases), np.inf)
    for row in np.flatnonzero(life / _WIDEST_RATIO > shortest[owner]).tolist():
        fault(row, "life", "this is over a million times another class's life. Give all lives in one unit.")
    rows = np.flatnonzero(joint)
    asker, found, word = index.mentions(owner[rows], names[rows])
    for at in np.flatnonzero((found < 0) & np.isnan(life[rows[asker]])):
        row = rows[asker[at]]
        fault(row, "name", unknown_class(cases, int(owner[row]), word[at]))
    all_found = np.bincount(asker, found < 0, minlength=len(rows)) == 0
    for row in rows[all_found & ~np.isnan(life[rows])]:
        fault(
            row, "life", f'"{names[row]}" names classes of this contract, so it has no life. Clear the cell.'
        )
    return faults
