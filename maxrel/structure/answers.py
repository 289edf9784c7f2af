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
from maxrel.structure.inputs.layout import Layout, layout_of
from maxrel.structure.inputs.probabilities import element_probabilities

DEFAULT_CUT_SETS = 10_000


class CaseSolver:
    """Answers cases in turn. A run of cases with one layout shares its diagrams."""

    def __init__(self) -> None:
        self.built: dict[Hashable, System] = {}

    def __call__(self, case: Case, solver: str) -> Answer:
        layout = layout_of(case)
        names = case["name"][layout.rows]
        pivot = _pivot(case, list(names))
        probabilities = element_probabilities(case, layout.rows)
        system = self._system(layout, int(case["max_nodes"]))
        entropies = partial_entropies(probabilities)
        figures = evaluate(system, probabilities, entropies)
        summary = {
            "reliability": figures.reliability,
            "unreliability": figures.unreliability,
            "entropy_operable": figures.entropy_operable,
            "entropy_failed": figures.entropy_failed,
            "entropy_total": math.fsum(entropies.flat),
        }
        remarks = [layout.remark, _extremes(system, figures)]
        if case["method"] == "decomposition":
            approximation, remark = _decomposition(system, probabilities, list(names), pivot, figures)
            summary |= approximation
            remarks.append(remark)
        extra = {}
        if case["cut_sets"] is not None or case["cut_order"] is not None:
            extra["cut_sets"], remark = _cut_sets(case, system, names, probabilities[:, FAILS])
            remarks.append(remark)
        detail = _detail(names, probabilities, figures, np.argsort(layout.rows))
        return Answer(summary, detail, " ".join(filter(None, remarks)), extra)

    def _system(self, layout: Layout, max_nodes: int) -> System:
        key = layout.key, max_nodes
        if key not in self.built:
            self.built.clear()
            self.built[key] = layout.build(max_nodes)
        return self.built[key]


def _detail(names: Any, probabilities: Floats, figures: Evaluation, order: Any) -> dict[str, Any]:
    """Criticality is birnbaum × q / Q: the chance, given a failed system, that the element is the cause."""
    criticality = figures.birnbaum * probabilities[:, FAILS] / (figures.unreliability or math.nan)
    columns = {
        "name": names,
        "element_reliability": probabilities[:, WORKS],
        "element_unreliability": probabilities[:, FAILS],
        "birnbaum": figures.birnbaum,
        "criticality": np.minimum(criticality, 1) + 0.0,
    }
    return {key: column[order] for key, column in columns.items()}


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


def _cut_sets(case: Case, system: System, names: Any, q: Floats) -> tuple[dict[str, Any], str]:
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
    rows = [(math.prod(sorted(q[list(members)].tolist())), sorted(names[list(members)])) for members in found]
    rows.sort(key=lambda row: (-row[0], len(row[1]), row[1]))
    return {
        "elements": np.array([", ".join(map(_quoted, members)) for _, members in rows], dtype=object),
        "order": np.array([len(members) for _, members in rows], dtype=np.int64),
        "probability": np.array([probability for probability, _ in rows], dtype=float),
    }, remark


def _quoted(name: str) -> str:
    return f'"{name}"' if "," in name else name
