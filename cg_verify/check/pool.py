"""Running blocks in worker processes, so that someone else's code never runs in ours."""

import os
import signal
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice

from cg_verify.check.blocks import Block
from cg_verify.check.tally import Tally


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    os.dup2(2, 1)  # whatever an implementation prints stays out of the standard output
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)


@contextmanager
def local_workers(jobs: int) -> Iterator[Executor]:
    from loky import ProcessPoolExecutor

    with tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True) as scratch:
        executor = ProcessPoolExecutor(jobs, initializer=_start_worker, env={"HYPOTHESIS_STORAGE_DIRECTORY": scratch})
        try:
            yield executor
        finally:
            executor.shutdown(kill_workers=True)


def completed(executor: Executor, blocks: Sequence[Block], at_once: int) -> Iterator[tuple[Block, dict[str, Tally]]]:
    """Each block with its tallies, as it finishes. Only so many are in flight, which bounds memory."""
    waiting = iter(blocks)
    running: dict[Future[dict[str, Tally]], Block] = {}
    while True:
        running |= {executor.submit(block.run): block for block in islice(waiting, at_once - len(running))}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()
