"""The arguments of a convex model, for the cases that one problem can serve."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.schema import Field


def grouped(
    fields: Sequence[Field], cases: Cases, which: Ints, rows: Ints, sparse: Collection[str] = ()
) -> Iterator[tuple[Ints, dict[str, Any], list[str]]]:
    """Split cases of one size by their labels, and by the optional inputs that they give.

    Each group has its positions among ``which``, and its arguments or else a fault for each case. An
    argument's first axis is the case, or has length 1. Only labels and ``sparse`` may be given in part.
    """
    arrays, labels, patterns = {}, {}, [np.zeros(len(which), int)]
    faults: dict[int, str] = {}
    for item in fields:
        if item.name in cases.shared:
            arrays[item.name] = np.asarray(cases.shared[item.name], dtype=float)[None]
        elif item.kind == "text":
            labels[item.name] = cases.rows[item.name]
            patterns += list(labels[item.name].codes[rows].T)
        else:
            values = cases.rows[item.name][rows] if item.per == "row" else cases.values[item.name][which]
            arrays[item.name] = values
            if item.required or item.default is not None:
                continue
            blank = np.isnan(values).reshape(len(which), -1)
            patterns.append(blank.all(axis=1))
            for case in np.flatnonzero(blank.any(axis=1) & ~blank.all(axis=1) & (item.name not in sparse)):
                cell = cases.cite(rows[case, blank[case].argmax()], item.name)
                faults[int(case)] = f"{cell}: this is blank. Give it on every row of the case, or on none."
    if faults:
        yield np.array(list(faults)), {}, list(faults.values())
    sound = np.delete(np.arange(len(which)), list(faults))
    for alike in _alike(np.array(patterns)[:, sound]) if len(sound) else ():
        at = sound[alike]
        some = {name: values if len(values) == 1 else values[at] for name, values in arrays.items()}
        some = {name: values for name, values in some.items() if not np.isnan(values[0]).all()}
        for name, column in labels.items():
            if pd.notna(words := np.asarray(column[rows[at[0]]], dtype=object)).any():
                some[name] = np.where(pd.isna(words), "", words).astype(str)[None]
        yield at, some, []


def _alike(patterns: Ints) -> list[Ints]:
    """The positions of the columns that are equal, for each distinct column."""
    order = np.lexsort(patterns)
    return np.split(order, 1 + np.flatnonzero(np.diff(patterns[:, order]).any(axis=0)))


def sweep_remark(name: str, values: Floats) -> str:
    """What to say of a list that was given for an input which should be one number."""
    listed = ",".join(f"{value:.15g}" for value in values) if len(values) <= 20 else "FIRST:LAST:COUNT"
    return (
        f"{name} was given a list of {len(values)}, where the model seems to want one number. "
        f"To solve at each value in turn, use --sweep {name}={listed}."
    )
