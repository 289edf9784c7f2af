"""The models that audit a user's convex model, and compare its limits."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from maxrel.compliance.false_discovery import with_q_values
from maxrel.compliance.oddities import oddities_of, with_oddities
from maxrel.compliance.scenario.answers import Auditor, summary_of
from maxrel.compliance.scenario.gaps import lone_labels, refuse_absent_observations
from maxrel.compliance.scenario.inputs import GROUP_REMEDY, LOGGED, Scenario
from maxrel.compliance.scenario.log import with_log
from maxrel.compliance.scenario.terms import only_caps, with_limits
from maxrel.compliance.scenario.units import check_shared_units, share_fields
from maxrel.compliance.terms import paired
from maxrel.compliance.view.scenario import describe_audit, describe_compare, plot_case
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError, ModelError
from maxrel.core.model import Model
from maxrel.core.schema import Schema
from maxrel.core.table import Table
from maxrel.declare.convex import convex_function
from maxrel.declare.signature import marked
from maxrel.history.answers import COUNTS
from maxrel.history.inputs import TABLES, with_log_options
from maxrel.tables.cases.row_names import if_unnamed, repeated_names, repeated_rows
from maxrel.tables.spelling import folded


def as_audit(model: Model, *, comparing: bool = False, shares: Mapping[str, float] | None = None) -> Model:
    """The audit that a convex model declares. ModelError says what keeps it from being one."""
    function = convex_function(model)
    if function is None:
        raise ModelError(
            f"{model.name} is not declared with @maxrel.convex, so it cannot be audited. Solve it with "
            'maxrel run, or start a scenario with "maxrel new NAME --audit".'
        )
    scenario = Scenario(function)
    schema = scenario.schema(model.schema, shares or {})
    schema = with_log_options(schema) if LOGGED in scenario.observed else schema
    limits = scenario.limits_schema(schema) if comparing else None

    def revise(cases: Cases, tables: Mapping[str, Table]) -> Model | None:
        check_shared_units(scenario, cases, tables)
        found = share_fields(scenario, cases, tables)
        return as_audit(model, comparing=comparing, shares=found) if found else None

    return replace(
        model,
        schema=schema,
        solve=Auditor(scenario, comparing),
        summary=summary_of(scenario, comparing) | (dict(COUNTS) if LOGGED in scenario.observed else {}),
        chunk=16_384,
        tables=(dict(TABLES) if LOGGED in scenario.observed else {}) | ({"limits": limits} if limits else {}),
        revise=None if shares else revise,
        prepare=partial(_prepare, scenario, limits),
        finish=with_q_values,
        labels=("terms",) * comparing,
        describe=partial(describe_compare if comparing else describe_audit, scenario),
        plot=partial(plot_case, scenario),
    )


def _prepare(scenario: Scenario, limits: Schema | None, cases: Cases, tables: Mapping[str, Table]) -> Cases:
    """``limits`` has the columns of a limits table, in a comparison."""
    refuse_absent_observations(scenario, cases, tables, evidence_needed=limits is None)
    remedy = "It would count twice, and so would any limit on it. Delete one, or give them different names."
    errors = {f"{name}_{end}": name for name in scenario.observed for end in ("se", "sd")}
    known = [
        key for key, item in scenario.fields.items() if item.kind != "text" and key not in scenario.limits
    ]
    oddities = chain(oddities_of(cases, list(scenario.limits), errors, known), lone_labels(scenario, cases))
    cases = with_oddities(_with_group_remedy(cases), oddities)
    cases = cases.refusing(repeated_names(cases, remedy))
    cases = cases.refusing(repeated_rows(cases, [key for key in scenario.fields if key in cases.rows]))
    if cases.unused and (unnamed := if_unnamed(cases).strip()):
        cases = replace(cases, notes=(*cases.notes, unnamed))
    cases = with_log(scenario, cases, tables)
    cases = cases.refusing(scenario.faults(cases, evidence_needed=limits is None))
    if limits is None:
        return cases
    if (terms := tables.get("limits")) and "name" not in terms.columns:
        for header in (
            h for h in terms.unused if folded(h) in map(folded, marked(scenario.function, "Label"))
        ):
            raise InputError(f'{terms.source.name}: "{header}" is a Label, and names no row.{GROUP_REMEDY}')
    return paired(
        cases, tables.get("limits"), limits, partial(with_limits, scenario), partial(only_caps, scenario)
    )


def _with_group_remedy(cases: Cases) -> Cases:
    """A row such as "a + b" is refused for its blank cells, but filling them would be no remedy."""
    names = cases.rows["name"]
    joint = np.isin(names.codes, np.flatnonzero(names.categories.str.contains("+", regex=False)))
    faulty = cases.faults.keys() & cases.owner[joint].tolist()
    said = {case: cases.faults[case] + GROUP_REMEDY * ("is blank" in cases.faults[case]) for case in faulty}
    return replace(cases, faults={**cases.faults, **said})
