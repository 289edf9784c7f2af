"""The sentences and the columns of text that every audit has."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from maxrel.compliance.evidence import LOG, Evidence
from maxrel.compliance.figures import INCONCLUSIVE, VERDICTS, Assessment, Figures
from maxrel.compliance.oddities import on_oddities
from maxrel.compliance.terms import drafted
from maxrel.core.arrays import Bools, Floats, Ints, offsets_of
from maxrel.core.text import Texts, placed, sentences, texts

WITHHELD = "the verdict depends on doubtful parts of the log"
DRAFTED = "These terms are not the contract's own, so this is no finding against the contractor. "
CONFLICT = "{conflict}. Correct or drop one of them. "


def outcome_columns(found: Assessment[Figures], message: Texts) -> dict[str, Texts]:
    """``status``, ``message`` and ``verdict``."""
    summary = found.summary
    if summary.unsolved.any():
        message = pc.if_else(summary.unsolved, texts(summary.trouble), message)
    status = np.select([summary.unsolved, summary.contradictory], [2, 1], 0)
    return {
        "status": texts(["ok", "infeasible", "failed"]).take(status),
        "message": message,
        "verdict": pa.array([*VERDICTS, None], message.type).take(summary.verdict),
    }


def common_columns(found: Assessment[Figures], p_value: Floats | None = None) -> dict[str, Any]:
    """What the sentences of a finding are filled with. Those on one of several tests give its p-value."""
    summary, confidence = found.summary, found.confidence
    p_value = summary.p_value if p_value is None else p_value
    return {
        "limits": texts(["the agreed limits", "the limits of these terms"]).take(1 * drafted(found.cases)),
        "confidence": confidence,
        "p": np.maximum(p_value, 1e-4),
        "p_digits": np.where(np.abs(p_value / (1 - confidence) - 1) < 0.05, 4, 2),
        "sign": texts(["=", "<"]).take(1 * (p_value < 1e-4)),
    }


def filled_in(forms: dict[str, Bools], columns: dict[str, Any]) -> list[Texts]:
    """Each sentence, for the cases that it is about."""
    return [sentences(form, where, **columns) for form, where in forms.items() if where.any()]


def log_findings(found: Assessment[Figures]) -> list[Texts]:
    """The finding where a log is too thin or too doubtful to give one."""
    summary = found.summary
    forms = {
        f"Inconclusive: {WITHHELD}. ": summary.withheld,
        'It would be "{as_written}" as the log stands, and "{reread}" with them set aside. ': (
            summary.as_written != summary.reread
        ),
        "Inconclusive: no verdict can rest on this log. ": (
            found.thin & (summary.verdict == INCONCLUSIVE) & ~summary.withheld
        ),
    }
    words = texts([*VERDICTS, ""])
    return filled_in(
        forms, {"as_written": words.take(summary.as_written), "reread": words.take(summary.reread)}
    )


def common_caveats(found: Assessment[Figures], point: str) -> list[Texts]:
    """``point`` is the model's word for one."""
    form = f"The most probable compliant {point} could not be verified, and is left blank. "
    return [
        *on_oddities(found.cases),
        *found.summary.remarks,
        *filled_in({form: found.summary.unverified}, {}),
    ]


def from_log(evidence: Evidence, key: str) -> Texts:
    """A column of the log's sentences, with "" for the cases that have no log."""
    return placed(texts([] if evidence.log is None else getattr(evidence.log, key)), evidence.kind == LOG)


def listed_by_case(phrases: Texts, owner: Ints, count: int, separator: str = ", ") -> Texts:
    """For each case, its phrases in their order."""
    offsets, order = offsets_of(np.bincount(owner, minlength=count)), np.argsort(owner, kind="stable")
    lists = pa.LargeListArray.from_arrays(offsets, phrases.take(order))
    return pc.binary_join(lists, pa.scalar(separator, phrases.type))
