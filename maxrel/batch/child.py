"""The program that a local worker runs: read a task, then answer chunks until the parent goes."""

import os
import pickle
import sys
import threading
import warnings
from queue import SimpleQueue
from typing import BinaryIO


def serve() -> None:
    """Answer on standard output each chunk that arrives on standard input."""
    incoming, outgoing = _private_streams()
    messages: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, messages), daemon=True).start()
    warnings.showwarning = lambda message, *_: print(f"Warning: {message}", file=sys.stderr)

    from maxrel.batch.pickling import reply_to

    task = messages.get()
    while True:
        reply = reply_to(task, messages.get())
        sys.stdout.flush()
        try:
            pickle.dump(reply, outgoing)
            outgoing.flush()
        except OSError:  # the parent has gone: a broken pipe, or on Windows an invalid argument
            os._exit(0)


def _private_streams() -> tuple[BinaryIO, BinaryIO]:
    """Take the pipes from the model: it reads nothing, and what it prints goes to standard error."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which spells out a letter that its encoding lacks, where the other would raise
    return incoming, outgoing


def _listen(incoming: BinaryIO, messages: SimpleQueue[bytes]) -> None:
    """The pipe closes however the parent ends, even if it is killed, and then so does this process."""
    try:
        while True:
            messages.put(pickle.load(incoming))
    finally:
        os._exit(0)


if __name__ == "__main__":
    try:
        serve()
    finally:
        if sys.exception():
            print(f"A worker stopped: {sys.exception()!r}", file=sys.stderr, flush=True)
        os._exit(1)  # an orderly exit would wait on the stream that the listener holds
