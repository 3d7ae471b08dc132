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
MAX_UNMARKED_LINES = 4096
WRITE_BYTES, READ_BYTES = 1 << 16, 1 << 18
KEPT_STDOUT, KEPT_STDERR, QUOTED_OUTPUT = 300, 400, 200
"""How much of a program's other output is kept, and how much of that is shown if it crashes."""
TOO_LONG = "too-long"
_LIKE_A_REPLY = re.compile(rb"\s*(?:@cg\S|\d+\s+\S*\d\.\d\S*\s*$|\d+\s+[-+]?\d\s*$)", re.IGNORECASE)


class Launch(NamedTuple):
    """How to start a program that speaks the protocol."""

    command: Sequence[str]
    environment: Mapping[str, str] = {}
    first_line: bytes = b""
    fault_in: Callable[[str, str], str | None] | None = None
    """Given a request and its reply, both without the ID, what is wrong with the reply's form."""


class Startups:
    """Measures for how long at least one process of the target has been starting up."""

    def __init__(self) -> None:
        self._lock, self._under_way, self._since, self._total = threading.Lock(), 0, 0.0, 0.0

    def _change(self, difference: int) -> float:
        with self._lock:
            now = time.monotonic()
            if self._under_way:
                self._total += now - self._since
            self._under_way, self._since = self._under_way + difference, now
            return self._total

    def seconds(self) -> float:
        return self._change(0)

    def __enter__(self) -> None:
        self._change(1)

    def __exit__(self, *exception: object) -> None:
        self._change(-1)


@dataclass
class Timeouts:
    """The limits on a program's time and memory, and the deadline of the whole audit."""

    call_seconds: float
    start_seconds: float
    megabytes: float
    deadline: float
    halted: threading.Event = field(default_factory=threading.Event)
    """Set to end every wait at once. Copies with another deadline share it."""
    should_stop: Callable[[], bool] = bool
    """Whether to make no further call. Unlike the deadline, this lets the call under way end, so a hang is seen."""
    startups: Startups = field(default_factory=Startups)

    def is_past_deadline(self) -> bool:
        return self.halted.is_set() or time.monotonic() > self.deadline

    def is_over(self) -> bool:
        return self.is_past_deadline() or self.should_stop()


class LostError(Exception):
    """The program crashed, hung or met the deadline, and has been killed.

    The arguments are the state for its `Answer`, and a description.
    """

    @property
    def state(self) -> str:
        return str(self.args[0])

    @property
    def description(self) -> str:
        return str(self.args[1])


class StartError(InputError):
    """The program never became ready."""


class ReplyError(InputError):
    """A reply breaks the protocol. That says nothing about the library, so there is no verdict."""

    def __init__(self, request: str, fault: str) -> None:
        asked = f"the request {request!r}" if request else "a request"
        super().__init__(f"the reply to {asked} is {fault} (see docs/protocol.md)")


def _malformed(request: str, line: str, cause: str) -> ReplyError:
    return ReplyError(request, f"malformed: {portable(line, QUOTED)!r}: {cause}")


def _is_out_of_turn(line: str, number: int) -> bool:
    """Tell whether a line answers a later request than this one, or starts with a value instead of an ID."""
    first = line.split(None, 1)[0] if line else ""
    if first.isdecimal() and len(first) < QUOTED:
        return int(first) > number
    return bool(re.match(r"[-+.]?\d", line))


class Connection:
    """Talks to one running program, and kills it if it exceeds a limit."""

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
        self._unsent, self._partial, self._other_output = bytearray(), bytearray(), b""
        self._lines: deque[str] = deque()
        self._unmarked: deque[bytes] = deque(maxlen=MAX_UNMARKED_LINES)
        """The last lines of standard output that look like replies, but have no marker."""
        self._failure: tuple[str, str] | None = None
        """The arguments for a LostError, once the program has crashed or exceeded a limit."""
        self._last_id, self._runs_script = 0, False
        self._memory_checked_at = time.monotonic()
        self.is_open = True
        self.greeting: list[list[str]] = []
        """The words of each line before "ready"."""
        try:
            with timeouts.startups:
                self._send(launch.first_line)
                self._greet()
        except BaseException:
            self.close()
            raise

    def _greet(self) -> None:
        """Read the lines up to "ready", and check the version of the protocol."""
        since = time.monotonic()
        try:
            while (words := self._line(since, self._timeouts.start_seconds, may_stop=False).split()) != ["ready"]:
                if words[:1] == ["fatal"]:
                    raise StartError(portable(" ".join(words[1:])))
                self.greeting.append(words)
        except LostError as error:
            if error.state == "not-run":
                raise
            raise StartError(f"it {error.description} before it said '@cg ready'") from None
        hello = next((words for words in self.greeting if words[:1] == ["hello"]), [])
        if hello[1:2] != ["1"]:
            raise StartError(f"it must first say '@cg hello 1', for protocol version 1, not {' '.join(hello)!r}")

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self._selector.close()
            self._child.kill()

    def _send(self, data: bytes) -> None:
        """Queue bytes for `_exchange` to write."""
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
                    self._other_output = bytes(noise + reply[-KEPT_STDOUT:])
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
                    del self._unsent[: os.write(self._input, self._unsent[:WRITE_BYTES])]
                except BlockingIOError:
                    pass
                except BrokenPipeError:
                    self._unsent.clear()
                if not self._unsent:
                    self._selector.unregister(self._input)
            elif not (data := os.read(key.fd, READ_BYTES)):
                self._selector.unregister(key.fd)
            elif key.fd == self._output:
                received = True
                self._receive(data)
            else:
                self._other_output = (self._other_output + data)[-KEPT_STDERR:]
        return received

    def _exceeded_limit(self, since: float, seconds: float) -> tuple[str, str] | None:
        """Return the state and description for a limit that has been exceeded, if any."""
        now = time.monotonic()
        if self._timeouts.is_past_deadline():
            return "not-run", "the time limit was reached"
        if len(self._partial) > LONGEST_REPLY:
            return TOO_LONG, f"wrote a line of more than {LONGEST_REPLY >> 20} MB"
        if now - since > seconds:
            return "time-out", f"gave no answer within {seconds:.3g} s"
        if now - self._memory_checked_at > 2 * POLL_SECONDS:
            self._memory_checked_at = now
            if self._child.megabytes() > self._timeouts.megabytes:
                return "crash", f"used more than {self._timeouts.megabytes:,.0f} MB"
        return None

    def _line(
        self, since: float, seconds: float, progress: Callable[[], int] = lambda: 0, may_stop: bool = True
    ) -> str:
        """Wait for the next line of the protocol. Lines that arrived before a crash or hang are returned first.

        The wait starts afresh whenever `progress` changes. That, and the start, are the moments between two calls.
        """
        finished, is_between_calls = None, True
        while not self._lines:
            if self._failure:
                raise LostError(*self._failure)
            if may_stop and (is_between_calls or self._runs_script) and self._timeouts.should_stop():
                self.close()
                raise LostError("not-run", "the budget ran out")
            ending = self._child.ending()  # before reading, so that its last answers are not missed
            received = self._exchange()
            before, finished = finished, progress()
            is_between_calls = before is not None and before != finished
            if is_between_calls:
                since = time.monotonic()
            self._failure = self._exceeded_limit(since, math.inf if self._lines else seconds)
            if ending and not self._lines and (self._failure or not received):
                words = " ".join(self._other_output.decode("utf-8", "replace").split())[-QUOTED_OUTPUT:]
                self._failure = "crash", ending + (f", after printing: {portable(words)}" if words else "")
            if self._failure:
                self.close()
        return self._lines.popleft()

    def ask(
        self, requests: Sequence[str], first_seconds: float, is_script: bool = False
    ) -> Iterator[tuple[str, float]]:
        """Yield the reply to each request, with the seconds waited for it.

        All are sent at once. Replies come in order, so the first request without one is what ended the program.
        A script makes many calls, so unlike a call it is not waited for once the audit should stop.
        """
        self._runs_script = is_script
        numbers = range(self._last_id + 1, self._last_id + 1 + len(requests))
        self._last_id, self._other_output = numbers.stop - 1, b""
        self._send("".join(f"{number} {text}\n" for number, text in zip(numbers, requests, strict=True)).encode())
        seconds = first_seconds
        for number, request in zip(numbers, requests, strict=True):
            since = time.monotonic()
            reply = self._reply(number, request, since, seconds)
            yield reply, time.monotonic() - since
            seconds = self._timeouts.call_seconds

    def _reply(self, number: int, request: str, since: float, seconds: float) -> str:
        """Wait for the reply to one request. Other lines are skipped, and are quoted only if the reply never comes."""
        expected, whole, unexpected = str(number), f"{number} {request}", None
        try:
            while (parts := (line := self._line(since, seconds)).split(None, 1) or [""])[0] != expected:
                if _is_out_of_turn(line, number):
                    raise _malformed(
                        whole, f"@cg {line}", f"it must start with '@cg {number} '; answer each request in turn"
                    )
                unexpected = unexpected or line
        except LostError as error:
            raise self._diagnose(error, whole, unexpected) from None
        reply = "".join(parts[1:])
        if self._fault_in and (fault := self._fault_in(request, reply)):
            raise _malformed(whole, f"@cg {line}", fault)
        return reply

    def _diagnose(self, error: LostError, request: str, unexpected: str | None) -> Exception:
        """Choose the error to raise for a missing reply. A malformed attempt to answer is a ReplyError, and no hang."""
        if error.state == TOO_LONG:
            return ReplyError(
                request,
                f"too long: the program {error.description}. End each reply with a newline, and write zeros as 0",
            )
        if error.state != "time-out" or self._fault_in is None:
            return error
        number = request.partition(" ")[0]
        unended = self._partial.partition(MARKER)[2][:QUOTED].decode("utf-8", "replace")
        if len(unended.split()) > 1:
            return _malformed(request, f"@cg {unended}", "it must end with a newline")
        if unexpected is not None:
            attempts = [f"@cg {unexpected}"]
        else:
            unmarked = (line.decode("utf-8", "replace").strip() for line in self._unmarked)
            attempts = [line for line in unmarked if line.split()[0] == number or line.startswith("@")]
        return _malformed(request, attempts[0], f"it must start with '@cg {number} '") if attempts else error

    def ask_batch(self, request: str, seconds: float, progress: Callable[[], int]) -> Iterator[str]:
        """Send our worker a batch, and yield its lines until the caller stops reading."""
        self._last_id, self._other_output, self._runs_script = self._last_id + 1, b"", False
        self._send(f"{self._last_id} {request}\n".encode())
        while True:
            try:
                line = self._line(time.monotonic(), seconds, progress)
            except LostError as error:
                raise self._diagnose(error, "", None) from None
            yield line.partition(" ")[2]
