"""The main loop of an audit: take the next batches, execute them, and stop when the clock or the plan says so."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from cg_verify.audit.clock import Clock
from cg_verify.audit.plans import shrinking
from cg_verify.audit.plans.editions import Edition, RoutePlan
from cg_verify.audit.plans.first_round import Step
from cg_verify.audit.plans.known_failures import KnownFailures
from cg_verify.audit.route_audit import RouteAudit, Task
from cg_verify.audit.steps import run_step
from cg_verify.audit.workers import WorkerPool
from cg_verify.errors import DEPTH
from cg_verify.running import Progress


class Position(NamedTuple):
    """Where in its fixed sequence a run ends."""

    depth: int
    batches: int | None = None
    """The last batch of that round, unless the round is whole."""
    shrink: int | None = None
    """The last batch of the shrinking that follows, unless that is whole."""


class Run:
    def __init__(
        self, audits: Sequence[RouteAudit], edition: Edition, pool: WorkerPool, clock: Clock, progress: Progress
    ) -> None:
        self._audits, self._edition, self._pool, self._clock = audits, edition, pool, clock
        self._plans = [RoutePlan(audit, edition) for audit in audits]
        self._progress = partial(progress, f"Auditing {audits[0].target.name}")

    def to(self, goal: Position | None) -> Position:
        """Runs up to the goal, or without one for as long as the budget lasts. Returns where it ended."""
        reached, known = Position(1, 0), [KnownFailures(audit) for audit in self._audits]
        if tasks := [(audit, task) for audit, own in zip(self._audits, known, strict=True) for task in own.tasks()]:
            run_step(tasks, 1, self._pool, self._clock, lambda _: self._progress(0))
        for depth in range(1, (goal.depth if goal else DEPTH.most) + 1):
            last_batch = goal.batches if goal and depth == goal.depth else None
            kept, is_whole = self._round(depth, last_batch, goal)
            self._clock.first_round_ended()
            if kept or (is_whole and depth == 1):
                reached = Position(depth, None if is_whole else kept[-1])
            if not (kept and is_whole) or any(audit.evidence.out_of_time for audit in self._audits):
                break
        if goal:
            self._shrink(reached, goal.shrink)
        end = goal or reached._replace(shrink=self._shrink(reached, None))
        for audit, own in zip(self._audits, known, strict=True):
            own.record()
            audit.lacks_first_look = (
                end.depth == 1 and end.batches is not None and end.batches < self._edition.first_look
            )
        return end

    def _round(self, depth: int, last_batch: int | None, goal: Position | None) -> tuple[list[int], bool]:
        """Runs one round. Returns the numbers of the batches that were kept, and whether those are all."""
        routes_steps, kept = [plan.steps(depth) for plan in self._plans], list[int]()
        while last_batch is None or max(kept, default=0) < last_batch:
            tasks = self._next_step(routes_steps)
            if not tasks:
                return kept, tasks is not None
            wanted = [(audit, task) for audit, task in tasks if last_batch is None or task.batch <= last_batch]
            kept += run_step(wanted, depth, self._pool, self._clock, partial(self._show, goal, depth))
            self._clock.has_failures = any(audit.evidence.buckets for audit in self._audits)
            if max(kept, default=0) >= self._edition.first_look:
                self._clock.first_look_ended()
            if max(kept, default=0) < max(task.batch for _, task in tasks):
                break
        return kept, False

    def _next_step(self, routes_steps: Sequence[Iterator[Step]]) -> list[tuple[RouteAudit, Task]] | None:
        """Plans the next step that has any tasks. It is empty at the end of the round, and None if time is up."""
        tasks: list[tuple[RouteAudit, Task]] = []
        has_more = True
        while has_more and not tasks:
            has_more = False
            for audit, steps in zip(self._audits, routes_steps, strict=True):
                if not self._clock.has_time_for(0):
                    return None
                if (step := next(steps, None)) is not None:
                    tasks, has_more = tasks + [(audit, task) for task in step], True
        return tasks

    def _shrink(self, reached: Position, last_batch: int | None) -> int | None:
        """Finds examples for the latest bugs. Returns the last batch that fitted, or None if all did."""
        for audit in self._audits:
            audit.close()
        if reached == Position(1):  # a whole first round has done that
            return None
        self._clock.shrinking_begins()
        tasks = [(audit, task) for audit in self._audits for task in shrinking.tasks(audit)]
        wanted = [(audit, task) for audit, task in tasks if last_batch is None or task.batch <= last_batch]
        kept = run_step(wanted, reached.depth, self._pool, self._clock, lambda _: self._progress(0.99))
        is_whole = max(kept, default=0) == max((task.batch for _, task in tasks), default=0)
        return None if is_whole else max(kept, default=0)

    def _show(self, goal: Position | None, depth: int, share_of_round: float) -> None:
        if goal:
            share = (depth - 1 + share_of_round) / goal.depth
        else:
            share = self._clock.elapsed / self._clock.budget if 0 < self._clock.budget < math.inf else 1
        self._progress(min(share, 0.99))
