"""Worker processes on this machine.

Each is a new interpreter that runs ``maxrel.batch.child``. Unlike those of ``multiprocessing``, it neither
forks a program that has threads nor runs the user's script again, and its death harms no other worker.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, cast

from maxrel.batch.workers import WorkerLost
from maxrel.core.errors import MaxrelError

IN_WORKER = "MAXREL_IN_WORKER"
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class LocalWorkers:
    """Up to ``jobs`` processes, each minded by one thread and started when it is first needed."""

    halves_lost_chunks = True

    def __init__(self, task: bytes, jobs: int) -> None:
        self._task, self._jobs = task, jobs
        self._threads = ThreadPoolExecutor(jobs, thread_name_prefix="maxrel")
        self._children: dict[int, _Child] = {}
        self._starting = threading.Lock()
        self._closed = False

    def count(self) -> int:
        return self._jobs

    def submit(self, chunk: bytes) -> Future[bytes]:
        return self._threads.submit(self._ask, chunk)

    def reply(self, done: Future[bytes]) -> bytes:
        return done.result()

    def close(self) -> None:
        """End every process at once, whatever it is doing."""
        with self._starting:
            self._closed = True
        for child in self._children.values():
            child.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            child.bury()

    def _ask(self, chunk: bytes) -> bytes:
        with suppress(WorkerLost):  # the first death may be no fault of this chunk's
            return self._own_child().ask(chunk)
        return self._own_child().ask(chunk)

    def _own_child(self) -> "_Child":
        thread = threading.get_ident()
        with self._starting:
            if self._closed:
                raise WorkerLost
            if thread not in self._children or self._children[thread].process.returncode is not None:
                self._children[thread] = _Child(self._task)
            return self._children[thread]


class _Child:
    """One process, spoken to in pickles over its standard input and output."""

    def __init__(self, task: bytes) -> None:
        search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        # A model must read files and print as it does in this process.
        encodings = {
            "PYTHONUTF8": str(sys.flags.utf8_mode),
            "PYTHONIOENCODING": getattr(sys.__stderr__, "encoding", "utf-8"),
        }
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "maxrel.batch.child"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**_ONE_THREAD, **os.environ, **encodings, "PYTHONPATH": search_path, IN_WORKER: "1"},
                # Ctrl-C then reaches the parent alone, which ends its workers itself.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise MaxrelError(f"A worker process cannot start: {error}. Use fewer jobs.") from None
        self._input = cast(IO[bytes], self.process.stdin)
        self._output = cast(IO[bytes], self.process.stdout)
        self._unsent = [task]

    def ask(self, chunk: bytes) -> bytes:
        try:
            for pickled in (*self._unsent, chunk):
                pickle.dump(pickled, self._input)
            self._unsent = []
            self._input.flush()
            reply: Any = pickle.load(self._output)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.bury()
            raise WorkerLost from None
        return bytes(reply)

    def bury(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in (self._input, self._output):
            with suppress(OSError):
                pipe.close()
