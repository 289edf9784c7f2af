"""Cases that one problem serves, with the sets that their model allows."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from maxrel.compliance.declaration import Declaration, declaration_of
from maxrel.compliance.region.conic import ConicRegion
from maxrel.compliance.region.linear import linear_region
from maxrel.compliance.region.region import Region, some
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.errors import CaseError
from maxrel.declare.convex_build import NotConvex, build
from maxrel.declare.convex_solve import by_signs, described
from maxrel.declare.signature import marked
from maxrel.solve.batched import pick, total
from maxrel.solve.canonical.affine import NotAffineError
from maxrel.solve.canonical.evaluation import Evaluation
from maxrel.solve.verification import at_point


@dataclass(frozen=True, eq=False)
class Batch:
    """The last axis of every array is the case."""

    which: Ints
    """(cases,): positions among all cases."""
    rows: Ints
    """(rows, cases): positions among all rows of the table."""
    known: Region
    """The points that meet what is known."""
    compliant: Region
    """Those of them that keep the contract."""
    totals: Floats
    """(totals, entries, cases): sums of a point's entries that are reported like the entries."""
    given: Mapping[str, Any]
    """The model's inputs as ``batches_of`` had them."""
    places: Ints
    """(cases,): positions along the first axis of those."""

    def __len__(self) -> int:
        return len(self.which)

    @property
    def declaration(self) -> Declaration:
        return self.known.declaration

    def take(self, at: Ints) -> "Batch":
        if len(at) == len(self):
            return self
        regions = self.known.take(at), self.compliant.take(at)
        return Batch(
            self.which[at],
            self.rows.take(at, axis=1),
            *regions,
            some(self.totals, at),
            self.given,
            self.places[at],
        )

    def among(self, chosen: Bools) -> "Batch":
        """Its cases that are marked in an array over all cases."""
        return self.take(np.flatnonzero(chosen[self.which]))

    def entries(self, name: str) -> Floats:
        """The entries of an input, as (entries, cases)."""
        return pick(_entries(self.given[name]), self.places)

    def evaluation(self, point: Floats, seen: Floats) -> Evaluation:
        """The model's expressions at a point, with these observations."""
        declaration, parameters = self.declaration, self.declaration.parameters
        data = {parameters[name].id: self.entries(name) for name in self.given if name in parameters}
        data |= {
            parameters[name].id: row[None] for name, row in zip(declaration.observations, seen, strict=True)
        }
        return at_point(data, {key: point[columns] for key, columns in declaration.columns.items()})

    def with_totals(self, point: Floats) -> Floats:
        return np.concatenate([point, total(self.totals * point)])


def batches_of(
    function: Callable[..., Any], which: Ints, rows: Ints, inputs: Mapping[str, Any], solver: str
) -> Iterator[Batch]:
    """Split cases of one shape by how their sets can be searched.

    Each input's first axis is the case, or has length 1. A limit that is not finite is not set.
    """
    limits = [name for name in marked(function, "Limit", "CaseLimit") if inputs[name] is not None]
    is_set = {name: _entries(np.isfinite(inputs[name])) for name in limits}
    finite = {name: np.where(np.isfinite(inputs[name]), inputs[name], 1) for name in limits}
    arguments, given, _ = described({**inputs, **finite})
    groups: Any = [(np.arange(len(which)), arguments, None)]
    if isinstance(build(function, arguments), NotConvex):
        groups = by_signs(function, arguments, given, len(which))
    for at, signed, outcome in groups:
        if isinstance(outcome, str):
            raise CaseError(outcome)
        declaration = declaration_of(function, signed)
        own: Callable[[Any], Any] = np.asarray if len(at) == len(which) else partial(some, at=at)
        values = {declaration.parameters[name].id: own(_entries(given[name])) for name in given}
        values |= declaration.priors.derived(values, len(at))[0]
        slack = np.zeros((len(declaration.pace), len(at)))
        for clause, span in zip(declaration.clauses, declaration.spans, strict=True):
            slack[span] = np.where(own(clause.in_force(is_set)), 0, np.inf)
            if clause.movable is not None:
                values[clause.movable.id] = values[declaration.parameters[clause.name].id]
        conic = ConicRegion(declaration, values, slack, solver)
        whole = Batch(
            which[at], own(rows), _free(conic), conic, np.zeros((0, declaration.size, 1)), inputs, at
        )
        yield from _linear_where_possible(whole)


def _linear_where_possible(batch: Batch) -> Iterator[Batch]:
    conic = batch.compliant
    try:
        linear, usable = linear_region(conic.declaration, conic.inputs, conic.slack)
    except NotAffineError:
        yield batch
        return
    curved = np.zeros(len(batch), bool)
    for clause, span in zip(conic.declaration.clauses, conic.declaration.spans, strict=True):
        curved |= conic.in_force[span].any(axis=0) & (not clause.excess.is_affine())
    for chosen, known, compliant in (
        (usable & ~curved, _free(linear), linear),
        (usable & curved, _free(linear), conic),
        (~usable, batch.known, conic),
    ):
        if chosen.any():
            yield replace(batch, known=known, compliant=compliant).take(np.flatnonzero(chosen))


def _free(region: Region) -> Region:
    return region.dropping(np.ones((1, 1), bool))


def _entries(values: Any) -> Any:
    return np.ascontiguousarray(values.reshape(len(values), -1).T)
