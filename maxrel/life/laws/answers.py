"""The answers of ``life-laws`` for a chunk of cases, all at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.arrays import Bools, Floats, Ints
from maxrel.core.cases import Cases
from maxrel.core.text import as_column, sentences, spaced, texts
from maxrel.life.extrapolation import named
from maxrel.life.figures import life_figures, plain_figures
from maxrel.life.inputs.records import faults_where, read_records
from maxrel.life.inputs.schema import DECISION
from maxrel.life.laws import wording
from maxrel.life.laws.distributions import life_of
from maxrel.life.laws.fits import PARAMETERS, Fits, fit_laws
from maxrel.life.laws.inputs import COMPARED, LAWS, MIXTURE, SPANNED
from maxrel.life.replacement import cost_check
from maxrel.life.weibull.inputs import NO_SURVIVOR
from maxrel.survival.observed import Observed
from maxrel.survival.records import Records

RIVAL = 4.0
"""The records cannot tell a law from the best if its AICc is greater by no more than this."""
_NO_FAILURE = (
    "Nothing has failed, so no law can be fitted. For a lower bound on life, run weibull and set shape "
    "to a value known for this kind of part."
)
_SIZES = np.array(list(LAWS.values()))[:, None]


@np.errstate(all="ignore")
def answer_laws(cases: Cases) -> Answers:
    """Fit and rank the laws, and give the figures of the best, or of the one asked for."""
    options = {field.name: cases.values[field.name] for field in DECISION}
    records, faults = read_records(cases)
    faults = (
        faults_where(
            cost_check(options),
            (records.groups.sizes == 0, "There are no records. Give ages in time."),
            (records.failures == 0, _NO_FAILURE),
            (np.isinf(records.oldest), NO_SURVIVOR),
        )
        | faults
    )
    refused: Ints = np.array(list(faults), dtype=np.intp)
    parts = [(refused, unanswered("invalid", list(faults.values())))]
    valid = np.setdiff1d(np.arange(len(cases)), refused)
    if len(valid):
        asked = pd.Index(list(LAWS)).get_indexer(pd.Index(cases.values["law"][valid], dtype=object))
        parts.append((valid, _answer(records.take(valid), _take(options, valid), asked)))
    return merge(parts)


def _answer(records: Records, options: Mapping[str, Floats], asked: Ints) -> Answers:
    fits, every = fit_laws(records), np.arange(len(asked))
    table, rivals = _ranked(fits.columns["loglik"], records.units)
    table |= fits.columns | _compared(fits, options)
    best = np.nan_to_num(table["rank"], nan=np.inf).argmin(axis=0)
    chosen = np.where(asked < 0, best, asked)
    shared = {"failures": records.failures, "units": records.units, **_spans(table, rivals, options)}
    shared |= {key: table[key][chosen, every] for key in ("loglik", "aicc")}
    shared["rivals"] = as_column(
        named(dict(zip(LAWS, rivals & (np.arange(len(LAWS))[:, None] != best), strict=True)))
    )
    parts = []
    for row, law in enumerate(LAWS):
        fitted = np.isfinite(table["loglik"][row])
        if len(at := np.flatnonzero((chosen == row) & ~fitted)):
            reasons = [f"The law {law} has no estimate. {reason}" for reason in fits.reasons[row, at]]
            parts.append((at, unanswered("invalid", reasons)))
        if len(at := np.flatnonzero((chosen == row) & fitted)):
            own = {key: column[:, at] for key, column in table.items()}
            summary = _summary(law, own, records.take(at), _take(options, at), _take(shared, at))
            detail = {"case": np.repeat(np.arange(len(at)), len(LAWS)), "name": np.tile(list(LAWS), len(at))}
            detail |= {key: column.T.ravel() for key, column in own.items() if key != "unfixed"}
            detail["reason"] = as_column(texts(fits.reasons[:, at].T.ravel()))
            parts.append((at, Answers(summary, {"detail": pd.DataFrame(detail)})))
    return merge(parts)


def _ranked(loglik: Floats, units: Floats) -> tuple[dict[str, Floats], Bools]:
    """The laws' ranks by AICc, and those that the records cannot tell from the best.

    With three units or fewer the correction has no value for two parameters, so plain AIC ranks them. With
    a few more it is so heavy that a single law is ruled out only if plain AIC rules it out too.
    """
    aic, room = 2 * _SIZES - 2 * loglik, units - _SIZES - 1
    aicc = np.where(room > 0, aic + 2 * _SIZES * (_SIZES + 1) / room, np.nan)
    score = np.nan_to_num(np.where(units > 3, aicc, aic), nan=np.inf, posinf=np.inf)
    delta = score - score.min(axis=0)
    weight = np.exp(-delta / 2) / np.exp(-delta / 2).sum(axis=0)
    rank = 1.0 + score.argsort(axis=0, kind="stable").argsort(axis=0)
    rivals = (delta <= RIVAL) | (_SIZES <= 2) & (aic <= np.where(rank == 1, aic, 0).sum(axis=0) + RIVAL)
    columns = {"rank": rank, "aicc": aicc, "delta": delta, "weight": weight}
    return {key: np.where(np.isnan(loglik), np.nan, column) for key, column in columns.items()}, rivals


def _compared(fits: Fits, options: Mapping[str, Floats]) -> dict[str, Floats]:
    """Every law's own figures."""
    columns = {key: np.full(fits.reasons.shape, np.nan) for key in COMPARED}
    for row, law in enumerate(LAWS):
        if len(at := np.flatnonzero(np.isfinite(fits.columns["loglik"][row]))):
            life = life_of(law, {key: fits.columns[key][row, at] for key in PARAMETERS})
            figures = plain_figures(life, _take(options, at))[0]
            for key in COMPARED:
                columns[key][row, at] = figures[key]
    return columns


def _spans(table: Mapping[str, Floats], rivals: Bools, options: Mapping[str, Floats]) -> dict[str, Floats]:
    """The least and greatest figures among the rivals. Running to failure stands as an age of infinity."""
    aimed, spans = ~np.isnan(options["risk"]) | ~np.isnan(options["cost_planned"]), {}
    for key in SPANNED:
        values = np.where(np.isnan(table[key]) & aimed & (key == "replace_at"), np.inf, table[key])
        spans[f"{key}_min"] = np.fmin.reduce(np.where(rivals, values, np.nan))
        spans[f"{key}_max"] = np.fmax.reduce(np.where(rivals, values, np.nan))
    return spans


def _summary(
    law: str,
    table: Mapping[str, Floats],
    records: Records,
    options: Mapping[str, Floats],
    shared: Mapping[str, Any],
) -> pd.DataFrame:
    """The summary of cases that follow one law."""
    own = {key: column[list(LAWS).index(law)] for key, column in table.items()}
    found = life_figures(life_of(law, own), options, Observed(records), f"the {law} fit")
    columns = {"law": law, **shared, **found.figures}
    if law == MIXTURE:
        weak, rest = (
            life_of("weibull", {"shape": own[f"shape{n}"], "scale": own[f"scale{n}"]}) for n in ("", "_2")
        )
        lives = {"weak_mttf": weak.mean, "strong_mttf": np.where(np.isinf(own["scale_2"]), np.inf, rest.mean)}
        columns |= {"weak_share": own["share"], **lives}
        columns["cost_rate_to_failure"] = np.where(
            np.isinf(own["scale_2"]), np.nan, columns["cost_rate_to_failure"]
        )
    summary = pd.DataFrame(columns)
    message = spaced(
        found.objections,
        wording.ranking(summary, table["rank"], records.oldest),
        wording.spread(summary),
        wording.caveats(summary, table["rank"], own["unfixed"] > 0),
        sentences("Split the records by failure mode or batch, if they are known.", found.contradicted),
        found.remarks,
    )
    return summary.assign(status="ok", message=as_column(message))


def _take(columns: Mapping[str, Any], at: Ints) -> dict[str, Any]:
    return {key: column[at] for key, column in columns.items()}
