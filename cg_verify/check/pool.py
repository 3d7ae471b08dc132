"""Handing blocks to an executor."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice

from cg_verify.check.blocks import Block
from cg_verify.claims.tally import Tally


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
