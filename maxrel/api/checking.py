"""Putting a model and its sample table through the checks."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace

from maxrel.api.audits import audit_model, is_scenario
from maxrel.api.pipeline import read_input, solve_cases
from maxrel.api.request import Request
from maxrel.batch.pickling import pack_task, unpack_task
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError, ModelError
from maxrel.core.model import Model
from maxrel.core.result import Result
from maxrel.core.table import Upload
from maxrel.declare.check import Finding, findings
from maxrel.declare.convex import convex_function
from maxrel.declare.loading import sample_table


def check(request: Request) -> Iterator[Finding]:
    """Each finding, as it is made. With no data in the request, the model's sample table is used."""
    function = convex_function(request.model)
    if audited := is_scenario(request.model):
        try:
            request = replace(request, model=audit_model(request.model, comparing=False)[0])
        except ModelError as error:
            yield Finding("can be audited", "FAILED", str(error))
            return
    model = replace(request.model, finish=None)  # what it adds, such as a rank, rightly depends on the batch
    if request.data is None and (sample_table(model) or not request.keywords):
        request = replace(request, data=sample_upload(model))
    yield Finding("loads", "passed", str(model.path or ""))
    try:
        _, cases, tables, _ = read_input(request)
    except InputError as error:
        yield Finding("reads its table", "FAILED", str(error))
        return
    yield Finding("reads its table", "passed", cases.source.name)
    yield from (Finding("reads its table", "note", note) for note in cases.notes)
    try:
        pickled = pack_task(model, request.settings.solver)
        unpack_task(pickled)
        travels = Finding("can go to workers", "passed")
    except ModelError as error:
        pickled, travels = None, Finding("can go to workers", "FAILED", str(error))

    def trial(some: Cases) -> Result:
        fresh = replace(model, solve=unpack_task(pickled).solve) if pickled else model
        return solve_cases(replace(request, model=fresh), some, tables)

    for finding in findings(cases, trial):
        yield finding
        if audited and (finding.check, finding.outcome) == ("well declared", "passed"):
            yield Finding("can be audited", "passed", "so the checks below are of its audit")
        if function and finding.check == "verified" and finding.outcome != "skipped":
            from maxrel.declare.batched_path import batched_path

            yield batched_path(function, cases)
    yield travels


def sample_upload(model: Model) -> Upload:
    """An input that runs."""
    sample = sample_table(model)
    if sample is None:
        remedy = f" Save one as {model.path.with_suffix('.csv')}." if model.path else ""
        raise InputError(f"{model.name} has no sample table.{remedy}")
    name, content = sample
    return Upload(name, content, hashlib.sha256(content).hexdigest())
