"""Reaching a Dask scheduler, or saying quickly that there is none."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from maxrel.core.errors import InputError

CONNECT_SECONDS = 3.0
_CLIENT_SECONDS = 10


def client_for(scheduler: Any) -> Any:
    """The Dask client that was given, or a new one for an address or a cluster."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install maxrel with its extra: "maxrel[dask]".') from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running" or scheduler.asynchronous:
            raise InputError("That Dask client is closed or asynchronous. Give an open, ordinary one.")
        return scheduler
    address = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"scheduler is {scheduler!r}. Give an address such as tcp://HOST:8786, or a client.")
    try:
        if isinstance(scheduler, str):
            with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
                thread.submit(asyncio.run, _greet(address)).result()
        return Client(scheduler, timeout=_CLIENT_SECONDS, set_as_default=False)
    except Exception as error:
        cause = f"no answer in {CONNECT_SECONDS:g} s" if isinstance(error, TimeoutError) else error
        raise InputError(
            f"The scheduler at {address} cannot be reached ({cause}). "
            'Check the address (tcp://HOST:8786), and that "dask scheduler" is running there.'
        ) from None


async def _greet(address: str) -> None:
    """Ask who is there. A client would wait for ever on a port that accepts a call and stays silent."""
    from distributed import Security, rpc

    security = Security().get_connection_args("client")
    async with asyncio.timeout(CONNECT_SECONDS), rpc(address, connection_args=security) as other:
        kind = (await other.identity())["type"]
    if kind in ("Worker", "Nanny"):
        raise ValueError("that is a worker's address")
