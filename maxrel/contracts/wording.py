"""An audit in plain sentences: the finding, its caveats, and what was assumed."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.contracts import evidence as kinds
from maxrel.contracts.assessment import Assessment
from maxrel.contracts.batch import Batch
from maxrel.contracts.limits import ROUNDING, conflicting
from maxrel.contracts.pairs import OWN
from maxrel.contracts.verdict import BREACH, CONSISTENT, INCONCLUSIVE, NO_VERDICT, UNEXPLAINED, VERDICTS
from maxrel.core.arrays import Bools, offsets_of
from maxrel.core.text import Texts, digits_apart, joined, placed, sentences, some, texts
from maxrel.history.rereadings import LENIENT
from maxrel.history.units import after_a_number

FEW_REPLACEMENTS = 30
WITHHELD = "the verdict depends on doubtful parts of the log"

_LASTED = "parts lasted {mean:digits}{unit} on average"
_ALLOWED = "any mix within {limits} would last {side} {nearest:digits}{unit}"
_LIVES = "The stated lives are the true mean lives of the classes in this service.\n"
_TYPED = (
    "The mean was typed in. An average of finished intervals is biased low, and can accuse an honest "
    "contractor: audit from the replacement log (--log) if you can.\n"
)
_WIDEST = "and the mix is the compliant one whose lives scatter most.\n"
_ASSUMED = {
    kinds.NONE: _LIVES,
    kinds.EXACT: f"{_LIVES}{_TYPED}The mean is exact: no sampling error is allowed for.\n",
    kinds.OBSERVED_SD: f"{_LIVES}{_TYPED}Lives are independent, with the observed standard deviation.\n",
    kinds.SHAPE: f"{_LIVES}{_TYPED}Lives are independent, of the stated Weibull shape, {_WIDEST}",
    kinds.DEFAULT: f"{_LIVES}{_TYPED}Lives are independent, as scattered as wear allows (shape 1), {_WIDEST}",
    kinds.LOG: _LIVES,
}
_SAVING = "The saving sets the most probable mix against the cheapest mix within the limits."


def messages(found: Assessment, unit: Texts) -> Texts:
    """The finding on each contract, then its caveats."""
    return joined(*_findings(found, unit), *_caveats(found), _from_log(found, "caveats"))


def assumptions(found: Assessment) -> Texts:
    """One sentence a line."""
    choices = texts([_ASSUMED[kind] + saving for kind in range(len(kinds.KINDS)) for saving in ("", _SAVING)])
    priced = ~np.isnan(found.summary.saving_per_replacement)
    own = pc.utf8_rtrim_whitespace(choices).take(2 * found.evidence.kind + priced)
    if found.evidence.log is None:
        return own
    return joined(own, texts(["\n"] * len(own)), _from_log(found, "assumptions"))


def limits_named(found: Assessment, marked: list[tuple[Batch, Bools]]) -> Texts:
    """For each contract, the marked limits: "original at least 80%, restored at most 5%"."""
    chosen = np.zeros((len(found.cases.lines), 2), bool)
    for batch, marks in marked:
        chosen[batch.rows] = np.moveaxis(marks, 0, -1)
    row, side = np.nonzero(chosen)
    columns = found.cases.rows
    phrases = sentences(
        "{name} {side} {share:6}%",
        np.ones(len(row), bool),
        name=columns["name"][row],
        side=texts(["at least", "at most"]).take(side),
        share=100 * np.where(side, columns["max_share"][row], columns["min_share"][row]),
    )
    offsets = offsets_of(np.bincount(found.cases.owner[row], minlength=len(found.cases)))
    return pc.binary_join(pa.LargeListArray.from_arrays(offsets, phrases), pa.scalar(", ", phrases.type))


def _findings(found: Assessment, unit: Texts) -> list[Texts]:
    evidence, summary = found.evidence, found.summary
    verdict, gap, nearest = summary.verdict, summary.gap, summary.nearest_compliant_mean
    exact, withheld, limited = evidence.kind == kinds.EXACT, summary.withheld, summary.limit_count > 0
    doubtful = (verdict == INCONCLUSIVE) & ~evidence.thin & ~withheld
    drafted = _drafted(found)
    contradictory = np.isnan(summary.compliant_mean_min)
    columns: dict[str, Any] = {
        "mean": evidence.mean,
        "nearest": nearest,
        "digits": np.where(gap > 0, np.maximum(digits_apart(evidence.mean, nearest) - 1, 4), 4),
        "unit": after_a_number(unit),
        "limits": texts(["the agreed limits", "the limits of these terms"]).take(1 * drafted),
        "as_written": texts([*VERDICTS, ""]).take(summary.as_written),
        "reread": texts([*VERDICTS, ""]).take(summary.reread),
        "side": texts(["at most", "at least"]).take(1 * (evidence.mean < nearest)),
        "count": evidence.count,
        "noun": texts(["replacements", "replacement"]).take(1 * (evidence.count == 1)),
        "confidence": evidence.confidence,
        "p": np.maximum(summary.p_value, 1e-4),
        "p_digits": np.where(np.abs(summary.p_value / (1 - evidence.confidence) - 1) < 0.05, 4, 2),
        "sign": texts(["=", "<"]).take(1 * (summary.p_value < 1e-4)),
        "conflict": _conflicts(found, contradictory),
        "shortest": summary.shortest,
        "longest": summary.longest,
        "compliant_mean_min": summary.compliant_mean_min,
        "compliant_mean_max": summary.compliant_mean_max,
    }
    forms = {
        f"Breach: {_LASTED}, but {_ALLOWED}. ": verdict == BREACH,
        "With {count} {noun}, chance does not explain that gap at {confidence:%} confidence "
        "(p {sign} {p:p_digits}). ": (verdict == BREACH) & ~exact,
        "These terms are not the contract's own, so this is no finding against the contractor. ": (
            (verdict == BREACH) & drafted
        ),
        f"Inconclusive: {WITHHELD}. ": withheld,
        'It would be "{as_written}" as the log stands, and "{reread}" with them set aside. ': (
            summary.as_written != summary.reread
        ),
        f"Inconclusive: {_LASTED} and {_ALLOWED}, but with "
        "{count} {noun} that gap could be chance (p {sign} {p:p_digits}). ": doubtful & (gap > 0),
        f"Inconclusive: {_LASTED}. The most probable mix breaks a limit, but a mix within the limits gives "
        "the same mean, so no breach is shown. ": doubtful & (gap == 0),
        "Inconclusive: no verdict can rest on this log. ": evidence.thin
        & (verdict == INCONCLUSIVE)
        & ~withheld,
        f"Consistent: {_LASTED}, and the most probable mix behind that is within {{limits}}. ": (
            (verdict == CONSISTENT) & limited
        ),
        f"Consistent: {_LASTED}, but no limit was given, so nothing was tested. ": (
            (verdict == CONSISTENT) & ~limited
        ),
        f"Unexplained: {_LASTED}, but the stated lives are "
        "{shortest:digits} to {longest:digits}{unit}, so no mix of these classes explains it. "
        "Check the lives and their unit. ": verdict == UNEXPLAINED,
        "No mix meets these limits: {conflict}. Correct or drop one of them. ": contradictory,
        "The limits allow a mean life of {compliant_mean_min} to {compliant_mean_max}{unit}. For a verdict, "
        "give observed_mean or a log. ": (verdict == NO_VERDICT) & ~contradictory,
    }
    return [sentences(form, where, **columns) for form, where in forms.items() if where.any()]


def _conflicts(found: Assessment, contradictory: Bools) -> Texts:
    batches = [
        batch.take(at) for batch in found.batches if len(at := np.flatnonzero(contradictory[batch.which]))
    ]
    return limits_named(found, [(batch, conflicting(batch)) for batch in batches])


def _caveats(found: Assessment) -> list[Texts]:
    evidence, summary = found.evidence, found.summary
    kind, verdict = evidence.kind, summary.verdict
    typed = (kind != kinds.LOG) & (kind != kinds.NONE)
    blind = summary.compliant_mean_max - summary.compliant_mean_min >= (
        summary.longest - summary.shortest - ROUNDING * summary.longest
    )
    outside = np.abs(evidence.mean - summary.attainable_mean) > ROUNDING * evidence.mean
    exact, unlimited = (kind == kinds.EXACT) & (verdict != NO_VERDICT), summary.limit_count == 0
    unused = some(found.cases.unused, 10)
    short_rows = found.cases.linked[LENIENT].values["short_rows"] if LENIENT in found.cases.linked else ""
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
            outside & ~np.isnan(summary.entropy) & (verdict != NO_VERDICT)
        ),
        "The contract sets no limit. ": unlimited & ~_drafted(found) & (verdict != CONSISTENT),
        "These terms set no limit. ": unlimited & _drafted(found) & (verdict != CONSISTENT),
        "Check whether a column that was not used holds what is missing: {unused}. ": (
            bool(unused) & (exact | (unlimited & ~_drafted(found)))
        ),
        "The breach rests on very short intervals ({short_rows}). They are few enough to be real, but check "
        "that they are not double entries. ": summary.fragile,
        "No mean life could show a breach of these limits. ": blind & (summary.limit_count > 0),
        "The log has no rows for this contract, so its observed_mean is used. ": typed
        & ("log" in found.cases.linked),
        "Some classes have no price, so no saving is estimated. ": summary.partly_priced,
        "The most probable compliant mix could not be verified, and is left blank. ": summary.unverified,
    }
    columns = {"unused": unused, "short_rows": short_rows}
    return [sentences(form, where, **columns) for form, where in forms.items() if where.any()]


def _drafted(found: Assessment) -> Bools:
    """Which contracts are set against terms that nobody has agreed to."""
    terms = found.cases.values.get("terms")
    return np.zeros(len(found.cases), bool) if terms is None else np.asarray(terms != OWN)


def _from_log(found: Assessment, key: str) -> Texts:
    """A column of the log's sentences, with "" for the contracts that have no log."""
    evidence = found.evidence
    said = [] if evidence.log is None else getattr(evidence.log, key)
    return placed(texts(said), evidence.kind == kinds.LOG)
