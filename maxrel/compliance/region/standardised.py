"""Observations freed of their units and offsets, so that a solver sees the same numbers in any."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from maxrel.compliance.declaration import SIGNS, Declaration
from maxrel.compliance.region.rows import rows_of
from maxrel.core.arrays import Floats
from maxrel.core.errors import CaseError
from maxrel.solve.canonical.affine import NotAffineError


class Standardised(NamedTuple):
    """Wherever the known equalities hold, the observations are  datum + unit · (slopes @ x)."""

    slopes: Floats
    """(observations, entries, cases)."""
    datum: Floats
    unit: Floats
    extent: Floats
    """About how far slopes @ x can run, where a known total shows it; else 0."""

    def of(self, observations: Floats) -> Floats:
        return (observations - self.datum) / self.unit


def standardised(declaration: Declaration, inputs: Mapping[int, Floats], cases: int) -> Standardised:
    """A known total, as of shares, turns what all its entries' slopes have in common into a constant."""
    try:
        measures = rows_of(list(declaration.observations.values()), declaration, inputs)
    except NotAffineError:
        raise CaseError("What an observation measures cannot be read. Write it as value @ p.") from None
    slopes = measures.matrix(np.arange(len(measures.column))) + np.zeros(cases)
    datum = measures.constant + np.zeros(cases)
    extent = np.zeros(datum.shape)
    for row, level in _equalities(declaration, inputs):
        held = row != 0
        ratios = slopes / np.where(held, row, 1)
        least, most = np.where(held, ratios, np.inf).min(axis=1), np.where(held, ratios, -np.inf).max(axis=1)
        common = np.where(held.any(axis=0), np.maximum(least, 0) + np.minimum(most, 0), 0)
        slopes, datum = slopes - common[:, None] * row, datum + common * level
        extent = np.maximum(extent, np.where(held.any(axis=0), most - least, 0) * np.abs(level))
    unit = np.abs(slopes).max(axis=1)
    unit = np.where(unit > 0, unit, np.where(datum != 0, np.abs(datum), 1))
    return Standardised(slopes / unit[:, None], datum, unit, extent / unit)


def _equalities(declaration: Declaration, inputs: Mapping[int, Floats]) -> list[tuple[Floats, Floats]]:
    """Each known  row @ x == level  whose level is not 0."""
    found: list[tuple[Floats, Floats]] = []
    for item in declaration.known:
        if len(SIGNS.get(type(item), ())) > 1:
            with suppress(NotAffineError):
                rows = rows_of([item.expr], declaration, inputs)
                at = np.flatnonzero(rows.constant.any(axis=1))
                found += zip(rows.matrix(at), -rows.constant[at], strict=True)
    return found
