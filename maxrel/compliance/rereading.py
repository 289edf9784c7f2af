"""Auditing the other readings of a log: withholding the verdicts that they overturn, or remarking on them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from maxrel.compliance.figures import CONSISTENT, INCONCLUSIVE, NO_VERDICT, VERDICTS, Figures
from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.core.text import sentences, texts
from maxrel.history.attach import REREADING


def withhold_doubtful(cases: Cases, summary: Figures, verdicts_of: Callable[[Cases], Ints]) -> None:
    """Make a verdict inconclusive unless every binding reading of the log gives it.

    Adds ``as_written`` and ``reread``, the verdicts before and after; ``withheld``, where they differ or
    rows are missing; and ``remarks``, on the readings that are not binding.
    """
    written = summary.verdict
    reread, withheld, words = written.copy(), np.zeros(len(cases), bool), np.array([*VERDICTS, ""])
    if "log" in cases.linked:
        withheld = cases.linked["log"].values["incomplete"] & (written == CONSISTENT)
    said = []
    for log in (log for key, log in cases.linked.items() if key.startswith(REREADING)):
        named = [log.values["tested"] == ""]
        named += [
            np.asarray(pc.match_substring(texts(log.values["tested"]), word)) & (written == at)
            for at, word in enumerate(VERDICTS)
        ]
        tested = (
            np.any(named, axis=0)
            & log.values["differs"]
            & (written != NO_VERDICT)
            & (cases.linked["log"].sizes > 0)
        )
        other = np.where(tested, INCONCLUSIVE, written)
        if len(at := np.flatnonzero(tested & (log.sizes > 0))):
            others = {key: linked for key, linked in cases.linked.items() if not key.startswith(REREADING)}
            other[at] = verdicts_of(replace(cases, linked={**others, "log": log}).take(at))
        reread = np.where(log.values["binding"] & (other != written), other, reread)
        said.append((log, other, tested & ~log.values["binding"]))
    withheld |= reread != written
    final = np.where(withheld, INCONCLUSIVE, written)
    for log, other, remarked in said:
        remarked &= (~withheld | (log.values["tested"] == "")) & ((other != final) | log.values["always"])
        for verdict in np.unique(other[remarked]).tolist():
            remark = pc.replace_substring(texts(log.values["remark"]), "{verdict}", words[verdict])
            summary.remarks.append(sentences("{text}", remarked & (other == verdict), text=remark))
    summary.as_written, summary.reread, summary.withheld = written, reread, withheld
    summary.verdict = final
    for column in (summary.p_value, summary.replacements_needed, summary.distance):
        column[withheld] = np.nan
