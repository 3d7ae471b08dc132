"""Child processes that cannot outlive us."""

import contextlib
import os
import signal
import subprocess
from collections.abc import Mapping, Sequence

import psutil

from cg_verify.errors import InputError
from cg_verify.text import printable

MEASUREMENTS_PER_LISTING = 5
"""Listing a program's descendants reads every process of the machine, so it is not done for each measurement."""


class Child:
    """A program on three pipes, in a process group of its own.

    The group's leader is a shell that waits for the end of a pipe from us and then kills the group.
    So the program and whatever it started go away even if we are killed outright.
    """

    def __init__(self, command: Sequence[str], environment: Mapping[str, str] | None = None) -> None:
        if os.name != "posix":
            raise InputError("auditing a program needs Linux or macOS; on Windows, use WSL")
        pipe, nothing = subprocess.PIPE, subprocess.DEVNULL
        guard = ["/bin/sh", "-c", "read line; kill -s KILL 0"]
        self._guard = subprocess.Popen(guard, stdin=pipe, stdout=nothing, stderr=nothing, process_group=0)
        try:
            self.process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                env=os.environ | dict(environment or {}),
                process_group=self._guard.pid,
            )
        except (OSError, ValueError) as error:
            self._guard.communicate()
            cause = error.strerror if isinstance(error, OSError) else error
            raise InputError(f"cannot run {printable(command[0])}: {cause}") from None
        self._members: list[psutil.Process] = []
        self._measurements = 0
        with contextlib.suppress(psutil.Error, AttributeError):
            self._members = [psutil.Process(self.process.pid)]
            self._members[0].rlimit(psutil.RLIMIT_CORE, (0, 0))  # Linux only: crashes leave no core files

    def _process_tree(self) -> list[psutil.Process]:
        """List the program and its descendants, or nothing if it has ended."""
        if self.process.returncode is None:
            with contextlib.suppress(psutil.Error):
                root = psutil.Process(self.process.pid)
                return [root, *root.children(recursive=True)]
        return []

    def megabytes(self) -> float:
        """Measure its resident memory, with its descendants'. Address space says little: JITs reserve terabytes."""
        self._measurements += 1
        if self._measurements % MEASUREMENTS_PER_LISTING == 0:
            self._members = self._process_tree()
        total = 0
        for member in self._members:
            with contextlib.suppress(psutil.Error):
                total += member.memory_info().rss
        return total / 2**20

    def is_suspended(self) -> bool:
        """Tell whether a signal or a debugger has stopped the program, or a descendant that has been measured."""
        for member in self._members:
            with contextlib.suppress(psutil.Error):
                if member.status() in (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP):
                    return True
        return False

    def kill(self) -> None:
        """Kill the program and everything that it started, and wait for it."""
        for member in self._process_tree():  # some may have left the group
            with contextlib.suppress(psutil.Error):
                member.kill()
        with contextlib.suppress(OSError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        for process in (self._guard, self.process):
            with contextlib.suppress(OSError), process:  # closes the pipes, and waits
                pass
