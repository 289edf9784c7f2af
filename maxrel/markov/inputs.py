"""From one case's rows to a chain with named states."""

import csv
from dataclasses import dataclass

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.core.text import some, suggestion
from maxrel.markov.chain import Chain
from maxrel.markov.transient.inspection_cost import Costs
from maxrel.tables.spelling import lookalikes

_SLOWEST = 1e-100


@dataclass(frozen=True, eq=False)
class System:
    """One case. States are numbered in the order in which the table names them."""

    names: list[str]
    start: int
    watch: int
    whole: Chain
    reached: Ints
    """The states that can be reached, ``start`` first."""
    chain: Chain
    """The chain on those states, numbered in that order."""
    costs: Costs | None
    """For the states of ``chain``."""
    down: Bools | None
    """Whether each state is down, if the user said which are."""
    notes: list[str]

    def over_all_states(self, values: Floats, elsewhere: float) -> Floats:
        """Figures for the states of ``chain`` (the last axis) as figures for all states."""
        everywhere = np.full((*values.shape[:-1], len(self.names)), elsewhere, dtype=float)
        everywhere[..., self.reached] = values
        return everywhere


def read_system(case: Case) -> System:
    """Check a case's rows and options, and build its chain."""
    codes, found = pd.factorize(np.column_stack((case["from"], case["to"])).ravel())
    names, source, target, rate = list(found), codes[::2], codes[1::2], case["rate"]
    _check_rows(case, names, source, target, rate)
    start, watch = _state(case, "start", names, 0), _state(case, "watch", names, 1)
    whole = Chain.of(len(names), source, target, rate)
    reached = whole.reached(start)
    notes = [
        *_repeats(names, source, target, ~np.isnan(case["mttr"])),
        *filter(None, [lookalikes(names, "states")]),
        *_unreached(names, reached),
    ]
    costs, down = _costs(case, names, target, reached), _down(case, names)
    if down is not None and len(safe := [s for s in reached.tolist() if not (down[s] or whole.exit_rate[s])]):
        notes.append(
            f"Nothing leads out of {some([names[state] for state in safe], last='or')}, "
            "which is not down, so "
            "a system that gets there works for ever. Check the spelling."
        )
    return System(names, start, watch, whole, reached, whole.among(reached), costs, down, notes)


def _check_rows(case: Case, names: list[str], source: Ints, target: Ints, rate: Floats) -> None:
    for row in np.flatnonzero(source == target).tolist():
        raise CaseError(
            f'{case.cite(row, "to")}: "{names[source[row]]}" leads to itself. '
            "Delete the row: a system stays in a state until a transition takes it elsewhere."
        )
    for row in np.flatnonzero((rate > 0) & (rate < _SLOWEST)).tolist():
        raise CaseError(
            f"{case.cite(row, 'rate')}: {rate[row]:g} is below {_SLOWEST:g}. Write 0, or check the unit."
        )


def _state(case: Case, key: str, names: list[str], default: int) -> int:
    name = case[key]
    return default if name is None else _number(case, key, name, names)


def _down(case: Case, names: list[str]) -> Bools | None:
    """A list of names, or text with commas or semicolons between them."""
    given = case["down"]
    if given is None:
        return None
    if not isinstance(given, str):
        words = list(given.flat)
    elif given in names:
        words = [given]
    else:
        words = _split(given, names)
    down = np.zeros(len(names), dtype=bool)
    down[[_number(case, "down", word, names) for word in words if word]] = True
    if down.all() or not down.any():
        raise CaseError(
            f"{case.cite(None, 'down')}: this names {'every' if down.any() else 'no'} state. "
            "Name those in which the system does not work, with commas between."
        )
    return down


def _split(text: str, names: list[str]) -> list[str]:
    """The first reading in which every word is a state, or else the plainest."""
    text = " ".join(text.splitlines())
    bare = text[1:-1] if text[0] + text[-1] in ("[]", "()", "{}") else text
    readings = [
        [
            word.strip()
            for word in next(csv.reader([line], delimiter=mark, quotechar=quote, skipinitialspace=True))
        ]
        for line in (bare, text)
        for mark in sorted(",;", key=lambda mark: mark not in text)
        for quote in "\"'"
    ]
    return next((words for words in readings if {*words} <= {*names, ""}), readings[0])


def _number(case: Case, key: str, name: str, names: list[str]) -> int:
    if name not in names:
        raise CaseError(
            f'{case.cite(None, key)}: there is no state "{name}". '
            f"The states are {some(names, 8)}.{suggestion(name, names)}"
        )
    return names.index(name)


def _repeats(names: list[str], source: Ints, target: Ints, repairs: Bools) -> list[str]:
    pairs, which, counts = np.unique(source * len(names) + target, return_inverse=True, return_counts=True)
    repeated = [f"{names[pair // len(names)]} → {names[pair % len(names)]}" for pair in pairs[counts > 1]]
    racing = (
        " Repairs that are added race each other, so that an outage is shorter than any of them. If they are "
        "for different causes, the answer is wrong: give each cause its own state of repair. If they are "
        'for different systems, name the column that tells them apart: --column "case=HEADER".'
    ) * bool(np.bincount(which, repairs).max() > 1)
    return [f"The rates of repeated transitions were added: {some(repeated, quote='')}.{racing}"] * bool(
        repeated
    )


def _unreached(names: list[str], reached: Ints) -> list[str]:
    others = [names[state] for state in np.setdiff1d(np.arange(len(names)), reached)]
    return [f'No path leads from "{names[reached[0]]}" to {some(others, last="or")}.'] if others else []


def _costs(case: Case, names: list[str], target: Ints, reached: Ints) -> Costs | None:
    given = [key for key in ("cost_repair", "cost_per_time") if not np.isnan(case[key]).all()]
    if case["cost_inspection"] is None:
        if given:
            raise CaseError(
                f"{case.cite(None, given[0])} needs the cost of one inspection. Set cost_inspection."
            )
        return None
    for row in np.flatnonzero((target == reached[0]) & (case["cost_repair"] > 0)).tolist():
        raise CaseError(
            f'{case.cite(row, "cost_repair")}: a system found in "{names[reached[0]]}", the start, needs no '
            "repair. A cost belongs to the state entered: put it on a row into the state repaired."
        )
    repair, running = (_by_state(case, key, names, target) for key in ("cost_repair", "cost_per_time"))
    return Costs(case["cost_inspection"], repair[reached], running[reached])


def _by_state(case: Case, key: str, names: list[str], target: Ints) -> Floats:
    """A cost of each row's ``to`` state, given on one such row or alike on several. It is 0 if on none."""
    column = case[key]
    rows = np.flatnonzero(~np.isnan(column))
    states, first = np.unique(target[rows], return_index=True)
    costs = np.zeros(len(names))
    costs[states] = column[rows[first]]
    for row in rows[column[rows] != costs[target[rows]]]:
        raise CaseError(
            f'{case.cite(row, key)}: "{names[target[row]]}" costs {column[row]:g} here and '
            f"{costs[target[row]]:g} on an earlier row. A cost belongs to the state entered: give it once."
        )
    return costs
