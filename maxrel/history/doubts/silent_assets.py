"""Assets whose rows stop long before the others' do, as when one is sold and no known word says so."""

import numpy as np

from maxrel.core.arrays import Bools, Floats, Ints, greatest_by, least_by, offsets_of
from maxrel.core.shell import quoted
from maxrel.core.text import Texts, sentences, texts
from maxrel.history.rows.events import ENDED, Events, first_of, paired
from maxrel.history.rows.names import asset_names_by_case
from maxrel.history.rows.reading import ReadLog
from maxrel.history.rows.vocabulary import Word
from maxrel.history.tracing.sharing import MOST_SHARING
from maxrel.history.tracing.timeline import History
from maxrel.history.units import DAY
from maxrel.tables.values.columns import shown

_CHANCE = 0.01
"""At most this share of contracts is queried by chance, if jobs come at random or more evenly."""

STILL_COUNTED = "their last parts count as still in service"
_SALE = r"(?i)\b(?:sold|scrap|writ\w+.off|dispos|decommission|retired|off.?hire|auction)"


def fallen_silent(history: History, log: ReadLog, party: Ints) -> tuple[Bools, Texts]:
    """The fittings of the parts that count as still in place on such assets, and the caveat."""
    events = history.events
    done = log.done.take(np.isfinite(log.done.date) & (log.done.asset >= 0))
    silent, last, early = _silent(done)
    uncounted = ~np.isin(done.row, events.row)
    said, remedy = _parting_words(log, done, last & (silent | (early & uncounted)), last)
    silent |= np.isin(done.machine, done.machine[said])
    marked = np.zeros(len(events), bool)
    if silent.any():
        at = _unended(history)
        named = party[events.owner[at]] * 2**32 + events.asset[at]
        marked[at] = np.isin(named, (done.owner * 2**32 + done.asset)[silent])
    if not marked.any():
        return marked, sentences("", np.zeros(events.cases, bool))
    return marked, sentences(
        "Some assets seem to have left, for their rows stop early ({names}), yet {counted}. "
        "If they had left, the mean is too long: {remedy} ",
        events.count(marked) > 0,
        names=asset_names_by_case(events, np.flatnonzero(marked), log.names),
        counted=STILL_COUNTED,
        remedy=texts([remedy] * events.cases),
    )


def sold_elsewhere(history: History, log: ReadLog, party: Ints) -> tuple[Bools, Texts]:
    """The same for the assets that a row of another contract sells, after their last job under this one."""
    events, marked = history.events, np.zeros(len(history.events), bool)
    whole = np.isin(log.table.lines, log.table.filled_down)
    if "part" in log.table.columns:
        whole |= log.table.columns["part"].codes < 0
    gone = log.jobs.sold | (whole & (log.jobs.cause == ENDED))
    sales = log.done.take(gone[log.done.row] & np.isfinite(log.done.date) & (log.done.asset >= 0))
    if len(sales) and log.done.cases > 1:
        done, size, at = log.done, len(log.names.categories) + 1, _unended(history)
        few = np.bincount(done.asset[first_of(done.machine)] + 1, minlength=size) <= MOST_SHARING
        sold = greatest_by(sales.asset, sales.date, size, -np.inf)
        own = paired(np.append(done.owner, party[events.owner[at]]), np.append(done.asset, events.asset[at]))
        last = greatest_by(own[: len(done)], done.date, own.max() + 1, -np.inf)[own[len(done) :]]
        end = greatest_by(done.owner, done.date, max(done.cases, party.max() + 1))[party[events.owner[at]]]
        asset = events.asset[at]
        marked[at] = few[asset + 1] & (last <= sold[asset]) & (sold[asset] < end)
    return marked, sentences(
        "Some assets were sold or retired on a row that is not this contract's ({names}), yet {counted}. "
        "If they are the same assets, the mean is too long: copy that row "
        "for this contract. ",
        events.count(marked) > 0,
        counted=STILL_COUNTED,
        names=asset_names_by_case(events, np.flatnonzero(marked), log.names),
    )


def _unended(history: History) -> Ints:
    """The fittings of the parts in place on assets that have no end of their own."""
    opener, closer = history.intervals.opener, history.intervals.closer
    return np.asarray(opener[(closer == opener) | (history.events.line[closer] == 0)])


def _silent(done: Events) -> tuple[Bools, Bools, Bools]:
    """The jobs on such assets; those of each asset's last week; and those that are weeks before the end.

    If an asset has jobs in n weeks after its first, all fall within a share s of its time with chance s^n.
    Its time ends when half of its contract's assets have had their last job, which no wrong date can move.
    """
    week, assets = done.date // (7 * DAY), first_of(done.machine)
    first, last = (by(done.machine, week, len(assets)) for by in (least_by, greatest_by))
    weeks = np.bincount(done.machine[first_of(paired(done.machine, np.unique(week, return_inverse=True)[1]))])
    owner, fleet = done.owner[assets], done.count(assets)
    horizon: Floats = last[np.lexsort((last, owner))][(offsets_of(fleet)[:-1] + fleet // 2)[owner]]
    share = (last - first + 1) / (np.maximum(horizon, last) - first + 1)
    silent = share ** (weeks - 1) < _CHANCE / fleet[owner]
    return silent[done.machine], week == last[done.machine], week < horizon[done.machine] - 4


def _parting_words(log: ReadLog, done: Events, telling: Bools, last: Bools) -> tuple[Bools, str]:
    """The telling jobs with a word that may mean a sale and stands only on last rows; and the remedy.

    It is any unknown word in a column that says what jobs were, or one that speaks of a sale in another.
    """
    columns = [(words.column, words.says(Word.UNKNOWN)) for words in log.jobs.columns]
    for column in log.table.spare.values() if telling.any() else ():
        sale = np.append(column.categories.str.contains(_SALE), False)
        columns.append((column, sale[column.codes]))
    said, remedy = np.zeros(len(done), bool), ""
    for column, unknown in columns:
        codes = column.codes[done.row]
        if (found := unknown[done.row] & telling & ~np.isin(codes, codes[~last])).any():
            word = column.categories[np.bincount(codes[found]).argmax()]
            said |= found
            remedy = remedy or f"if {shown(word)} means that, add --word {quoted(f'end={word}')}."
    return said, remedy or "give each an end row, or an end in a list of --assets."
