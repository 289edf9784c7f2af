"""Taking a common offset out of the rows of cone programmes, by way of the equalities that fix a total.

With Σ p = 1, the row (10⁹ + 4, 10⁹ + 8) @ p = 10⁹ + 5 says that (0, 4) @ p = 1. As it first stands, any p
meets it to within a solver's tolerance, and no scaling can change that.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from maxrel.core.arrays import Floats, least_by
from maxrel.solve.conic.programme import Programme
from maxrel.solve.polytopes import centred

_ALIKE = 1e-3
"""Entries share an offset if their spread is at most this much of their size."""


class Centred(NamedTuple):
    programme: Programme
    taken: Any
    """How much of each row was taken from each other row, and then from each case's objective."""

    def multipliers(self, z: Floats) -> Floats:
        """Those of the rows as they first stood."""
        return np.asarray(z - (np.append(z, np.ones(len(z))) @ self.taken).reshape(z.shape))


def centre(programme: Programme) -> Centred:
    """Programmes with the same solutions. Only the value of the objective changes, by a constant."""
    a, (cases, columns), rows = programme.a, programme.c.shape, programme.b.size
    counts, entries = np.diff(a.indptr), a.tocoo()
    first = np.append(a.data, 0)[a.indptr[:-1]]
    even = np.bincount(entries.row, entries.data != first[entries.row], rows) == 0
    total = even & (counts > 1) & np.tile(np.arange(programme.b.shape[1]) < programme.dims.zero, cases)
    held = total[entries.row]
    owner = least_by(entries.col[held], entries.row[held], a.shape[1], rows).astype(np.intp)
    total &= np.bincount(owner, minlength=rows + 1)[:rows] == counts  # of totals that overlap, the first
    c = sparse.csr_array((programme.c.ravel(), np.arange(a.shape[1]), np.arange(cases + 1) * columns))
    whole = sparse.vstack([a, c], format="coo")
    within = np.append(total, False)[owner[whole.col]] & ~np.append(even, np.zeros(cases, bool))[whole.row]
    keys = whole.row[within].astype(np.int64) * rows + owner[whole.col[within]]
    pairs, pair_of, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    row, source = np.divmod(pairs, max(rows, 1))
    least, most = (sign * least_by(pair_of, sign * whole.data[within], len(pairs)) for sign in (1, -1))
    offset = (sizes == counts[source]) & (most - least < _ALIKE * np.abs(least))
    amounts = least[offset] / first[source[offset]]
    taken = sparse.csr_array((amounts, (row[offset], source[offset])), (rows + cases, rows))
    if not offset.any():
        return Centred(programme, taken)
    whole.data[within] -= np.where(offset, least, 0)[pair_of]
    whole = sparse.csr_array(whole)
    whole.eliminate_zeros()
    b = centred(programme.b, (taken[:rows] @ programme.b.ravel()).reshape(programme.b.shape))
    costs = whole[rows:].sum(axis=0).reshape(cases, columns)
    return Centred(replace(programme, a=whole[:rows], b=b, c=costs), taken)
