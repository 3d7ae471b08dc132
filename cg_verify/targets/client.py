"""Our end of the line protocol, version 1. docs/protocol.md describes it."""

import math
import os
import selectors
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.targets.process import Child
from cg_verify.text import portable

MARKER = b"@cg "
LONGEST_REPLY = 64 << 20
POLL_SECONDS = 0.05


class Launch(NamedTuple):
    """How to start a program that speaks the protocol."""

    command: Sequence[str]
    environment: Mapping[str, str] = {}
    first_line: bytes = b""


@dataclass
class Patience:
    """How long and how large a program may grow, and when the whole audit ends."""

    call_seconds: float
    start_seconds: float
    megabytes: float
    deadline: float
    halted: threading.Event = field(default_factory=threading.Event)
    """Set to end every wait at once. Copies with another deadline share it."""

    def is_over(self) -> bool:
        return self.halted.is_set() or time.monotonic() > self.deadline


class LostError(Exception):
    """The program gave no answer, and has been killed. The arguments are why, and a description."""


class StartError(InputError):
    """The program never became ready."""


class Connection:
    """One running program."""

    def __init__(self, launch: Launch, patience: Patience) -> None:
        self._patience = patience
        self._child = Child(launch.command, launch.environment)
        process = self._child.process
        assert process.stdin and process.stdout and process.stderr  # noqa: PT018
        self._input, self._output = process.stdin.fileno(), process.stdout.fileno()
        os.set_blocking(self._input, False)
        self._selector = selectors.DefaultSelector()
        for stream in (self._output, process.stderr.fileno()):
            self._selector.register(stream, selectors.EVENT_READ)
        self._unsent, self._partial, self._noise = bytearray(), bytearray(), b""
        self._lines: deque[str] = deque()
        self._lost: tuple[str, str] | None = None
        self._asked, self._measured, self.is_open = 0, time.monotonic(), True
        self.greeting: list[list[str]] = []
        """The words of each line before "ready"."""
        try:
            self._send(launch.first_line)
            self._greet()
        except BaseException:
            self.close()
            raise

    def _greet(self) -> None:
        since = time.monotonic()
        try:
            while (words := self._line(since, self._patience.start_seconds).split()) != ["ready"]:
                if words[:1] == ["fatal"]:
                    raise StartError(portable(" ".join(words[1:])))
                self.greeting.append(words)
        except LostError as lost:
            if lost.args[0] == "not-run":
                raise
            raise StartError(f"it {lost.args[1]} before it said '@cg ready'") from None
        hello = next((words for words in self.greeting if words[:1] == ["hello"]), [])
        if hello[1:2] != ["1"]:
            raise StartError(f"it must first say '@cg hello 1', for protocol version 1, not {' '.join(hello)!r}")

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self._selector.close()
            self._child.kill()

    def _send(self, data: bytes) -> None:
        if data and self.is_open and not self._unsent:
            self._selector.register(self._input, selectors.EVENT_WRITE)
        self._unsent += data

    def _receive(self, data: bytes) -> None:
        """Keep the protocol's lines. A library may have printed anything before the marker, on the same line."""
        self._partial += data
        if b"\n" in data:
            *lines, self._partial = self._partial.split(b"\n")
            for line in lines:
                noise, marker, reply = line.rpartition(MARKER)
                if marker:
                    self._lines.append(reply.decode("utf-8", "replace").strip())
                elif reply.strip():
                    self._noise = bytes(noise + reply[-300:])
        if len(self._partial) > LONGEST_REPLY:
            del self._partial[: -len(MARKER)]

    def _exchange(self) -> bool:
        """Move whatever bytes can be moved. Returns whether the standard output gave any."""
        received = False
        for key, _ in self._selector.select(POLL_SECONDS):
            if key.fd == self._input:
                try:
                    del self._unsent[: os.write(self._input, self._unsent[:65536])]
                except BlockingIOError:
                    pass
                except BrokenPipeError:
                    self._unsent.clear()
                if not self._unsent:
                    self._selector.unregister(self._input)
            elif not (data := os.read(key.fd, 1 << 18)):
                self._selector.unregister(key.fd)
            elif key.fd == self._output:
                received = True
                self._receive(data)
            else:
                self._noise = (self._noise + data)[-400:]
        return received

    def _trouble(self, since: float, seconds: float) -> tuple[str, str] | None:
        now = time.monotonic()
        if self._patience.is_over():
            return "not-run", "the time limit was reached"
        if now - since > seconds:
            return "time-out", f"gave no answer within {seconds:.3g} s"
        if now - self._measured > 2 * POLL_SECONDS:
            self._measured = now
            if self._child.megabytes() > self._patience.megabytes:
                return "crash", f"used more than {self._patience.megabytes:,.0f} MB"
        return None

    def _line(self, since: float, seconds: float, progress: Callable[[], int] = int) -> str:
        """The next line. Those that arrived before any trouble are handed out first.

        The wait starts afresh whenever `progress` changes.
        """
        finished = None
        while not self._lines:
            if self._lost:
                raise LostError(*self._lost)
            ending = self._child.ending()  # before reading, so that its last answers are not missed
            received = self._exchange()
            before, finished = finished, progress()
            if before is not None and before != finished:
                since = time.monotonic()
            self._lost = self._trouble(since, math.inf if self._lines else seconds)
            if ending and not self._lines and (self._lost or not received):
                words = " ".join(self._noise.decode("utf-8", "replace").split())[-200:]
                self._lost = "crash", ending + (f", after printing: {portable(words)}" if words else "")
            if self._lost:
                self.close()
        return self._lines.popleft()

    def ask(self, requests: Sequence[str], first_seconds: float) -> Iterator[tuple[str, float]]:
        """The reply to each request, with the seconds waited for it.

        All are sent at once. Replies come in order, so the first without one is what ended the program.
        """
        numbers = range(self._asked + 1, self._asked + 1 + len(requests))
        self._asked, self._noise = numbers.stop - 1, b""
        self._send("".join(f"{number} {text}\n" for number, text in zip(numbers, requests, strict=True)).encode())
        seconds = first_seconds
        for number in map(str, numbers):
            since, answered = time.monotonic(), None
            while answered != number:
                answered, _, reply = self._line(since, seconds).partition(" ")
            yield reply, time.monotonic() - since
            seconds = self._patience.call_seconds

    def ask_batch(self, request: str, seconds: float, progress: Callable[[], int]) -> Iterator[str]:
        """The lines with which our worker answers one batch, for as long as they are asked for."""
        self._asked, self._noise = self._asked + 1, b""
        self._send(f"{self._asked} {request}\n".encode())
        while True:
            yield self._line(time.monotonic(), seconds, progress).partition(" ")[2]
