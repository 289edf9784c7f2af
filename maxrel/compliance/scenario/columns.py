"""The columns that take their names from a scenario: those of its variables, outputs and limits."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from maxrel.compliance.batch import Batch
from maxrel.compliance.comparison import LimitFigures
from maxrel.compliance.figures import Assessment, Figures, Points
from maxrel.compliance.limits import are_set
from maxrel.compliance.scenario.inputs import Scenario
from maxrel.core.arrays import Floats
from maxrel.declare.shapes import detail_names
from maxrel.solve.canonical.evaluation import NoValueError

_OF_A_VARIABLE = {
    "{}": "most_probable",
    "{}_min": "min",
    "{}_max": "max",
    "{}_low": "low",
    "{}_high": "high",
    "compliant_{}": "compliant",
}


def figure_columns(
    scenario: Scenario, found: Assessment[Figures], batch: Batch, points: Points
) -> Iterator[tuple[str, Floats]]:
    """Each is (rows, cases) if it has a figure a row, and else (cases,)."""
    declaration = batch.declaration
    figures = [
        (form, name, getattr(points, kind)[declaration.columns[variable.id]].reshape(*variable.shape, -1))
        for name, variable in declaration.named.items()
        for form, kind in _OF_A_VARIABLE.items()
    ]
    for form in ("{}", "compliant_{}") if declaration.outputs else ():
        point = getattr(points, _OF_A_VARIABLE[form])
        evaluation = batch.evaluation(point, found.of(batch, "attainable"))
        for name, output in declaration.outputs.items():
            values = np.full((*output.shape, len(batch)), np.nan)
            with suppress(NoValueError):
                at = np.flatnonzero(~np.isnan(point).all(axis=0))
                values[..., at] = np.broadcast_to(evaluation.value(output), values.shape)[..., at]
            figures.append((form, name, values))
    figures += [("{}", name, values) for name, values in points.multipliers.items()]
    shapes = {name: values.shape[:-1] for _, name, values in figures}
    in_detail = detail_names(
        scenario.function, list(scenario.fields.values()), batch.given, len(batch.rows), shapes
    )
    for form, name, values in figures:
        by_row = name in in_detail and len(values) == len(batch.rows)
        for index in np.ndindex(values.shape[by_row:-1]):
            numbered = "_".join([name, *(str(i + 1) for i in index)])
            yield form.format(numbered), values[:, *index] if by_row else values[index]


def limit_columns(
    scenario: Scenario, batch: Batch, each: LimitFigures | None, taken: set[str]
) -> Iterator[tuple[str, Floats]]:
    """Each limit where it is set, and in a comparison its own relaxation and headroom."""
    is_set = are_set(batch.compliant)
    for name in (name for name in scenario.limits if batch.given[name] is not None):
        values = np.where(np.isfinite(batch.entries(name)), batch.entries(name), np.nan)
        relaxation, headroom = np.full((2, *values.shape), np.nan)
        for i, limit in enumerate(batch.declaration.limits):
            if limit.name == name:
                entries = limit.entry if limit.entry >= 0 else slice(None)
                values[entries] = np.where(is_set[i], values[entries], np.nan)
                if each:
                    relaxation[entries], headroom[entries] = each.relaxation[i], each.headroom[i]
        figures = {f"{name}_limit" if name in taken else name: values}
        figures |= {f"{name}_relaxation": relaxation, f"{name}_headroom": headroom} if each else {}
        for key, figure in figures.items():
            yield key, figure[0] if scenario.fields[name].per == "case" else figure
