"""What every program that an audit talks to has in common."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from cg_verify.errors import InputError
from cg_verify.targets.caller import Caller
from cg_verify.targets.calls import Call
from cg_verify.targets.client import Launch, StartError, Timeouts, connect
from cg_verify.targets.crash_log import CrashLog
from cg_verify.targets.route import Route
from cg_verify.text import portable


def repetitions(calls: Sequence[object]) -> int:
    """Count the calls before the last, if they are several and all like it. A reproducer makes those in a loop."""
    return len(calls) - 1 if len(calls) > 2 and calls.count(calls[-1]) == len(calls) else 0


@dataclass
class Target:
    """A program under audit, with its routes. Subclasses say how it is started and how a call is reproduced."""

    name: str
    """The name that reports show. It holds no absolute path."""
    routes: list[Route] = field(default_factory=list)
    version: str = "unknown"
    absent: dict[str, str] = field(default_factory=dict)
    """Routes that this release lacks, with the reason."""
    slow_above: int | None = None
    note: str = ""
    halves_raise: str = ""
    """For a function found to take integers only, how it refuses halves."""
    other_reading: str = ""
    """For a function whose values contradict its names, sentences for the verdict that say which reading would fit."""
    is_called_from_python: ClassVar[bool] = False
    """Whether its users call it from Python. For other targets our worker is at most a go-between."""

    def launch(self, routes: Sequence[Route]) -> Launch:
        """Say how to start a program that serves these routes."""
        raise NotImplementedError

    def caller(self, route: Route, timeouts: Timeouts) -> Caller:
        raise NotImplementedError

    def reproducer(self, route: Route, calls: Sequence[Call]) -> str:
        """Write code that makes these calls without cg-verify, and prints the last one's value."""
        raise NotImplementedError

    def add_note(self, text: str) -> None:
        self.note = f"{self.note} {text}".strip()

    def start_failure(self, error: StartError) -> InputError:
        """Turn a failure to start into a message for the user."""
        return InputError(f"{self.name} could not be started: {error}")

    def greet(self, timeouts: Timeouts, routes: Sequence[Route] = ()) -> list[list[str]]:
        """Start the program once, to learn its version and its routes."""
        try:
            connection = connect(self.launch(routes or self.routes), timeouts, CrashLog())
        except StartError as error:
            raise self.start_failure(error) from None
        connection.close()
        for kind, *words in filter(None, connection.greeting):
            if kind == "hello":
                self.version = portable(" ".join(words[2:]), 80) or "unknown"
            elif kind == "absent" and words:
                self.absent[words[0]] = portable(" ".join(words[1:]), 200)
        return connection.greeting
