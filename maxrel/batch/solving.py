"""Answering every case of a run, chunk by chunk."""

import os
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from maxrel.batch.chunk import Task, in_chunks
from maxrel.batch.local import IN_WORKER
from maxrel.batch.progress import paced, progress, watched
from maxrel.batch.settings import Settings
from maxrel.batch.spreading import spread
from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.core.model import Model


def answer(model: Model, cases: Cases, settings: Settings) -> Answers:
    """One row of answers for each case, in order. Faulty cases are ``invalid`` and are never solved."""
    faulty = np.fromiter(cases.faults, dtype=np.intp, count=len(cases.faults))
    valid = np.delete(np.arange(len(cases)), faulty)
    parts = []
    with progress(len(valid)) as count, closing(_parts(model, cases, valid, settings)) as solved:
        for chunk, answers in solved:
            parts.append((chunk, answers))
            count(len(chunk))
    # Columns stand in order of first appearance, which must not depend on which worker was quickest.
    parts.sort(key=lambda part: part[0][0])
    refused = (
        [(faulty, unanswered("invalid", list(cases.faults.values())))] if cases.faults or not parts else []
    )
    whole, finish = merge([*parts, *refused]), model.finish if parts else None
    parts.clear()  # they take as much memory as the whole
    return finish(whole) if finish else whole


def _parts(
    model: Model, cases: Cases, valid: Ints, settings: Settings
) -> Generator[tuple[Ints, Answers], None, None]:
    if cases.faults:
        cases = replace(cases, faults={})
    # A run within a worker stays there: workers that started workers could multiply without end.
    elsewhere = settings.scheduler is not None or (settings.jobs > 1 and IN_WORKER not in os.environ)
    if elsewhere and len(valid):
        yield from spread(model, cases, valid, settings)
        return
    task = Task(model.solve, settings.solver)
    for chunk in (paced if watched() else in_chunks)(valid, model.chunk):
        yield chunk, task(cases if len(chunk) == len(cases) else cases.take(chunk))
