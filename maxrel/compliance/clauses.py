"""The constraints that hold a limit: which limit bounds each of their rows, and which way it loosens.

All of this is found by evaluating a constraint on trial values, so it holds however it is spelt.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints

NO_ENTRY, SEVERAL = -2, -1
_TRIALS = np.array([1e-3, 0.3, 3, 1e3])


class Limit(NamedTuple):
    """One term of a contract: an entry of an input, or (SEVERAL) an input that is used as a whole."""

    name: str
    entry: int


@dataclass(frozen=True, eq=False)
class Clause:
    """The contract demands ``excess ≤ slack``. The slack is 0, or infinite for a limit that is not set."""

    excess: Any
    slack: Any
    name: str
    """The input that bounds the clause. Any other limit in it, such as a target, stays where it is."""
    entries: Mapping[str, Ints]
    """For each limit input in the clause, the entry that each row holds; or NO_ENTRY, or SEVERAL."""
    direction: int
    """1 if raising the input loosens the clause, -1 if lowering it does, and 0 if neither."""
    pace: Floats
    """How far each row's excess falls as the limit widens by 1. It is 1 where that is not a constant."""
    movable: Any
    """In that case, as for a ratio, the clause's own copy of the input, which can be moved; else None."""

    @property
    def limits(self) -> list[Limit]:
        """The limit of each row."""
        return [Limit(self.name, max(entry, SEVERAL)) for entry in self.entries[self.name].tolist()]

    @property
    def affine_excess(self) -> Any:
        """The excess if it is affine, and else 0."""
        return self.excess if self.excess.is_affine() else cp.Constant(np.zeros(self.excess.shape))

    def in_force(self, given: Mapping[str, Bools]) -> Bools:
        """The rows whose limits are all set, from the entries of each input that are: (entries, cases)."""
        held = np.ones((1, 1), bool)
        for name, entries in self.entries.items():
            whole = [
                np.ones_like(given[name][:1]),
                given[name].all(axis=0, keepdims=True),
            ]  # NO_ENTRY and SEVERAL
            held = held & np.concatenate([given[name], *whole])[entries]
        return held


def clause_of(excess: Any, limits: Mapping[str, Any]) -> Clause:
    """The clause ``excess ≤ 0``. ``limits`` has the Parameters of the limit inputs in it, by name."""
    leaves = [*excess.variables(), *excess.parameters()]
    random = np.random.default_rng(0)
    samples = [[random.uniform(0.2, 0.9, leaf.shape) for leaf in leaves] for _ in range(3)]

    def trial(parameter: Any, value: Any, sample: int = 0) -> Floats:
        given = zip(leaves, samples[sample], strict=True)
        return _value(excess, [(leaf, value if leaf is parameter else usual) for leaf, usual in given])

    entries, slopes = {}, {}
    for name, parameter in limits.items():
        entries[name] = _entries(trial, parameter, random.uniform(0.2, 0.9, parameter.shape))
        values = np.array([[trial(parameter, value, i) for i in range(len(samples))] for value in _TRIALS])
        slopes[name] = (np.diff(values, axis=0) / np.diff(_TRIALS)[:, None, None]).reshape(-1, excess.size)
    directions = {name: int((slope < 0).any()) - int((slope > 0).any()) for name, slope in slopes.items()}
    name = max(reversed(list(limits)), key=lambda name: abs(directions[name]))
    pace, movable = np.ones(excess.size), None
    if directions[name] and np.allclose(slopes[name], slopes[name][-1], rtol=1e-6, atol=0):
        rounded = np.array([float(f"{slope:.12g}") for slope in np.abs(slopes[name][-1])])
        pace = np.where(rounded > 0, rounded, 1)
    elif directions[name]:
        signs = {key: True for key in ("nonneg", "nonpos") if limits[name].attributes[key]}
        movable = cp.Parameter(limits[name].shape, **signs)
        excess = excess.tree_copy({id(limits[name]): movable})
    return Clause(excess, cp.Parameter(excess.shape), name, entries, directions[name], pace, movable)


def _value(expression: Any, given: Sequence[tuple[Any, Any]]) -> Floats:
    try:
        for leaf, value in given:
            leaf.save_value(np.full(leaf.shape, value))
        with np.errstate(all="ignore"):
            return np.array(expression.value, dtype=float).ravel()
    finally:
        for leaf, _ in given:
            leaf.save_value(None)


def _entries(trial: Callable[[Any, Any], Floats], parameter: Any, usual: Floats) -> Ints:
    """Each binary digit of a row's entry: does the row move with the entries that have it, or the others?"""
    before, places = trial(parameter, usual), np.arange(parameter.size).reshape(parameter.shape)

    def moves(chosen: Any) -> Any:
        return np.any([trial(parameter, np.where(chosen, far, usual)) != before for far in (1e-3, 1e3)], 0)

    entry, several = np.zeros(len(before), int), np.zeros(len(before), bool)
    for digit in 1 << np.arange((parameter.size - 1).bit_length()):
        one = moves(places & digit > 0)
        entry += digit * one
        several |= one & moves(places & digit == 0)
    return np.where(several, SEVERAL, np.where(moves(True), entry, NO_ENTRY))
