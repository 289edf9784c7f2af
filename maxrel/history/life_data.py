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
from maxrel.core.schema import CONTRACT, Field
from maxrel.core.shell import quoted
from maxrel.core.table import Reading, Table
from maxrel.core.text import TEXT, as_column, joined, listed, sentences, some, texts
from maxrel.history.attach import attach_log
from maxrel.history.inputs import LOG, OPTIONS, PART, TABLES, switched_on
from maxrel.history.rows.columns import require_assets, with_plain_times
from maxrel.history.rows.events import first_of, paired
from maxrel.history.rows.jobs import read_jobs
from maxrel.history.rows.ownership import are_serial_numbers, contracts_of, kinds_of, matches, parties_of
from maxrel.history.rows.register import with_listed_contracts
from maxrel.history.units import TIME_UNITS, after_a_number, unit_of
from maxrel.tables.cases.grouping import places_among
from maxrel.tables.headers import Headers
from maxrel.tables.values.columns import categorical, pick, shown
from maxrel.tables.values.units import same_unit

_GIVE_LIVES = {"time", "upper", "scale", "mean", "expert_time"}
"""A life model can answer nothing without one of these."""


def taking_a_log(model: Model) -> Model:
    """A model of ``time`` and ``status`` that can also get them from ``--log``, with all its options."""
    options = tuple(replace(option, in_table=False) for option in OPTIONS)
    schema = replace(model.schema, fields=(*model.schema.fields, *options))
    beside = replace(
        schema,
        fields=(*map(_beside_a_log, schema.fields), replace(PART, per="case")),
        case=replace(CONTRACT, name="case", synonyms=("contract", *CONTRACT.synonyms)),
        subcase="part",
        together=(),
    )
    return replace(
        model,
        schema=schema,
        schema_beside_log=beside,
        tables={**model.tables, **TABLES},
        prepare=_Preparing(model.prepare, tuple(f.name for f in model.schema.fields if f.measure == "time")),
        solve=_Solving(model.solve),
    )


def _beside_a_log(field: Field) -> Field:
    """The table then holds options: "Failure cost" is no one failure's, and ages are read to be refused."""
    if field.name.startswith("cost_"):
        return replace(field, fallbacks=(*field.fallbacks, field.name.removeprefix("cost_") + " cost"))
    return replace(field, in_table=False) if field.per == "row" and field.name != "time" else field


def refuse_log_as_lives(table: Table, keywords: Mapping[str, object]) -> None:
    """Refuse a table that gives no ages, but says when parts were fitted or replaced."""
    if _GIVE_LIVES & {*table.columns, *keywords}:
        return
    headers, name = Headers(LOG, Reading()), table.source.name
    dated = [
        shown(header)
        for header in table.unused
        if (match := headers.match(header)) and headers.fields[match.key].kind == "date"
    ]
    if dated:
        raise InputError(
            f"{name} has no column time, for the ages. With {listed(dated)} it looks like a replacement log: "
            f'give it as --log {quoted(name)}. If it does hold ages, add --column "time=HEADER".'
        )


@dataclass(frozen=True)
class _Preparing:
    own: Callable[[Cases, Mapping[str, Table]], Cases] | None
    times: tuple[str, ...]
    """The inputs that are in the unit of the ages."""

    def __call__(self, cases: Cases, tables: Mapping[str, Table]) -> Cases:
        if "log" in tables:
            cases = attach_log(_cases_of(cases, tables), tables, audited=False)
            cases = _as_records(cases.refusing(_in_another_unit(cases, self.times)))
        else:
            cases = attach_log(cases, tables, audited=False)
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
    """A case for each contract and kind of part.

    A table beside the log may name either or both, with their options. The log gives what it does not name.
    """
    log = tables["log"]
    if not np.isnan(cases.rows["time"]).all():
        raise InputError(f"Both {cases.source.name} and {log.source.name} give lives. Leave one out.")
    require_assets(log)
    log = with_plain_times(log)
    if "assets" in tables:
        require_assets(tables["assets"])
        log = with_listed_contracts(log, tables["assets"])
    named = [table.columns["case"] for table in (log, tables.get("assets", log)) if "case" in table.columns]
    contracts = named[0].categories[pd.unique(named[0].codes)] if named else cases.names[:0]
    contracts = contracts[~contracts.str.casefold().duplicated()]
    cases = _named_after_parts(cases, log, contracts)
    copied = bool(named) and "case" not in cases.source.headers and "case" not in cases.keywords
    if copied:
        names = contracts.repeat(len(cases))
        cases = replace(cases.take(np.tile(np.arange(len(cases)), len(contracts))), names=names)
    if "part" not in log.columns or switched_on(cases, "one_kind").all():
        return cases
    wanted, kind = kinds_of(cases.values["part"], log.columns["part"])
    kind = np.where(read_jobs(log).sold, -1, kind)
    party = parties_of(cases, log, []) if "case" in log.columns else np.zeros(len(kind), np.intp)
    rows = first_of(paired(party, kind))
    rows = rows[kind[rows] >= 0]
    row, case = matches(party[rows], contracts_of(cases)[0])
    if "part" in cases.labels:
        logged = np.isin(np.arange(len(cases)), case[kind[rows[row]] == wanted[case]])
        unknown, parts = ~np.isin(wanted, kind), log.columns["part"].categories
        # With listed assets, a misspelt part would pass for one that never fails.
        fault = f"{log.source.name} has no such part, only {some(parts.tolist(), 10)}. Spell it as there."
        cases = cases.refusing(dict.fromkeys(np.flatnonzero(unknown & (len(parts) > 1)).tolist(), fault))
        return cases.take(np.flatnonzero(logged | unknown)) if copied else cases
    if not len(rows) or are_serial_numbers(len(rows), len(kind)):
        return cases
    missing = np.setdiff1d(np.arange(len(cases)), case)
    row, case = np.append(rows[row], np.full(len(missing), -1)), np.append(case, missing)
    order = np.argsort(case, kind="stable")
    cases = cases.take(case[order])
    return replace(
        cases, values={**cases.values, "part": pick(log.columns["part"], row[order])}, labels=("part",)
    )


def _named_after_parts(cases: Cases, log: Table, contracts: "pd.Index[str]") -> Cases:
    """Cases that bear the names of the log's parts, and of none of its contracts, are those parts."""
    if "part" in cases.labels or "part" not in log.columns or "case" not in cases.source.headers:
        return cases
    parts = categorical(np.arange(len(cases)), cases.names)
    wanted, held = kinds_of(parts, log.columns["part"])
    if not np.isin(wanted, held).any() or (places_among(cases.names, contracts) >= 0).any():
        return cases
    headers = {"part" if key == "case" else key: header for key, header in cases.source.headers.items()}
    return replace(
        cases,
        names=pd.Index(["1"] * len(cases), dtype=TEXT),
        values={**cases.values, "part": parts},
        labels=("part",),
        source=replace(cases.source, headers=headers),
    )


def _in_another_unit(cases: Cases, times: tuple[str, ...]) -> dict[int, str]:
    """The cases that have a time whose header names a unit other than that of the log's ages."""
    ages, faults = np.asarray(cases.linked["log"].values["unit"], object), dict[int, str]()
    for key, unit in cases.source.units.items():
        if key not in times or key in cases.keywords or key not in cases.values:
            continue
        by_dates = f" For a log by dates, you may add --unit {unit_of(unit)}." * (unit_of(unit) in TIME_UNITS)
        for theirs in set(ages) - {""}:
            if not same_unit(unit, theirs):
                fault = (
                    f"{cases.source.name}: {shown(cases.source.headers[key])} is in {unit}, "
                    "but the log's ages "
                    f"are in {theirs}. Units are not converted: give it in {theirs}, "
                    f"and mend the header.{by_dates}"
                )
                given = ~np.isnan(cases.values[key])
                faults |= dict.fromkeys(np.flatnonzero(given & (ages == theirs)).tolist(), fault)
    return faults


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
