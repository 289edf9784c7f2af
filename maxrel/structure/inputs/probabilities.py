"""Each element's probability of working and of failing, from whichever figures its row gives."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.core.text import listed, some
from maxrel.structure.inputs.rates import Rates, element_rates, time_option
from maxrel.structure.openpsa.basic_events import TimeLaws

_WAYS = ("reliability", "unreliability", "failure_rate")
_FIGURES = (*_WAYS, "mttf", "mtbf", "repair_rate", "mttr")


@dataclass(frozen=True, eq=False)
class Probabilities:
    """Rows of (p, q) in three senses. Each is None where the input does not allow it."""

    mission: Floats | None
    """Of lasting until ``time``, with no repair; or what a fault tree's own laws give at that time."""
    steady: Floats | None = None
    """Of working in the long run, with repair."""
    point: Floats | None = None
    """Of working at ``time``, with repair."""
    failure_rate: Floats | None = None
    """With ``steady``. It is NaN for an element that has a fixed probability."""
    remarks: tuple[str, ...] = ()


def element_probabilities(case: Case, rows: Ints) -> Probabilities:
    laws: TimeLaws | None = case["tree"].laws if "tree" in case.cases.shared else None
    by_law = np.isin(rows, list(laws.steps) if laws else [])
    rates, time = element_rates(case, rows), case["time"]
    fixed = _fixed(case, rows, by_law, rates)
    varying = np.isnan(fixed[:, 0])
    mission = None if varying.any() else fixed
    if varying.any() and time is not None:
        with np.errstate(over="ignore"):
            exposure = rates.failure * time
        mission = np.where(
            varying[:, None], np.column_stack([np.exp(-exposure), -np.expm1(-exposure)]), fixed
        )
    if laws and (by_law.any() or laws.repaired.intersection(rows.tolist())):
        found = _from_laws(case, rows, laws, by_law, fixed, mission, rates)
    else:
        found = _with_repair(case, rows, fixed, mission, rates)
    if found.mission is None and found.steady is None:
        first = np.flatnonzero(varying)[0]
        what = "a probability that varies with time" if by_law[first] else "a failure rate"
        how = "" if rates.unit else ", in the rate's unit of time,"
        needs = f'"{case["name"][rows[first]]}" has {what}, which needs the mission time.'
        remedy = f"Give it{how} with {time_option(rates.unit)}."
        raise CaseError(" ".join([f"{case.cite()}:", *rates.remarks, needs, remedy]))
    return replace(found, remarks=(*rates.remarks, *found.remarks))


def availability(failure: Floats, repair: Floats, time: float) -> Floats:
    """Rows of (A, U) for elements that work at time 0: U = λ (1 − exp(−(λ + μ) t)) / (λ + μ)."""
    with np.errstate(all="ignore"):
        down = np.where(failure > 0, 1 / (1 + repair / failure), 0.0)
        up = np.where(failure > 0, 1 / (1 + failure / repair), 1.0)
        exposure = np.nan_to_num((failure + repair) * time)
    return np.column_stack([np.minimum(up + down * np.exp(-exposure), 1), down * -np.expm1(-exposure)])


def _fixed(case: Case, rows: Ints, by_law: Bools, rates: Rates) -> Floats:
    """Rows of (p, q), which are NaN for an element that has a rate or a law instead."""
    p, q, rate = (case[key][rows] for key in _WAYS)
    given = ~np.isnan([p, q, rate])
    ways = given.sum(axis=0)
    complementary = ~given[2] & (np.abs(p + q - 1) <= 1e-12)
    otherwise = (ways == 0) & (by_law | ~np.isnan(rates.failure))
    for at in np.flatnonzero((ways != 1) & ~complementary & ~otherwise)[:1]:
        keys = [key for key, has in zip(_WAYS, given[:, at], strict=True) if has]
        fault = f"both {listed(keys)}" if keys else "no reliability"
        raise CaseError(
            f'{case.cite(rows[at])}: "{case["name"][rows[at]]}" has {fault}. '
            + " ".join([f"Give exactly one of {listed((*_WAYS, 'mtbf'))}.", *rates.remarks])
        )
    p, q = p + 0.0, q + 0.0  # no −0
    return np.column_stack([np.where(given[0], p, _complement(q)), np.where(given[1], q, _complement(p))])


def _with_repair(
    case: Case, rows: Ints, fixed: Floats, mission: Floats | None, rates: Rates
) -> Probabilities:
    """An element with a rate and no repair is never repaired. One with a fixed probability keeps it."""
    varying, has_rate, has_repair = np.isnan(fixed[:, 0]), ~np.isnan(rates.failure), ~np.isnan(rates.repair)
    repaired = has_rate & has_repair
    remarks = []

    def say(which: Bools, text: str) -> None:
        if which.any():
            remarks.append(text.format(some(list(case["name"][rows[which]]))))

    say(has_repair & ~has_rate, "The repair of {} was not used, as it needs a failure_rate or mtbf.")
    say(has_rate & ~varying & ~repaired, "The mean life of {} was not used, as a probability is given too.")
    if not repaired.any():
        return Probabilities(mission, remarks=tuple(remarks))
    rated = varying | repaired
    say(varying & ~has_repair, "No repair is given for {}, which in the long run is taken to stay failed.")
    slow = (rates.failure > rates.repair) & (rates.repair > 0)
    say(slow, "Repair takes longer than failure for {}. Check the units, and name them as in MTTR (hours).")
    say(~rated, "The probability given for {} is taken as its availability at all times.")
    remarks.append(
        "For availability, each element fails and is repaired independently of the others. "
        "reliability allows for no repair"
        + (f", and needs the mission time: add {time_option(rates.unit)}." if mission is None else ".")
    )
    if rates.unit:
        remarks.append(f"Times are in {rates.unit}.")
    repair = np.where(has_repair, rates.repair, 0.0)
    steady, point = (
        None if time is None else np.where(rated[:, None], availability(rates.failure, repair, time), fixed)
        for time in (np.inf, case["time"])
    )
    return Probabilities(mission, steady, point, np.where(rated, rates.failure, np.nan), tuple(remarks))


def _from_laws(
    case: Case, rows: Ints, laws: TimeLaws, by_law: Bools, fixed: Floats, mission: Floats | None, rates: Rates
) -> Probabilities:
    """A fault tree whose own laws say how its events vary. It has a long run if all that vary are GLM."""
    for key in _FIGURES:
        if key in case.cases.keywords:
            raise CaseError(f"{key} cannot replace the laws that this fault tree gives. Leave it out.")
    remarks = []
    if mission is not None and by_law.any():
        mission[by_law] = laws.at(case["time"], rows[by_law].tolist())
    if mission is not None and (repaired := [row for row in rows.tolist() if row in laws.repaired]):
        remarks.append(
            f"The model allows for the repair of {some(list(case['name'][repaired]), 3)}, so unreliability "
            "is the probability that the top event holds at that time: an unavailability."
        )
    varying = np.isnan(fixed[:, 0])
    if not varying.any() or np.isnan(rates.repair[varying]).any():
        return Probabilities(mission, remarks=tuple(remarks))
    steady = np.where(varying[:, None], availability(rates.failure, rates.repair, np.inf), fixed)
    return Probabilities(mission, steady, mission, rates.failure, tuple(remarks))


def _complement(values: Floats) -> Floats:
    """1 − x, in decimal where x is near 1: whoever types 0.9999999999999 means 1e-13, not 1.0003e-13."""
    rest = 1 - values
    near = values > 0.999
    rest[near] = [float(1 - Decimal(repr(value))) for value in values[near].tolist()]
    return rest
