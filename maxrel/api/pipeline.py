"""The one path that every run takes: file, typed table, cases, answers, Result."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from maxrel.api.assembly import assemble
from maxrel.api.audits import is_scenario
from maxrel.api.command_line import command_line
from maxrel.api.request import Request
from maxrel.api.selection import discreet, selected
from maxrel.api.sweep import Sweep, read_sweep
from maxrel.batch.solving import answer
from maxrel.compliance.terms import drafted
from maxrel.core.answers import Answers
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.model import Model
from maxrel.core.result import Record, Result
from maxrel.core.table import Reading, Table, Upload
from maxrel.declare.convex import with_ranges
from maxrel.history.units import meter_unit
from maxrel.report.presenter import PRESENTER
from maxrel.tables.cases.doubts import doubts_of, with_doubts
from maxrel.tables.cases.grouping import make_cases
from maxrel.tables.read import check_columns, read_table, read_upload
from maxrel.tables.values.units import check_readings
from maxrel.tables.where import check_conditions


def execute(request: Request) -> Result:
    """Read the input, solve every case, and lay out the answers."""
    if request.ranges:
        request = replace(request, model=with_ranges(request.model))
    if "log" in request.tables and request.model.schema_beside_log:
        request = replace(request, model=replace(request.model, schema=request.model.schema_beside_log))
    return solve_cases(*read_input(request))


def solve_cases(
    request: Request, cases: Cases, tables: Mapping[str, Table], sweep: Sweep | None = None
) -> Result:
    """The result for cases that have been read."""
    model = request.model

    def chosen(cases: Cases) -> Cases:
        return cases.take(selected(cases, request.only)) if request.only else cases

    def prepared(cases: Cases) -> Cases:
        further = {key: tables[key] for key in model.tables if key in tables}
        return model.prepare(cases, further) if model.prepare else cases

    def chosen_once_prepared(cases: Cases) -> Cases:
        return chosen(prepared(cases))

    among_all = request.only and sweep is None and "q_value" in model.summary
    if sweep is None:
        cases = prepared(cases) if among_all else chosen_once_prepared(cases)
    else:
        each = chosen_once_prepared if model.prepare else None
        cases = sweep.expanded(cases if each else chosen(cases), each)
        model = replace(model, finish=model.finish and partial(sweep.finished, finish=model.finish))
    model = replace(model, labels=(*cases.labels, *model.labels))
    if among_all:
        cases, answers, others_tested = _among_all(model, cases, request)
    else:
        answers, others_tested = answer(model, cases, request.settings), 0
    narrow = request.only or (cases.names[:1] == cases.names[-1:]).all()
    keyed = [table for key, table in tables.items() if narrow and key in ("data", "assets", *cases.linked)]
    doubts = tuple(discreet(doubts_of(tables.values(), cases.keywords), cases, keyed))
    answers = with_doubts(answers, " ".join(doubts))
    if "log" in cases.linked:
        from maxrel.history.answers import with_log_answers
        from maxrel.history.view import describe_log

        answers = with_log_answers(answers, cases, len(sweep or [None]))
        model = replace(model, appendix=describe_log)
    if sweep is not None:
        cases = sweep.applied(cases)
        model = replace(model, labels=(*model.labels, *sweep.points), finish=request.model.finish)
    record = Record(
        model=model,
        cases=cases,
        owners={},
        sources={key: table.source for key, table in tables.items()},
        options=_options(request),
        paths=input_paths(request),
        command=command_line(request),
        presenter=PRESENTER,
        swept=tuple(sweep.points) if sweep else (),
        doubts=doubts,
        others_tested=others_tested,
    )
    notes = (*request.notes, *(sweep.notes if sweep else ()))
    notes += (*(note for table in tables.values() for note in table.notes), *cases.notes)
    if is_scenario(request.model) and (answers.frame["status"] == "infeasible").any():
        notes += (
            "run takes observations as exact, so infeasible is no proof of a breach. For a verdict that "
            "allows for chance, use maxrel audit with --model.",
        )
    return assemble(answers, record, tuple(dict.fromkeys(discreet(notes, cases, keyed))))


def _among_all(model: Model, cases: Cases, request: Request) -> tuple[Cases, Answers, int]:
    """The chosen contracts, their answers from an audit of all, and how many others that tested."""
    which = selected(cases, request.only)
    answers = answer(model, cases, request.settings)
    tested = answers.frame.reindex(columns=["p_value"])["p_value"].notna().to_numpy() & ~drafted(cases)
    return cases.take(which), answers.take(which), int(tested.sum() - tested[which].sum())


def read_input(request: Request) -> tuple[Request, Cases, dict[str, Table], Sweep | None]:
    """The request with the model that its tables call for, and what that model reads in them."""

    def held(data: Any) -> Any:  # standard input cannot be read twice
        return read_upload(data) if request.model.revise and isinstance(data, str | os.PathLike) else data

    loaded = replace(request, data=held(request.data), tables={k: held(v) for k, v in request.tables.items()})
    model: Model | None = request.model
    while model:
        request = replace(request, model=model)
        if sweep := read_sweep(model.schema, request.sweep, request.keywords, request.reading):
            _refuse_swept_limits(request, sweep)
        keywords = {**request.keywords, **(sweep.first if sweep else {})}
        cases, tables = _read_cases(replace(loaded, model=model, keywords=keywords))
        model = model.revise(cases, tables) if model.revise else None
    return request, cases, tables, sweep


def _read_cases(request: Request) -> tuple[Cases, dict[str, Table]]:
    """The cases as the user gave them, and every table that was read: "data", then the further ones."""
    model = request.model
    table, shared = _main_table(request)
    if table and model.schema_beside_log and "log" not in request.tables:
        from maxrel.history.life_data import refuse_log_as_lives

        refuse_log_as_lives(table, request.keywords)
    cases = make_cases(table, model.schema, request.keywords, shared, request.reading)
    tables = {} if table is None else {"data": table}
    for key, data in request.tables.items():
        schema = replace(model.tables[key], unit=meter_unit(cases))
        tables[key] = read_table(data, schema, _reading_of(request, key), key)
    check_conditions(request.reading.where, (tables[key] for key in _filtered(request) if key in tables))
    check_columns(request.reading, [model.schema, *model.tables.values()], tables.values())
    # Given the unit of the lives, a reference is converted to it or refused, whatever the log is in.
    stated = "life" in cases.source.units or "unit" in (*cases.keywords, *cases.source.headers)
    check_readings(
        tables, {key: item for key, item in model.tables.items() if key != "reference" or not stated}
    )
    return cases, tables


def input_paths(request: Request) -> tuple[str, ...]:
    """The files that a run reads, and so must never write."""
    given = (*request.files, *request.tables.values(), request.model.path)
    paths = [os.fspath(item) for item in given if isinstance(item, str | os.PathLike)]
    return tuple(path if path == "-" else os.path.abspath(os.path.expanduser(path)) for path in paths)


def _refuse_swept_limits(request: Request, sweep: Sweep) -> None:
    """Terms replace a contract's limits, so their rows would bear a swept value that they did not use."""
    for item in request.model.tables["limits"].fields if "limits" in request.tables else ():
        if item.name in sweep.points:
            raise InputError(
                f"{item.name} cannot be swept together with --limits, since each set of terms replaces the "
                "limits. Leave out --limits, or give each value as a set of terms in that table."
            )


def _main_table(request: Request) -> tuple[Table | None, Mapping[str, Any]]:
    model, data = request.model, request.data
    if data is None:
        return None, {}
    if model.adapt and (request.files or isinstance(data, Upload)):
        uploads = [read_upload(file) for file in request.files] or [data]
        if adapted := model.adapt(uploads):
            return adapted
        (data,) = uploads
    return read_table(data, model.schema, _reading_of(request, "data"), "data"), {}


def _filtered(request: Request) -> tuple[str, ...]:
    """The tables that ``--where`` applies to."""
    return ("log", "assets") if "log" in request.tables else ("data",)


def _reading_of(request: Request, key: str) -> Reading:
    sheet = request.reading.sheet if key == "data" else request.sheets.get(key)
    return replace(
        request.reading, sheet=sheet, where=request.reading.where if key in _filtered(request) else ()
    )


def _options(request: Request) -> dict[str, Any]:
    """Whatever another party must repeat to get the same figures."""
    reading = {name: value for name, value in vars(request.reading).items() if value}
    sheets = {f"{key}_sheet": sheet for key, sheet in request.sheets.items()}
    solver = {} if request.settings.solver == "auto" else {"solver": request.settings.solver}
    only = {"only": list(request.only)} if request.only else {}
    studies = {f"sweep {name}": values for name, values in request.sweep.items()}
    studies |= {"ranges": True} if request.ranges else {}
    return {**reading, **sheets, **solver, **only, **studies, **request.keywords}
