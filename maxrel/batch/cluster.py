"""Workers on a dask.distributed cluster."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from maxrel.batch.connection import CONNECT_SECONDS, client_for
from maxrel.batch.workers import WorkerLost
from maxrel.core.errors import InputError, MaxrelError, ModelError
from maxrel.core.version import __version__

VACANT_SECONDS = 30
"""How long a cluster may have no worker: time for one to be started or replaced."""


class ClusterWorkers:
    """The workers of a scheduler, which gives a lost worker's chunks to the others."""

    halves_lost_chunks = False

    def __init__(self, task: bytes, scheduler: Any) -> None:
        self._task = task
        self._client = client_for(scheduler)
        self._own_client = self._client is not scheduler
        self._address = self._client.scheduler.address
        self._executor = self._client.get_executor(pure=False)
        self._remote = _remote_function()
        self._last_staffed = time.monotonic()

    def count(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception:
            raise self._gone() from None
        if threads:
            self._last_staffed = time.monotonic()
        elif time.monotonic() - self._last_staffed > VACANT_SECONDS:
            raise InputError(
                f"The scheduler at {self._address} has had no worker for {VACANT_SECONDS} seconds. "
                f'Start one with "dask worker {self._address}".'
            )
        return max(int(threads), 1)

    def submit(self, chunk: bytes) -> Future[bytes]:
        try:
            future: Future[bytes] = self._executor.submit(self._remote, __version__, self._task, chunk)
        except Exception:
            raise self._gone() from None
        return future

    def reply(self, done: Future[bytes]) -> bytes:
        from distributed import KilledWorker

        try:
            return done.result()
        except KilledWorker:
            raise WorkerLost from None
        except Exception as error:
            if done.cancelled() or self._client.status != "running":
                raise self._gone() from None
            raise ModelError(
                f"A worker of {self._address} cannot do this work ({type(error).__name__}: {error}). "
                f"Give every worker this machine's Python and maxrel {__version__}."
            ) from None

    def close(self) -> None:
        """Withdraw the chunks that are waiting. A client that the user lent stays open."""
        with suppress(OSError):  # a scheduler that has gone holds nothing of ours
            if self._own_client:
                self._client.close(timeout=CONNECT_SECONDS)
            elif self._client.status == "running":
                self._executor.shutdown(wait=False)

    def _gone(self) -> MaxrelError:
        return MaxrelError(f"The scheduler at {self._address} stopped answering. Restart it and run again.")


def _remote_function() -> Callable[[str, bytes, bytes], bytes]:
    """A nested function travels by value, so a worker that lacks maxrel can still say so."""

    def maxrel_chunk(version: str, task: bytes, chunk: bytes) -> bytes:
        from maxrel.core.version import __version__ as installed

        if installed != version:
            raise ImportError(f"it has maxrel {installed}")

        from maxrel.batch.pickling import reply_to

        return reply_to(task, chunk)

    return maxrel_chunk
