"""The answers of the Weibull model for a chunk of cases, all at once."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import Texts, as_column, joined, sentences, spaced, texts
from maxrel.life.figures import POOR, life_figures
from maxrel.life.goodness_of_fit import plotting_positions
from maxrel.life.inputs.records import faults_where, read_records, statuses
from maxrel.life.inputs.schema import DECISION, FIT_NAMES, WEIBULL
from maxrel.life.weibull.estimates import Columns, fit_alike, free_shapes
from maxrel.life.weibull.inputs import NO_LEAST_SHAPE, weibull_faults
from maxrel.survival.observed import Observed
from maxrel.survival.records import Records

FEW_FAILURES = 10
POOR_FIT = 0.01
NO_WEAR_SHOWN = (
    "The records do not show wear-out: the bounds allow a shape of 1 or less, "
    "at which planned replacement gains nothing."
)
SHAPE_CERTAIN = (
    "The Weibull bounds take the stated shape as certain, so they are too narrow if it is a guess."
)
_ESTIMATES = ("scale", "mttf", "b10", "failure_probability", "reliability", "hazard")
_COSTS = ("cost_rate", "cost_rate_to_failure", "saving", "mtbf", "mtbf_at", "cost_rate_at")
_UNCHECKED = (
    "The fit could not be completed within the precision of the arithmetic. "
    "Check the ages and counts for extreme values, or set shape."
)


def options_of(cases: Cases) -> dict[str, Floats]:
    """Each case's options as numbers. "rrx" and "rry" are 1 where they are chosen, and so is "calibrated"."""
    options = {field.name: cases.values[field.name] for field in (*WEIBULL, *DECISION)}
    options["calibrated"] = 1.0 * np.asarray(options.pop("bounds") == "calibrated")
    return options | {method: 1.0 * np.asarray(cases.values["method"] == method) for method in ("rrx", "rry")}


@np.errstate(all="ignore")
def answer_weibull(cases: Cases) -> Answers:
    """Refuse the cases that have no fit, and fit the rest."""
    options = options_of(cases)
    records, faults = read_records(cases)
    faults = weibull_faults(cases, records, options, options["rrx"] + options["rry"] > 0) | faults
    valid = np.ones(len(cases), dtype=bool)
    valid[list(faults)] = False
    shape, free = options["shape"].copy(), np.flatnonzero(valid & np.isnan(options["shape"]))
    shape[free] = free_shapes(records.take(free))
    faults |= faults_where((shape == 0, NO_LEAST_SHAPE))
    refused: Ints = np.array(list(faults), dtype=np.intp)
    parts = [(refused, unanswered("invalid", list(faults.values())))]
    lost = np.flatnonzero(valid & ~np.isfinite(shape))
    parts.append((lost, unanswered("failed", [_UNCHECKED] * len(lost))))
    valid &= np.isfinite(shape) & (shape > 0)
    stated, failing = ~np.isnan(options["scale"]), records.failures > 0
    for marked in (stated, ~stated & failing, ~stated & ~failing):
        which = np.flatnonzero(valid & marked)
        if len(which):
            own = {key: column[which] for key, column in options.items()}
            parts += _answer_alike(cases, which, records.take(which), own, shape[which])
    return merge(parts)


def _answer_alike(
    cases: Cases, which: Ints, records: Records, options: Mapping[str, Floats], shape: Floats
) -> list[tuple[Ints, Answers]]:
    """Answer cases of one kind: all stated, all with failures, or all without."""
    stated = not np.isnan(options["scale"][0])
    unfailed = not stated and not records.failures[0]
    life, columns = fit_alike(records, options, shape)
    observed = Observed(records)
    name = "the stated life" if stated else FIT_NAMES["weibull"]
    found = life_figures(life, options, observed, None if unfailed else name)
    positions, distance = plotting_positions(observed, life)
    columns |= {"scale": life.scale, **found.figures, "fit_distance": distance}
    columns |= {"failures": records.failures, "units": records.units}
    for key in {"replace_at_low", "replace_at_high"} & set(columns):
        columns[key] = np.where(np.isnan(columns["replace_at"]), np.nan, columns[key])
    sound = np.isfinite(life.intercept)
    if unfailed:
        remarks = _unfailed_remarks(columns, options)
        columns |= dict.fromkeys((*_ESTIMATES, *_COSTS), np.full(len(which), np.nan))
        positions["fitted"][:] = np.nan
    elif stated:
        remarks = sentences("Shape and scale are as stated, not fitted.", records.units > 0)
    else:
        remarks = _remarks(columns, options)
        sound &= _bounded(columns)
    curved = columns.get("fit_p_value", np.ones(len(which))) < POOR_FIT
    poor = sentences(POOR, (found.contradicted | curved) & (records.failures > 0))
    message = spaced(found.objections, remarks, poor, found.remarks)
    summary = pd.DataFrame({"status": "ok", "message": as_column(message), **columns})
    detail = _detail(cases, records, positions)
    if sound.all():
        return [(which, Answers(summary, {"detail": detail}))]
    detail = detail[sound[detail["case"]]]
    detail = detail.assign(case=np.cumsum(sound)[detail["case"]] - 1)
    return [
        (which[sound], Answers(summary[sound], {"detail": detail})),
        (which[~sound], unanswered("failed", [_UNCHECKED] * int((~sound).sum()))),
    ]


def _bounded(columns: Columns) -> Bools:
    """Whether every search for a bound ended, with the bounds in order."""
    ordered = [columns[f"{key}_low"] <= columns[f"{key}_high"] for key in _ESTIMATES[:3]]
    return np.asarray(np.all(ordered, axis=0) & ~(columns["shape_low"] > columns["shape_high"]))


def _detail(cases: Cases, records: Records, positions: Columns) -> pd.DataFrame:
    given = {key: cases.rows[key][records.row] for key in ("name", "time", "upper", "count")}
    given["record_status"] = statuses(cases)[records.row]
    return pd.DataFrame({"case": records.groups.owner, **given, **positions}, copy=False)


def _unfailed_remarks(columns: Columns, options: Mapping[str, Floats]) -> Texts:
    return joined(
        sentences(
            "Nothing has failed, so life has only a lower bound: if the shape is {shape}, the scale is "
            "at least {scale_low} with {confidence:%} confidence (one-sided). ",
            np.ones(len(columns["shape"]), dtype=bool),
            confidence=options["confidence"],
            **columns,
        ),
        sentences("The replacement age takes life to be that short. ", ~np.isnan(columns["replace_at"])),
    )


def _remarks(columns: Columns, options: Mapping[str, Floats]) -> Texts:
    free, failures = np.isnan(options["shape"]), columns["failures"]
    advised = ~np.isnan(columns["replace_at"])
    return joined(
        sentences(
            "With so few failures ({failures}) the shape tends to come out too high{narrow}. ",
            free & (failures < FEW_FAILURES),
            narrow=texts([" and the bounds too narrow", ""]).take(options["calibrated"].astype(int)),
            failures=failures,
        ),
        sentences(
            "The Weibull plot is curved (p = {p:2}), so the figures may mislead. ",
            columns["fit_p_value"] < POOR_FIT,
            p=columns["fit_p_value"],
        ),
        sentences(
            "The bounds come from the likelihood, so they are not centred on the regression line. ",
            options["rrx"] + options["rry"] > 0,
        ),
        sentences(
            "The scale or the mean life is beyond the range of numbers; use the shape and the failure "
            "probabilities only. ",
            np.isinf(columns["mttf"]) | np.isinf(columns["scale"]) | (columns["scale"] == 0),
        ),
        sentences(NO_WEAR_SHOWN + " ", advised & (columns["shape_low"] <= 1)),
        sentences(SHAPE_CERTAIN + " ", ~free),
    )
