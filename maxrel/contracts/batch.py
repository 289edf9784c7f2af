"""Splitting contracts by shape, into the arguments of the built-in scenario."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from maxrel.compliance.batch import Batch, batches_of
from maxrel.contracts.class_names import ClassIndex
from maxrel.contracts.scenario import contract
from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Cases


def per_class(batch: Batch, column: Floats) -> Floats:
    """A column of the table as (classes, contracts). The rows of groups come after those of classes."""
    return column[batch.rows[: batch.declaration.size]]


def contract_batches(cases: Cases, solver: str) -> Iterator[Batch]:
    """A limit of "at least 0" or "at most 100%" is no limit."""
    life, least, most = (cases.rows[key] for key in ("life", "min_share", "max_share"))
    least, most = np.where(least > 0, least, np.nan), np.where(most < 1, most, np.nan)
    joint = np.isnan(life)
    group_rows = np.flatnonzero(joint)
    order: Ints = np.arange(len(life))
    holder: Ints = group_rows
    member: Ints = group_rows
    if len(group_rows):
        order = np.lexsort((joint, cases.owner))
        asker, member, _ = ClassIndex(cases).mentions(cases.owner[group_rows], cases.rows["name"][group_rows])
        holder = group_rows[asker]
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - cases.offsets[cases.owner]
    group_counts = np.bincount(cases.owner[group_rows], minlength=len(cases))
    shapes = cases.sizes * (group_counts.max(initial=0) + 1) + group_counts
    for shape in np.unique(shapes):
        which = np.flatnonzero(shapes == shape)
        size, group_count = cases.sizes[which[0]], group_counts[which[0]]
        classes = size - group_count
        rows = order[cases.offsets[which] + np.arange(size)[:, None]]
        groups = np.zeros((group_count, classes, len(which)))
        here = shapes[cases.owner[holder]] == shape
        groups[
            place[holder[here]] - classes,
            place[member[here]],
            np.searchsorted(which, cases.owner[holder[here]]),
        ] = 1
        inputs = {
            "life": life[rows[:classes]].T,
            "observed_mean": np.ones(1),
            "min_share": least[rows].T,
            "max_share": most[rows].T,
            "groups": np.moveaxis(groups, -1, 0) if group_count else None,
        }
        (batch,) = batches_of(contract, which, rows, inputs, solver)
        yield replace(batch, totals=groups)
