"""From a scenario's cases to the batches that the engine takes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxrel.compliance.batch import Batch, batches_of
from maxrel.compliance.region.linear import LinearRegion
from maxrel.compliance.scenario.inputs import LOGGED, Scenario, cell_of
from maxrel.compliance.terms import drafted
from maxrel.core.arrays import Floats, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import CaseError, ModelError
from maxrel.declare.arguments import grouped


class Batched(NamedTuple):
    cases: Cases
    batches: list[Batch]
    faults: Faults
    """The cases that cannot be audited. Some of them may be in the batches."""


def batched(scenario: Scenario, cases: Cases, solver: str) -> Batched:
    batches, faults = _batches(scenario, cases, solver)
    for batch in batches:
        faults = {**_unmeetable(cases, batch), **faults}
        for name in share_limits([batch]):  # it may be a share in this batch alone, and so not read as one
            faults = {**_too_large(cases, batch, name), **faults}
    return Batched(cases, [_without_idle_limits(cases, batch) for batch in batches], faults)


def specimens(scenario: Scenario, cases: Cases) -> list[Batch]:
    """The problems of a few contracts, from all over the table and with each label, with every limit set."""
    sound = cases.take(np.delete(np.arange(len(cases)), list(cases.faults))) if cases.faults else cases
    chosen: list[Ints] = [np.arange(0, len(sound), len(sound) // 10 + 1)]
    for name in (name for name, item in scenario.fields.items() if item.kind == "text" and name != "name"):
        chosen.append(sound.owner[np.unique(sound.rows[name].codes, return_index=True)[1][:20]])
    sample = sound.take(np.unique(np.concatenate(chosen)))
    ones = {name: np.ones_like({**sample.values, **sample.rows}[name]) for name in scenario.limits}
    try:
        with np.errstate(all="ignore"):
            return _batches(scenario, _with_columns(sample, ones), "auto")[0]
    except (CaseError, ModelError):
        return []  # solving meets the same fault, and reports it


def typed_limit(cases: Cases, batch: Batch, name: str) -> Floats:
    """(entries, cases), with NaN for a blank."""
    return np.asarray(
        cases.rows[name][batch.rows] if name in cases.rows else cases.values[name][batch.which][None]
    )


def _with_columns(cases: Cases, columns: dict[str, Floats]) -> Cases:
    rows = {key: columns.get(key, column) for key, column in cases.rows.items()}
    values = {key: column for key, column in columns.items() if key not in rows}  # a swept limit is in both
    return replace(cases, rows=rows, values={**cases.values, **values})


def _batches(scenario: Scenario, cases: Cases, solver: str) -> tuple[list[Batch], Faults]:
    """The sets do not depend on what was observed, so any number stands for an observation."""
    columns, filled = {**cases.values, **cases.rows}, {}
    for name in (*scenario.limits, *scenario.observed):
        item, column = scenario.fields[name], columns[name]
        if name in scenario.observed:
            logged = cases.linked["log"].sizes > 0 if "log" in cases.linked and name == LOGGED else False
            filled[name] = np.where(item.required | logged | ~np.isnan(column), 1, np.nan)
        elif item.default is not None:
            filled[name] = np.where(np.isnan(column), item.default, column)
    complete, batches, faults = _with_columns(cases, filled), list[Batch](), Faults()
    for which, rows in cases.by_size():
        for at, given, problems in grouped(
            list(scenario.fields.values()), complete, which, rows, scenario.limits
        ):
            if problems:
                faults |= dict(zip(which[at].tolist(), problems, strict=True))
            else:
                inputs = {name: given.get(name) for name in scenario.fields}
                batches += batches_of(scenario.function, which[at], rows[at].T, inputs, solver)
    return batches, faults


def share_limits(batches: list[Batch]) -> dict[str, float]:
    """The limits that bound nothing but shares of a whole of 1, or their sums and differences.

    Each has the least value that it can mean: -1 for a difference, and else 0.
    """
    least, barred = dict[str, float](), set[str]()
    for batch in batches:
        region, declaration = batch.known, batch.declaration
        if not (isinstance(region, LinearRegion) and region.known.shares and (region.scale == 1).all()):
            continue
        rows, size = region.contract, region.contract.size()
        plain = np.isin(size, (0, 1)).all(axis=1) & (declaration.pace == 1)
        plain[rows.column < 0] &= np.isin(rows.general, (-1, 0, 1)).all(axis=(1, 2))
        signed = np.zeros(len(plain), bool)
        signed[rows.column < 0] = (np.ptp(rows.general, axis=1) == 2).any(axis=1)
        for clause, span in zip(declaration.clauses, declaration.spans, strict=True):
            if not (clause.direction and clause.movable is None and plain[span].all()):
                barred.update(clause.entries)
            elif size[span].any():
                least |= {name: min(least.get(name, 0), -int(signed[span].any())) for name in clause.entries}
    return {name: value for name, value in least.items() if name not in barred}


def _too_large(cases: Cases, batch: Batch, name: str) -> Faults:
    typed, faults = typed_limit(cases, batch, name), Faults()
    for entry, at in np.argwhere((typed > 1) & (typed < np.inf))[::-1].tolist():
        value = typed[entry, at]
        faults[int(batch.which[at])] = (
            f"{_cell(cases, batch, name, entry, at)}: {value:g} is above 1, but this limit is on shares "
            f"that sum to 1. Write {value:g}% or {value / 100:g}, if that is what is meant."
        )
    return faults


def _unmeetable(cases: Cases, batch: Batch) -> Faults:
    """An infinite limit is none only on the side on which it loosens."""
    faults = Faults()
    for clause in batch.declaration.clauses:
        for entry, at in np.argwhere(
            clause.direction * typed_limit(cases, batch, clause.name) == -np.inf
        ).tolist():
            cell = _cell(cases, batch, clause.name, entry, at)
            faults[int(batch.which[at])] = f"{cell}: nothing can meet this limit. Give a finite number."
    return faults


def _cell(cases: Cases, batch: Batch, name: str, entry: int, at: int) -> str:
    case = int(batch.which[at])
    if drafted(cases.take(np.array([case])))[0]:
        row = f' for "{cases.rows["name"][batch.rows[entry, at]]}"' if name in cases.rows else ""
        return f'The terms "{cases.values["terms"][case]}", {name}{row}'
    return cases.cite(int(batch.rows[entry, at]), name) if name in cases.rows else cell_of(cases, case, name)


def _without_idle_limits(cases: Cases, batch: Batch) -> Batch:
    """A default, a 0 or a 1 that cannot bind is how a model says "no limit"."""
    known, declaration = batch.known, batch.declaration
    idle = np.zeros(known.slack.shape, bool)
    for clause, span in zip(declaration.clauses, declaration.spans, strict=True):
        typed = typed_limit(cases, batch, clause.name)
        usual = np.isnan(typed) | (typed == 0) | (typed == 1)
        usual = np.concatenate([usual, np.ones_like(usual[:1]), usual.all(axis=0, keepdims=True)])
        idle[span] = usual[clause.entries[clause.name]] & clause.excess.is_affine()
    if isinstance(known, LinearRegion):
        idle &= known.cannot_bind()
    else:
        for row in np.flatnonzero((idle & batch.compliant.in_force).any(axis=1)).tolist():
            idle[row] &= known.implies(row)
    return replace(batch, compliant=batch.compliant.dropping(idle))
