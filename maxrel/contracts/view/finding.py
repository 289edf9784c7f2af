"""The description of one contract: the finding, and what it rests on."""

import unicodedata
from functools import partial

import numpy as np
import pandas as pd

from maxrel.compliance.view.audited import assumptions, finding, p_words
from maxrel.compliance.wording import WITHHELD
from maxrel.contracts.known_classes import SHARE
from maxrel.contracts.view.charts import plot_means, plot_shares
from maxrel.contracts.view.contract import ROUNDING, Contract, limit_words, share_range
from maxrel.contracts.view.objections import objections, parts_to_open
from maxrel.contracts.view.triangle import has_triangle, plot_triangle
from maxrel.contracts.wording import TWO_TESTS
from maxrel.core.document import Block, Bullets, Chart, Grid, Heading, Mark, Medium, Paragraph
from maxrel.core.result import record_of
from maxrel.history.doubts.silent_assets import STILL_COUNTED
from maxrel.report.excerpts import ROOM, filled, left_out
from maxrel.report.words import number, percent

_SIDES: dict[str, Mark] = {"below limit": "notable", "above limit": "notable"}
_MEANS = (
    "The observed mean life against the means that mixes of the classes can give. "
    "For the mean to prove a breach, its whole interval must lie outside the range that the limits allow."
)
_SHARES = (
    "Many mixes give the same mean, and the bars span them all. The most probable mix, that of greatest "
    "entropy, is an estimate and proves nothing alone. Each bar may reach its own limit although no one "
    "mix meets all the limits together."
)
_UNPROVED = "A most probable share beyond a limit is an estimate, and proves nothing alone."
_BY_MEAN = "These shares go by the mean life alone. They make no use of the classes that are known."
_TRIANGLE = (
    "Each point is a mix of the three classes: the nearer a corner, the more of that class. Grid lines are "
    "20% apart. Where the line crosses the hatched region, a mix within the limits gives the observed mean."
)


def describe_contract(contract: Contract, medium: Medium) -> list[Block]:
    """Everything about one contract, each part under a heading."""
    blocks: list[Block] = finding(contract)
    if contract.text("status") != "ok":
        return [*blocks, *share_table(contract, medium)]
    shares = share_table(contract, medium)
    evidence: list[Block] = [Heading("The mean against the limits"), evidence_table(contract)]
    if medium == "terminal":
        blocks += [Heading("Shares against limits"), *shares, *evidence]
    else:
        blocks += [evidence[0], means_chart(contract), evidence[1], Heading("Shares against limits")]
        blocks += shares
        if contract.has_shares:
            blocks.append(Chart(partial(plot_shares, contract), _SHARES))
        if has_triangle(contract):
            blocks += [Heading("Every possible mix"), Chart(partial(plot_triangle, contract), _TRIANGLE)]
        if answers := objections(contract):
            blocks += [Heading("Objections, and what the data say"), *answers, *parts_to_open(contract)]
    for heading, items in ("What would settle it", next_steps), ("What was assumed", assumptions):
        if items(contract):
            blocks += [Heading(heading), Bullets(items(contract))]
    return blocks


def means_chart(contract: Contract, caption: str = _MEANS) -> Chart:
    """The mean and its interval against the allowed range."""
    return Chart(partial(plot_means, contract), caption)


def share_table(contract: Contract, medium: Medium) -> list[Block]:
    """Each class's limit, beside the shares that the evidence leaves open."""
    if contract.rows.empty:
        return []
    column, unit = contract.column, contract.text("unit")
    texts = {
        f"life, {unit}" if unit and medium == "page" else "life": [
            number(life, 6) for life in column("life")
        ],
        "limit": list(map(limit_words, column("min_share"), column("max_share"))),
        "most probable": contract.shares,
        "": np.select([contract.excess < 0, contract.excess > 0], list(_SIDES), "").tolist(),
        "range at the mean": list(map(share_range, column("share_min"), column("share_max"))),
        "range allowing for chance": list(map(share_range, column("share_low"), column("share_high"))),
        "most probable if compliant": list(map(percent, column("compliant_share"))),
    }
    if not contract.uncertain:
        del texts["range allowing for chance"]
    if texts["most probable if compliant"] == contract.shares:
        del texts["most probable if compliant"]
    shown = contract.notable(ROOM[medium].rows)
    frame = filled(pd.DataFrame({"class": contract.rows["name"].tolist(), **texts}).iloc[shown])
    unproved = contract.outcome != "breach" and contract.excess.any()
    return [
        Grid(frame, {key: "figure" for key in texts if key not in ("limit", "")}, marks={"": _SIDES}),
        *[Paragraph(_UNPROVED, "aside")] * bool(unproved),
        *[Paragraph(_BY_MEAN, "aside")] * (contract["parts_known"] > 0),
        *left_out(len(shown), len(contract.rows), "row", "most notable", "detail"),
    ]


def evidence_table(contract: Contract) -> Grid:
    """The figures behind the verdict, leaving out those that do not apply."""
    c = contract
    shared = TWO_TESTS in c.text("assumptions")
    level = 1 - (1 - c["confidence"]) * (1 - SHARE * shared)
    over = f" over {c['looks']:,.0f} audits" * (c["looks"] > 1)
    bounds = f"Its bounds, each at {percent(level, 4)} confidence{over}" + ", as one of two tests" * shared
    rows = {
        "Observed mean life": c.time(c["observed_mean"]),
        bounds: c.times(*c.bounds),
        "Average of finished intervals alone (biased low)": c.time(c["naive_mean"]),
        "Mean life that the limits allow": c.times(*c.allowed),
        "Failures observed" if c.text("evidence") == "log" else "Replacements observed": number(
            c["replacements"]
        ),
        "p-value against compliance" + ", allowing for several tests (see the assumptions)" * shared: p_words(
            c
        ),
        "Parts of known class": number(c["parts_known"]) if c["parts_known"] else "",
        "Evidence that proves the breach": c.text("proof") if c["parts_known"] > 0 else "",
        "Overstatement of all lives alike that would undo the mean's breach": percent(c["life_margin"]),
        "Widening of all limits that would explain the mean": _points(c["relaxation"]),
    }
    if c.outcome == "breach":  # otherwise a compliant mix, which saves nothing, may be the true one
        rows["Contractor's estimated saving on each replacement"] = _saving(c, c["replacements"])
        counted_on = "the replacements observed"
        if c.text("evidence") == "log":
            counted_on = f"the {c['replacements']:,.0f} parts that failed (not on the others fitted)"
        rows[f"Contractor's estimated saving in all, on {counted_on}"] = (
            _saving(c, 1) if c.has("saving") else ""
        )
        rows["Estimated extra replacements"] = amount(c["extra_replacements"])
    return Grid(pd.DataFrame([row for row in rows.items() if row[1]], columns=["figure", "value"]))


def next_steps(contract: Contract) -> tuple[str, ...]:
    """What could turn an inconclusive audit into a finding."""
    if contract.outcome != "inconclusive":
        return ()
    steps = [
        "First, the end of each asset that the remarks say may have left. Its parts go on ageing, "
        "which raises "
        "the mean and looks like unequal duty, and so can hide a breach."
    ] * (STILL_COUNTED in contract.text("message"))
    low, high = contract.allowed
    within = low * (1 - ROUNDING) <= contract["observed_mean"] <= high * (1 + ROUNDING)
    if WITHHELD in contract.text("message"):
        steps.append("A corrected log: check the rows and dates that the finding cites, and audit again.")
    elif contract.text("evidence") == "log" and not contract.has("p_value"):
        steps.append("A longer log, in which more parts have reached the end of their lives.")
    elif within:
        steps.append(
            "A mix within the limits gives this very mean. While the mean stays where it is, "
            "no number of further replacements can show a breach."
        )
    elif contract.has("replacements_needed"):
        seen = f", against {contract['replacements']:,.0f} so far," if contract.has("replacements") else ""
        more = (
            "More replacements, from a longer watch of these assets"
            if contract.text("evidence") == "log"
            else "More replacements"
        )
        steps.append(
            f"{more}. If the gap seen is real, about {contract['replacements_needed']:,.0f} "
            f"in all{seen} would show a breach four times in five."
        )
    elif contract["life_error"] > 0 or contract["duty_allowance"] > 0:
        log = record_of(contract.result).cases.linked.get("log")
        remedy = "More assets" + ", or a log by meter" * bool(log and log.values["dated"][contract.position])
        remedy = "Better measured lives" if contract["life_error"] > 0 else remedy
        steps.append(f"{remedy}. The gap seen is within an error that no further replacements would remove.")
    if not within and contract.text("evidence") == "default":
        steps.append(
            "The spread of the lives. The widest plausible one was assumed: a measured one "
            "(observed_sd, or the replacement log itself) may narrow the interval."
        )
    direct = "Direct evidence of the classes fitted: purchase records, or "
    if contract.text("evidence") == "log":
        return (*steps, f"{direct}a teardown of the shortest-lived parts. Put it in the log's column class.")
    return (*steps, f"{direct}a random sample of parts.")


def _saving(contract: Contract, among: float) -> str:
    """The saving, shared among so many replacements, with its range and its unit."""
    if not contract.has("saving_per_replacement"):
        return ""
    sign, unit = _currency(contract, "in the unit of the prices")
    if not contract.has("saving"):
        return f"{amount(contract['saving_per_replacement'], sign)}{unit}"
    likely, low, high = (
        amount(contract[key] / among, sign) for key in ("saving", "saving_low", "saving_high")
    )
    return f"{likely}{unit} (the evidence allows {low} to {high})"


def saving_range(contract: Contract) -> str:
    """The saving in all, short enough for a row of a table."""
    sign, unit = _currency(contract, "")
    likely, low, high = (amount(contract[key], sign) for key in ("saving", "saving_low", "saving_high"))
    return f"{likely} ({low} to {high}){unit}" if likely else ""


def _currency(contract: Contract, otherwise: str) -> tuple[str, str]:
    """What stands before a sum of money, as £ does, and what after it, as EUR does."""
    unit = contract.text("currency") or otherwise
    if len(unit) == 1 and unicodedata.category(unit) == "Sc":
        return unit, ""
    return "", f" {unit}".rstrip()


def _points(change: float) -> str:
    """A positive change of limits in percentage points; "" for none."""
    if change == np.inf:
        return "no widening is enough"
    return f"{number(100 * change, 3)} percentage points" if change > ROUNDING else ""


def amount(value: float, sign: str = "") -> str:
    """An estimate of money or of parts, to no more digits than it deserves."""
    digits = f"{abs(value):,.0f}" if abs(value) >= 1000 else number(abs(value), 3)
    if sign and "." in digits and abs(value) >= 0.01:  # no sum is written as $88.8
        digits = f"{abs(value):.2f}"
    return digits and "-" * bool(value < 0) + sign + digits
