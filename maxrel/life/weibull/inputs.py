"""The cases for which no Weibull fit exists, each with the cause and the remedy."""

from collections.abc import Mapping

import numpy as np

from maxrel.core.arrays import Bools, Floats
from maxrel.core.cases import Cases, Faults
from maxrel.life.inputs.records import cite_first, faults_where
from maxrel.life.replacement import cost_check
from maxrel.survival.records import Records

_MOST_RANKED = 10_000_000
_SET_SHAPE = "Set shape to a value known for this kind of part"
NO_SURVIVOR = (
    "No unit was seen to survive for any time, so the likelihood rises as the life falls to 0. "
    "Add the units that were still working, as suspended."
)
NO_LEAST_SHAPE = (
    "No Weibull fits best: older units have failed so little more than young ones that the likelihood "
    f"rises all the way to a shape of 0. {_SET_SHAPE}, or add records of units watched from new."
)


def weibull_faults(cases: Cases, records: Records, options: Mapping[str, Floats], ranked: Bools) -> Faults:
    """The faults that can be seen without fitting. ``ranked`` marks the cases of rank regression."""
    groups = records.groups
    free, fitted = np.isnan(options["shape"]), np.isnan(options["scale"])
    first = groups.min(records.upper)
    # A life of exactly this one age would explain every record, so the likelihood rises with the shape.
    steep = free & (records.oldest <= first)
    tied = groups.max(np.where(records.failed, records.upper, 0)) == first
    ranked = ranked & fitted & (records.failures > 0)
    at_zero = cite_first(
        cases,
        records.row[records.upper == 0],
        "time",
        "a failure at age 0 has no Weibull likelihood. If the unit never worked, delete the row; "
        'if it failed before a first check, give the age at that check and the status "left".',
    )
    others = faults_where(
        cost_check(options),
        (free & ~fitted, "A scale needs its shape. Set shape too, or leave scale out to fit both."),
        (fitted & (groups.sizes == 0), "There are no records. Give ages in time, or set shape and scale."),
        (
            free & (records.failures == 0),
            f"Nothing has failed, so no life can be fitted. {_SET_SHAPE}, to get a lower bound on life.",
        ),
        (fitted & np.isinf(records.oldest), NO_SURVIVOR),
        (
            steep & records.has_intervals,
            "All failure intervals share a point and no unit is known to have outlived it, so the "
            f"likelihood has no peak at a finite shape. {_SET_SHAPE}, or inspect more often.",
        ),
        (
            steep & (records.failures == 1),
            "There is only one failure and no unit has outlived it, so the likelihood rises without "
            f"end with the shape. {_SET_SHAPE}.",
        ),
        (
            steep,
            "All failures are tied at one age and no unit has outlived it, so the likelihood rises "
            f"without end with the shape. {_SET_SHAPE}, or give the ages more precisely.",
        ),
        (
            ranked & (records.has_intervals | records.has_entries),
            "Rank regression needs exact failure ages of units watched from new. Set method=mle.",
        ),
        (ranked & free & tied, "Rank regression needs failures at two different ages. Set method=mle."),
        (
            ranked & (records.failures > _MOST_RANKED),
            f"Rank regression takes at most {_MOST_RANKED:,} failures. Set method=mle.",
        ),
    )
    return others | at_zero
