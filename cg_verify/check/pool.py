"""Handing blocks to workers: processes on this machine, or a Dask cluster."""

import importlib.util
import logging
import socket
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, NamedTuple

from cg_verify import __version__
from cg_verify.check import stopwatch
from cg_verify.check.blocks import Block
from cg_verify.errors import InputError
from cg_verify.running import local_workers
from cg_verify.text import describe, printable

DEAD_WORKER = "a worker process died (it was killed, ran out of memory, or crashed in the code under test)."
PATIENCE_SECONDS = 60
"""How long a cluster may be without any worker before the run is given up."""
WATCH_SECONDS = 0.5


class WorkersLostError(Exception):
    """Some blocks can no longer be run. The message says why."""


class Workers(NamedTuple):
    executor: Executor
    size: int
    at_once: int
    """Only so many blocks are in flight, which bounds memory."""
    deaths: tuple[type[BaseException], ...] = (BrokenExecutor,)
    watch: Callable[[], None] = lambda: None
    """Called now and then. It raises if waiting any longer is pointless."""


class Finished(NamedTuple):
    block: Block
    result: Any
    seconds: float


def _run(block: Block, version: str) -> tuple[Any, float]:
    if version != __version__:
        raise InputError(f"a worker has cg-verify {__version__}, and this is {version}")
    start = time.monotonic()
    return block.run(), time.monotonic() - start


@contextmanager
def _losses_named(workers: Workers) -> Iterator[None]:
    try:
        yield
    except workers.deaths as error:
        raise WorkersLostError(
            DEAD_WORKER if isinstance(error, BrokenExecutor) else f"the cluster failed ({type(error).__name__})."
        ) from None
    except (InputError, WorkersLostError):
        raise
    except Exception:
        with suppress(*workers.deaths):
            workers.watch()  # what a client raises once it has lost its scheduler depends on Dask's version
        raise


def completed(workers: Workers, blocks: Sequence[Block], meanwhile: Callable[[], None]) -> Iterator[Finished]:
    """Each block as it finishes. However long that takes, `meanwhile` is called now and then."""
    waiting, watched = iter(blocks), time.monotonic()
    running: dict[Future[Any], Block] = {}
    with _losses_named(workers):
        while True:
            for block in islice(waiting, workers.at_once - len(running)):
                running[workers.executor.submit(_run, block, __version__)] = block
            if not running:
                return
            for future in wait(running, timeout=WATCH_SECONDS, return_when=FIRST_COMPLETED).done:
                yield Finished(running.pop(future), *future.result())
            if running and time.monotonic() - watched >= WATCH_SECONDS:
                workers.watch()
                meanwhile()
                watched = time.monotonic()


def await_all(workers: Workers, futures: Collection[Future[Any]]) -> None:
    while wait(futures, timeout=WATCH_SECONDS).not_done:
        workers.watch()


@contextmanager
def on_this_machine(jobs: int, timeout: float) -> Iterator[Workers]:
    """A call of the implementation that outlasts the time-out ends the run."""
    with (
        tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True) as folder,
        local_workers(jobs, {stopwatch.FOLDER: folder}) as executor,
    ):
        timekeeper = stopwatch.Timekeeper(folder, timeout)

        def watch() -> None:
            if overdue := timekeeper.overdue():
                raise WorkersLostError(overdue)

        yield Workers(executor, jobs, 4 * jobs, watch=watch)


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
        deaths = (distributed.KilledWorker, CancelledError, OSError, ImportError)
        size = max(1, sum(client.nthreads().values()))
        yield Workers(client.get_executor(pure=False), size, max(64, 4 * size), deaths, watch)
