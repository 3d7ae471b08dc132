"""How long the rest of a check will take: each block's cost, corrected by the blocks that have been timed."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence

from cg_verify.check.blocks import Block
from cg_verify.running import Share

MICROSECOND = 1e-6
PILOT_SECONDS = 0.3
LONG_RUN_SECONDS = 100
TRUST_SECONDS = 0.1
"""The costs count for as much as a block of this length that took just what it was expected to."""
SETTLING_SECONDS = 3
"""No estimate is given before the pilots have had this time."""


def with_pilots_first(blocks: list[Block]) -> list[Block]:
    """In a long run one block may take hours. So a short one of each kind that matters goes first, to be timed."""
    kinds: dict[type, list[Block]] = defaultdict(list)
    for block in blocks:
        kinds[type(block)].append(block)
    pilots = {
        id(min(alike, key=lambda block: abs(math.log(block.cost * MICROSECOND / PILOT_SECONDS))))
        for alike in kinds.values()
        if sum(block.cost for block in alike) * MICROSECOND > LONG_RUN_SECONDS
    }
    return sorted(blocks, key=lambda block: id(block) not in pilots)


class Forecast:
    def __init__(self, blocks: Sequence[Block], workers: int) -> None:
        self._workers, self._start = workers, time.monotonic()
        self._planned: dict[type, float] = defaultdict(float)
        self._done: dict[type, float] = defaultdict(float)
        self._spent: dict[type, float] = defaultdict(float)
        self._unfinished = len(blocks)
        for block in blocks:
            self._planned[type(block)] += block.cost * MICROSECOND

    def add(self, block: Block, seconds: float) -> None:
        self._done[type(block)] += block.cost * MICROSECOND
        self._spent[type(block)] += seconds
        self._unfinished -= 1

    def _seconds_of_work(self, kind: type) -> float:
        pace = (self._spent[kind] + TRUST_SECONDS) / (self._done[kind] + TRUST_SECONDS)
        return (self._planned[kind] - self._done[kind]) * pace

    def share(self) -> Share:
        if not self._unfinished:
            return Share(1)
        share = Share(sum(self._done.values()) / sum(self._planned.values()))
        if time.monotonic() - self._start > SETTLING_SECONDS:
            share.seconds_left = sum(map(self._seconds_of_work, self._planned)) / min(self._workers, self._unfinished)
        return share
