"""Which figures rest on ages that no record covers."""

from collections.abc import Mapping

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.core.text import Texts, joined, listed, sentences, texts
from maxrel.life.replacement import Life
from maxrel.survival.records import Records

NAMES = {
    "b10": "B10",
    "mttf": "the mean life",
    "failure_probability": "the share failed at the age asked for",
    "replace_at": "the replacement age",
    "saving": "the saving",
}
_UNSEEN_UNITS, _UNSEEN_LIFE, _UNSEEN_LIFE_OF_FAILED = 0.2, 0.1, 0.5


def span(records: Records) -> tuple[Floats, Floats]:
    """The least and the greatest age on record; NaN where there are no records.

    If the first look at any unit found failures, the records begin there: they do not say when those came.
    """
    groups = records.groups
    first, last = (
        groups.min(records.entry),
        groups.max(np.where(records.failed, records.upper, records.lower)),
    )
    found = groups.min(np.where(records.interval & ~records.exposed, records.upper, np.inf))
    alive = groups.min(np.where(records.exposed, records.lower, np.inf))
    first = np.where(np.isfinite(found) & (found <= alive), found, first)
    return np.where(last > 0, first, np.nan), np.where(last > 0, last, np.nan)


def extrapolated(
    records: Records, life: Life, ages: Mapping[str, Floats], saving: Floats
) -> tuple[dict[str, Bools], Texts]:
    """Which figures are extrapolated, and a sentence on them. ``ages`` has the age of each that has one.

    The mean life is so if the fit has a fifth of the units fail outside the ages on record, or puts a tenth
    of that mean beyond them; where every unit has failed, half of it. A saving is measured against the mean.
    """
    (first, last), entry = span(records), records.groups.min(records.entry)
    beyond, outliving = 1 - life.restricted_mean(last) / life.mean, np.exp(-life.cumulative_hazard(last))
    unseen = (beyond > _UNSEEN_LIFE) | (outliving > _UNSEEN_UNITS)
    late = {key: age > last for key, age in ages.items()}
    late["mttf"] = np.where(records.failures < records.units, unseen, beyond > _UNSEEN_LIFE_OF_FAILED)
    early = {key: age < first for key, age in ages.items()}
    early["mttf"] = -np.expm1(-life.cumulative_hazard(entry)) > _UNSEEN_UNITS
    early["mttf"] &= records.has_entries
    said = []
    for marks, template, age in (
        (late, "No unit on record has passed {age}, so {names} {verb} extrapolated. ", last),
        (early, "No unit on record was seen before {age}, so {names} {verb} extrapolated. ", first),
    ):
        marks["saving"] = (marks["mttf"] | marks["replace_at"]) & ~np.isnan(saving)
        count = np.sum(list(marks.values()), axis=0)
        verb = texts(["is", "are"]).take(1 * (count > 1))
        said.append(sentences(template, count > 0, age=age, names=named(marks, NAMES), verb=verb))
    return {key: late[key] | early[key] for key in NAMES if key in late}, joined(*said)


def named(marks: Mapping[str, Bools], names: Mapping[str, str] | None = None) -> Texts:
    """For each case, the keys that mark it, with commas between; or their names, as in a sentence."""
    keys = [key for key in names or marks if key in marks]
    codes, which = np.unique(sum(marks[key] << bit for bit, key in enumerate(keys)), return_inverse=True)
    chosen = ([key for bit, key in enumerate(keys) if code >> bit & 1] for code in codes)
    return texts([listed(map(names.__getitem__, own)) if names else ", ".join(own) for own in chosen]).take(
        which
    )
