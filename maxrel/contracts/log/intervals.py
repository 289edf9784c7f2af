"""From a replacement log to the finished and open intervals of each contract."""

from dataclasses import replace

import numpy as np

from maxrel.contracts.log import remarks
from maxrel.contracts.log.clock import read_clock
from maxrel.contracts.log.history import trace_history
from maxrel.core.arrays import offsets_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.schema import Field, Schema
from maxrel.core.table import Table
from maxrel.core.text import as_column, listed
from maxrel.tables.grouping import split_among

LOG = Schema(
    fields=(
        Field(
            "date",
            "when the part was replaced",
            kind="date",
            synonyms=("replacement date", "date replaced", "replaced on", "timestamp"),
        ),
        Field(
            "meter",
            "the asset's meter reading, in the unit of life",
            synonyms=("meter reading", "reading", "odometer", "mileage"),
        ),
        Field(
            "event",
            "replaced, or end if observation stops with the part still in place",
            kind="choice",
            default="replaced",
            choices={
                "replaced": ("replace", "replacement", "failed", "failure", "fitted", "installed"),
                "end": ("ended", "retired", "sold", "suspended", "censored"),
            },
        ),
    ),
    case=Field("contract", "the contract that the row belongs to", kind="text", synonyms=("case",)),
    name=Field(
        "asset", "the place that holds one part at a time", kind="text", required=True, synonyms=("asset id",)
    ),
)


def attach_log(cases: Cases, log: Table) -> Cases:
    """The contracts with their intervals as ``linked["log"]``, and with the faults and notes of the log.

    Its rows hold ``name`` (the asset), ``length`` (above 0, in the unit of life) and ``finished`` (1 or 0).
    Its values hold ``closing`` (see ``History``), ``caveats`` and ``assumptions``.
    A contract has no rows if the log gives it no interval.
    """
    if "date" not in log.columns and "meter" not in log.columns:
        raise InputError(
            f"{log.source.name} has no column date or meter. Its columns are "
            f"{listed([*log.source.headers.values(), *log.unused][:30])}. "
            'Add one, or name yours with --column "date=HEADER".'
        )
    rows = split_among(cases, _matched(cases, log), LOG)
    clock = read_clock(cases, rows)
    history = trace_history(rows, clock)
    kept = history.length > 0
    at = history.row[kept]
    intervals = Cases(
        names=cases.names,
        offsets=offsets_of(np.bincount(history.owner[kept], minlength=len(cases))),
        rows={
            "name": rows.rows["name"][at],
            "length": history.length[kept],
            "finished": 1.0 * history.finished[kept],
        },
        values={
            "closing": history.closing,
            "caveats": as_column(remarks.caveats(cases, rows, clock, history)),
            "assumptions": as_column(remarks.assumptions(rows, clock)),
        },
        source=log.source,
        lines=rows.lines[at],
    )
    attached = replace(cases, linked={**cases.linked, "log": intervals}, notes=(*cases.notes, *rows.notes))
    return attached.refusing(rows.faults).refusing(clock.faults).refusing(_without_evidence(attached, rows))


def _matched(cases: Cases, log: Table) -> Table:
    """The log without its contract column, if the lone contract has no name to match it by."""
    named = "case" in cases.source.headers or "case" in cases.keywords or list(cases.names[:2]) != ["1"]
    if named or "case" not in log.columns:
        return log
    if len(log.columns["case"].categories) > 1:
        raise InputError(
            f"{log.source.name} holds several contracts, but {cases.source.name} does not say which it is. "
            "Give it a column contract."
        )
    return replace(log, columns={key: column for key, column in log.columns.items() if key != "case"})


def _without_evidence(cases: Cases, rows: Cases) -> dict[int, str]:
    """Contracts that the log says nothing of. One with a typed mean may still be audited from that."""
    faults = {}
    for case in np.flatnonzero(cases.linked["log"].sizes == 0).tolist():
        if rows.sizes[case]:
            faults[case] = (
                f"{rows.cite(int(rows.offsets[case]))}: this contract's rows hold no interval. "
                "Each asset needs a row, and after it another row or until. Check the log, and until."
            )
        elif np.isnan(cases.values["observed_mean"][case]):
            faults[case] = (
                f"{rows.source.name} has no rows for this contract. Check that both tables spell its name "
                "alike, or give its observed_mean."
            )
    return faults
