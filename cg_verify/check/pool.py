"""Handing blocks to workers: processes on this machine, or a Dask cluster."""

import importlib.util
import logging
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from cg_verify import __version__
from cg_verify.check.blocks import Block
from cg_verify.errors import InputError
from cg_verify.running import local_workers
from cg_verify.text import describe, printable

DEAD_WORKER = "a worker process died (a crash or a hard exit in the code under test, or lack of memory)."
PATIENCE_SECONDS = 60
"""How long a cluster may be without any worker before the run is given up."""


class WorkersLostError(Exception):
    """Some blocks can no longer be run. The message says why."""


class Workers(NamedTuple):
    executor: Executor
    at_once: int
    """Only so many blocks are in flight, which bounds memory."""
    deaths: tuple[type[BaseException], ...] = (BrokenExecutor,)
    watch: Callable[[], None] = lambda: None
    """Called now and then. It raises if waiting any longer is pointless."""


def _run(block: Block, version: str) -> Any:
    if version != __version__:
        raise InputError(f"a worker has cg-verify {__version__}, and this is {version}")
    return block.run()


def completed(workers: Workers, blocks: Sequence[Block]) -> Iterator[tuple[Block, Any]]:
    """Each block with what it gave, as it finishes."""
    waiting = iter(blocks)
    running: dict[Future[Any], Block] = {}
    try:
        while True:
            for block in islice(waiting, workers.at_once - len(running)):
                running[workers.executor.submit(_run, block, __version__)] = block
            if not running:
                return
            done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
            for future in done:
                yield running.pop(future), future.result()
            if not done:
                workers.watch()
    except workers.deaths as error:
        raise WorkersLostError(
            DEAD_WORKER if isinstance(error, BrokenExecutor) else f"the cluster failed ({type(error).__name__})."
        ) from None


@contextmanager
def on_this_machine(jobs: int) -> Iterator[Workers]:
    with local_workers(jobs) as executor:
        yield Workers(executor, 4 * jobs)


@contextmanager
def on_cluster(address: str) -> Iterator[Workers]:
    """Dask runs a lost worker's blocks again elsewhere. Each block's result still arrives once."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install cg-verify with its extra, as in `pip install '.[cluster]'`"
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        # A client that fails to connect takes long over it, and complains when it is collected. So knock first.
        socket.create_connection(distributed.comm.get_address_host_port(address), timeout=10).close()
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {printable(address)}: no Dask scheduler answers ({describe(error)})") from None
    staffed = time.monotonic()

    def watch() -> None:
        nonlocal staffed
        if client.status != "running":
            raise WorkersLostError("the connection to the scheduler was lost.")
        if client.nthreads():
            staffed = time.monotonic()
        elif time.monotonic() - staffed > PATIENCE_SECONDS:
            raise WorkersLostError(f"the cluster had no worker for {PATIENCE_SECONDS} s.")

    with client:
        if not all(client.run(importlib.util.find_spec, "cg_verify").values()):
            raise InputError("cg-verify must be installed on every worker of the cluster")
        deaths = (distributed.KilledWorker, CancelledError, OSError, ImportError, distributed.client.ClosedClientError)
        yield Workers(client.get_executor(pure=False), max(64, 4 * sum(client.nthreads().values())), deaths, watch)
