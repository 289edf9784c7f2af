"""A scenario's audit in plain sentences, with the model's own names."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.compliance import evidence as kinds
from maxrel.compliance.batch import Batch
from maxrel.compliance.comparison import conflicts
from maxrel.compliance.figures import (
    BREACH,
    CONSISTENT,
    INCONCLUSIVE,
    NO_VERDICT,
    UNEXPLAINED,
    Assessment,
    Figures,
    Observation,
)
from maxrel.compliance.limits import are_set
from maxrel.compliance.region.linear import LinearRegion
from maxrel.compliance.scenario.inputs import LOGGED, as_typed, errors_of
from maxrel.compliance.terms import drafted
from maxrel.compliance.wording import (
    CONFLICT,
    DRAFTED,
    common_caveats,
    common_columns,
    filled_in,
    from_log,
    listed_by_case,
    log_findings,
)
from maxrel.core.arrays import Bools, Floats
from maxrel.core.text import Texts, digits_apart, joined, listed, sentences, some, texts
from maxrel.tables.spelling import key_of

_P = "(p {sign} {p:p_digits})"


def messages(found: Assessment[Figures]) -> Texts:
    """The finding on each case, then its caveats."""
    logs = [from_log(item.evidence, "caveats") for item in found.observations.values() if item.evidence.log]
    caveats = [*_caveats(found), *_on_labels(found), *common_caveats(found, "point")]
    return joined(*log_findings(found), *_findings(found), *caveats, *logs)


def assumptions(found: Assessment[Figures]) -> Texts:
    """One sentence a line."""
    everyone = np.ones(len(found.cases), bool)
    parts = [sentences("The model is right, and its other inputs are exact.\n", everyone)]
    for name, item in found.observations.items():
        kind = item.evidence.kind
        forms = {
            "{name} is exact: no error is allowed for.\n": kind == kinds.EXACT,
            "The error of {name} is normal, of the stated size.\n": kind == kinds.STANDARD_ERROR,
            "{name} is the mean of independent values, with the stated spread.\n": kind == kinds.OBSERVED_SD,
        }
        parts += filled_in(forms, {"name": name})
    parts.append(sentences("The errors of the observations are independent.\n", _uncertain(found) > 1))
    logs = [
        from_log(item.evidence, "assumptions") for item in found.observations.values() if item.evidence.log
    ]
    return joined(*parts, *logs)


def limits_named(found: Assessment[Figures], marked: list[tuple[Batch, Bools]]) -> Texts:
    """For each case, the marked limits: "min_share 0.8 for original, cap 0.3"."""
    phrases, owners = [texts([])], [np.zeros(0, int)]
    for batch, marks in marked:
        for (name, entry), marking in zip(batch.declaration.limits, marks, strict=True):
            if marking.any():
                values, columns = batch.entries(name)[entry], dict[str, Any](limit=name)
                form = "{limit} {value:6}" if entry >= 0 else "{limit}"
                if entry >= 0 and name in found.cases.source.per_cent:
                    form, values = f"{form}%", 100 * values
                if entry >= 0 and name in found.cases.rows:
                    form, columns["row"] = f"{form} for {{row}}", found.cases.rows["name"][batch.rows[entry]]
                phrases.append(sentences(form, marking, value=values, **columns).filter(marking))
                owners.append(batch.which[marking])
    return listed_by_case(pa.concat_arrays(phrases), np.concatenate(owners), len(found.cases))


def _findings(found: Assessment[Figures]) -> list[Texts]:
    summary, verdict = found.summary, found.summary.verdict
    observations = list(found.observations.values())
    away = np.any([item.gap > 0 for item in observations], axis=0) & ~summary.explained
    doubtful = (verdict == INCONCLUSIVE) & ~found.thin & ~summary.withheld
    breach, unexplained, consistent = verdict == BREACH, verdict == UNEXPLAINED, verdict == CONSISTENT
    alone, by_chance = summary.observed == 1, np.isfinite(summary.distance)
    gapped, judged = breach | (doubtful & away), (verdict != NO_VERDICT) & ~found.thin & ~summary.withheld
    below = np.any(
        [item.evidence.mean < np.where(unexplained, item.attainable, item.nearest) for item in observations],
        axis=0,
    )
    columns = common_columns(found) | {
        "seen": _each(found, "{name} is {mean:digits}", judged),
        "nearest": _each(found, "{nearest:digits}", gapped),
        "attainable": _each(found, "{attainable:digits}", unexplained),
        "allowed": _each(found, "{name} from {compliant_min} to {compliant_max}", summary.observed == 0),
        "side": texts(["at most", "at least"]).take(1 * below),
        "it": texts(["these values", "this value"]).take(1 * alone),
        "distance": summary.distance,
        "chance": 1 - found.confidence,
        "conflict": limits_named(found, conflicts(found)),
        "names": listed(found.observations),
    }
    forms = {
        "Breach: {seen}, but ": breach,
        "Inconclusive: {seen}, and ": doubtful & away,
        "within {limits} it would be {side} {nearest}. ": gapped & alone,
        "the nearest values that {limits} allow are {nearest}": gapped & ~alone,
        ", {distance:2} standard errors away": gapped & ~alone & by_chance,
        ". ": gapped & ~alone,
        f"Chance does not explain that gap at {{confidence:%}} confidence {_P}. ": breach & by_chance,
        f"That gap could be chance {_P}. ": doubtful & away & by_chance,
        DRAFTED: breach & drafted(found.cases),
        "Inconclusive: {seen}. The most probable explanation breaks a limit, but one within {limits} "
        "explains {it} as well, so no breach is shown. ": doubtful & ~away,
        "Consistent: {seen}, and the most probable explanation is within {limits}. ": consistent
        & summary.limited,
        "Consistent: {seen}, but no limit was given, so nothing was tested. ": consistent & ~summary.limited,
        "Unexplained: {seen}, but even without the limits ": unexplained,
        "it would be {side} {attainable}. ": unexplained & alone,
        "the nearest possible values are {attainable}. ": unexplained & ~alone,
        "This is no finding against the contractor. ": unexplained,
        "One who is at the very edge of what is possible gets such a result by chance in up to {chance:%} of "
        "audits. ": unexplained & (summary.p_value > 1e-4),
        "Check the model's other inputs, and the units. ": unexplained,
        "Do settle it: the limits are missed by far more, {distance:2} standard errors, "
        "so it may be a breach "
        "once the model fits. ": unexplained & by_chance & (summary.distance > 2 * _misfit(observations)),
        f"Nothing meets these limits: {CONFLICT}": summary.contradictory & ~summary.impossible,
        "Even without the limits, nothing meets the model's constraints. Check this case's inputs. ": (
            summary.impossible
        ),
        "The limits allow {allowed}. For a verdict, give {names}. ": (
            (verdict == NO_VERDICT) & ~summary.contradictory
        ),
    }
    return filled_in(forms, columns)


def _misfit(observations: list[Observation]) -> Floats:
    """In standard errors, from the observations to the nearest that are possible without the limits."""
    gaps = [(o.evidence.mean - o.attainable) / o.evidence.error(o.assumed_sd) for o in observations]
    return np.asarray(np.sqrt(np.nansum(np.square(gaps), axis=0)))


def _each(found: Assessment[Figures], form: str, where: Bools) -> Texts:
    """A phrase for each observation that a case has, as "a, b and c"."""
    if not where.any():
        return ""
    having = np.array([where & ~np.isnan(item.least) for item in found.observations.values()])
    later = np.cumsum(having[::-1], axis=0)[::-1] - having
    parts = []
    for (name, item), has, left in zip(found.observations.items(), having, later, strict=True):
        called, factor = as_typed(found.cases, name)
        figures = vars(item) | {"mean": item.evidence.mean}
        columns = {key: factor * figures[key] for key in re.findall(r"{(?!name)(\w+)", form)}
        columns |= {"name": called, "digits": _digits(item)}
        parts += [sentences(form, has, **columns), texts(["", " and ", ", "]).take(np.minimum(left, 2) * has)]
    return pc.binary_join_element_wise(*parts, pa.scalar("", parts[0].type))


def _digits(item: Observation) -> Floats:
    return np.where(item.gap > 0, np.clip(digits_apart(item.evidence.mean, item.nearest) - 1, 4, 12), 4)


def _uncertain(found: Assessment[Figures]) -> Floats:
    """How many observations of each case have an error."""
    return np.asarray(
        np.sum([item.evidence.kind > kinds.EXACT for item in found.observations.values()], axis=0)
    )


def _caveats(found: Assessment[Figures]) -> list[Texts]:
    summary, on_draft = found.summary, drafted(found.cases)
    judged, parts, exact = summary.verdict != NO_VERDICT, [], np.zeros(len(on_draft), bool)
    few = np.zeros(len(on_draft), bool)
    for name, item in found.observations.items():
        kind = item.evidence.kind
        exact |= kind == kinds.EXACT
        few |= (kind == kinds.OBSERVED_SD) & (item.evidence.count < 30)
        forms = {
            "{name} is taken as exact: give {name}_se, or {name}_sd and {name}_count, for its error. ": (
                judged & (kind == kinds.EXACT)
            ),
            "{name} is blank, though its error is not, so the verdict is without it. ": (
                judged & (kind == kinds.NONE) & ~np.isnan(list(errors_of(found.cases, name))[:2]).all(axis=0)
            ),
            "The log has no rows for this contract, so its {name} is used. ": (
                judged & (kind != kinds.LOG) & (name == LOGGED and "log" in found.cases.linked)
            ),
        }
        parts += filled_in(forms, {"name": name})
    moved = np.any([item.out_of_reach for item in found.observations.values()], axis=0)
    ends = [
        (o.apart(o.least, o.compliant_min), o.apart(o.greatest, o.compliant_max))
        for o in found.observations.values()
    ]
    blind = (summary.observed == 1) & ~summary.contradictory & ~(np.array(ends) > 0).any(axis=(0, 1))
    unlimited = ~summary.limited & ~summary.impossible
    forms = {
        "With under 30 values behind a mean the p-value is approximate. ": few & (summary.verdict == BREACH),
        "The errors are taken as independent. ": judged & (_uncertain(found) > 1),
        "No explanation fits the observations exactly, so the estimates are for the closest fit. ": (
            judged & moved & ~summary.unexplained
        ),
        "The most probable point could not be found, and is left blank. ": summary.unestimated
        & ~summary.unexplained,
        "No value that could be observed would show a breach of these limits. ": blind & summary.limited,
        "The contract sets no limit. ": unlimited & ~on_draft & (summary.verdict != CONSISTENT),
        "These terms set no limit. ": unlimited & on_draft & (summary.verdict != CONSISTENT),
        "Check whether a column that was not used holds what is missing: {unused}. ": (
            bool(found.cases.unused) & ((exact & judged) | (unlimited & ~on_draft))
        ),
    }
    return [*parts, *filled_in(forms, {"unused": some(found.cases.unused, 10)})]


def _on_labels(found: Assessment[Figures]) -> list[Texts]:
    """A label that is spelt otherwise than the model expects leaves its row out of a group."""
    parts, vacant = list[Texts](), []
    for batch in found.batches:
        labels = {
            name: given[0]
            for name, given in batch.given.items()
            if given is not None and given.dtype.kind == "U"
        }
        for name, words in labels.items():
            spelt: dict[str, str] = {}
            if odd := [
                (first, word) for word in words if (first := spelt.setdefault(key_of(word), word)) != word
            ]:
                form, where = (
                    "In {name}, {words} count as different labels. ",
                    np.zeros(len(found.cases), bool),
                )
                where[batch.which] = True
                parts.append(sentences(form, where, name=name, words=some(odd[0])))
        if labels and isinstance(region := batch.compliant, LinearRegion):
            vacant.append((batch, are_set(region.dropping(region.contract.size() > 0))))
    if any(marks.any() for _, marks in vacant):
        named = limits_named(found, vacant)
        form = "No row comes under the limit {named}: check that the labels are spelt as in the model. "
        parts.append(sentences(form, np.asarray(pc.not_equal(named, "")), named=named))
    return parts
