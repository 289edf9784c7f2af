"""Keeping workers supplied with chunks, and making up for those that die."""

import math
import os
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing

import numpy as np

from maxrel.batch.chunk import in_chunks
from maxrel.batch.cluster import ClusterWorkers
from maxrel.batch.local import LocalWorkers
from maxrel.batch.pickling import pack_cases, pack_task, unpack_reply
from maxrel.batch.settings import Settings
from maxrel.batch.workers import WorkerLost, Workers
from maxrel.core.answers import Answers, unanswered
from maxrel.core.arrays import Ints
from maxrel.core.cases import Cases
from maxrel.core.errors import ModelError
from maxrel.core.model import Model

_CHUNKS_A_WORKER = 4
_JOBS_A_CORE = 4
_HOPELESS_LOSSES = 12
_LOST = (
    "The worker process ended while it held this case. Run the case by itself: the model may crash on it, "
    "or need more memory."
)


def spread(model: Model, cases: Cases, valid: Ints, settings: Settings) -> Iterator[tuple[Ints, Answers]]:
    """The answers to the valid cases, as each chunk comes back. Closing this ends the workers."""
    task = pack_task(model, settings.solver)
    jobs = min(settings.jobs, _JOBS_A_CORE * (os.cpu_count() or 1))
    scheduler = settings.scheduler
    with closing(
        LocalWorkers(task, jobs) if scheduler is None else ClusterWorkers(task, scheduler)
    ) as workers:
        size = min(model.chunk, math.ceil(len(valid) / (_CHUNKS_A_WORKER * max(workers.count(), 2))))
        yield from _gathered(workers, cases, deque(in_chunks(valid, size)))


def _gathered(workers: Workers, cases: Cases, waiting: deque[Ints]) -> Iterator[tuple[Ints, Answers]]:
    losses, answered = 0, False
    for chunk, future in _finished(workers, cases, waiting):
        try:
            yield chunk, unpack_reply(workers.reply(future))
            answered = True
        except WorkerLost:
            losses += 1
            if losses >= _HOPELESS_LOSSES and not answered:
                raise ModelError(
                    "Every worker process ends as it works. Run in one process to see why."
                ) from None
            if len(chunk) > 1 and workers.halves_lost_chunks:
                waiting.extend(np.array_split(chunk, 2))
            else:
                yield chunk, unanswered("failed", [_LOST] * len(chunk))


def _finished(workers: Workers, cases: Cases, waiting: deque[Ints]) -> Iterator[tuple[Ints, Future[bytes]]]:
    """Each chunk as it ends. Only two a worker are sent ahead, so the input is never held twice."""
    sent: dict[Future[bytes], Ints] = {}
    room, counted = 0, -math.inf
    while waiting or sent:
        if time.monotonic() - counted > 1:
            room, counted = 2 * workers.count(), time.monotonic()
        while waiting and len(sent) < room:
            chunk = waiting.popleft()
            sent[workers.submit(pack_cases(cases.take(chunk)))] = chunk
        wait(sent, timeout=0.2, return_when=FIRST_COMPLETED)
        for future in [future for future in sent if future.done()]:
            yield sent.pop(future), future
