"""Doing several things at once: threads that wait on the target's programs, and processes for exact values."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NamedTuple, TypeVar

from cg_verify.running import local_workers

TICK_SECONDS = 0.1
_Result = TypeVar("_Result")


class Crew(NamedTuple):
    jobs: int
    processes: Executor | None
    halted: threading.Event

    def start(self, function: Callable[..., _Result], *arguments: Any) -> Callable[[], _Result]:
        """Has another process begin a call, if there is one. What it returns waits for the result."""
        if self.processes is None:
            return partial(function, *arguments)
        future = self.processes.submit(function, *arguments)

        def result() -> _Result:
            while not wait([future], TICK_SECONDS).done:
                if self.halted.is_set():
                    raise InterruptedError
            return future.result()

        return result

    def run(self, works: Sequence[Callable[[], _Result]], tick: Callable[[], None]) -> list[_Result]:
        """`tick` is called all the while, in the caller's thread. An error or an interrupt halts every work."""
        with ThreadPoolExecutor(self.jobs) as threads:
            try:
                futures = [threads.submit(work) for work in works]
                while (state := wait(futures, TICK_SECONDS, FIRST_EXCEPTION)).not_done:
                    for future in state.done:
                        future.result()
                    tick()
                return [future.result() for future in futures]
            except BaseException:
                self.halted.set()
                threads.shutdown(cancel_futures=True)
                raise


@contextmanager
def crew_of(jobs: int, halted: threading.Event) -> Iterator[Crew]:
    with local_workers(jobs) if jobs > 1 else nullcontext() as processes:
        yield Crew(jobs, processes, halted)
