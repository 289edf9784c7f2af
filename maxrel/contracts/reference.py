"""Estimating the classes' lives, and their errors, from a log in which the classes are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from maxrel.compliance.log.estimate import FEWEST, MOST_SURVIVING, estimate_mean
from maxrel.compliance.wording import listed_by_case
from maxrel.contracts.class_names import parts_of
from maxrel.core.arrays import Bools, Column, Floats, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.core.text import TEXT, Texts, as_column, joined, sentences, some, texts
from maxrel.history.attach import attach_log
from maxrel.history.inputs import option
from maxrel.history.rows.events import first_of, paired
from maxrel.history.rows.ownership import contracts_of
from maxrel.history.units import units_of
from maxrel.survival.kaplan_meier import kaplan_meier
from maxrel.tables.cases.grouping import places_among
from maxrel.tables.spelling import key_of

_OF_THE_AUDITED_LOG = ("until", "start", "since", "observed_mean")
_FEWEST_FOR_AN_ERROR = 2
_DISAGREES = 2.576
"""In standard errors: a two-sided test at 1%."""


def with_reference(cases: Cases, reference: Table) -> Cases:
    """The contracts with blank ``life`` and ``life_se`` filled in, and ``values["reference"]`` to say so."""
    if "class" not in reference.columns:
        raise InputError(
            f"{reference.source.name} has no column class, for the class of the part fitted on each row. "
            'Add it, or name yours with --column "class=HEADER".'
        )
    read, source = _read(cases, reference)
    mean, error, failures, surviving = _estimates(cases, read.linked["log"], source)
    life, stated_error = cases.rows["life"], cases.rows["life_se"]
    usable = (failures >= _FEWEST_FOR_AN_ERROR) & (surviving <= MOST_SURVIVING)
    new_life, new_error = usable & np.isnan(life), usable & np.isnan(stated_error)
    rows = {
        "life": np.where(new_life, mean, life),
        "life_se": np.where(new_error, error, stated_error),
        "life_freedom": np.where(new_error, failures - 1, np.nan),
    }
    name, file = cases.rows["name"], reference.source.name
    figures = {"name": name, "mean": mean, "error": error, "count": failures, "life": life, "file": file}
    phrases = {
        "Lives from {file}: {listed}. ": ("{name} {mean} ({count} failed)", new_life),
        "Standard errors from {file}: {listed}. ": ("{name} {error:2}", new_error),
        f"An error from under {FEWEST} failures is rough: {{listed}}. ": (
            "{name}",
            new_error & (failures < FEWEST),
        ),
        "The stated life is used, though {file} disagrees: {listed}. ": (
            "{name} {life} against {mean}",
            usable & (np.abs(life - mean) > _DISAGREES * np.hypot(error, np.nan_to_num(stated_error))),
        ),
        "The stated life is taken as exact where {file} shows too little: {listed}. ": (
            "{name}",
            ~usable & ~np.isnan(life) & np.isnan(stated_error),
        ),
    }
    said = []
    for form, (phrase, where) in phrases.items():
        listed = listed_by_case(
            sentences(phrase, where, **figures).filter(where), cases.owner[where], len(cases)
        )
        said.append(sentences(form, np.asarray(pc.not_equal(listed, "")), file=file, listed=listed))
    remarks = _remarks(cases, read.linked["log"]).take(source)
    said.append(
        sentences("In {file}: {text}", np.asarray(pc.not_equal(remarks, "")), file=file, text=remarks)
    )
    faults = _unknown_lives(cases, np.isnan(rows["life"]), failures, file)
    wanting = np.bincount(cases.owner, np.isnan(life), len(cases)) > 0
    broken = np.isin(source, list(read.faults)) & (wanting | (read.linked["log"].sizes[source] > 0))
    faults |= {case: read.faults[source[case]] for case in np.flatnonzero(broken).tolist()}
    no_unit = np.asarray(pc.equal(units_of(cases), ""))
    for case in np.flatnonzero(read.linked["log"].values["dated"][source] & no_unit):
        faults[int(case)] = f"{file} has dates, so the lives need a unit. Give one, as in --unit months."
    return replace(
        cases,
        rows={**cases.rows, **rows},
        values={**cases.values, "reference": as_column(joined(*said))},
        notes=(*cases.notes, *read.notes),
    ).refusing(faults)


def _read(cases: Cases, reference: Table) -> tuple[Cases, Ints]:
    """The reference as the log of some cases, and which of those serves each contract.

    Where it names contracts of the table, each has its own rows. Otherwise it serves them all.
    """
    column = reference.columns.get("case")
    named = [] if column is None else column.categories[np.unique(column.codes[column.codes >= 0])]
    values = {key: value for key, value in cases.values.items() if key not in _OF_THE_AUDITED_LOG}
    plain = replace(cases, values=values, rows={"name": cases.rows["name"]}, faults={}, notes=())
    if len(named) and (places_among(contracts_of(cases)[1], pd.Index(named)) >= 0).any():
        return attach_log(plain, {"log": reference}, audited=False), np.arange(len(cases))
    if len(named) > 1:
        raise InputError(
            f"{reference.source.name} holds several contracts, {some(list(named))}, and none is in "
            f"{cases.source.name}. Name them alike, or remove that column to use all rows for every contract."
        )
    kind = paired(option(cases, "unit").codes + 1, option(cases, "part").codes + 1)
    first = first_of(kind)
    shared = replace(plain.take(first), names=pd.Index(["1"] * len(first), dtype=TEXT))
    columns = {key: column for key, column in reference.columns.items() if key != "case"}
    read = attach_log(shared, {"log": replace(reference, columns=columns)}, audited=False)
    return read, kind


def _estimates(cases: Cases, log: Cases, source: Ints) -> tuple[Floats, ...]:
    """For each row of the contracts: its class's mean life and error, failures, and share surviving."""
    own, logged = _same_names(cases.rows["name"], log.rows["class"])
    width = int(max(own.max(initial=0), logged.max(initial=0))) + 1
    known = np.flatnonzero(logged >= 0)
    keys, group = np.unique(log.owner[known] * width + logged[known], return_inverse=True)
    parts = known[np.argsort(group, kind="stable")]
    sample = kaplan_meier(log.rows["length"][parts], log.rows["finished"][parts] > 0, np.bincount(group))
    with np.errstate(all="ignore"):
        fit = estimate_mean(sample)
        error = fit.error * np.sqrt(sample.failures / (sample.failures - 1))
    place = pd.Index(keys).get_indexer(pd.Index(source[cases.owner] * width + own))
    columns = fit.mean, error, sample.failures, sample.surviving
    return tuple(np.append(column, 0)[place] for column in columns)


def _same_names(*columns: Column) -> list[Ints]:
    """A number for each cell that is the same for the same class; −1 for a blank."""
    known: dict[str, int] = {}
    numbers = ([known.setdefault(key_of(word), len(known)) for word in each.categories] for each in columns)
    return [np.array([*number, -1])[each.codes] for number, each in zip(numbers, columns, strict=True)]


def _remarks(cases: Cases, log: Cases) -> Texts:
    """On each reading of the reference. The options that end the audited log do not end this one."""
    own, logged = _same_names(cases.rows["name"], log.rows["class"])
    unused = np.flatnonzero(~np.isin(logged, own))
    owners, first, count = np.unique(log.owner[unused], return_index=True, return_counts=True)
    row, parts = np.zeros((2, len(log)))
    row[owners], parts[owners] = log.lines[unused[first]], count
    return joined(
        sentences(
            "Parts whose class is blank, or in no contract, were left out ({parts}, as on row {row}). ",
            parts > 0,
            parts=parts,
            row=row,
        ),
        pc.replace_substring(texts(log.values["caveats"]), "give --until", "give them end rows"),
    )


def _unknown_lives(cases: Cases, blank: Bools, failures: Floats, file: str) -> Faults:
    faults: Faults = {}
    for row in np.flatnonzero(blank).tolist():
        if len(parts_of(name := cases.rows["name"][row])) == 1:
            why = (
                f'most parts of class "{name}" outlive {file}'
                if failures[row] >= _FEWEST_FOR_AN_ERROR
                else f'{file} has {"only one" if failures[row] else "no"} failed part of class "{name}"'
            )
            remedy = "Give the life, or a longer reference."
            faults.setdefault(
                int(cases.owner[row]), f"{cases.cite(row, 'life')}: this is blank, and {why}. {remedy}"
            )
    return faults
