"""What every kind of run needs: worker processes, a progress callback, and a record of versions."""

import gc
import os
import platform
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

from cg_verify import __version__
from cg_verify.ci_commands import defuse_output
from cg_verify.errors import JOBS, InputError
from cg_verify.pipes import outlast_readers

Progress = Callable[[str, float], None]
"""Called with what is being done, and the share of it that is done."""


class Share(float):
    """A share of the work, from a run that knows better than the time so far how long the rest will take."""

    seconds_left: float | None = None


def silent(activity: str, share: float) -> None:
    """The progress callback that shows nothing."""


def job_count(jobs: int | None) -> int:
    """The number asked for, or else the number of cores that this process may use."""
    if jobs is None:
        from loky import cpu_count

        return min(int(cpu_count()), 16)
    if jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    JOBS.enforce(f"--jobs {jobs}", jobs)
    return jobs


def _follow(parent: int) -> None:
    """End this process once its parent has gone."""
    if os.name == "nt":  # where a process keeps the id of a parent that has gone
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:
            time.sleep(0.5)
    os._exit(1)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    threading.Thread(target=_follow, args=[parent], daemon=True).start()  # unless it is killed outright
    gc.set_threshold(400_000, 1, 1)  # blocks make millions of small tuples, and drop them all at once
    os.dup2(2, 1)  # whatever an implementation prints stays out of the standard output
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    outlast_readers()
    defuse_output()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile does not see Ctrl-C, which would get a traceback from it while it is loading."""
    if os.name != "posix":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it lets the signal through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def local_workers(jobs: int, variables: Mapping[str, str] | None = None) -> Iterator[Executor]:
    from loky import ProcessPoolExecutor

    with tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True) as scratch:
        env = {"HYPOTHESIS_STORAGE_DIRECTORY": scratch, **(variables or {})}
        executor = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(os.getpid(),), env=env)
        executor.submit = _interrupts_held()(executor.submit)  # which is what starts the workers
        try:
            yield executor
        finally:
            executor.shutdown(kill_workers=True)


def environment() -> dict[str, str]:
    """Versions only: a report names no path and no machine."""
    from importlib.metadata import version

    return {
        "cg-verify": __version__,
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "system": f"{platform.system()} {platform.machine()}",
        **{name: version(name) for name in ("gmpy2", "hypothesis", "mpmath", "sympy")},
    }
