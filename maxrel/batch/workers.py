"""What local processes and a cluster have in common."""

from concurrent.futures import Future
from typing import Protocol


class WorkerLost(Exception):
    """The process that held a chunk ended without answering."""


class Workers(Protocol):
    """Somewhere to send chunks, already given the run's task."""

    halves_lost_chunks: bool
    """Whether it is right to risk more workers in finding the case that ends them."""

    def count(self) -> int:
        """How many chunks can be solved at once. Raises if there is no longer any hope of an answer."""

    def submit(self, chunk: bytes) -> Future[bytes]:
        """Start on a chunk."""

    def reply(self, done: Future[bytes]) -> bytes:
        """The reply to a chunk. Raises ``WorkerLost`` if there is none."""
