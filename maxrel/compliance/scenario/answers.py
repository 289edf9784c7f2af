"""Auditing a scenario's cases, and laying the figures out as the columns of a result."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from maxrel.compliance.assessment import assess, judged
from maxrel.compliance.comparison import weigh_limits
from maxrel.compliance.false_discovery import FAMILY, Q_VALUE
from maxrel.compliance.figures import Assessment, Figures
from maxrel.compliance.scenario.batches import Batched, batched
from maxrel.compliance.scenario.columns import figure_columns, limit_columns
from maxrel.compliance.scenario.inputs import Scenario
from maxrel.compliance.scenario.log import evidence_of
from maxrel.compliance.scenario.wording import assumptions, limits_named, messages
from maxrel.compliance.terms import family_of
from maxrel.compliance.wording import outcome_columns
from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.cases import Cases
from maxrel.core.text import as_column, texts
from maxrel.declare.convex import SOLVER_FIGURES
from maxrel.declare.labels import minding_labels
from maxrel.declare.signature import mistake

_OBSERVED = {
    "{}": "as observed; a percentage is given as a fraction, as are the figures that go with it",
    "{}_se": "its standard error",
    "{}_low": "a one-sided lower bound on its true value",
    "{}_high": "a one-sided upper bound on its true value",
    "compliant_{}_min": "the least that the limits allow it",
    "compliant_{}_max": "the most that the limits allow it",
    "nearest_{}": "its value at the compliant point nearest to the observations",
}


def summary_of(scenario: Scenario, comparing: bool) -> dict[str, str]:
    """The figures that every case has, with their meanings."""
    figures = {
        "verdict": "breach, inconclusive, consistent or unexplained",
        "p_value": "the chance of a gap this large if the contractor just kept to the limits",
        **Q_VALUE,
        "distance": "from the observations to the nearest that a compliant point gives, in standard errors",
        "relaxation": "the least widening of all limits by one amount that would explain the observations",
    }
    if comparing:
        figures["headroom"] = (
            "the most by which all limits could be tightened together and still explain them"
        )
        figures["redundant"] = "the limits that the others imply; any one can go, but perhaps not all"
    figures |= {
        form.format(name): meaning for name in scenario.observed for form, meaning in _OBSERVED.items()
    }
    return figures | {
        "sides": "how many sides of the compliant set the nearest point touches: the degrees of freedom",
        "confidence": "the confidence of the verdict, and of each bound",
        "assumptions": "what the verdict rests on, one sentence a line",
        **SOLVER_FIGURES,
    }


@dataclass(frozen=True)
class Auditor:
    scenario: Scenario
    comparing: bool

    def __call__(self, cases: Cases, solver: str) -> Answers:
        return minding_labels(self.scenario.function, cases, lambda sound: self._audited(sound, solver))

    def _audited(self, cases: Cases, solver: str) -> Answers:
        with np.errstate(all="ignore"):
            given = batched(self.scenario, cases, solver)
            if not given.faults:
                return self._answers(assess(cases, lambda read: self._judged(read, given, solver)))
        faulty = np.array(list(given.faults))
        parts = [(faulty, unanswered("invalid", list(given.faults.values())))]
        if len(rest := np.delete(np.arange(len(cases)), faulty)):
            parts.append((rest, self._audited(cases.take(rest), solver)))
        return merge(parts)

    def _judged(self, cases: Cases, given: Batched, solver: str) -> Assessment[Figures]:
        batches = (given if cases is given.cases else batched(self.scenario, cases, solver)).batches
        return judged(cases, batches, evidence_of(self.scenario, cases), Figures(len(cases)), solver)

    def _answers(self, found: Assessment[Figures]) -> Answers:
        cases, figures = found.cases, found.summary
        words = outcome_columns(found, messages(found)) | {
            "assumptions": assumptions(found),
            "solver": pa.array(figures.solver, from_pandas=True).cast(pa.large_string()),
        }
        weighed = [weigh_limits(found, batch) if self.comparing else None for batch in found.batches]
        if self.comparing:
            marks = [
                (batch, each.redundant) for batch, each in zip(found.batches, weighed, strict=True) if each
            ]
            words["redundant"] = limits_named(found, marks)
        columns = vars(figures) | {key: as_column(column) for key, column in words.items()}
        columns |= {"confidence": found.confidence, "q_value": np.full(len(cases), np.nan)}
        for name, item in found.observations.items():
            seen = item.evidence.mean, item.evidence.error(item.assumed_sd), item.low, item.high
            own_figures = (*seen, item.compliant_min, item.compliant_max, item.nearest)
            columns |= {form.format(name): value for form, value in zip(_OBSERVED, own_figures, strict=True)}
        summary = {
            key: columns[key] for key in ("status", "message", *summary_of(self.scenario, self.comparing))
        }
        summary |= {FAMILY: family_of(cases)} if self.comparing else {}
        detail: dict[str, Any] = {"case": cases.owner, "name": as_column(texts(cases.rows["name"]))}
        fixed = {*summary, *detail, "terms"}
        for batch, points, each in zip(found.batches, found.points, weighed, strict=True):
            own = dict(figure_columns(self.scenario, found, batch, points))
            for key in fixed & own.keys():
                raise mistake(
                    self.scenario.function, f'an audit has a column "{key}". Rename the variable or output.'
                )
            for key, values in (*limit_columns(self.scenario, batch, each, fixed | own.keys()), *own.items()):
                table, at, size = (
                    (detail, batch.rows, len(cases.lines))
                    if values.ndim > 1
                    else (summary, batch.which, len(cases))
                )
                table.setdefault(key, np.full(size, np.nan))[at] = values
        return Answers(summary, {"detail": detail})
