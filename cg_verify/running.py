"""What every kind of run needs: a number of workers, a progress callback, and a record of versions."""

import platform
from collections.abc import Callable

from cg_verify import __version__
from cg_verify.errors import JOBS, InputError

Progress = Callable[[str, float], None]
"""Called with what is being done, and the share of it that is done."""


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


def environment() -> dict[str, str]:
    """Versions only: a report names no path and no machine."""
    from importlib.metadata import version

    return {
        "cg-verify": __version__,
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "system": f"{platform.system()} {platform.machine()}",
        **{name: version(name) for name in ("gmpy2", "hypothesis", "mpmath", "sympy")},
    }
