"""Assets on which a case's part was never replaced: whether they hold one at all."""

from dataclasses import replace

import numpy as np

from maxrel.core.arrays import Bools, Column, Ints
from maxrel.core.cases import Cases
from maxrel.core.table import Table
from maxrel.core.text import Texts, sentences
from maxrel.history.inputs import option
from maxrel.history.rows.events import FITS, Events, first_of, paired
from maxrel.history.rows.names import asset_names_by_case
from maxrel.history.rows.ownership import contracts_of, kinds_of, matches


def without_a_list(
    cases: Cases, events: Events, done: Events, started: Bools, log: Table
) -> tuple[Events, Events, list[Texts]]:
    """Of the assets with only other jobs: those that hold the part, those that do not, and the caveats."""
    idle, holds = _idle(events, done, contracts_of(cases)[0], log, started)
    templates = (
        (
            holds,
            "Assets with only other jobs in the log ({count}: {names}) count as holding such a part that was "
            "never replaced. If they hold none, the mean is too long: list those that do with --assets. ",
        ),
        (
            ~holds,
            "Assets with jobs on quite other parts ({count}: {names}) were taken to hold no such part. "
            "If they do hold one, the mean is too short: list all with --assets, and a column part. ",
        ),
    )
    caveats = [
        sentences(
            template,
            idle.count(marked) > 0,
            count=idle.count(marked),
            names=asset_names_by_case(idle, np.flatnonzero(marked), log.columns["name"]),
        )
        for marked, template in templates
    ]
    by_part = any(condition.header == log.source.headers.get("part") for condition in log.conditions)
    unseen = sentences(
        "An asset with no row in the log{kept} is not counted. If there is one, the mean is too short: "
        "list all with --assets{only}. ",
        started & (idle.count(holds) == 0) & (events.count(events.action == FITS) > 0),
        only=", or choose the part with --only in place of --where" * by_part,
        kept=", or none that --where kept," * bool(log.filtered_out),
    )
    return idle.take(holds), idle.take(~holds), [*caveats, unseen]


def holding_the_part(
    cases: Cases, events: Events, done: Events, listed: Events, log: Table, register: Table, names: Column
) -> tuple[Events, Events, list[Texts]]:
    """The same for the listed assets: by the list's column part, or else by the log.

    The ``row`` of a listed asset is its position in the list.
    """
    if "part" not in log.columns:
        return listed, listed.take(np.arange(0)), []
    wanted, logged, stated = kinds_of(
        option(cases, "part"), log.columns["part"], register.columns.get("part", log.columns["part"][:0])
    )
    kind = stated[listed.row] if np.isin(stated[stated >= 0], logged).any() else np.full(len(listed), -1)
    own = np.append(events.owner * 2**32 + logged[events.row], np.arange(len(cases)) * 2**32 + wanted)
    other = (kind >= 0) & ~np.isin(listed.owner * 2**32 + kind, own)
    idle, holds = _idle(events, done, contracts_of(cases)[0], log, np.ones(len(cases), bool))
    foreign = listed.on_assets_of(idle.take(~holds)) & (kind < 0)
    unknown = ~np.isin(listed.asset, done.asset) & (kind < 0) & (listed.count(foreign) > 0)[listed.owner]
    templates = {
        "Listed assets with jobs on quite other parts ({count}: {names}) were taken to hold no such part. If "
        "they do hold one, the mean is too short: ": foreign,
        "Listed assets with no row in the log ({count}: {names}) count as holding such a part that was never "
        "replaced. If they hold none, the mean is too long: ": unknown,
    }
    holding = listed.without(foreign | other)
    return (
        holding,
        listed.without(listed.on_assets_of(holding)),
        [
            sentences(
                template + "give {file} a column part, with a row for each kind that an asset holds. ",
                listed.count(marked) > 0,
                count=listed.count(marked),
                names=asset_names_by_case(listed, np.flatnonzero(marked), names),
                file=register.source.name,
            )
            for template, marked in templates.items()
        ],
    )


def _idle(events: Events, done: Events, party: Ints, log: Table, chosen: Bools) -> tuple[Events, Bools]:
    """For each chosen case, an event for each other asset of its contract, and whether that holds the part.

    It is taken to, unless half of the kinds of part that its rows name occur on none of the case's assets.
    ``done`` is every job of the log by contract, and ``party`` each case's contract.
    """
    done = done.without(done.asset < 0)
    kind = kinds_of(log.columns["part"])[0][done.row] if "part" in log.columns else np.full(len(done), -1)
    once = first_of(paired(done.machine, kind))
    cases = np.flatnonzero(chosen & (events.count(events.action == FITS) > 0))
    at, case = matches(done.owner[once], party[cases])
    found, kind = done.take(once[at], owner=cases[case]), kind[once[at]]
    own = found.on_assets_of(events.take(events.action == FITS))
    usual = np.isin(found.owner * 2**32 + kind, (found.owner * 2**32 + kind)[own])
    shared, foreign = (np.bincount(found.machine, marked & (kind >= 0)) for marked in (usual, ~usual))
    alike = (shared > foreign) | (foreign == 0)
    firsts = first_of(found.machine)
    firsts = firsts[~own[firsts]]
    idle = found.take(firsts, row=-1, line=0, position=-1, date=np.nan, meter=np.nan)
    return replace(idle, cases=events.cases), alike[found.machine[firsts]]
