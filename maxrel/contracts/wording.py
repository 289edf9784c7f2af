"""An audit in plain sentences: the finding, its caveats, and what was assumed."""

from itertools import product
from typing import Any

import numpy as np
import pyarrow.compute as pc

from maxrel.compliance import evidence as kinds
from maxrel.compliance.batch import Batch
from maxrel.compliance.comparison import conflicts
from maxrel.compliance.figures import BREACH, CONSISTENT, INCONCLUSIVE, NO_VERDICT, UNEXPLAINED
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
from maxrel.contracts import proof
from maxrel.contracts.assessment import Audit, mean_of
from maxrel.core.arrays import Bools
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, digits_apart, joined, sentences, some, texts
from maxrel.history.units import after_a_number

FEW_REPLACEMENTS = 30
TWO_TESTS = (
    "The mean and the count of known classes are two tests, which share the risk of a false breach. So the "
    "mean's p-value is doubled, and its bounds are wider. The count's binomial p-value is doubled too, and "
    "multiplied by the number of limits that so many known parts could have proved broken."
)

_LASTED = "parts lasted {mean:digits}{unit} on average"
_ALLOWED = "any mix within {limits} would last {side} {nearest:digits}{unit}"
_LIVES = "The stated lives are the true mean lives of the classes in this service.\n"
_MEASURED_LIVES = "The stated lives were measured in service like this, each with an independent error.\n"
_TYPED = (
    "The mean was typed in. An average of finished intervals is biased low, and can accuse an honest "
    "contractor: audit from the replacement log (--log) if you can.\n"
)
_WIDEST = "and the mix is the compliant one whose lives scatter most.\n"
_ASSUMED = {
    kinds.NONE: "",
    kinds.EXACT: f"{_TYPED}The mean is exact: no sampling error is allowed for.\n",
    kinds.OBSERVED_SD: f"{_TYPED}Lives are independent, with the observed standard deviation.\n",
    kinds.SHAPE: f"{_TYPED}Lives are independent, of the stated Weibull shape, {_WIDEST}",
    kinds.DEFAULT: f"{_TYPED}Lives are independent, as scattered as wear allows (shape 1), {_WIDEST}",
    kinds.LOG: "",
}
_SAVING = "The saving sets the most probable mix against the cheapest mix within the limits."


def messages(found: Audit, unit: Texts) -> Texts:
    """The finding on each contract, then its caveats."""
    opening, following = proof.count_findings(found)
    findings = [
        *log_findings(found),
        *opening,
        *_findings(found, unit),
        *proof.on_life_margin(found),
        *following,
    ]
    caveats = [*_caveats(found), *common_caveats(found, "mix"), *proof.on_what_a_mean_misses(found)]
    of_log = from_log(mean_of(found).evidence, "caveats")
    if (counted := found.summary.by_count).any():
        of_log = pc.if_else(counted, pc.replace_substring(of_log, "to accuse on", "to test the mean"), of_log)
    return joined(*findings, *caveats, *proof.on_strange_classes(found), of_log)


def assumptions(found: Audit) -> Texts:
    """One sentence a line."""
    evidence, priced = mean_of(found).evidence, ~np.isnan(found.summary.saving_per_replacement)
    choices = product((_LIVES, _MEASURED_LIVES), _ASSUMED.values(), ("", _SAVING))
    choice = 2 * (len(_ASSUMED) * evidence.variance.any(axis=0) + evidence.kind) + priced
    own = pc.utf8_rtrim_whitespace(texts(list(map("".join, choices)))).take(choice)
    if evidence.log is None:
        return own
    shared = sentences(f"{TWO_TESTS}\n", found.summary.counts.tested)
    return joined(own, texts(["\n"] * len(own)), shared, from_log(evidence, "assumptions"))


def limits_named(found: Audit, marked: list[tuple[Batch, Bools]]) -> Texts:
    """For each contract, the marked limits: "original at least 80%, restored at most 5%"."""
    chosen = np.zeros((len(found.cases.lines), 2), bool)
    for batch, marks in marked:
        for (name, entry), marking in zip(batch.declaration.limits, marks, strict=True):
            chosen[batch.rows[entry], int(name == "max_share")] = marking
    row, side = np.nonzero(chosen)
    columns = found.cases.rows
    phrases = sentences(
        "{name} {side} {share:6}%",
        np.ones(len(row), bool),
        name=columns["name"][row],
        side=texts(["at least", "at most"]).take(side),
        share=100 * np.where(side, columns["max_share"][row], columns["min_share"][row]),
    )
    return listed_by_case(phrases, found.cases.owner[row], len(found.cases))


def _findings(found: Audit, unit: Texts) -> list[Texts]:
    summary, mean = found.summary, mean_of(found)
    evidence, verdict, gap, nearest = mean.evidence, summary.verdict, mean.gap, mean.nearest
    exact, limited, contradictory = evidence.exact, summary.limited, summary.contradictory
    doubtful = (verdict == INCONCLUSIVE) & ~evidence.thin & ~summary.withheld & ~summary.outnumbered
    by_mean, counted = (verdict == BREACH) & summary.by_mean, evidence.kind != kinds.EXACT
    too_long = (verdict == UNEXPLAINED) & (evidence.mean > mean.greatest)
    columns: dict[str, Any] = common_columns(found, summary.mean_p_value) | {
        "mean": evidence.mean,
        "nearest": nearest,
        "digits": np.where(gap > 0, np.maximum(digits_apart(evidence.mean, nearest) - 1, 4), 4),
        "unit": after_a_number(unit),
        "side": texts(["at most", "at least"]).take(1 * (evidence.mean < nearest)),
        "count": evidence.count,
        "noun": texts(["replacements", "replacement"]).take(1 * (evidence.count == 1)),
        "chance": 1 - evidence.confidence,
        "conflict": limits_named(found, conflicts(found)),
        "shortest": mean.least,
        "longest": mean.greatest,
        "compliant_mean_min": mean.compliant_min,
        "compliant_mean_max": mean.compliant_max,
    }
    forms = {
        f"Breach: {_LASTED}, but {_ALLOWED}. ": by_mean,
        "The errors of the lives do not explain that gap at {confidence:%} confidence "
        "(p {sign} {p:p_digits}). ": by_mean & ~exact & ~counted,
        "With {count} {noun}, chance does not explain that gap at {confidence:%} confidence "
        "(p {sign} {p:p_digits}). ": by_mean & counted,
        DRAFTED: (verdict == BREACH) & drafted(found.cases),
        f"Inconclusive: {_LASTED} and {_ALLOWED}, but with "
        "{count} {noun} that gap could be chance (p {sign} {p:p_digits}). ": doubtful & (gap > 0) & counted,
        f"Inconclusive: {_LASTED} and {_ALLOWED}, but the errors of the lives could explain "
        "that gap (p {sign} {p:p_digits}). ": doubtful & (gap > 0) & ~counted,
        f"Inconclusive: {_LASTED}. The most probable mix breaks a limit, but a mix within the limits gives "
        "the same mean, so no breach is shown. ": doubtful & (gap == 0),
        f"Consistent: {_LASTED}, and the most probable mix behind that is within {{limits}}. ": (
            (verdict == CONSISTENT) & limited
        ),
        f"Consistent: {_LASTED}, but no limit was given, so nothing was tested. ": (
            (verdict == CONSISTENT) & ~limited
        ),
        f"Unexplained: {_LASTED}, but the stated lives are "
        "{shortest:digits} to {longest:digits}{unit}, so no mix of these classes explains it. ": (
            verdict == UNEXPLAINED
        ),
        "This is no finding against the contractor: parts outlasted the best class's stated life. ": too_long,
        "One who fits only that class gets such a result by chance in up to {chance:%} of audits. ": (
            too_long & ~exact & (summary.p_value > 1e-4)
        ),
        "Check the lives and their unit. ": verdict == UNEXPLAINED,
        f"No mix meets these limits: {CONFLICT}": contradictory,
        "The limits allow a mean life of {compliant_mean_min} to {compliant_mean_max}{unit}. For a verdict, "
        "give observed_mean or a log. ": (verdict == NO_VERDICT) & ~contradictory,
    }
    return filled_in(forms, columns)


def _caveats(found: Audit) -> list[Texts]:
    summary, mean, on_draft = found.summary, mean_of(found), drafted(found.cases)
    evidence = mean.evidence
    kind, verdict = evidence.kind, summary.verdict
    typed = (kind != kinds.LOG) & (kind != kinds.NONE)
    blind = mean.compliant_max - mean.compliant_min >= mean.greatest * (1 - 1e-11) - mean.least
    exact, unlimited = (kind == kinds.EXACT) & (verdict != NO_VERDICT), ~summary.limited
    unused = some(found.cases.unused, 10)
    forms = {
        "The mean is taken as exact: give the number of replacements to allow for chance. ": exact,
        f"With under {FEW_REPLACEMENTS} replacements the p-value is approximate. ": (
            typed & (verdict == BREACH) & (evidence.count < FEW_REPLACEMENTS)
        ),
        "observed_sd is far too small for any mix with this mean. Check that it is the standard deviation "
        "of single lives, and not the standard error of their mean. ": (
            (kind == kinds.OBSERVED_SD) & (evidence.measured_sd < summary.least_sd / 2)
        ),
        "One replacement has no standard deviation, so observed_sd is not used. ": (
            typed & (evidence.count == 1) & ~np.isnan(found.cases.values["observed_sd"])
        ),
        "The mean lies outside the stated lives, so the shares are those of the nearest life. ": (
            mean.out_of_reach & ~np.isnan(summary.objective) & (verdict != NO_VERDICT)
        ),
        "The contract sets no limit. ": unlimited & ~on_draft & (verdict != CONSISTENT),
        "These terms set no limit. ": unlimited & on_draft & (verdict != CONSISTENT),
        "Check whether a column that was not used holds what is missing: {unused}. ": (
            bool(unused) & (exact | (unlimited & ~on_draft))
        ),
        "No mean life could show a breach of these limits. ": blind & summary.limited,
        "The log has no rows for this contract, so its observed_mean is used. ": typed
        & ("log" in found.cases.linked),
        "Some classes have no life_se, so their lives are taken as exact. ": _partly_measured(found.cases),
        "Some classes have no price, so no saving is estimated. ": summary.partly_priced,
    }
    reference = found.cases.values.get("reference", "")
    forms["{reference} "] = np.broadcast_to(reference != "", len(kind)).astype(bool)
    return filled_in(forms, {"unused": unused, "reference": reference})


def _partly_measured(cases: Cases) -> Bools:
    blank, classes = np.isnan(cases.rows["life_se"]), ~np.isnan(cases.rows["life"])
    given, lacking = (np.bincount(cases.owner, rows, len(cases)) > 0 for rows in (~blank, blank & classes))
    return np.asarray(given & lacking)
