"""What a scenario's constraints tell of its columns: which limits are shares, and which have one unit."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maxrel.compliance.batch import Batch
from maxrel.compliance.region.linear import LinearRegion
from maxrel.compliance.scenario.batches import share_limits, specimens
from maxrel.compliance.scenario.inputs import Scenario
from maxrel.core.cases import Cases
from maxrel.core.schema import Field
from maxrel.core.table import Table
from maxrel.tables.values.units import check_units, known_unit


def share_fields(scenario: Scenario, cases: Cases, tables: Mapping[str, Table]) -> dict[str, float]:
    """The limits to read again as shares, each with its least value. None, if all are plain fractions."""
    typed = [table for key, table in tables.items() if key in ("data", "limits")]
    if not cases.keywords & {*scenario.limits} and not any(
        name in table.source.units or np.any((column < 0) | (column >= 1))
        for table in typed
        for name, column in table.columns.items()
        if name in scenario.limits
    ):
        return {}
    return share_limits(specimens(scenario, cases))


def check_mean_units(scenario: Scenario, cases: Cases) -> None:
    """Refuse headers that give a mean another unit than its error, or than the column that it averages."""
    units = {
        key: "minutes" if word.lower() == "min" else word
        for key, word in cases.source.units.items()
        if known_unit(word) != "%" and key not in cases.keywords
    }
    batches = specimens(scenario, cases) if len(set(units.values())) > 1 else []
    for name in scenario.observed if batches else ():
        having = [batch for batch in batches if name in batch.declaration.observations]
        averaged = (key for key in units if having and all(_averages(b, name, key) for b in having))
        alike = {key: units[key] for key in (name, f"{name}_se", f"{name}_sd", *averaged) if key in units}
        check_units(replace(cases.source, units=alike), dict.fromkeys(alike, Field(name, measure=name)))


def _averages(batch: Batch, name: str, column: str) -> bool:
    """Whether an observation is a column's mean, weighted by the shares."""
    region, observations = batch.known, list(batch.declaration.observations)
    if not (isinstance(region, LinearRegion) and region.known.shares) or batch.given.get(column) is None:
        return False
    slopes, values = region.slopes[observations.index(name)], batch.entries(column)
    return len(slopes) == len(values) and values.dtype.kind == "f" and np.allclose(slopes, values, atol=0)
