"""The description of a scenario's audit or comparison, in the model's own names."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from maxrel.compliance.scenario.inputs import Scenario, as_typed
from maxrel.compliance.view.audited import Audited, assumptions, finding, p_words
from maxrel.compliance.view.comparison import describe_comparison, remarks
from maxrel.compliance.view.limit_words import limit_words, move_words, on_mixed_units, room_words
from maxrel.compliance.view.outcomes import OUTCOMES
from maxrel.compliance.view.portfolio import describe_portfolio
from maxrel.compliance.view.region_chart import caption, plot_region
from maxrel.core.cases import Case
from maxrel.core.document import Block, Bullets, Chart, Grid, Heading, Medium, Paragraph, Worded
from maxrel.core.result import Result, record_of
from maxrel.core.text import listed, some
from maxrel.report.excerpts import ROOM, filled, is_named, left_out
from maxrel.report.words import number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ESTIMATE = "The most probable values are an estimate, found without the limits. Alone they prove nothing."
_KEY = (
    "Headroom is how far the limits could be tightened and still explain the observations, and relaxation "
    "how far they must be widened to explain them, in the limits' own units. For a share, 0.13 is 13 "
    "percentage points. Neither allows for chance."
)


def describe_audit(scenario: Scenario, result: Result, medium: Medium) -> list[Block]:
    """The finding first, then the figures behind it."""
    if len(result.summary) > 1:
        return describe_portfolio(
            result, medium, Audited, partial(_columns, scenario), partial(_section, scenario)
        )
    (case,) = Audited.at(result, [0])
    blocks: list[Block] = finding(case)
    if case.text("status") == "ok":
        blocks += [
            Heading("The observations against the limits"),
            *_chart(scenario, [case]) * (medium == "page"),
        ]
        blocks += [
            _observations(scenario, case),
            *_test(scenario, case),
            *on_mixed_units(case, scenario.limits),
        ]
    if tables := _variables(scenario, case, medium):
        blocks += [Heading("The limits, and what the observations leave open"), *tables]
    if case.text("status") == "ok":
        blocks += _known(scenario, case, medium) if medium != "terminal" else []
        blocks += [Heading("What was assumed"), Bullets(assumptions(case))]
    return blocks


def describe_compare(scenario: Scenario, result: Result, medium: Medium) -> list[Block]:
    return describe_comparison(result, medium, Audited, partial(_under_terms, scenario), _KEY)


def plot_case(scenario: Scenario, result: Result, position: int) -> "Figure":
    (case,) = Audited.at(result, [position])
    return plot_region(scenario, [case], f"{case.name if is_named(result) else 'Verdict'}: {case.outcome}")


def _chart(scenario: Scenario, cases: list[Audited], captioned: bool = True) -> list[Block]:
    answered = [case for case in cases if case.text("status") == "ok"]
    text = caption(scenario, answered[0]) if answered and captioned else ""
    return [Chart(partial(plot_region, scenario, answered), text)] * bool(answered)


def _columns(scenario: Scenario, cases: list[Audited], medium: Medium) -> dict[str, Any]:
    columns = {}
    for name in (*scenario.observed[: 2 if medium == "terminal" else 6], "distance", "relaxation"):
        (called, factor), digits = _typed(cases[0], name), 4 if name in scenario.observed else 3
        words = (
            partial(move_words, cases[0], scenario.limits)
            if name == "relaxation"
            else partial(_figure, digits=digits)
        )
        columns[called] = [Worded(factor * c[name], words(factor * c[name])) for c in cases]
    return columns


def _typed(case: Audited, name: str) -> tuple[str, float]:
    return as_typed(record_of(case.result).cases, name)


def _allowed(case: Audited, name: str) -> str:
    return _span(*(_typed(case, name)[1] * case[f"compliant_{name}_{end}"] for end in ("min", "max")))


def _section(scenario: Scenario, case: Audited) -> list[Block]:
    seen = [_observations(scenario, case)] if case.text("status") == "ok" else []
    return [*_chart(scenario, [case], captioned=False), *seen, *_variables(scenario, case, "terminal")]


def _observations(scenario: Scenario, case: Audited) -> Grid:
    rows = []
    for name in (name for name in scenario.observed if not math.isnan(case[f"compliant_{name}_min"])):
        called, factor = _typed(case, name)
        mean, error, low, high = (factor * case[name + end] for end in ("", "_se", "_low", "_high"))
        rows.append(
            {
                "observation": called,
                "observed": number(mean, 6),
                "standard error": "exact" if error == 0 else number(error, 3),
                f"bounds, each at {percent(case['confidence'], 4)}": _span(low, high) * (error != 0),
                "limits allow": _allowed(case, name),
                "nearest compliant": number(factor * case[f"nearest_{name}"]),
            }
        )
    frame = filled(pd.DataFrame(rows))
    return Grid(frame, dict.fromkeys(frame.columns[1:], "figure"))


def _known(scenario: Scenario, case: Audited, medium: Medium) -> list[Block]:
    """The inputs that are neither observed nor limits."""
    given, blocks = Case(record_of(case.result).cases, case.position), list[Block]()
    rows, whole = {"name": given["name"]}, {}
    for name, item in scenario.fields.items():
        if name in (*scenario.observed, *scenario.limits) or (value := given[name]) is None:
            continue
        called, factor = _typed(case, name)
        if item.kind == "text":
            rows[name] = [word or "" for word in value]
        elif item.per == "row" and np.shape(value) == (given.size,):
            rows[called] = [number(factor * entry, 8) for entry in value]
        else:
            whole[called] = some([number(factor * entry, 8) for entry in np.ravel(value)], 12, quote="")
    if (frame := filled(pd.DataFrame(rows).head(ROOM[medium].rows))).shape[1] > 1:
        figures = [
            key
            for key in frame.columns[1:]
            if key not in scenario.fields or scenario.fields[key].kind != "text"
        ]
        blocks += [Grid(frame, dict.fromkeys(figures, "figure"))]
        blocks += [Paragraph(f"The first {len(frame)} of {given.size} rows.", "aside")] * (
            len(frame) < given.size
        )
    if whole:
        blocks.append(Grid(pd.DataFrame(whole.items(), columns=["input", "value"]), {"value": "figure"}))
    return [Heading("What was taken as known"), *blocks] * bool(blocks)


def _test(scenario: Scenario, case: Audited) -> list[Block]:
    rows = {
        "Distance from the nearest compliant values, in standard errors": _figure(case["distance"], 3)
        * case.has("distance"),
        "p-value against compliance": p_words(case),
        f"The same, adjusted for all {case.among:,} contracts tested (q-value)": p_words(case, "q_value")
        * (case.among > 1),
        "Widening of all limits, each in its own unit, that would explain them": move_words(
            case, scenario.limits, case["relaxation"] or math.nan
        ),
    }
    frame = pd.DataFrame([row for row in rows.items() if row[1]], columns=["figure", "value"])
    return [Grid(frame, {"value": "figure"})] * bool(len(frame))


def _variables(scenario: Scenario, case: Audited, medium: Medium) -> list[Block]:
    """A table for each variable with an entry a row; then one of the figures of the whole case."""
    rows, blocks = case.rows.head(ROOM[medium].rows), list[Block]()
    declared, limits = (
        record_of(case.result).model.summary,
        [_limit_key(case, name) for name in scenario.limits],
    )
    named = dict(zip(limits, scenario.limits, strict=True))
    first = {
        key: [limit_words(case, named[key], value) for value in rows[key]] for key in limits if key in rows
    }
    for name in _named(rows.columns) or [""]:
        figures = pd.DataFrame([_figures(name, row) for _, row in rows.iterrows()] if name else {})
        frame = filled(
            pd.DataFrame(
                {
                    "name": rows["name"].tolist(),
                    **first,
                    **figures.rename(columns={"most probable": f"{name}, most probable"}),
                }
            )
        )
        blocks += [Grid(frame, dict.fromkeys(frame.columns[1:], "figure"))] * (frame.shape[1] > 1)
        first = {}
    outputs = _outputs(rows.columns, scenario, ("case", "name", *record_of(case.result).model.labels))
    if (frame := filled(rows[["name", *outputs]])).shape[1] > 1:
        blocks.append(Grid(frame))
    blocks += left_out(len(rows), len(case.rows), "row", table="detail") if blocks else []
    own = [
        str(key) for key in list(case.fields)[list(case.fields).index("status") + 2 :] if key not in declared
    ]
    if set_limits := [
        (key, limit_words(case, named[key], case[key])) for key in limits if key in own and case.has(key)
    ]:
        blocks.append(Grid(pd.DataFrame(set_limits, columns=["limit", "value"]), {"value": "figure"}))
    whole = [{"figure": name, **_figures(name, case)} for name in _named(own)]
    whole += [{"figure": key, "most probable": number(case[key])} for key in _outputs(own, scenario, ())]
    if whole := [row for row in whole if any(list(row.values())[1:])]:
        frame = filled(pd.DataFrame(whole).fillna(""))
        blocks.append(Grid(frame, dict.fromkeys(frame.columns[1:], "figure")))
    estimated = case.outcome in ("breach", "inconclusive")
    return [*blocks, *[Paragraph(_ESTIMATE, "aside")] * estimated]


def _limit_key(case: Audited, name: str) -> str:
    return key if (key := f"{name}_limit") in case.fields or key in case.rows else name


def _named(keys: Any) -> list[str]:
    """The variables among some columns."""
    return [key for key in keys if f"compliant_{key}" in keys and f"{key}_low" in keys]


def _outputs(keys: Any, scenario: Scenario, labels: tuple[str, ...]) -> list[str]:
    """The columns that belong to no variable and no limit."""
    forms = (
        "{}",
        "{}_min",
        "{}_max",
        "{}_low",
        "{}_high",
        "compliant_{}",
        "{}_limit",
        "{}_relaxation",
        "{}_headroom",
    )
    taken = {form.format(name) for name in (*_named(keys), *scenario.limits) for form in forms}
    return [key for key in keys if key not in taken and key not in labels]


def _figures(name: str, row: Any) -> dict[str, str]:
    """Leaves out what would only repeat the figure before it."""
    size = max(
        (abs(value) for end in ("low", "high") if math.isfinite(value := row[f"{name}_{end}"])), default=0
    )

    def of(key: str) -> float:
        return 0.0 if abs(row[key]) < 1e-7 * size else float(row[key])

    best, compliant = number(of(name)), number(of(f"compliant_{name}"))
    seen, chance = (_span(of(f"{name}_{a}"), of(f"{name}_{b}")) for a, b in (("min", "max"), ("low", "high")))
    return {
        "most probable": best,
        "range as observed": seen * (seen != best),
        "range allowing for chance": chance * (chance != seen),
        "most probable if compliant": compliant * (compliant != best),
    }


def _under_terms(scenario: Scenario, pairs: list[Audited], medium: Medium, in_full: bool) -> list[Block]:
    """One contract under each set of terms."""
    first, blocks = pairs[0], list[Block]([Heading(pairs[0].name)])
    typed = [(name, *_typed(first, name)) for name in scenario.observed]
    if seen := [
        f"{called} is {number(factor * first[name], 6)}" for name, called, factor in typed if first.has(name)
    ]:
        blocks.append(Paragraph(f"As observed, {listed(seen)}."))
    figures = {f"{called} allowed": [_allowed(p, name) for p in pairs] for name, called, _ in typed[:3]}
    figures["p-value"] = [p_words(pair) for pair in pairs]
    figures["headroom"] = [room_words(pair, scenario.limits, pair["headroom"]) for pair in pairs]
    figures["relaxation"] = [
        move_words(pair, scenario.limits, pair["relaxation"] or math.nan) for pair in pairs
    ]
    names = {"terms": [pair.text("terms") for pair in pairs], "verdict": [pair.outcome for pair in pairs]}
    blocks.append(
        Grid(
            filled(pd.DataFrame(names | figures)),
            dict.fromkeys(figures, "figure"),
            marks={"verdict": OUTCOMES},
        )
    )
    blocks += _chart(scenario, pairs) * (medium == "page")
    blocks.append(Bullets(tuple(remark for pair in pairs for remark in remarks(pair, medium))))
    return [*blocks, *_each_limit(scenario, pairs)] if in_full else blocks


def _each_limit(scenario: Scenario, pairs: list[Audited]) -> list[Block]:
    """The headroom or relaxation of each limit, with the other limits left as they are."""
    rows = []
    for pair, name in ((pair, name) for pair in pairs for name in scenario.limits):
        key = _limit_key(pair, name)
        holders: Any = (
            [("", pair)] if key not in pair.rows else [(row["name"], row) for _, row in pair.rows.iterrows()]
        )
        for label, row in holders:
            if not (np.isnan(row[key]) or np.isnan(row[f"{name}_relaxation"])):
                figures = (
                    room_words(pair, [name], row[f"{name}_headroom"]),
                    move_words(pair, [name], row[f"{name}_relaxation"] or math.nan),
                )
                rows.append((pair.text("terms"), name, label, limit_words(pair, name, row[key]), *figures))
    columns = ["terms", "limit", "for", "value", "headroom", "relaxation"]
    shown = pd.DataFrame(rows[: 2 * ROOM["terminal"].rows], columns=columns)
    grid = Grid(filled(shown), dict.fromkeys(columns[3:], "figure"), keys=2)
    return [
        Heading("Each limit alone", 2),
        grid,
        *left_out(len(shown), len(rows), "limit", table="detail"),
    ] * bool(rows)


def _figure(value: float, digits: int) -> str:
    return "infinite" if value == math.inf else number(value, digits)


def _span(low: float, high: float) -> str:
    if math.isnan(low + high) and not (math.isinf(low) and math.isinf(high)):
        return ""
    start, end = number(low), number(high)
    if math.isinf(low) or math.isinf(high):
        return (
            f"at least {start}" if math.isfinite(low) else f"at most {end}" if math.isfinite(high) else "any"
        )
    return end if start == end else f"{start} to {end}"
