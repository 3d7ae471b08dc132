"""Our end of the line protocol, version 1. docs/protocol.md describes it."""

import math
import os
import re
import selectors
import threading
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.targets import awake
from cg_verify.targets.crash_log import CrashLog
from cg_verify.targets.endings import Ending
from cg_verify.targets.process import Child
from cg_verify.text import portable

MARKER = b"@cg "
LONGEST_REPLY = 64 << 20
POLL_SECONDS = 0.05
QUOTED = 120
"""The most characters of a line that a message shows."""
MAX_UNMARKED_LINES = 4096
WRITE_BYTES, READ_BYTES = 1 << 16, 1 << 18
KEPT_OUTPUT = 1 << 14
"""How much of a program's other output is kept, to tell why it has ended."""
TOO_LONG = "too-long"
_LIKE_A_REPLY = re.compile(rb"\s*(?:@cg\S|\d+\s+\S*\d\.\d\S*\s*$|\d+\s+[-+]?\d\s*$)", re.IGNORECASE)


class Launch(NamedTuple):
    """How to start a program that speaks the protocol."""

    command: Sequence[str]
    environment: Mapping[str, str] = {}
    first_line: bytes = b""
    fault_in: Callable[[str, str], str | None] | None = None
    """Given a request and its reply, both without the ID, what is wrong with the reply's form."""
    name: str = ""
    """That of the target."""


class Startups:
    """Measures for how long at least one process of the target has been starting up."""

    def __init__(self) -> None:
        self._lock, self._under_way, self._since, self._total = threading.Lock(), 0, 0.0, 0.0

    def _change(self, difference: int) -> float:
        with self._lock:
            now = awake.now()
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


class Policy(NamedTuple):
    """What is made of a missing or malformed reply. The fields are those of the audit's `Rules`."""

    repeats_crashes: bool = True
    takes_stops_for_refusals: bool = True
    refuses_malformed_replies: bool = True


@dataclass
class Timeouts:
    """What all the processes of an audit share: the limits on time and memory, the deadline, and the policy."""

    call_seconds: float
    start_seconds: float
    megabytes: float
    deadline: float
    """On the clock of `awake.now`, like every time here."""
    halted: threading.Event = field(default_factory=threading.Event)
    """Set to end every wait at once. Copies with another deadline share it."""
    should_stop: Callable[[], bool] = bool
    """Whether to make no further call. Unlike the deadline, this lets the call under way end, so a hang is seen."""
    startups: Startups = field(default_factory=Startups)
    policy: Policy = field(default_factory=Policy)
    crash_logs: dict[str, CrashLog] = field(default_factory=lambda: defaultdict(CrashLog))
    """By the name of the route."""
    warm_ups: dict[str, dict[tuple[str, str], float]] = field(default_factory=lambda: defaultdict(dict))
    """By the name of the target, how long first calls have taken. What one process has shown holds for the others."""

    def is_past_deadline(self) -> bool:
        return self.halted.is_set() or awake.now() > self.deadline

    def is_over(self) -> bool:
        return self.is_past_deadline() or self.should_stop()


class LostError(Exception):
    """The program crashed, hung or met the deadline, and has been killed."""

    def __init__(self, ending: Ending) -> None:
        super().__init__(ending.description)
        self.ending = ending


class StartError(InputError):
    """The program never became ready."""

    ending: Ending | None = None
    """How it ended, unless it has said what is wrong."""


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
        self._timeouts, self._is_strict = timeouts, timeouts.policy.refuses_malformed_replies
        self._fault_in = launch.fault_in if self._is_strict else None
        self._child = Child(launch.command, launch.environment)
        process = self._child.process
        assert process.stdin and process.stdout and process.stderr  # noqa: PT018
        self._input, self._output = process.stdin.fileno(), process.stdout.fileno()
        os.set_blocking(self._input, False)
        self._selector = selectors.DefaultSelector()
        for stream in (self._output, process.stderr.fileno()):
            self._selector.register(stream, selectors.EVENT_READ)
        self._unsent, self._partial, self._other_output = bytearray(), bytearray(), bytearray()
        self._lines: deque[str] = deque()
        self._unmarked: deque[bytes] = deque(maxlen=MAX_UNMARKED_LINES)
        """The last lines of standard output that look like replies, but have no marker."""
        self._ending: Ending | None = None
        """Set once the program has crashed or exceeded a limit."""
        self._last_id, self._runs_script = 0, False
        self.started_at = self._measured_at = awake.now()
        self._seen_suspended_at = -math.inf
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
        since = awake.now()
        try:
            while (words := self._line(since, self._timeouts.start_seconds, may_stop=False).split()) != ["ready"]:
                if words[:1] == ["fatal"]:
                    raise StartError(portable(" ".join(words[1:])))
                self.greeting.append(words)
        except LostError as error:
            if error.ending.state == "not-run":
                raise
            failure = StartError(f"it {error.ending.description} before it said '@cg ready'")
            failure.ending = error.ending
            raise failure from None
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

    def _keep_output(self, data: bytes) -> None:
        self._other_output += data
        del self._other_output[:-KEPT_OUTPUT]

    @property
    def output(self) -> str:
        """The end of what the program has printed since the latest requests were sent, without its replies."""
        unended = b"" if MARKER.strip() in self._partial else self._partial[-KEPT_OUTPUT:]
        return (self._other_output + unended).decode("utf-8", "replace")

    def _receive(self, data: bytes) -> None:
        """Keep the protocol's lines. A library may have printed anything before the marker, on the same line."""
        self._partial += data
        if b"\n" in data:
            *lines, self._partial = self._partial.split(b"\n")
            for line in lines:
                _, marker, reply = line.rpartition(MARKER)
                if marker:
                    self._lines.append(reply.decode("utf-8", "replace").strip())
                elif reply.strip():
                    self._keep_output(bytes(reply[-KEPT_OUTPUT:]) + b"\n")
                    if _LIKE_A_REPLY.match(reply[:QUOTED]):
                        self._unmarked.append(bytes(reply[:QUOTED]))
        if len(self._partial) > LONGEST_REPLY:
            start = self._partial.rfind(MARKER) if self._is_strict else -1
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
                self._keep_output(data)
        return received

    def excess_of_memory(self) -> Ending | None:
        if self._child.megabytes() > self._timeouts.megabytes:
            return Ending("crash", f"used more than {self._timeouts.megabytes:,.0f} MB")
        return None

    def _exceeded_limit(self, since: float, seconds: float) -> Ending | None:
        """Say which limit has been exceeded, if any."""
        now = awake.now()
        if self._timeouts.is_past_deadline():
            return Ending("not-run", "the time limit was reached")
        if len(self._partial) > LONGEST_REPLY:
            return Ending(TOO_LONG, f"wrote a line of more than {LONGEST_REPLY >> 20} MB")
        is_late = now - since > seconds
        if not is_late and now - self._measured_at < 2 * POLL_SECONDS:
            return None
        self._measured_at = now
        if self._child.is_suspended():
            self._seen_suspended_at = now
        if not is_late:
            return self.excess_of_memory()
        if self._seen_suspended_at >= since:
            return Ending("time-out", f"was suspended, and gave no answer within {seconds:.3g} s", was_suspended=True)
        return Ending("time-out", f"gave no answer within {seconds:.3g} s")

    def _line(
        self, since: float, seconds: float, progress: Callable[[], int] = lambda: 0, may_stop: bool = True
    ) -> str:
        """Wait for the next line of the protocol. Lines that arrived before a crash or hang are returned first.

        The wait starts afresh whenever `progress` changes. That, and the start, are the moments between two calls.
        """
        finished, is_between_calls = None, True
        while not self._lines:
            if self._ending:
                raise LostError(self._ending)
            if may_stop and (is_between_calls or self._runs_script) and self._timeouts.should_stop():
                self.close()
                raise LostError(Ending("not-run", "the budget ran out"))
            code = self._child.process.poll()  # before reading, so that its last answers are not missed
            received = self._exchange()
            before, finished = finished, progress()
            is_between_calls = before is not None and before != finished
            if is_between_calls:
                since = awake.now()
            self._ending = self._exceeded_limit(since, math.inf if self._lines else seconds)
            if code is not None and not self._lines and (self._ending or not received):
                self._ending = Ending.with_code(code, self.output)
            if self._ending:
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
        self._last_id = numbers.stop - 1
        self._other_output.clear()
        self._send("".join(f"{number} {text}\n" for number, text in zip(numbers, requests, strict=True)).encode())
        seconds = first_seconds
        for number, request in zip(numbers, requests, strict=True):
            since = awake.now()
            reply = self._reply(number, request, since, seconds)
            yield reply, awake.now() - since
            seconds = self._timeouts.call_seconds

    def _reply(self, number: int, request: str, since: float, seconds: float) -> str:
        """Wait for the reply to one request. Other lines are skipped, and are quoted only if the reply never comes."""
        expected, whole, unexpected = str(number), f"{number} {request}", None
        try:
            while (parts := (line := self._line(since, seconds)).split(None, 1) or [""])[0] != expected:
                if self._is_strict and _is_out_of_turn(line, number):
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
        if error.ending.state == TOO_LONG:
            return ReplyError(
                request,
                f"too long: the program {error.ending.how}. End each reply with a newline, and write zeros as 0",
            )
        if error.ending.state != "time-out" or error.ending.was_suspended or self._fault_in is None:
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
        self._last_id, self._runs_script = self._last_id + 1, False
        self._other_output.clear()
        self._send(f"{self._last_id} {request}\n".encode())
        while True:
            try:
                line = self._line(awake.now(), seconds, progress)
            except LostError as error:
                raise self._diagnose(error, "", None) from None
            yield line.partition(" ")[2]


def connect(launch: Launch, timeouts: Timeouts, log: CrashLog) -> Connection:
    """Start a program. If it dies or is suspended before it is ready, it gets a second chance."""
    started_at = awake.now()
    try:
        return Connection(launch, timeouts)
    except StartError as error:
        ending = error.ending
        if ending is None or (ending.code is None and not ending.was_suspended):
            raise
    connection = Connection(launch, timeouts)
    log.add_incident(ending, "while it was starting", True, started_at)
    return connection
