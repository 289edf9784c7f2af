"""The least and greatest value of every entry over a polytope, by one walk of the simplex method.

The tableau at a corner shows every entry that can rise or fall no further, so a walk that aims at one open
end after another needs fewer pivots in all than two linear programmes do. The last axis is the case.
"""

import numpy as np

from maxrel.compliance.region.polytope import Polytope, joined
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import slices, total

_ROOM, _PIVOT, _VERIFIED = 1e-13, 1e-11, 1e-10
_VALUE, _LOWER, _UPPER, _LEAST, _GREATEST, _NUMBER, _FALLS, _RISES = range(8)
"""What the state holds of each variable. The last two rank the open ends, and are inf once one is found."""


def entry_ranges(polytope: Polytope, entries: int, cases: int) -> Floats:
    """(2, entries, cases) for the first entries; NaN where the polytope is empty."""
    start = polytope.least(np.zeros((0, 1)), cases)
    ends, doubtful = np.full((2, entries, cases), np.nan), np.zeros(cases, bool)
    solid = np.flatnonzero(~np.isnan(start[0]))
    for part in slices(len(solid), len(start) * (len(polytope.rows) + 4), 360_000):
        at = solid[part]
        ends[..., at], doubtful[at] = _walk(polytope.take(at), start[:, at], entries)
    if len(at := np.flatnonzero(doubtful)):
        for side, entry in np.ndindex(2, entries):
            cost = (1 - 2 * side) * np.eye(entries, 1, -entry)
            ends[side, entry, at] = polytope.take(at).least(cost, len(at))[entry]
    return ends


def _walk(polytope: Polytope, start: Floats, entries: int) -> tuple[Floats, Bools]:
    """The ranges, and the cases whose walk did not end or whose last tableau does not fit the conditions."""
    size, cases = start.shape
    rows, levels, equal = polytope.conditions(cases)
    scale = np.maximum(np.abs(rows).max(axis=1), 1e-300)
    rows, levels, count = rows / scale[:, None], levels / scale, len(rows)
    state = np.full((8, count + size, cases), np.inf)  # the basic variables first: at the start, the slacks
    state[_LOWER] = joined([np.zeros((count, 1)), polytope.lower])
    state[_UPPER] = joined([np.where(equal, 0, np.inf)[:, None], polytope.upper])
    state[_VALUE] = np.clip(
        np.concatenate([levels - total(rows * start), start]), state[_LOWER], state[_UPPER]
    )
    state[_LEAST] = state[_GREATEST] = state[_VALUE]
    state[_NUMBER] = np.arange(count + size)[:, None]
    state[_FALLS:, count : count + entries] = np.arange(2 * entries)[::-1].reshape(2, -1, 1)
    tableau, state, constant = _without_equalities(-rows, state, equal)

    at, last_state, last_tableau = np.arange(cases), state.copy(), tableau.copy()
    ended = np.zeros(cases, bool)
    for _ in range(20 + 10 * (size + count)):
        open_, way = _open_ends(tableau, state)
        if not open_.all():
            done, going = np.flatnonzero(~open_), np.flatnonzero(open_)
            last_state[..., at[done]], last_tableau[..., at[done]] = state[..., done], tableau[..., done]
            ended[at[done]] = True
            at, tableau, state, way = at[going], *(part.take(going, -1) for part in (tableau, state, way))
        if not len(at):
            break
        _step(tableau, state, way)

    nudge = np.sin(1.0 + np.arange(last_tableau.shape[1]))[:, None] + np.zeros(cases)
    nudge *= last_state[_UPPER, count:] > last_state[_LOWER, count:]
    last_state[_VALUE] += np.concatenate([total(last_tableau * nudge), nudge])
    state = np.concatenate([last_state, constant], axis=1)
    ordered = np.empty((3, count + size, cases))
    ordered[:, state[_NUMBER].astype(np.intp), np.arange(cases)] = state[[_VALUE, _LEAST, _GREATEST]]
    miss = np.abs(total(rows * ordered[0, count:]) + ordered[0, :count] - levels).max(axis=0)
    ends = np.clip(ordered[1:, count : count + entries], polytope.lower[:entries], polytope.upper[:entries])
    return ends, ~(ended & (miss <= _VERIFIED))


def _without_equalities(tableau: Floats, state: Floats, equal: Bools) -> tuple[Floats, Floats, Floats]:
    """Take their slacks out of the basis, and then out of the tableau. Also gives the state of those."""
    count, size, cases = tableau.shape
    each, fixed = np.arange(cases), np.zeros((size, cases), bool)
    for row in np.flatnonzero(equal):
        pull = np.abs(tableau[row]) * ~fixed
        column = pull.argmax(axis=0)
        able = pull[column, each] > _PIVOT
        _exchange(tableau, state, np.full(cases, row), column, able)
        fixed[column, each] |= able
    order, kept = np.argsort(fixed, axis=0, kind="stable"), max(size - fixed.sum(axis=0).min(), 1)
    others = np.take_along_axis(state[:, count:], order[None], 1)
    state = np.concatenate([state[:, :count], others[:, :kept]], axis=1)
    return np.take_along_axis(tableau, order[None, :kept], 1), state, others[:, kept:]


def _open_ends(tableau: Floats, state: Floats) -> tuple[Bools, Floats]:
    """Close the ends that this corner attains. For the next one, how each free variable can serve it."""
    count, each = len(tableau), np.arange(state.shape[-1])
    down, up = state[_VALUE] > state[_LOWER] + _ROOM, state[_VALUE] < state[_UPPER] - _ROOM
    with_, against, less, more = tableau > _PIVOT, tableau < -_PIVOT, down[count:], up[count:]
    falls, rises = down.copy(), up.copy()
    falls[:count] &= ((with_ & less) | (against & more)).any(axis=1)
    rises[:count] &= ((with_ & more) | (against & less)).any(axis=1)
    state[_FALLS][~falls], state[_RISES][~rises] = np.inf, np.inf
    ranks = state[_FALLS:].reshape(-1, len(each))
    best = ranks.argmin(axis=0)
    side, aim = np.divmod(best, state.shape[1])
    own = np.arange(count, state.shape[1])[:, None] == aim
    way = np.where(aim < count, tableau[np.minimum(aim, count - 1), :, each].T, own) * (2 * side - 1)
    return ranks[best, each] < np.inf, way * np.where(way > 0, more, less)


def _step(tableau: Floats, state: Floats, way: Floats) -> None:
    """Move the free variable that serves best, until it or a basic one reaches a bound."""
    count, each = len(tableau), np.arange(way.shape[1])
    column = np.abs(way).argmax(axis=0)
    sign = np.sign(way[column, each])
    rate = tableau[:, column, each] * sign
    value, lower, upper = state[:_LEAST, count + column, each]
    bounds = np.where(rate > 0, state[_UPPER, :count], state[_LOWER, :count])
    room = np.abs(bounds - state[_VALUE, :count])
    row = np.where(np.abs(rate) > _PIVOT, (room + _ROOM) / np.abs(rate), np.inf).argmin(axis=0)
    pace, own_bound = np.abs(rate[row, each]), np.where(sign > 0, upper, lower)
    reach, own_reach = np.where(pace > _PIVOT, room[row, each] / pace, np.inf), np.abs(own_bound - value)
    blocked = reach < own_reach
    state[_VALUE, :count] += rate * np.minimum(reach, own_reach)
    state[_VALUE, count + column, each] = np.where(blocked, value + sign * reach, own_bound)
    state[_VALUE, row, each] = np.where(blocked, bounds[row, each], state[_VALUE, row, each])
    np.minimum(state[_LEAST], state[_VALUE], out=state[_LEAST])
    np.maximum(state[_GREATEST], state[_VALUE], out=state[_GREATEST])
    _exchange(tableau, state, row, column, blocked)


def _exchange(tableau: Floats, state: Floats, row: Ints, column: Ints, chosen: Bools) -> None:
    """In the chosen cases, make the variable of a column basic in the place of a row's."""
    each = np.arange(len(chosen))
    along, across = tableau[row, :, each].T, tableau[:, column, each]
    inverse = np.where(chosen, 1 / across[row, each], 0)
    along[column, each] -= 1
    across[row, each] += 1
    tableau -= across[:, None] * (along * inverse)
    at = np.flatnonzero(chosen)
    basic, free = row[at], len(tableau) + column[at]
    state[:, basic, at], state[:, free, at] = state[:, free, at], state[:, basic, at]
