"""Our end of the line protocol, version 1. docs/protocol.md describes it."""

import math
import os
import re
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
QUOTED = 120
"""The most characters of a line that a message shows."""
REMEMBERED = 4096
TOO_LONG = "too-long"
_LIKE_A_REPLY = re.compile(rb"\s*(?:@cg\S|\d+\s+\S*\d\.\d\S*\s*$|\d+\s+[-+]?\d\s*$)", re.IGNORECASE)


class Launch(NamedTuple):
    """How to start a program that speaks the protocol."""

    command: Sequence[str]
    environment: Mapping[str, str] = {}
    first_line: bytes = b""
    fault_in: Callable[[str, str], str | None] | None = None
    """Given a request and its reply, both without the ID, what is wrong with the reply's form."""


@dataclass
class Timeouts:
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


class ReplyError(InputError):
    """A reply breaks the protocol. That says nothing about the library, so there is no verdict."""

    def __init__(self, request: str, fault: str) -> None:
        asked = f"the request {request!r}" if request else "a request"
        super().__init__(f"the reply to {asked} is {fault} (see docs/protocol.md)")


def _malformed(request: str, line: str, cause: str) -> ReplyError:
    return ReplyError(request, f"malformed: {portable(line, QUOTED)!r}: {cause}")


class Connection:
    """One running program."""

    def __init__(self, launch: Launch, timeouts: Timeouts) -> None:
        self._timeouts, self._fault_in = timeouts, launch.fault_in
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
        self._unmarked: deque[bytes] = deque(maxlen=REMEMBERED)
        """The last lines of standard output that look like replies, but have no marker."""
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
            while (words := self._line(since, self._timeouts.start_seconds).split()) != ["ready"]:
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
                    if _LIKE_A_REPLY.match(reply[:QUOTED]):
                        self._unmarked.append(bytes(reply[:QUOTED]))
        if len(self._partial) > LONGEST_REPLY:
            start = self._partial.rfind(MARKER)
            del self._partial[: start if start >= 0 else -len(MARKER)]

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
        if self._timeouts.is_over():
            return "not-run", "the time limit was reached"
        if len(self._partial) > LONGEST_REPLY:
            return TOO_LONG, f"wrote a line of more than {LONGEST_REPLY >> 20} MB"
        if now - since > seconds:
            return "time-out", f"gave no answer within {seconds:.3g} s"
        if now - self._measured > 2 * POLL_SECONDS:
            self._measured = now
            if self._child.megabytes() > self._timeouts.megabytes:
                return "crash", f"used more than {self._timeouts.megabytes:,.0f} MB"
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
        for number, request in zip(numbers, requests, strict=True):
            since = time.monotonic()
            reply = self._reply(number, request, since, seconds)
            yield reply, time.monotonic() - since
            seconds = self._timeouts.call_seconds

    def _reply(self, number: int, request: str, since: float, seconds: float) -> str:
        """A line that answers no open request is passed over, unless the reply then fails to come."""
        expected, whole, stray = str(number), f"{number} {request}", None
        try:
            while (parts := (line := self._line(since, seconds)).split(None, 1) or [""])[0] != expected:
                is_id = parts[0].isdecimal() and len(parts[0]) < QUOTED
                if (int(parts[0]) > number) if is_id else re.match(r"[-+.]?\d", line):
                    raise _malformed(
                        whole, f"@cg {line}", f"it must start with '@cg {number} '; answer each request in turn"
                    )
                stray = stray or line
        except LostError as lost:
            raise self._blame(lost, whole, stray) from None
        reply = "".join(parts[1:])
        if self._fault_in and (fault := self._fault_in(request, reply)):
            raise _malformed(whole, f"@cg {line}", fault)
        return reply

    def _blame(self, lost: LostError, request: str, stray: str | None) -> Exception:
        """A program that has tried to answer is not said to hang."""
        if lost.args[0] == TOO_LONG:
            return ReplyError(
                request, f"too long: the program {lost.args[1]}. End each reply with a newline, and write zeros as 0"
            )
        if lost.args[0] != "time-out" or self._fault_in is None:
            return lost
        number = request.partition(" ")[0]
        unended = self._partial.partition(MARKER)[2][:QUOTED].decode("utf-8", "replace")
        if len(unended.split()) > 1:
            return _malformed(request, f"@cg {unended}", "it must end with a newline")
        unmarked = (line.decode("utf-8", "replace").strip() for line in self._unmarked)
        attempts = [line for line in unmarked if line.split()[0] == number or line.startswith("@")]
        attempts = [f"@cg {stray}"] if stray is not None else attempts
        return _malformed(request, attempts[0], f"it must start with '@cg {number} '") if attempts else lost

    def ask_batch(self, request: str, seconds: float, progress: Callable[[], int]) -> Iterator[str]:
        """The lines with which our worker answers one batch, for as long as they are asked for."""
        self._asked, self._noise = self._asked + 1, b""
        self._send(f"{self._asked} {request}\n".encode())
        while True:
            try:
                line = self._line(time.monotonic(), seconds, progress)
            except LostError as lost:
                raise self._blame(lost, "", None) from None
            yield line.partition(" ")[2]
