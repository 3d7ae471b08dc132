"""Decides when a run with a budget ends. It never decides what is asked."""

import math
import statistics
from collections import deque
from collections.abc import Callable

from cg_verify.audit.settings import AuditSettings
from cg_verify.targets import awake

REPORT_SHARE = 0.03
"""The share of the budget that is kept back for writing the report."""
SHRINKING_SHARE, MOST_SHRINKING_SECONDS = 0.1, 10
"""What is kept back for shrinking, once something has failed."""
GRACE_SHARE, GRACE_SECONDS = 0.04, 0.3
"""A batch that takes longer than expected may overrun by this much, before it is interrupted and dropped."""
RECENT_BATCHES, NEXT_BATCH_FACTOR = 5, 2
"""The next batch is expected to take this many times as long as the median of the recent ones. They widen."""


class Clock:
    """The time of one audit, without its pauses. If a depth is given, it never ends anything."""

    def __init__(self, settings: AuditSettings, startup_seconds: Callable[[], float]) -> None:
        """`startup_seconds` tells for how long the target's processes have been starting up so far."""
        self.budget = math.inf if settings.depth else settings.seconds_to_search
        self._startup_seconds, self._start = startup_seconds, awake.now()
        self.is_suspended = settings.seconds_in_all <= self.budget
        """While true, nothing is stopped. A time limit below the budget is left to cut the first round short."""
        self._look_is_done = self._is_shrinking = self.has_failures = False
        self.has_interrupted = False
        """Whether `must_stop` has told anyone to stop."""
        self._durations: deque[float] = deque(maxlen=RECENT_BATCHES)
        self._last_batch_ended = self._start

    @property
    def elapsed(self) -> float:
        return awake.now() - self._start

    def _seconds_left(self) -> float:
        """The time until the work at hand should be over. Slow imports must not cost a run its first look."""
        if self.budget == math.inf or self.is_suspended:
            return math.inf
        if not self._look_is_done:
            return self.budget + self._startup_seconds() - self.elapsed
        reserve = REPORT_SHARE * self.budget
        if self.has_failures and not self._is_shrinking:
            reserve += min(SHRINKING_SHARE * self.budget, MOST_SHRINKING_SECONDS)
        return self.budget - reserve - self.elapsed

    def has_time_for(self, batches: int) -> bool:
        """Whether so many more batches are expected to fit."""
        if self._is_shrinking:
            return not self.must_stop()
        expected = NEXT_BATCH_FACTOR * statistics.median(self._durations) if self._durations else 0
        return batches * expected < self._seconds_left()

    def must_stop(self) -> bool:
        """Whether work under way is to be interrupted. Once true, it stays so for the work at hand."""
        self.has_interrupted |= -self._seconds_left() > GRACE_SHARE * self.budget + GRACE_SECONDS
        return self.has_interrupted and not self.is_suspended

    def step_begins(self) -> None:
        self._last_batch_ended = awake.now()

    def batch_ended(self) -> None:
        now = awake.now()
        if self._look_is_done:
            self._durations.append(now - self._last_batch_ended)
        self._last_batch_ended = now

    def first_look_ended(self) -> None:
        self._look_is_done = True

    def first_round_ended(self) -> None:
        self.is_suspended = False

    def shrinking_begins(self) -> None:
        """Releases the time that was kept back for it."""
        self._is_shrinking, self.has_interrupted = True, False
