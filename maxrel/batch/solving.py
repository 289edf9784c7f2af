"""Answering every case of a run, chunk by chunk."""

import numpy as np

from maxrel.batch.chunk import Task
from maxrel.batch.settings import Settings
from maxrel.core.answers import Answers, merge, unanswered
from maxrel.core.cases import Cases
from maxrel.core.model import Model


def answer(model: Model, cases: Cases, settings: Settings) -> Answers:
    """One row of answers for each case, in order. Faulty cases are ``invalid`` and are never solved."""
    faulty = np.fromiter(cases.faults, dtype=np.intp, count=len(cases.faults))
    valid = np.delete(np.arange(len(cases)), faulty)
    task = Task(model.solve, settings.solver)
    chunks = [valid[start : start + model.chunk] for start in range(0, len(valid), model.chunk)]
    parts = [(chunk, task(cases.take(chunk))) for chunk in chunks]
    answers = merge([*parts, (faulty, unanswered("invalid", list(cases.faults.values())))])
    return model.finish(answers) if model.finish else answers
