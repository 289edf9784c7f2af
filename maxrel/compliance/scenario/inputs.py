"""What an audit reads beside a model's own inputs, and what must hold of it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from maxrel.compliance import evidence as kinds
from maxrel.compliance.evidence import CONFIDENCE, Evidence, typed_evidence
from maxrel.compliance.log.looks import LOOKS
from maxrel.compliance.terms import TERMS
from maxrel.core.arrays import Floats
from maxrel.core.cases import Cases, Faults
from maxrel.core.schema import CLASS_HEADERS, Field, Schema
from maxrel.declare.signature import arguments_of, marked, mistake
from maxrel.tables.values.units import known_unit

LOGGED = "observed_mean"
"""The observation that a log can give."""
GROUP_REMEDY = (
    " A scenario has no rows for groups. To limit a group, mark its rows with a Label in the model, and "
    "bound their sum by a CaseLimit."
)
_SETTINGS = (CONFIDENCE, LOOKS)
_ERRORS = {
    "se": ("stderr", "std error", "sem", "standard error"),
    "sd": ("std", "stdev", "stddev", "stdv", "sdev", "sigma", "std deviation", "standard deviation"),
    "count": ("n", "sample size"),
}
"""The endings of an observation's further columns, with their other spellings."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """A convex model's function, read as an audit."""

    function: Callable[..., Any]

    def __post_init__(self) -> None:
        if not self.limits:
            raise mistake(
                self.function,
                "it has no limit, so there is no contract to audit. Add an argument such as "
                "max_share: maxrel.Limit = 1.0, and a constraint that holds it: p <= max_share.",
            )
        if not self.observed:
            raise mistake(
                self.function,
                "it has no observation, so there is no evidence to audit. Annotate what was measured, as in "
                "mean: maxrel.Observed, and say what it measures: value @ p == mean.",
            )

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The function's arguments."""
        return {item.name: item for item in arguments_of(self.function)}

    @cached_property
    def observed(self) -> tuple[str, ...]:
        return marked(self.function, "Observed")

    @cached_property
    def limits(self) -> tuple[str, ...]:
        return marked(self.function, "Limit", "CaseLimit")

    def schema(self, own: Schema, shares: Mapping[str, float]) -> Schema:
        """The model's own columns and those of the errors. A limit's default is filled in later.

        ``shares`` has the limits that are known to be shares, each with its least value.
        """
        fields = []
        for item in own.fields:
            if item.name in self.observed:
                meaning = "observed; a verdict needs it" if item.required else "observed"
                fields.append(replace(item, help=meaning, required=False, infinite=False, shaped=False))
                fields += [more for more in _error_fields(item.name) if more.name not in self.fields]
            elif item.name in self.limits:
                default = "" if item.default is None else f"; {item.default:g} if blank"
                item = (
                    replace(item, kind="share", at_least=shares[item.name]) if item.name in shares else item
                )
                fields.append(replace(item, help=f"a limit{default}", default=None, shaped=False, limit=True))
            else:
                fields.append(item)
        fields += [item for item in _SETTINGS if item.name not in self.fields]
        return replace(own, fields=tuple(fields), name=replace(own.name, last_resorts=CLASS_HEADERS))

    def limits_schema(self, schema: Schema) -> Schema:
        fields = (replace(item, required=False) for item in schema.fields if item.name in self.limits)
        return Schema(tuple(fields), TERMS, schema.name)

    def settings(self, cases: Cases) -> Cases:
        """The cases as the evidence needs them: an input named like a setting is the model's own."""
        taken = {
            item.name: np.full(len(cases), item.default) for item in _SETTINGS if item.name in self.fields
        }
        return replace(cases, values={**cases.values, **taken}) if taken else cases

    def typed_evidence(self, cases: Cases, name: str) -> Evidence:
        """A standard error with a count is Student's, like a standard deviation."""
        mean, (error, sd, count) = cases.values[name], errors_of(cases, name)
        counted = count > 1
        sd = np.where(np.isnan(error), sd, error * np.where(counted, np.sqrt(count), 1))
        kind = np.select(
            [np.isnan(mean), ~(sd > 0), counted],
            [kinds.NONE, kinds.EXACT, kinds.OBSERVED_SD],
            kinds.STANDARD_ERROR,
        )
        return typed_evidence(self.settings(cases), kind, mean, count, sd)

    def faults(self, cases: Cases, *, evidence_needed: bool) -> Faults:
        """Errors that cannot be used, and observations that are missing."""
        given = {name: ~np.isnan(cases.values[name]) for name in self.observed}
        if "log" in cases.linked:
            given[LOGGED] |= cases.linked["log"].sizes > 0
        nothing, faults = ~np.any(list(given.values()), axis=0), Faults()
        for name in self.observed:
            error, sd, count = errors_of(cases, name)
            wanted = self.fields[name].required | (nothing & (name == self.observed[0]))
            typed = ~np.isnan(cases.values[name])
            if name == LOGGED and "log" in cases.linked:
                typed &= cases.linked["log"].sizes == 0
            problems = [
                (
                    name,
                    f"this is blank. Give {name} on one row of this case{', or a log' * (name == LOGGED)}.",
                    wanted & ~given[name] & (evidence_needed | ~nothing),
                ),
                (
                    f"{name}_sd",
                    f"a standard deviation needs its count. Give {name}_count, the number of values "
                    f"behind {name}; or, if this is the error of their mean, give it as {name}_se.",
                    ~np.isnan(sd) & np.isnan(count) & np.isnan(error),
                ),
                (
                    f"{name}_sd",
                    f"this is blank, though {name}_count is not. Give it, or 0 if {name} is exact.",
                    np.isnan(sd)
                    & np.isnan(error)
                    & (count > 1)
                    & (f"{name}_sd" in cases.source.headers)
                    & typed,
                ),
                (
                    f"{name}_count",
                    f"one value has no standard deviation. Correct the count, or give {name}_se.",
                    ~np.isnan(sd) & (count == 1) & np.isnan(error),
                ),
                (
                    f"{name}_se",
                    f"this is not {name}_sd over the root of {name}_count. Give one or the other.",
                    np.abs(error * np.sqrt(count) - sd) > 0.1 * sd,
                ),
            ]
            for column, problem, where in problems:
                for case in np.flatnonzero(where).tolist():
                    faults.setdefault(case, f"{cell_of(cases, case, column)}: {problem}")
        return faults


def errors_of(cases: Cases, name: str) -> Iterator[Floats]:
    """NAME_se, NAME_sd and NAME_count."""
    return (cases.values.get(f"{name}_{key}", np.full(len(cases), np.nan)) for key in _ERRORS)


def as_typed(cases: Cases, name: str) -> tuple[str, float]:
    """An input's name with the unit in its header, and the factor that puts its figures in that unit."""
    unit = cases.source.units.get(name, "%" * (name in cases.source.per_cent)) * (name not in cases.keywords)
    return (f"{name} ({unit})", 100 if known_unit(unit) == "%" else 1) if unit else (name, 1)


def cell_of(cases: Cases, case: int, column: str) -> str:
    """Name the cell of a value that holds for a whole case."""
    return cases.cite(int(cases.offsets[case]) if cases.sizes[case] else None, column)


def _error_fields(name: str) -> list[Field]:
    """The mean life of the built-in audit keeps the headers that it has there."""

    def spellings(key: str) -> tuple[str, ...]:
        words = [word.replace(" ", "_") for word in _ERRORS[key]]
        return (*(f"{name}_{word}" for word in words), *(f"{word}_{name}" for word in (key, *words)))

    return [
        Field(
            f"{name}_se",
            f"the standard error of {name}",
            per="case",
            at_least=0,
            error_of=name,
            synonyms=spellings("se"),
        ),
        Field(
            f"{name}_sd",
            f"or the standard deviation of the values that {name} is the mean of",
            per="case",
            at_least=0,
            error_of=name,
            synonyms=spellings("sd"),
            fallbacks=("observed_sd",) * (name == LOGGED),
        ),
        Field(
            f"{name}_count",
            "and how many they are",
            kind="count",
            per="case",
            at_least=1,
            synonyms=spellings("count"),
            fallbacks=("replacements",) * (name == LOGGED),
        ),
    ]
