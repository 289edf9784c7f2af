"""What each party may say against a verdict, answered with the contract's own figures."""

from dataclasses import replace

import numpy as np
import pandas as pd

from maxrel.compliance.log.looks import over_looks
from maxrel.compliance.view.audited import p_words
from maxrel.contracts.known_classes import SHARE
from maxrel.contracts.view.contract import Contract
from maxrel.core.document import Block, Grid, Heading, Paragraph
from maxrel.core.result import record_of, rows_of
from maxrel.history.view import with_order
from maxrel.report.excerpts import filled
from maxrel.report.words import counted, number, percent

_CANNOT = "The data cannot answer this."
_USUAL_LOOKS = np.array([2.0, 4, 12, 24, 48])
_WORTH_OPENING = 20


def objections(contract: Contract) -> list[Block]:
    """A paragraph for each objection; none where there is no verdict to object to."""
    if not contract.text("verdict"):
        return []
    answers = {
        "Some assets work harder": _duty,
        "Some parts had not failed": _planned,
        "The lives come from a few parts": _life_errors,
        "The lives are wrong for this service": _life_margin,
        "It was tested again and again": _looks,
        "Among many contracts, one had to fail": _many_contracts,
        "A cheat can keep the mean": _known_classes,
    }
    if contract.outcome == "breach" and not contract["parts_known"] > 0:
        del answers["A cheat can keep the mean"]
    return [Paragraph(answer(contract), lead=f"“{claim}”") for claim, answer in answers.items()]


def parts_to_open(contract: Contract) -> list[Block]:
    """The first rows of the table inspect. A breach that stands needs none, and goes to the contractor."""
    if "inspect" not in contract.result.extra or contract.stands:
        return []
    parts = rows_of(contract.result, contract.position, "inspect").loc[:, "asset":]
    if parts.empty:
        return []
    frame = parts.iloc[:_WORTH_OPENING].copy()
    for key in ("fitted", "removed"):
        if frame[key].dtype.kind == "M":
            frame[key] = frame[key].dt.strftime("%Y-%m-%d")
    frame["row"] = frame["row"].astype(str)
    if "work_order" in frame:
        frame["row"] = with_order(frame["row"], frame.pop("work_order"))
        frame["removed on order"] = frame.pop("last_work_order")
    names = {"time": f"time, {contract.text('unit')}".strip(", "), "row": "fitted in row"}
    advice = (
        "A short-lived class is likeliest among the parts that failed soonest. Decide how many to open, "
        "write each one's class in a column class on the row where it was fitted, and audit again."
    )
    more = f" These are the first {len(frame)} of {len(parts):,}. The workbook has them all."
    return [
        Heading("Parts worth opening"),
        Paragraph(advice + more * (len(frame) < len(parts)), "aside"),
        Grid(filled(pd.DataFrame(frame)).rename(columns=names), {names["row"]: "figure"}),
    ]


def _duty(c: Contract) -> str:
    if c.text("evidence") != "log":
        return f"{_CANNOT} A typed mean does not show the assets; the log (--log) would."
    if c["assets"] < 2:
        return f"{_CANNOT} The log has one asset."
    if c["duty_allowance"] > 5e-4 * c["mean_high"]:
        plain = c.figure(c["mean_high"] - c["duty_allowance"])
        return (
            f"Allowed for. As far as the {c['assets']:,.0f} assets seem to differ, each counts equally. "
            f"That raised the upper bound on the mean from {plain} to {c.time(c['mean_high'])}."
        )
    return f"Tested. The {c['assets']:,.0f} assets differ so little that the upper bound moves by under 0.1%."


def _planned(c: Contract) -> str:
    if c.text("evidence") != "log":
        return f"{_CANNOT} A typed mean does not show why parts came out."
    doubt = (
        " Some unclear rows were taken for failures, as the remarks on the log say. "
        "If they were none, the mean "
        "is longer, and any margin and saving change."
    ) * ("taken for failures" in c.text("message"))
    if c["planned"]:
        damaged = int(
            record_of(c.result).cases.linked["log"].take(np.array([c.position])).rows["damaged"].sum()
        )
        counts = {"planned": int(c["planned"]) - damaged, "due to outside damage": damaged}
        marks = " and ".join(f"{counted(count, 'change')} as {why}" for why, count in counts.items() if count)
        allowed = "Partly allowed for" if doubt else "Allowed for"
        return f"{allowed}. The log marks {marks}, and none of those counts as a failure.{doubt}"
    return (
        f"{_CANNOT} The log marks none as planned or as outside damage, so all {c['replacements']:,.0f} "
        f"count as failures.{doubt}"
    )


def _life_errors(c: Contract) -> str:
    if c["life_error"] > 0:
        error = f"{number(c['life_error'], 2)} {c.text('unit')}".strip()
        return f"Allowed for. Their errors give the mean that the limits allow a standard error of {error}."
    return (
        f"{_CANNOT} The lives were taken as exact. Give their errors in a column life_se, "
        "or a log of known classes as --reference."
    )


def _life_margin(c: Contract) -> str:
    if c.text("proof") == "count":
        return "It would not matter. The count of known classes proves the breach without the lives."
    if not c.has("life_margin"):
        return f"{_CANNOT} Understated lives would hide a breach, and overstated ones would suggest one."
    way = "overstated" if c["life_margin"] > 0 else "understated"
    stated = float(np.nanmax(c.column("life")))
    true = f"{number(stated * (1 - c['life_margin']), 3)} {c.text('unit')}".strip()
    unless = f"unless at least one life is {way} by {number(100 * abs(c['life_margin']), 2)}% or more "
    if c["life_error"] > 0:
        unless += "beyond the errors that were allowed for"
    else:
        unless += f"(so that a stated {number(stated)} is truly {true})"
    unless += ". That much would do only if all were wrong alike; one alone must be wrong by more"
    if _by_both(c):
        return (
            f"The mean shows the breach {unless}. Then only the count of known classes is left, which needs "
            f"no lives. It proves the breach in a single audit of this contract (p-value "
            f"{p_words(c, 'count_p_value')}); what more it would bear is said below."
        )
    return f"{_CANNOT} The breach stands {unless}."


def _by_both(c: Contract) -> bool:
    """Whether the p-value may rest on the lives, though the count proves the breach without them."""
    return c.text("proof") == "mean and count"


def _looks(c: Contract) -> str:
    confidence = percent(c["confidence"], 4)
    if c["looks"] > 1:
        return f"Allowed for. The {confidence} confidence holds over all of {c['looks']:,.0f} audits."
    said = "The confidence is that of a single audit; for more, give their number as --looks."
    if c.outcome != "breach" or not c.has("p_value"):
        return f"{_CANNOT} {said}"
    alone = "Taken by itself, this" if c.among > 1 else "This"
    said = f"{alone} breach would {_over_audits(c, 'p_value')}. {said}"
    if _by_both(c):
        said += f" If the lives are wrong, the count alone would {_over_audits(c, 'count_p_value')}."
    return said


def _over_audits(c: Contract, key: str) -> str:
    share = SHARE if c.has("count_p_value") else 1
    overall = over_looks(np.full(len(_USUAL_LOOKS), c[key] * share), _USUAL_LOOKS) / share
    survived = _USUAL_LOOKS[overall < 1 - c["confidence"]]
    if len(survived) == len(_USUAL_LOOKS):
        return f"stand over at least {survived[-1]:.0f} audits"
    stands = f"stand over {survived[-1]:.0f}, but not over" if len(survived) else "not stand over"
    return f"{stands} {_USUAL_LOOKS[len(survived)]:.0f} audits"


def _many_contracts(c: Contract) -> str:
    tested, level = c.among, 1 - c["confidence"]
    if not c.has("q_value"):
        return f"{_CANNOT} This finding has no q-value."
    if tested < 2 and len(c.result.summary) > 1:
        return f"{_CANNOT} No other contract in this run has a p-value. Mend their input, and audit again."
    if tested < 2:
        return (
            f"{_CANNOT} It rests on this contract alone. If others were audited too, audit them in one run."
        )
    said = f"Adjusted for all {tested:,} contracts tested in this run, its p-value is {p_words(c, 'q_value')}"
    if c.outcome != "breach":
        return f"{said}."
    said += f", so the breach {'stands' if c['q_value'] < level else 'may be one of chance'}."
    if _by_both(c):  # Bonferroni's bound, since the others' p-values rest on lives too
        alone = replace(c, fields={**c.fields, "q_value": min(c["count_p_value"] * tested, 1)})
        said += (
            f" If the lives are wrong, that of the count alone is up to {p_words(alone, 'q_value')}, "
            f"which {'still stands' if alone['q_value'] < level else 'may be chance'}."
        )
    return said


def _known_classes(c: Contract) -> str:
    if not c["parts_known"] > 0:
        return f"{_CANNOT} No part's class is known, and a few bad parts among the best can keep the mean."
    known = counted(int(c["parts_known"]), "part")
    if not c.has("count_p_value"):
        return f"{_CANNOT} The class of {known} is known, too few for any count to prove a breach."
    found = "proves a breach" if "count" in c.text("proof") else "shows no breach"
    said = (
        f"Tested. Set against all parts fitted, the count from the {known} of known class {found} "
        f"(p-value {p_words(c, 'count_p_value')})."
    )
    return said + " It takes every other part to be compliant, so it is no sign that they are." * (
        "no" in found
    )
