"""A log as life data, for the models that fit a law of life to failures and suspensions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers
from maxrel.core.arrays import offsets_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.model import Model
from maxrel.core.table import Table
from maxrel.core.text import as_column, joined, sentences, texts
from maxrel.history.attach import attach_log
from maxrel.history.inputs import OPTIONS, TABLES, switched_on
from maxrel.history.rows.columns import require_assets, with_plain_times
from maxrel.history.rows.events import first_of, paired
from maxrel.history.rows.jobs import read_jobs
from maxrel.history.rows.ownership import are_serial_numbers, contracts_of, kinds_of, matches, parties_of
from maxrel.history.units import after_a_number
from maxrel.tables.values.columns import categorical, pick


def taking_a_log(model: Model) -> Model:
    """A model of ``time`` and ``status`` that can also get them from ``--log``, with all its options."""
    options = tuple(replace(option, in_table=False) for option in OPTIONS)
    return replace(
        model,
        schema=replace(model.schema, fields=(*model.schema.fields, *options)),
        tables={**model.tables, **TABLES},
        prepare=_Preparing(model.prepare),
        solve=_Solving(model.solve),
    )


@dataclass(frozen=True)
class _Preparing:
    own: Callable[[Cases, Mapping[str, Table]], Cases] | None

    def __call__(self, cases: Cases, tables: Mapping[str, Table]) -> Cases:
        if "log" in tables:
            cases = _as_records(attach_log(_cases_of(cases, tables), tables, audited=False))
        elif unused := sorted(
            cases.keywords & {option.name for option in OPTIONS} | tables.keys() & TABLES.keys()
        ):
            raise InputError(f"{unused[0]} tells how to read a log. Give --log as well, or leave it out.")
        return self.own(cases, tables) if self.own else cases


@dataclass(frozen=True)
class _Solving:
    own: Callable[[Cases, str], Answers]

    def __call__(self, cases: Cases, solver: str) -> Answers:
        answers = self.own(cases, solver)
        if "log" not in cases.linked:
            return answers
        log = cases.linked["log"].values
        unit = texts(log["unit"])
        ages = sentences(" Ages are in{unit}.", np.asarray(log["unit"] != ""), unit=after_a_number(unit))
        caveats = sentences(" {text}", np.ones(len(cases), bool), text=log["caveats"])
        message = as_column(joined(texts(answers.summary["message"]), ages, caveats))
        return replace(answers, summary=answers.frame.assign(message=message, unit=log["unit"]))


def _cases_of(cases: Cases, tables: Mapping[str, Table]) -> Cases:
    """A case for each contract and kind of part. A table beside the log may name them, with their options."""
    log = tables["log"]
    if not np.isnan(cases.rows["time"]).all():
        raise InputError(f"Both {cases.source.name} and {log.source.name} give lives. Leave one out.")
    named = [
        table.columns["case"] for key in TABLES if (table := tables.get(key)) and "case" in table.columns
    ]
    if named and "case" not in cases.source.headers and "case" not in cases.keywords:
        names = named[0].categories[pd.unique(named[0].codes)]
        cases = replace(cases.take(np.zeros(len(names), np.intp)), names=names)
    if "part" not in log.columns or switched_on(cases, "one_kind").all():
        return cases
    require_assets(log)
    kind = np.where(read_jobs(with_plain_times(log)).sold, -1, kinds_of(log.columns["part"])[0])
    party = parties_of(cases, log, []) if "case" in log.columns else np.zeros(len(kind), np.intp)
    rows = first_of(paired(party, kind))
    rows = rows[kind[rows] >= 0]
    if not len(rows) or are_serial_numbers(len(rows), len(kind)):
        return cases
    row, case = matches(party[rows], contracts_of(cases)[0])
    missing = np.setdiff1d(np.arange(len(cases)), case)
    row, case = np.append(rows[row], np.full(len(missing), -1)), np.append(case, missing)
    order = np.argsort(case, kind="stable")
    cases = cases.take(case[order])
    return replace(
        cases, values={**cases.values, "part": pick(log.columns["part"], row[order])}, labels=("part",)
    )


def _as_records(cases: Cases) -> Cases:
    """The cases with a row for each interval. Where nothing else names them, their parts do."""
    log = cases.linked["log"]
    first = np.where(cases.sizes > 0, cases.offsets[:-1], -1)[log.owner]
    rows = {key: pick(column, first) for key, column in cases.rows.items()}
    rows |= {
        "name": log.rows["name"],
        "time": log.rows["length"],
        "status": categorical((log.rows["finished"] == 0).astype(np.int8), ["failed", "suspended"]),
        "count": np.ones(len(first)),
        "entry": np.zeros(len(first)),
    }
    unit = set(log.values["unit"][log.sizes > 0]) - {""}
    units = {"time": unit.pop()} if len(unit) == 1 else {}
    source = replace(log.source, headers={"time": "time", "status": "status"}, units=units)
    if "part" in cases.labels and (cases.names == "1").all():
        cases = replace(cases, names=pd.Index(as_column(texts(cases.values["part"]))))
    return replace(cases, offsets=offsets_of(log.sizes), rows=rows, lines=log.lines, source=source, unused=())
