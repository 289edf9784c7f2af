"""Turning one case's records, stated moments and opinion into evidence for a maximum-entropy life."""

import numpy as np

from maxrel.core.cases import Case
from maxrel.core.errors import CaseError, InputError
from maxrel.life.maxent.distribution import Support
from maxrel.life.maxent.likelihood import Evidence, fewest_points
from maxrel.survival.records import Records


def support_of(case: Case) -> Support:
    """The least and greatest possible life. One number is the greatest."""
    given = case["support"]
    ends = np.ravel(np.inf if given is None else given)
    if len(ends) > 2:
        raise InputError("support takes the greatest life, or the least and the greatest as [low, high].")
    low, high = np.r_[0, ends][-2:]
    if not low < high:
        raise CaseError("The support is empty. Give the greatest life, or [low, high] with low the smaller.")
    return float(low), float(high)


def order_of(case: Case, records: Records) -> int:
    """The number of moments: two, unless all that is known is a mean or an opinion."""
    return int(case["moments"] or (2 if len(records.row) or case["sd"] is not None else 1))


def facts_of(case: Case, records: Records, support: Support) -> Evidence:
    """The records, or the stated moments, with no opinion. It may be empty."""
    if case["mean"] is None:
        if case["sd"] is not None:
            raise CaseError("A standard deviation needs its mean. Set mean too.")
        outside = (records.lower >= support[1]) | (records.upper <= support[0])
        outside &= ~(records.exact & np.isin(records.lower, support))
        if outside.any():
            place = case.cases.cite(int(records.row[outside][0]), "time")
            raise CaseError(f"{place}: this life lies outside the support. Widen support, or leave it out.")
        return Evidence.of_records(records)
    if len(records.row):
        raise CaseError("There are both records and a stated mean. Give one or the other.")
    return _stated(case, order_of(case, records), support)


def opinion_of(case: Case, support: Support) -> tuple[float, float, float] | None:
    """The technician's age, share failed and weight, if there is an opinion that has weight."""
    age, share, weight = (case[f"expert_{key}"] for key in ("time", "probability", "weight"))
    if age is None:
        if share is not None or weight:
            raise CaseError("The opinion has no age. Set expert_time, or leave the other expert options out.")
        return None
    if not support[0] < age < support[1]:
        raise CaseError("expert_time lies outside the support. Widen support, or correct the age.")
    return None if weight == 0 else (age, share or 0.5, weight or 1.0)


def require_variety(evidence: Evidence, order: int, support: Support) -> None:
    """Refuse evidence that is too thin to settle so many moments."""
    if not len(evidence.count):
        raise CaseError("There is nothing to go on. Give ages in time, or set mean or expert_time.")
    if np.isinf(evidence.upper).all():
        raise CaseError(
            "Nothing has failed, so the records give no moments. Add an opinion with expert_time and "
            "moments=1, or use weibull with a known shape for a lower bound on life."
        )
    most = int(2 * fewest_points(evidence, support)) - 1
    if order > most:
        remedy = f"Set moments={most}, or add failures" if most > 0 else "Add units that lived for some time"
        raise CaseError(
            f"There are too few distinct values for {order} moment{'s' * (order > 1)}: the density would "
            f"shrink to spikes. {remedy}."
        )


def _stated(case: Case, order: int, support: Support) -> Evidence:
    """Stated moments stand as a sample that has them: the mean, or the mean ± one standard deviation."""
    mean, sd, (low, high) = case["mean"], case["sd"], support
    known = 1 if sd is None else 2
    if order > known:
        given = "A mean alone gives one moment" if sd is None else "A mean and sd give two moments"
        raise CaseError(f"{given}, not {order}. Set moments={known}, or give the lives themselves.")
    if not low < mean < high:
        raise CaseError("These moments are impossible: the mean lies outside the support. Widen support.")
    widest = np.sqrt(mean - low) * np.sqrt(high - mean)
    if order == 2 and sd >= widest:
        raise CaseError(
            f"These moments are impossible: within this support, a life of mean {mean:.6g} has a standard "
            f"deviation below {widest:.6g}. Widen support, or check sd."
        )
    ages = np.array([mean - sd, mean + sd] if order == 2 else [mean])
    return Evidence.of_points(ages, case["sample_size"] or 1.0)
