"""From a replacement log to the finished and open intervals of each contract."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from maxrel.core.arrays import Bools, Column, offsets_of
from maxrel.core.cases import Cases
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.core.text import as_column, joined, listed, sentences
from maxrel.history import remarks, unused_columns
from maxrel.history.assets import find_assets
from maxrel.history.clock import read_clock
from maxrel.history.inputs import LOG
from maxrel.history.intervals import Intervals
from maxrel.history.misspelt_contracts import near_misses
from maxrel.history.rereadings import rereadings
from maxrel.history.timeline import trace_history
from maxrel.tables.cases.grouping import split_among


def attach_log(cases: Cases, log: Table) -> Cases:
    """The contracts with their intervals as ``linked["log"]``, and with the faults and notes of the log.

    Its rows hold ``asset`` (a number), ``length`` (above 0, in the unit of life) and ``finished`` (1 or 0).
    Its values hold ``closing`` (see ``Intervals``), ``caveats``, ``assumptions``, and ``incomplete``,
    true where rows seem to be missing. A contract has no rows if the log gives it no interval.
    The readings of ``doubts`` are linked likewise, with rows only for the contracts in which they differ.
    """
    if "date" not in log.columns and "meter" not in log.columns:
        raise InputError(
            f"{log.source.name} has no column date or meter. Its columns are "
            f"{listed([*log.source.headers.values(), *log.unused][:30])}. "
            'Add one, or name yours with --column "date=HEADER".'
        )
    log = _matched(cases, log)
    rows = split_among(cases, log, LOG)
    clock, assets = read_clock(cases, rows), find_assets(rows)
    history = trace_history(rows, clock, assets.place)
    readings = rereadings(cases, rows, clock, history.spans, unused_columns.sales(log, rows))
    strays, incomplete = near_misses(cases, log)
    said = [reading.caveats for reading in readings.values()]
    said += [strays, assets.caveats, remarks.caveats(cases, rows, clock, history)]
    everyone = np.ones(len(cases), bool)
    caveats = joined(
        *(sentences("{text} ", np.asarray(pc.not_equal(part, "")), text=joined(part)) for part in said)
    )
    words = {"caveats": as_column(caveats), "assumptions": as_column(remarks.assumptions(rows, clock))}
    linked = {"log": _intervals(rows, history.spans, everyone, {**words, "incomplete": incomplete})}
    for key, reading in readings.items():
        values = {**words, "binding": reading.binding}
        if reading.short_rows is not None:
            values["short_rows"] = as_column(reading.short_rows)
        linked[key] = _intervals(rows, reading.spans, reading.differs, values)
    cases = replace(cases, linked={**cases.linked, **linked}, notes=(*cases.notes, *rows.notes))
    for faults in (
        rows.faults,
        clock.faults,
        assets.faults,
        unused_columns.position_faults(log, rows, assets.place),
    ):
        cases = cases.refusing(faults)
    return cases.refusing(_without_evidence(cases, rows))


def _intervals(rows: Cases, spans: Intervals, chosen: Bools, values: dict[str, Column]) -> Cases:
    """The intervals of the chosen contracts."""
    kept = (spans.length > 0) & chosen[spans.owner]
    return Cases(
        names=rows.names,
        offsets=offsets_of(np.bincount(spans.owner[kept], minlength=len(rows))),
        rows={
            "asset": spans.asset[kept],
            "length": spans.length[kept],
            "finished": 1.0 * spans.finished[kept],
        },
        values={"closing": spans.closing(), **values},
        source=rows.source,
        lines=rows.lines[spans.opener[kept]],
    )


def _matched(cases: Cases, log: Table) -> Table:
    """The log without its contract column, if the lone contract has no name to match it by."""
    named = "case" in cases.source.headers or "case" in cases.keywords or list(cases.names[:2]) != ["1"]
    unused_columns.refuse_pooling(cases, log)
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
