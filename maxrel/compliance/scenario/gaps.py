"""What a scenario's table meant to give, but left out, or gave under an unknown header or label."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from maxrel.compliance.oddities import Oddity
from maxrel.compliance.scenario.inputs import LOGGED, Scenario, errors_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.declare.labels import words_of
from maxrel.declare.signature import marked
from maxrel.tables.values.columns import shown

_CONTRACTS_A_LABEL = 10
"""With fewer contracts than this for each label, it is no surprise that one stands alone."""


def refuse_absent_observations(
    scenario: Scenario, cases: Cases, tables: Mapping[str, Table], *, evidence_needed: bool
) -> None:
    """An observation must have a column if a verdict needs it, or if its error is given, readably or not."""
    source = cases.source
    for name in scenario.observed:
        logged = name == LOGGED and "log" in tables
        if logged or name in source.headers or not np.isnan(cases.values[name]).all():
            continue
        errors = [
            header
            for end, values in zip(("se", "sd", "count"), errors_of(cases, name), strict=True)
            if (header := source.headers.get(key := f"{name}_{end}", key))
            and key not in scenario.fields
            and (not np.isnan(values).all() or any(f", {header}: " in said for said in cases.faults.values()))
        ]
        needed = evidence_needed and scenario.fields[name].required
        if errors or needed:
            though = f", though {shown(errors[0])} is given for it" if errors else ""
            option = quoted(f"{name}={_likeliest(name, cases.unused)}")
            raise InputError(
                f"{source.name} has no column {name}{though}. Add it, name yours with --column {option}, "
                f"or give {'--log FILE' if name == LOGGED else f'--set {name}=VALUE'}."
                + " To go without it, remove its error too."
                * (not needed)
            )


def _likeliest(name: str, headers: tuple[str, ...]) -> str:
    """The header that has most of the telling words of a name."""
    words = set(name.lower().split("_")) - {"mean", "observed", "average"}
    shared = {header: len(words & set(re.findall(r"[^\W_]+", header.lower()))) for header in headers}
    return max(shared, key=shared.__getitem__) if any(shared.values()) else "HEADER"


def lone_labels(scenario: Scenario, cases: Cases) -> Iterator[Oddity]:
    """The labels that the model does not look for, and that one contract alone has."""
    for name in marked(scenario.function, "Label"):
        column = cases.rows[name]
        if len(cases) < _CONTRACTS_A_LABEL * len(column.categories):
            continue
        for code, label in enumerate(column.categories):
            rows = np.flatnonzero(column.codes == code)
            if len(np.unique(cases.owner[rows])) == 1 and label not in words_of(scenario.function):
                yield (
                    int(cases.owner[rows[0]]),
                    f"{cases.cite(int(rows[0]), name)}: "
                    f"no other contract has the label {shown(label)}, and the "
                    "model does not name it. If it means a group that has a limit, this answer is wrong: "
                    "write the model's word. ",
                )
