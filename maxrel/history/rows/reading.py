"""From the rows of a log, and of its list of assets, to each case's events."""

from dataclasses import dataclass, replace

import numpy as np

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.shell import quoted
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences
from maxrel.history.rows import pooling
from maxrel.history.rows.columns import (
    has_removals,
    require_assets,
    unused_notes,
    with_day_numbers_as_dates,
    with_plain_times,
)
from maxrel.history.rows.date_or_reading import read_when, when_in
from maxrel.history.rows.events import ENDED, FITS, STOPS, Events
from maxrel.history.rows.jobs import Jobs, read_jobs
from maxrel.history.rows.left_out import LeftOut, Reason
from maxrel.history.rows.names import blank_faults, on_spellings, spelling_codes
from maxrel.history.rows.ownership import find_owners, without_needless_contract
from maxrel.history.rows.positions import with_ends_everywhere, with_ends_placed
from maxrel.history.rows.register import asset_names, watched, with_listed_contracts
from maxrel.history.rows.removals import removals_of, with_removals
from maxrel.history.rows.returns import returned
from maxrel.history.rows.same_job import as_whole_jobs, refitted
from maxrel.history.rows.vocabulary import Word
from maxrel.tables.values.columns import pick, shown


@dataclass(frozen=True, eq=False)
class ReadLog:
    table: Table
    """The log, with plain times, and with only the columns that played no part as spare."""
    names: Column
    """What ``Events.name`` points into."""
    events: Events
    everyone: Events
    """The job of each row, whichever contract it is under. Its owner is that party."""
    done: Events
    """The same, with the jobs that changed no part, and with removals. Each shows how far the log runs."""
    rows: Ints
    """How many of the log's rows each case has."""
    jobs: Jobs
    doubtful: Bools
    """The log's rows that count as failures, though their words may say otherwise."""
    unnamed: Bools
    """The rows with a blank contract, in a log that otherwise writes it out on row after row."""
    histories: Ints
    """For each row, which of the separate histories that ``one_kind`` pools it is in; else -1."""
    own_readings: Bools
    """The cases whose readings are each part's own, and not the asset's."""
    left_out: LeftOut
    caveats: list[Texts]
    faults: Faults
    notes: list[str]


def read_log(cases: Cases, log: Table, register: Table | None) -> ReadLog:
    """Give each row a meaning and a case. A fault of a row that is left out spoils nothing."""
    for table in (log, register or log):
        require_assets(table)
    log = with_listed_contracts(with_plain_times(log), register)
    jobs = read_jobs(log)
    spare = {header: column for header, column in log.spare.items() if header not in jobs.headers}
    log = replace(
        log, spare=spare, unused=tuple(header for header in log.unused if header not in jobs.headers)
    )
    pooling.refuse_pooled_contracts(cases, log)
    log = without_needless_contract(cases, log)
    register = register and with_day_numbers_as_dates(without_needless_contract(cases, register), log)
    if jobs.sold.any():
        rows = np.where(jobs.sold, -1, np.arange(len(log.lines)))
        blanked = {key: pick(log.columns[key], rows) for key in ("part", "position") if key in log.columns}
        log = replace(log, columns={**log.columns, **blanked})
    owners, names = find_owners(cases, log), asset_names(log, register)
    everyone = _jobs_as_events(log, register, jobs, names, owners.party)
    events = replace(everyone.take(owners.row, owner=owners.owner), cases=len(cases))
    rows, left_out = events.count(events.row >= 0), []
    dropped, of_no_kind = np.zeros(len(events), bool), owners.of_no_kind & (events.action == FITS)
    reasons = {reason: marked[events.row] for reason, marked in jobs.left_out.items()}
    for reason, marked in {**reasons, Reason.NO_KIND: of_no_kind}.items():
        left_out.append((reason, events.take(marked & ~dropped)))
        dropped |= marked
    events = events.without(dropped)
    undone = returned(events, log)
    left_out.append((Reason.RETURNED, events.take(undone)))
    done = everyone.without(jobs.left_out[Reason.CANCELLED] | jobs.left_out[Reason.OPEN])
    everyone = everyone.without(np.isin(everyone.row, events.row[undone]))
    events, unplaced = with_ends_placed(events.without(undone))
    everyone = everyone.without(np.logical_or.reduce(list(jobs.left_out.values()))[everyone.row])

    no_change = np.any(
        [np.zeros(len(log.lines), bool), *(doubt.words.says(Word.NO_PART) for doubt in jobs.doubts)], axis=0
    )
    changes, all_changes = (some.without(no_change[some.row]) for some in (events, everyone))
    faults, caveats, histories = pooling.pooled_parts(
        cases, log, changes, all_changes, [doubt.rows for doubt in jobs.doubts]
    )
    faults |= blank_faults(events) | _unreadable(events, log, jobs)
    caveats += [
        owners.caveats,
        on_spellings(events.without(events.action == STOPS), log.columns.get("position")),
        *_on_filters(events, log, jobs),
        *_on_classes(cases, events, log),
    ]
    moved = refitted(log, events) & jobs.unexplained
    caveats.append(
        events.on_rows(
            moved[events.row],
            "Some serial numbers are fitted more than once, and no reason is given ({rows}). Each change was "
            "taken for a failure. If parts were only moved, give each part one row with its whole life; if "
            "they failed, say so in a column reason. ",
        )
    )
    own_readings = np.zeros(len(cases), bool)
    if has_removals(log.columns):
        done = done.adding(removals_of(done, log))
        events, timeless, backwards, said, own_readings = with_removals(events, log, jobs.unexplained)
        left_out, faults, caveats = [*left_out, *timeless], backwards | faults, caveats + said
    else:
        events = as_whole_jobs(events, log, jobs.unexplained)
    notes = [*log.notes, *jobs.notes, *unused_notes(log), *owners.notes]
    watch = watched(cases, events, done, read_when(cases, "start", log, faults), log, register, notes)
    binding = [doubt.binding for doubt in jobs.doubts]
    return ReadLog(
        table=log,
        names=names,
        events=with_ends_everywhere(watch.events, unplaced),
        everyone=everyone,
        done=done,
        rows=rows,
        jobs=jobs,
        doubtful=np.logical_or.reduce([moved, *binding]),
        unnamed=_unnamed(log),
        histories=histories,
        own_readings=own_readings,
        left_out=[*left_out, *watch.left_out],
        caveats=caveats + watch.caveats,
        faults=watch.faults | faults,
        notes=notes,
    )


def _jobs_as_events(log: Table, register: Table | None, jobs: Jobs, names: Column, party: Ints) -> Events:
    size = len(log.lines)
    none = np.zeros(size, np.int32)
    stops = (jobs.cause == ENDED) & (not has_removals(log.columns))
    return Events(
        files=(log.source, (register or log).source),
        cases=int(party.max()) + 1,
        owner=party,
        row=np.arange(size, dtype=np.int32),
        line=log.lines.astype(np.int32),
        name=names.codes[:size],
        asset=spelling_codes(names)[:size],
        position=spelling_codes(log.columns["position"]) if "position" in log.columns else none - 1,
        lane=none,
        action=np.where(stops, np.int8(STOPS), np.int8(FITS)),
        cause=jobs.cause,
        date=when_in(log.columns.get("date"), size).date,
        meter=when_in(log.columns.get("meter"), size).meter,
    )


def _unnamed(log: Table) -> Bools:
    blank = np.isin(log.lines, log.filled_down) & ("case" in log.columns)
    if not blank.any():
        return blank
    repeats = ~blank[1:] & ~blank[:-1] & (np.diff(log.columns["case"].codes) == 0)
    return np.asarray(blank & repeats.any())


def _unreadable(events: Events, log: Table, jobs: Jobs) -> Faults:
    """The cases with a cell that could not be read. The clock sees to those of time."""
    by_row = dict(jobs.faults)
    for key in ("count", "part", "position", "name", "case"):
        by_row |= log.column_faults.get(key, {})
    by_row |= log.faults
    if not by_row:
        return {}
    return {
        case: by_row[int(events.row[at])] for case, at in events.firsts(np.isin(events.row, list(by_row)))
    }


def _on_classes(cases: Cases, events: Events, log: Table) -> list[Texts]:
    return [
        sentences(
            "The unused column {header} holds the contract's classes. If it gives that of the part fitted on "
            "each row, add --column {column}. ",
            events.count(column.codes[events.row] >= 0) > 0,
            header=shown(header),
            column=quoted(f"class={header}"),
        )
        for header, column in log.spare.items()
        if "class" not in log.columns and "life" in cases.rows and pooling.holds_classes(cases, column)
    ]


def _on_filters(events: Events, log: Table, jobs: Jobs) -> list[Texts]:
    """Leaving out a kind of job that changes parts, or jobs with no time, joins two lives into one."""
    times = [log.source.headers.get(key) for key in ("date", "meter")]
    headers = dict.fromkeys(
        item.header for item in log.conditions if item.header in (jobs.headers if item.value else times)
    )
    return [
        sentences(
            "--where left out rows by {header}. If any of them changed the part, the lives are too long. ",
            np.ones(events.cases, bool),
            header=shown(header),
        )
        for header in headers
        if header != log.source.headers.get("status") and log.filtered_out
    ]
