"""Limits on shares that were typed as percentages, with no % sign: 20, where the shares sum to 1."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Inequality

from maxrel.core.arrays import Bools, Floats
from maxrel.core.text import Texts, joined, sentences
from maxrel.solve.canonical.affine import NotAffineError
from maxrel.solve.canonical.constraints import affine_constraints, polyhedra_of
from maxrel.solve.canonical.evaluation import MOVERS, Evaluation

_REMARK = (
    "{name} has {value}, but it limits shares that sum to 1, so it can never {outcome}. "
    "If per cent is meant, write {value}% or {fraction}. "
)


def bare_percentages(
    constraints: Sequence[Any], variables: Sequence[Any], data: Mapping[int, Floats], cases: int
) -> Texts | None:
    """For each case, a sentence on each input that is such a limit; None if no case has one."""
    evaluation, remarks, shares = Evaluation(data), {}, None
    states = sum(item.size for item in variables)
    for constraint in (item for item in constraints if type(item) is Inequality):
        for side, outcome in enumerate(("be met", "bind")):
            limit, limited = constraint.args[side], constraint.args[1 - side]
            if (name := _input_name(limit, data)) is None or not limited.is_affine():
                continue
            values = evaluation.value(limit)
            if not ((values > 1) & (values <= 100)).any():
                continue
            values = np.broadcast_to(values, (*constraint.shape, cases)).reshape(-1, cases)
            with suppress(NotAffineError):
                entry, column, slope = affine_constraints([limited <= 0], variables, data).terms
                if not (plain := (slope == 0) | ((slope == 1) & (column >= 0)[:, None])).any():
                    continue
                shares = _shares(constraints, variables, data, cases) if shares is None else shares
                sums = np.ones((limited.size, cases), bool)
                np.logical_and.at(sums, entry, plain & ((slope == 0) | shares[column % states]))
                sums = np.broadcast_to(sums.reshape(*limited.shape, -1), (*constraint.shape, cases))
                typed = sums.reshape(-1, cases) & (values > 1) & (values <= 100)
                if typed.any():
                    value = values[typed.argmax(axis=0), np.arange(cases)]
                    words = {"name": name, "outcome": outcome, "value": value, "fraction": value / 100}
                    remarks[name] = sentences(_REMARK, typed.any(axis=0), **words)
    return joined(*remarks.values()) if remarks else None


def _input_name(part: Any, data: Mapping[int, Floats]) -> str | None:
    """The input of which an expression is some entries, as typed."""
    while type(part).__name__ in MOVERS and len(part.args) == 1:
        part = part.args[0]
    return part.name() if isinstance(part, cp.Parameter) and part.id in data else None


def _shares(
    constraints: Sequence[Any], variables: Sequence[Any], data: Mapping[int, Floats], cases: int
) -> Bools:
    """(states, cases): the entries that belong to a set which is never negative and sums to 1."""
    affine = [item for item in constraints if item.is_dcp() and all(part.is_affine() for part in item.args)]
    affine = [item for item in affine if not isinstance(item, cp.constraints.Cone)]
    conditions = affine_constraints(affine, variables, data)
    (slopes, levels, equal, lower, _), _ = polyhedra_of(conditions, sum(v.size for v in variables), cases)
    member = (slopes == levels[:, None]) & (slopes != 0) & (lower >= 0)
    totals = equal[:, None] & (member | (slopes == 0)).all(axis=1)
    return np.asarray((member & totals[:, None]).any(axis=0))
