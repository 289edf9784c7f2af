"""Taking a scenario's observed_mean from a replacement log."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maxrel.compliance.evidence import Evidence, preferring_log
from maxrel.compliance.scenario.batches import batched
from maxrel.compliance.scenario.inputs import LOGGED, Scenario
from maxrel.core.cases import Cases
from maxrel.core.errors import CaseError
from maxrel.core.table import Table
from maxrel.history.attach import attach_log


def with_log(scenario: Scenario, cases: Cases, tables: Mapping[str, Table]) -> Cases:
    """A log is checked against the lives that parts can have: here, the model's range of the mean."""
    if "log" not in tables:
        return attach_log(cases, tables)
    lives = np.full((2, len(cases)), np.nan)
    valid = np.delete(np.arange(len(cases)), list(cases.faults))
    expected = replace(cases, values={**cases.values, LOGGED: np.ones(len(cases))})
    try:
        with np.errstate(all="ignore"):
            for batch in batched(scenario, expected.take(valid), "auto").batches:
                place = list(batch.declaration.observations).index(LOGGED)
                ends = np.concatenate([batch.known.reach(), batch.compliant.reach()])[:, place]
                ends[~((ends > 0) & (ends < np.inf))] = np.nan
                lives[:, valid[batch.which]] = np.fmin.reduce(ends), np.fmax.reduce(ends)
    except CaseError:
        pass  # solving meets the same fault, and finds the case that has it
    return attach_log(cases, tables, (lives[0], lives[1]))


def evidence_of(scenario: Scenario, cases: Cases) -> dict[str, Evidence]:
    evidence = {name: scenario.typed_evidence(cases, name) for name in scenario.observed}
    if "log" in cases.linked:  # a column of the model's may mean something else, whatever it is called
        rows = {"life": cases.linked["log"].values["longest"][cases.owner], "name": cases.rows["name"]}
        evidence[LOGGED] = preferring_log(evidence[LOGGED], replace(scenario.settings(cases), rows=rows))
    return evidence
