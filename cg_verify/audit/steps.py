"""Runs one step of all routes, and keeps its whole batches.

Whatever the timing, the batches that are kept are the first so many, and they are merged in one fixed order. That is
why a run that the clock has ended can be repeated exactly.
"""

import math
from collections.abc import Callable, Sequence
from itertools import groupby

from cg_verify.audit.clock import Clock
from cg_verify.audit.evidence import grouping
from cg_verify.audit.route_audit import RouteAudit, Task
from cg_verify.audit.workers import WorkerPool


class TaskRun:
    """One task of one route, with what it has seen."""

    def __init__(self, audit: RouteAudit, task: Task, depth: int, clock: Clock) -> None:
        self.audit, self.task, self.batch, self.lane = audit, task, task.batch, (id(audit), task.lane)
        self._depth, self._clock, self._judge = depth, clock, audit.judge.copy()
        self.executor = audit.executor(task.lane, depth, self._judge)
        self.is_whole = False
        self._on_keep: Callable[[], None] | None = None

    def run(self) -> None:
        self.executor = executor = self.audit.executor(self.task.lane, self._depth, self._judge)
        restarts_used = executor.caller.restarts_used
        self._on_keep = self.task.run(executor)
        # What the time limit cuts short is kept, and makes the run incomplete. What the budget cuts short is not.
        was_interrupted = executor.evidence.out_of_time and self._clock.must_stop()
        self.is_whole = not was_interrupted or executor.caller.timeouts.is_past_deadline()
        if not self.is_whole:  # it may have to run again
            executor.caller.restarts_used = restarts_used

    def has_news(self) -> bool:
        """Whether it has met a failure of a new kind, or at a smaller j than is known."""
        rules, known = self.audit.judge.rules, dict[object, int]()
        for key, bucket in self.audit.evidence.buckets.items():
            traits = grouping.traits(key.symptom, rules)
            known[traits] = min(bucket.first.two_j, known.get(traits, bucket.first.two_j))
        return any(
            bucket.first.two_j < known.get(grouping.traits(key.symptom, rules), math.inf)
            for key, bucket in self.executor.evidence.buckets.items()
        )

    def keep(self) -> None:
        self.audit.keep(self.executor, self.batch)
        if self._on_keep:
            self._on_keep()


def _keep_whole_batches(runs: Sequence[TaskRun]) -> list[TaskRun]:
    """Keeps batches up to the first that is not whole, and returns the tasks that are left."""
    kept = 0
    for _, group in groupby(runs, lambda run: run.batch):
        batch = list(group)
        if not all(run.is_whole for run in batch):
            break
        for run in sorted(batch, key=lambda run: run.task.lane):
            run.keep()
        kept += len(batch)
    return list(runs[kept:])


def run_step(
    tasks: Sequence[tuple[RouteAudit, Task]], depth: int, pool: WorkerPool, clock: Clock, show: Callable[[float], None]
) -> list[int]:
    """Runs the tasks of a step, and returns the numbers of the batches that were kept.

    A failure that has been seen is never dropped: its batch is finished even if that overruns the budget.
    """
    runs = sorted((TaskRun(audit, task, depth, clock) for audit, task in tasks), key=lambda run: run.batch)

    def tick() -> None:
        show(next((run.task.progress for run in runs if not run.is_whole), runs[-1].task.progress))

    pool.run(runs, clock, tick)
    left = _keep_whole_batches(runs)
    if with_news := [run.batch for run in left if run.has_news()]:
        due = [run for run in left if run.batch <= max(with_news)]
        clock.is_suspended = True
        pool.run([run for run in due if not run.is_whole], clock, tick)
        clock.is_suspended = False
        left = _keep_whole_batches(due) + left[len(due) :]
    return sorted({run.batch for run in runs[: len(runs) - len(left)]})
