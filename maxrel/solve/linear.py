"""Many small linear programmes at once, by the dual simplex method with bounded variables."""

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.solve.batched import pick, slices, total
from maxrel.solve.polytopes import Polytopes, knapsack

_FEASIBLE = 1e-12
_PIVOT = 1e-9
_VERIFIED = 1e-10
_LARGEST_TABLEAU = 20_000


def minimise_over(cost: Floats, polytopes: Polytopes) -> Floats:
    """The distribution of least cost in each set, as (states, cases). It is NaN where the set is empty."""
    if not len(polytopes.rows):
        lower, upper = polytopes.lower, polytopes.upper
        excess = np.maximum(np.maximum(total(lower) - 1, 1 - total(upper)), (lower - upper).max(axis=0))
        return np.where(excess > _FEASIBLE, np.nan, knapsack(cost, lower, upper))
    rows = np.concatenate([np.ones((1, *polytopes.lower.shape)), polytopes.rows])
    levels = np.zeros((len(rows), rows.shape[-1]))
    levels[0] = 1
    return minimise(cost, rows, levels, np.append(True, polytopes.equal), polytopes.lower, polytopes.upper)


def minimise(
    cost: Floats, rows: Floats, levels: Floats, equal: Bools, lower: Floats, upper: Floats
) -> Floats:
    """Minimise cost @ x with rows @ x ≤ levels (= where ``equal``) and finite bounds on x of size about 1.

    The last axis is the case. Each answer is verified by its duals, and is NaN where there is no such x.
    A case that cannot be verified, or is large, goes to HiGHS.
    """
    count, size, cases = rows.shape
    x = np.full((size, cases), np.nan)
    with np.errstate(all="ignore"):
        for part in slices(cases, (count + 1) * (count + size) // 2):
            at = np.arange(part.start, part.stop)
            c, a, b, low, high = (pick(array, at) for array in (cost, rows, levels, lower, upper))
            scale = np.maximum(np.abs(a).max(axis=1), 1e-300)
            c, a, b = c / np.maximum(np.abs(c).max(axis=0), 1e-300), a / scale[:, None], b / scale
            settled = (low > high + _FEASIBLE).any(axis=0)
            if count * (count + size) <= _LARGEST_TABLEAU:
                found, duals = _pivot(c, a, b, equal, low, high)
                x[:, part] = np.where(settled, np.nan, found)
                settled |= _verified(found, duals, c, a, b, equal, low, high)
            for i in np.flatnonzero(~settled):
                x[:, at[i]] = _by_highs(c[:, i], a[..., i], b[:, i], equal, low[:, i], high[:, i])
    return x


def _pivot(c: Floats, a: Floats, b: Floats, equal: Bools, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Each case's solution and duals; or NaN and a Farkas ray. The slack variables start as the basis."""
    count, size, cases = a.shape
    spare = np.zeros((count, cases))
    tableau = np.concatenate([a, np.eye(count)[:, :, None] + spare], axis=1)
    reduced = np.concatenate([c, spare])
    x = np.where(c >= 0, low, high)
    x = np.concatenate([x, b - total(a * x)])
    low = np.concatenate([low, spare])
    high = np.concatenate([high, np.where(equal[:, None], spare, np.inf)])
    basis = size + np.arange(count)[:, None] + np.zeros(cases, dtype=np.intp)
    found, duals, at = np.full((size, cases), np.nan), np.full((count, cases), np.nan), np.arange(cases)
    for _ in range(20 + 4 * (count + size)):
        outside = x - np.minimum(np.maximum(x, low), high)
        worst = np.abs(outside.take(_flat(basis))).argmax(axis=0)
        leaving = basis.take(_flat(worst))
        miss = outside.take(_flat(leaving))
        row = tableau.take(_flat(worst * len(x) + np.arange(len(x))[:, None]))
        pull = row * np.sign(miss)
        able = ((pull > _PIVOT) & (x < high)) | ((pull < -_PIVOT) & (x > low))
        able.put(_flat(leaving), False)
        entering = np.where(able, np.abs(reduced / row), np.inf).argmin(axis=0)
        optimal = np.abs(miss) <= _FEASIBLE
        done = optimal | ~able.take(_flat(entering))
        if done.any():
            ended, going = np.flatnonzero(done), np.flatnonzero(~done)
            solved = optimal[ended]
            found[:, at[ended]] = np.where(solved, pick(x[:size] - outside[:size], ended), np.nan)
            duals[:, at[ended]] = np.where(solved, pick(reduced[size:], ended), -pick(pull[size:], ended))
            if not len(going):
                break
            at, worst, leaving, entering, miss = (v[going] for v in (at, worst, leaving, entering, miss))
            tableau, reduced, x, low, high, basis, row = (
                pick(v, going) for v in (tableau, reduced, x, low, high, basis, row)
            )
        basic, enters, leaves, pivots = map(_flat, (basis, entering, leaving, worst))
        column, pivot = tableau.reshape(count, -1).take(enters, axis=1), row.take(enters)
        move = miss / pivot
        x.put(basic, x.take(basic) - column * move)
        x.put(enters, x.take(enters) + move)
        x.put(leaves, np.where(miss > 0, high.take(leaves), low.take(leaves)))
        row /= pivot
        reduced -= row * reduced.take(enters)
        column.put(pivots, column.take(pivots) - 1)
        for line, factor in zip(tableau, column, strict=True):
            line -= factor * row
        basis.put(pivots, entering)
    return found, duals


def _flat(places: Ints) -> Ints:
    """Each case's places, as positions in a flattened array. NumPy takes these faster than pairs."""
    return np.asarray(places * places.shape[-1] + np.arange(places.shape[-1]))


def _verified(
    x: Floats, duals: Floats, c: Floats, a: Floats, b: Floats, equal: Bools, low: Floats, high: Floats
) -> Bools:
    """Weak duality: for y ≥ 0 on the inequalities, no x costs less than min (c + y @ a) @ x − y @ b."""
    empty = np.isnan(x[0])
    y = np.where(equal[:, None], duals, np.maximum(duals, 0))
    price = c * ~empty + total(y[:, None] * a, 0)
    bound = total(price * np.where(price > 0, low, high)) - total(y * b, 0)
    excess = total(a * x) - b
    met = (np.where(equal[:, None], np.abs(excess), excess) <= _VERIFIED).all(axis=0)
    return np.where(empty, bound > 1e-14 * total(np.abs(y), 0), met & (total(c * x) - bound <= _VERIFIED))


def _by_highs(c: Floats, a: Floats, b: Floats, equal: Bools, low: Floats, high: Floats) -> Floats:
    from scipy.optimize import linprog

    tight = {"primal_feasibility_tolerance": _VERIFIED, "dual_feasibility_tolerance": _VERIFIED}
    b = np.minimum(b, 1e15)
    bounds = np.column_stack([low, np.maximum(low, high)])
    answer = linprog(c, a[~equal], b[~equal], a[equal], b[equal], bounds, options=tight)
    if answer.status not in (0, 2):  # on the very edge of empty, the simplex method may not decide
        answer = linprog(c, a[~equal], b[~equal], a[equal], b[equal], bounds, "highs-ipm", options=tight)
    if answer.status not in (0, 2):
        raise ArithmeticError(f"a linear programme was not solved: {answer.message}")
    return np.full(len(c), np.nan) if answer.status else np.asarray(answer.x)
