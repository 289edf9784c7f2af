"""The answer for one system: its figures, and on request its cut sets or the paper's approximation."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from maxrel.core.arrays import Floats
from maxrel.core.cases import Case
from maxrel.core.errors import CaseError
from maxrel.core.text import suggestion
from maxrel.declare.each_case import Answer
from maxrel.structure.bdd.cut_sets import SearchTooLong, minimal_cut_sets
from maxrel.structure.bdd.diagram import FAILS, WORKS, System
from maxrel.structure.bdd.evaluation import Evaluation, evaluate, partial_entropies
from maxrel.structure.bdd.pivotal_decomposition import decomposed, schemes_of
from maxrel.structure.figures import MISSION, POINT, STEADY, Sense
from maxrel.structure.inputs.layout import Layout, layout_of
from maxrel.structure.inputs.probabilities import Probabilities, element_probabilities
from maxrel.structure.inputs.rates import time_option, time_unit

DEFAULT_CUT_SETS = 10_000


class CaseSolver:
    """Answers cases in turn. A run of cases with one layout shares its diagrams."""

    def __init__(self) -> None:
        self.built: dict[Hashable, System] = {}

    def __call__(self, case: Case, solver: str) -> Answer:
        layout = layout_of(case)
        names = case["name"][layout.rows]
        pivot = _pivot(case, list(names))
        given = element_probabilities(case, layout.rows)
        system = self._system(layout, int(case["max_nodes"]))
        summary: dict[str, Any] = {}
        detail, remarks, exact = {"name": names}, [layout.remark, *given.remarks], {}
        for sense, probabilities in ((MISSION, given.mission), (STEADY, given.steady), (POINT, given.point)):
            if probabilities is not None:
                exact[sense] = evaluate(system, probabilities, partial_entropies(probabilities))
                summary |= _summary(sense, probabilities, exact[sense])
                detail |= _detail(sense, probabilities, exact[sense])
        if STEADY in exact:
            summary |= _frequency(system, given, exact[STEADY])
        remarks.append(_extremes(system, exact.get(MISSION) or exact[STEADY]))
        if case["method"] == "decomposition":
            if given.mission is None:
                option = time_option(time_unit(case))
                raise CaseError(f"method=decomposition needs the mission time. Give it with {option}.")
            approximation, remark = _decomposition(system, given.mission, list(names), pivot, exact[MISSION])
            summary |= approximation
            remarks.append(remark)
        extra = {}
        if case["cut_sets"] is not None or case["cut_order"] is not None:
            extra["cut_sets"], remark = _cut_sets(case, system, names, given)
            remarks.append(remark)
        order = np.argsort(layout.rows)
        detail = {key: column[order] for key, column in detail.items()}
        return Answer(summary, detail, " ".join(filter(None, remarks)), extra)

    def _system(self, layout: Layout, max_nodes: int) -> System:
        key = layout.key, max_nodes
        if key not in self.built:
            self.built.clear()
            self.built[key] = layout.build(max_nodes)
        return self.built[key]


def _summary(sense: Sense, probabilities: Floats, figures: Evaluation) -> dict[str, float]:
    return {
        sense.works: figures.reliability,
        sense.fails: figures.unreliability,
        f"{sense.prefix}entropy_operable": figures.entropy_operable,
        f"{sense.prefix}entropy_failed": figures.entropy_failed,
        f"{sense.prefix}entropy_total": math.fsum(partial_entropies(probabilities).flat),
    }


def _detail(sense: Sense, probabilities: Floats, figures: Evaluation) -> dict[str, Floats]:
    """Criticality is birnbaum × q / Q: the chance, given a failed system, that the element is the cause."""
    criticality = figures.birnbaum * probabilities[:, FAILS] / (figures.unreliability or math.nan)
    columns = (*probabilities.T, figures.birnbaum, np.minimum(criticality, 1) + 0.0)
    return dict(zip(sense.detail, columns, strict=True))


def _frequency(system: System, given: Probabilities, steady: Evaluation) -> dict[str, float]:
    """The system fails when an element does while it is critical: w = Σ birnbaum × A × λ.

    That holds if no repair can fail the system, and is NaN if an element has no rate.
    """
    assert given.steady is not None
    assert given.failure_rate is not None
    frequency = float(steady.birnbaum @ (given.steady[:, WORKS] * given.failure_rate))
    if not (system.coherent and frequency > 0):
        return {}
    return {
        "failure_frequency": frequency,
        "mean_up_time": steady.reliability / frequency,
        "mean_down_time": steady.unreliability / frequency,
    }


def _extremes(system: System, figures: Evaluation) -> str:
    if system.diagrams[-1].root == FAILS:
        return "The system fails even when every element works. Check how they are connected."
    if figures.unreliability == 0:
        return "The probability of failure is zero (or below 1e-308), so criticality is undefined."
    return ""


def _pivot(case: Case, names: list[str]) -> int | None:
    name = case["pivot"]
    if name is None:
        return None
    where = case.cite(None, "pivot")
    if case["method"] != "decomposition":
        raise CaseError(f"{where}: only the decomposition has a pivot. Add --set method=decomposition.")
    if name not in names:
        raise CaseError(f'{where}: the system has no element named "{name}".{suggestion(name, names)}')
    return names.index(name)


def _decomposition(
    system: System, probabilities: Floats, names: Sequence[str], pivot: int | None, exact: Evaluation
) -> tuple[dict[str, Any], str]:
    schemes = schemes_of(system, names, pivot)
    summary: dict[str, Any] = {"pivot": names[schemes.pivot]}
    sides = zip(
        ("operable", "failed"),
        decomposed(system, probabilities, schemes).tolist(),
        (exact.entropy_operable, exact.entropy_failed),
        strict=True,
    )
    for side, value, truth in sides:
        error = value / truth - 1 if truth else math.inf if value else 0.0
        summary |= {f"entropy_{side}": value, f"exact_{side}": truth, f"error_{side}": error}
    return summary, (
        f'The entropies are approximate: about the pivot "{summary["pivot"]}", the operable part is off by '
        f"{summary['error_operable']:+.1%} and the failed part by {summary['error_failed']:+.1%}."
    )


def _cut_sets(case: Case, system: System, names: Any, given: Probabilities) -> tuple[dict[str, Any], str]:
    """The sets are chosen by the first of their two probabilities that there is."""
    senses = {"probability": given.mission, "unavailability": given.steady}
    failing = {key: rows[:, FAILS] for key, rows in senses.items() if rows is not None}
    q = next(iter(failing.values()))
    most, order = int(case["cut_sets"] or DEFAULT_CUT_SETS), case["cut_order"] or math.inf
    found: list[tuple[int, ...]] = []
    remark = ""
    try:
        for members in minimal_cut_sets(system, q, order, int(case["max_nodes"])):
            if len(found) == most:
                remark = (
                    f"Only the {most:,} most probable minimal cut sets are listed. Raise cut_sets for more."
                )
                break
            found.append(members)
    except SearchTooLong:
        remark = (
            f"The search for minimal cut sets stopped after the {len(found):,} most probable, and there may "
            "be more. Lower cut_order, or raise max_nodes."
        )
    if not found and not remark:
        remark = "There is no minimal cut set" + (
            f" of order {order:g} or less." if order < math.inf else "."
        )
    rows = [(members, sorted(names[list(members)])) for members in found]
    rows.sort(key=lambda row: (-_product(q, row[0]), len(row[1]), row[1]))
    return {
        "elements": np.array([", ".join(map(_quoted, members)) for _, members in rows], dtype=object),
        "order": np.array([len(members) for _, members in rows], dtype=np.int64),
        **{key: np.array([_product(q, at) for at, _ in rows], dtype=float) for key, q in failing.items()},
    }, remark


def _product(q: Floats, members: tuple[int, ...]) -> float:
    return float(math.prod(sorted(q[list(members)].tolist())))


def _quoted(name: str) -> str:
    return f'"{name}"' if "," in name else name
