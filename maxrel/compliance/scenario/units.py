"""What a scenario's constraints tell of its columns: which limits are shares, and which have one unit."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from maxrel.compliance.batch import Batch
from maxrel.compliance.region.linear import LinearRegion
from maxrel.compliance.scenario.batches import share_limits, specimens
from maxrel.compliance.scenario.inputs import Scenario
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.table import Source, Table
from maxrel.tables.values.units import check_alike, known_unit

_NO_FRACTION = re.compile(r"[/%‰]|\bpp[mb]\b", re.I)
"""Units that cannot stand beside a percentage, which is read as a fraction."""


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


def check_shared_units(scenario: Scenario, cases: Cases, tables: Mapping[str, Table]) -> None:
    """Refuse headers that give different units to a column, its mean, that mean's error, or a limit on it.

    A limit is held to this in the terms as well as in the contracts.
    """
    sources = [_units_of(cases.source, cases.keywords)]
    sources += [_units_of(tables["limits"].source, ())] if "limits" in tables else []
    named_units = {unit for source in sources for unit in source.units.values()}
    if len(named_units) < 2 and not any(source.per_cent for source in sources):
        return
    batches = specimens(scenario, cases)
    groups = {name: [name, f"{name}_se", f"{name}_sd"] for name in scenario.observed}
    groups |= {name: [name] for name in scenario.limits if name not in share_limits(batches)}
    alike = list(groups.values())
    for column in (key for key in scenario.fields if key not in (*scenario.observed, *scenario.limits)):
        alike.append([column])
        for name, keys in groups.items():
            test = _averages if name in scenario.observed else _bounds
            if {test(batch, name, column) for batch in batches} - {None} == {True}:
                alike[-1] += keys
    figures = {key for key, item in scenario.fields.items() if item.kind != "text"} - cases.keywords
    for keys in alike:
        named = [(source, key) for key in keys for source in sources if key in source.units]
        if any(known_unit(source.units[key]) == "%" for source, key in named):
            named = [(s, k) for s, k in named if known_unit(s.units[k]) or _NO_FRACTION.search(s.units[k])]
        check_alike(named)
        if keys[0] in scenario.fields and keys[0] not in scenario.observed:
            typed = [table for key, table in tables.items() if key in ("data", "limits")]
            _check_per_cent(typed, [key for key in keys if key in figures])
            _check_options(
                cases, keys[0], [key for key in keys[1:] if key in cases.keywords & scenario.fields.keys()]
            )


def _check_per_cent(tables: Sequence[Table], keys: Sequence[str]) -> None:
    """A percentage becomes a fraction, so bare figures beside it must not be a hundred times its size."""
    sizes: dict[bool, list[tuple[Source, str, float]]] = {True: [], False: []}
    for table, key in product(tables, keys):
        values = np.abs(table.columns.get(key, np.empty(0)))
        if len(values := values[(values > 0) & (values < np.inf)]):
            sizes[key in table.source.per_cent].append((table.source, key, float(np.median(values))))
    for (source, key, fraction), (other, bare, size) in product(sizes[True], sizes[False]):
        if size > 10 * fraction and bare not in other.units:
            raise InputError(
                f'{other.name}: "{other.headers[bare]}" has no unit, but goes with "{source.headers[key]}", '
                "which is in per cent and so is read as a fraction. If both are percentages, put (%) in that "
                "header too. Otherwise write both as fractions."
            )


def _check_options(cases: Cases, column: str, keys: Sequence[str]) -> None:
    """The same for ``--set`` and ``--sweep``, whose value must also lie beyond the whole column."""
    if column not in cases.source.per_cent - cases.keywords or column not in cases.rows:
        return
    sizes = np.abs(cases.rows[column])
    for key in keys if len(sizes := sizes[sizes > 0]) else ():
        value = np.nanmax({**cases.rows, **cases.values}[key], initial=0)
        if max(10 * np.median(sizes), sizes.max()) < value < np.inf:
            raise InputError(
                f"{key} is {value:g}, which is {100 * value:g}% and far above all of "
                f'"{cases.source.headers[column]}". '
                f"If you mean {value:g}%, type the % sign."
            )


def _units_of(source: Source, overridden: Container[str]) -> Source:
    units = {key: "minutes" if word.lower() == "min" else word for key, word in source.units.items()}
    return replace(source, units={key: word for key, word in units.items() if key not in overridden})


def _bounds(batch: Batch, name: str, column: str) -> bool | None:
    """Whether a limit is on a column, weighted by some or all shares. None if it is on nothing here."""
    region, declaration = batch.known, batch.declaration
    rows = [row for limit, rows in declaration.limits.items() if limit.name == name for row in rows]
    if not (isinstance(region, LinearRegion) and region.known.shares and rows):
        return None
    slopes = np.abs(region.contract.matrix(np.array(rows))) / declaration.pace[rows, None, None]
    if not slopes.any():
        return None
    if batch.given.get(column) is None or any(
        c.name == name and c.movable is not None for c in declaration.clauses
    ):
        return False
    values = batch.entries(column)
    comparable = len(values) == slopes.shape[1] and values.dtype.kind == "f"
    return comparable and bool(np.all((slopes == 0) | np.isclose(slopes, np.abs(values), atol=0)))


def _averages(batch: Batch, name: str, column: str) -> bool | None:
    """Whether an observation is a column's mean, weighted by the shares. None if it is not given here."""
    region, observations = batch.known, list(batch.declaration.observations)
    if name not in observations:
        return None
    if not (isinstance(region, LinearRegion) and region.known.shares) or batch.given.get(column) is None:
        return False
    slopes, values = region.slopes[observations.index(name)], batch.entries(column)
    return len(slopes) == len(values) and values.dtype.kind == "f" and np.allclose(slopes, values, atol=0)
