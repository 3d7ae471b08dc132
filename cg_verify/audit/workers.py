"""Runs tasks side by side: threads that wait on the target's processes, and processes that compute exact values."""

import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

from cg_verify.audit.clock import Clock
from cg_verify.running import local_workers

TICK_SECONDS = 0.1
MOST_OPEN_BATCHES = 4
"""A core that would be idle may work ahead, but not so far that much is lost if the run has to stop."""
_Result = TypeVar("_Result")


class Job(Protocol):
    """A task, as the pool sees it."""

    @property
    def batch(self) -> int: ...
    @property
    def lane(self) -> object:
        """Jobs of one lane run one after another."""

    def run(self) -> None: ...


class WorkerPool(NamedTuple):
    jobs: int
    threads: Executor
    processes: Executor | None
    halted: threading.Event
    """Set after an error or Ctrl-C, to end every wait."""

    def start(self, function: Callable[..., _Result], *arguments: Any) -> Callable[[], _Result]:
        """Has another process begin a call, if there is one. What it returns waits for the result.

        The calls only compute. So once one of those processes has been killed, they are made in this one instead.
        """
        here = partial(function, *arguments)
        if self.processes is None:
            return here
        try:
            future = self.processes.submit(function, *arguments)
        except BrokenExecutor:
            return here

        def result() -> _Result:
            while not wait([future], TICK_SECONDS).done:
                if self.halted.is_set():
                    raise InterruptedError
            return here() if isinstance(future.exception(), BrokenExecutor) else future.result()

        return result

    def run(self, jobs: Sequence[Job], clock: Clock, tick: Callable[[], None]) -> None:
        """Runs jobs, which come in the order of their batches, for as long as the clock allows.

        A batch is begun only if it is expected to fit. `tick` is called all the while, in the caller's thread.
        """
        waiting, unfinished = list(jobs), Counter(job.batch for job in jobs)
        running: dict[Future[None], Job] = {}
        open_batches: set[int] = set()

        def next_job() -> Job | None:
            busy_lanes = {job.lane for job in running.values()}
            for job in waiting:
                if job.batch not in open_batches:
                    if len(open_batches) >= MOST_OPEN_BATCHES or not clock.has_time_for(len(open_batches) + 1):
                        return None
                    open_batches.add(job.batch)
                if job.lane not in busy_lanes:
                    return job
            return None

        clock.step_begins()
        while True:
            while len(running) < self.jobs and not clock.must_stop() and (job := next_job()):
                waiting.remove(job)
                running[self.threads.submit(job.run)] = job
            if not running:
                return
            for future in wait(running, TICK_SECONDS, FIRST_COMPLETED).done:
                future.result()
                batch = running.pop(future).batch
                unfinished[batch] -= 1
                if not unfinished[batch]:
                    open_batches.remove(batch)
                    clock.batch_ended()
            tick()


@contextmanager
def worker_pool(jobs: int, halted: threading.Event) -> Iterator[WorkerPool]:
    with local_workers(jobs) if jobs > 1 else nullcontext() as processes, ThreadPoolExecutor(jobs) as threads:
        try:
            yield WorkerPool(jobs, threads, processes, halted)
        except BaseException:
            halted.set()
            raise
