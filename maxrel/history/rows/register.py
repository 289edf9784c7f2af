"""The events that a list of assets and ``--start`` add to a log: a new part, and the end of the watch."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases, Faults
from maxrel.core.errors import InputError
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences
from maxrel.history.rows.date_or_reading import When, when_in
from maxrel.history.rows.events import ENDED, FITS, NEW, STOPS, Events, first_of, paired
from maxrel.history.rows.idle_assets import holding_the_part, without_a_list
from maxrel.history.rows.left_out import LeftOut, Reason
from maxrel.history.rows.names import spelling_codes
from maxrel.history.rows.ownership import contracts_of, matches, parties_of
from maxrel.history.rows.positions import at_rare_positions
from maxrel.tables.values.columns import pick, shown

_MOST_POSITIONS = 64
"""More names than this are not the positions of one kind of asset."""


@dataclass(frozen=True, eq=False)
class Watched:
    events: Events
    left_out: LeftOut
    caveats: list[Texts]
    faults: Faults


def asset_names(log: Table, register: Table | None) -> Column:
    """The assets of the log's rows, and then those of the list's."""
    if register is None:
        return log.columns["name"]
    return pd.api.types.union_categoricals([log.columns["name"], register.columns["name"]])


def with_listed_contracts(log: Table, register: Table | None) -> Table:
    """A log with no contract column takes each row's from the list of assets."""
    if register is None or "case" in log.columns or "case" not in register.columns:
        return log
    own, listed = np.split(spelling_codes(asset_names(log, register)), [len(log.lines)])
    contracts = register.columns["case"]
    once = first_of(paired(listed, contracts.codes))
    entry = np.full(max(own.max(), listed.max()) + 2, -1)
    entry[listed[once]] = once
    unknown = (entry[own] < 0) | (np.bincount(listed[once] + 1, minlength=len(entry))[own + 1] > 1)
    if len(np.unique(contracts.codes)) == 1:
        return log
    if unknown.any():
        row = int(unknown.argmax())
        raise InputError(
            f"{log.source.cite(log.lines[row], 'name')}: {register.source.name} does not give this asset one "
            f"contract, and {log.source.name} has no column contract. List the asset once, "
            "or add that column."
        )
    return replace(log, columns={**log.columns, "case": pick(contracts, entry[own])})


def watched(
    cases: Cases,
    events: Events,
    done: Events,
    start: When,
    log: Table,
    register: Table | None,
    notes: list[str],
) -> Watched:
    """The log's events, with a start and an end for each position of each asset that has them.

    With no list, a start is for every asset that ``done``, the jobs of any kind, shows to hold the part.
    """
    if register is None and not start.given.any():
        return Watched(events, [], [], {})
    if register is None:
        listed, lacking, caveats = without_a_list(cases, events, done, start.given, log)
    else:
        listed, caveats = _listed(cases, events, log, register, notes)
        listed, lacking, said = holding_the_part(
            cases, events, done, listed, log, register, asset_names(log, register)
        )
        caveats += said
    needless = events.on_assets_of(lacking) & ~events.on_assets_of(events.take(events.action == FITS))
    left_out, events = [(Reason.OTHER_ASSET, events.take(needless))], events.without(needless)
    size = 0 if register is None else len(register.lines)
    entry = listed.row
    listed = replace(listed, row=np.full(len(listed), -1, np.int32))
    machine = paired(np.append(listed.owner, events.owner), np.append(listed.asset, events.asset))
    of_entry, of_event = np.split(machine, [len(listed)])
    unlisted = (of_event > of_entry.max(initial=-1)) & (register is not None)
    faults: Faults = {}
    if register is not None:
        faults = _faults(listed, entry, of_entry, register)
        if {item.text for item in register.conditions} - {item.text for item in log.conditions}:
            left_out.append((Reason.UNLISTED, events.take(unlisted)))
            events, of_event = events.without(unlisted), of_event[~unlisted]
        else:
            template = "Some assets of the log are not in {file} ({rows}). Check that both spell them alike. "
            caveats.append(events.on_rows(unlisted, template, file=register.source.name))
    unseen = ~np.isin(of_entry, of_event)
    places, of_place, assumed = _places(events, of_event, listed.take(unseen), of_entry[unseen])
    listing = np.full(machine.max(initial=0) + 1, -1)
    listing[of_entry] = np.arange(len(listed))
    at, line = np.append(entry, -1)[listing[of_place]], np.append(listed.line, 0)[listing[of_place]]
    own, end = (when_in(register and register.columns.get(key), size) for key in ("start", "end"))
    own, end = (When(*(np.append(column, np.nan)[at] for column in both)) for both in (own, end))
    begins = When(
        *(np.where(np.isnan(one), every[places.owner], one) for one, every in zip(own, start, strict=True))
    )
    every = np.ones(len(places), bool)
    starts = places.take(every, row=-1, line=line * own.given, action=FITS, cause=NEW, **begins._asdict())
    ends = places.take(every, row=-1, line=line, action=STOPS, cause=ENDED, **end._asdict())
    started = begins.given & (places.lane == 0)
    idle = np.isin(of_place, of_entry[unseen])
    caveats += _caveats(ends, started & assumed, idle, started, log, register)
    added = starts.take(started), ends.take(end.given & (started | ~(idle | assumed)))
    return Watched(events.adding(*added), left_out, caveats, faults)


def _listed(
    cases: Cases, events: Events, log: Table, register: Table, notes: list[str]
) -> tuple[Events, list[Texts]]:
    """An event for each listed asset in each of its cases, with its position in the list as ``row``.

    If the list names no contracts, the log's rows tell whose each asset is. Caveats say where they cannot.
    """
    names = asset_names(log, register)
    name = names.codes[len(log.lines) :]
    logged, asset = np.split(spelling_codes(names), [len(log.lines)])
    contract, contracts = contracts_of(cases)
    of_row = parties_of(cases, log, [])
    if "case" in register.columns or len(contracts) == 1:
        entry, owner = matches(parties_of(cases, register, notes), contract)
        others = np.isin(asset, np.setdiff1d(logged, logged[of_row == 0])).sum()
        caveats = [
            sentences(
                "Of the assets in {file}, {count} had jobs only under other contracts, and were counted as "
                "this one's. If they are not, the mean is too long: give that file a column contract. ",
                np.full(len(cases), others > 0 and "case" not in register.columns),
                file=register.source.name,
                count=np.full(len(cases), others),
            )
        ]
    else:
        if (unknown := ~np.isin(asset, logged)).any():
            raise InputError(
                f"{register.source.cite(register.lines[unknown.argmax()])}: "
                "this asset has no row in the log, "
                f"so nothing says under which contract it is. Give {register.source.name} a column contract."
            )
        # An asset with only inspections, say, has no events, and yet those rows tell whose it is.
        idle = ~np.isin(logged, events.asset)
        party, held = np.append(contract[events.owner], of_row[idle]), np.append(events.asset, logged[idle])
        once = first_of(paired(party, held))
        entry, pair = matches(asset, held[once])
        at, owner = matches(party[once][pair], contract)
        entry = entry[at]
        pairs = first_of(paired(of_row, logged))
        shares = np.isin(contract, of_row[pairs][np.bincount(logged[pairs] + 1)[logged[pairs] + 1] > 1])
        others = len(asset) - np.bincount(owner, minlength=len(cases))
        caveats = [
            sentences(
                "Of the assets in {file}, {count} had no replacement under this contract and were left out "
                "as another's. If they are this one's too, the mean is too short: give that file a column "
                "contract, or, if the contracts are really kinds of part, read that column as part. ",
                shares & (others > 0),
                file=register.source.name,
                count=others,
            )
        ]
    blank, none = np.full(len(entry), np.nan), np.zeros(len(entry), np.int32)
    columns = (owner, entry, register.lines[entry], name[entry], asset[entry], none - 1, none, none, none)
    return Events(events.files, events.cases, *columns, blank, blank), caveats


def _faults(listed: Events, entry: Ints, machine: Ints, register: Table) -> Faults:
    again = np.ones(len(listed), bool)
    again[first_of(machine)] = False
    start, end = (when_in(register.columns.get(key), len(register.lines)) for key in ("start", "end"))
    backwards = ((end.date < start.date) | (end.meter < start.meter))[entry]
    faults: Faults = {}
    for marked, column, words in (
        (again, "name", "this asset is listed twice. Give it one row."),
        (backwards, "end", "this is before the asset's start. Correct one of the two."),
        (listed.asset < 0, "name", "this cell is blank. Give asset."),
    ):
        faults |= {case: f"{listed.cite(at, column)}: {words}" for case, at in listed.firsts(marked)}
    unreadable = np.isin(entry, list(register.faults))
    return faults | {case: register.faults[int(entry[at])] for case, at in listed.firsts(unreadable)}


def _places(events: Events, of_event: Ints, unseen: Events, of_unseen: Ints) -> tuple[Events, Ints, Bools]:
    """An event for each track, with the number of its asset, and whether its position is only assumed."""
    tracks, machines = first_of(events.track), first_of(events.machine)
    holders = first_of(events.place)
    holders = holders[events.position[holders] >= 0]
    common = holders[first_of(paired(events.owner[holders], events.position[holders]))]
    common = common[~at_rare_positions(events)[common]]
    common = common[events.count(common)[events.owner[common]] <= _MOST_POSITIONS]
    assets = events.take(machines), unseen
    numbers = of_event[machines], of_unseen
    bare = events.count(common)[unseen.owner] == 0
    parts, of_part = [events.take(tracks), unseen.take(bare)], [of_event[tracks], of_unseen[bare]]
    width = int(events.position.max(initial=0)) + 1
    for some, number in zip(assets, numbers, strict=True):
        which, at = matches(events.owner[common], some.owner)
        added = events.position[common[which]]
        new = ~np.isin(number[at] * width + added, of_event[holders] * width + events.position[holders])
        parts.append(some.take(at[new], position=added[new], lane=0))
        of_part.append(number[at[new]])
    owner = np.concatenate([part.owner for part in parts])
    order = np.argsort(owner, kind="stable")
    return parts[0].adding(*parts[1:]), np.concatenate(of_part)[order], order >= len(tracks) + bare.sum()


def _caveats(
    places: Events,
    assumed: Bools,
    idle: Bools,
    started: Bools,
    log: Table,
    register: Table | None,
) -> list[Texts]:
    said = [
        sentences(
            "Every asset was taken to have each position, which adds {count} where no part was replaced. ",
            places.count(assumed) > 0,
            count=places.count(assumed),
        )
    ]
    if register is None:
        return said
    said.append(
        places.on_rows(
            idle & ~started,
            "Assets with no replacement and no start were left out, which shortens the mean ({rows}). "
            "Give them a start. ",
        )
    )
    of_jobs = {log.source.headers.get(key) for key in ("part", "position", "event", "status", "work_type")}
    for condition in log.conditions:
        if condition.header not in of_jobs and all(
            condition.text != other.text for other in register.conditions
        ):
            template = (
                "Assets with no row that meets the condition on {header} count as never needing a part "
                "({rows}). If it chooses assets, give that file the column too. "
            )
            return [*said, places.on_rows(idle & started, template, header=shown(condition.header))]
    return said
