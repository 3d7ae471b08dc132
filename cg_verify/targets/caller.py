"""Gets values from one route: sends its calls in batches, and restarts the program after a crash or hang."""

import base64
import json
from collections.abc import Iterator
from typing import NamedTuple

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.targets import calls, replies, worker
from cg_verify.targets.answers import Answer, Answers
from cg_verify.targets.client import Connection, Launch, LostError, StartError, Timeouts
from cg_verify.targets.replies import Picker, Reply
from cg_verify.targets.route import Route
from cg_verify.targets.shared_buffer import SharedBuffer

TIME_OUT_COST = 3
"""A time-out uses up this many restarts, because it takes so much longer than a crash."""
WARM_UP_MARGIN = 3
"""After a restart, a first call may take this many times as long as it did before."""


class Batch(NamedTuple):
    """Calls that one program has answered, each as one of its cases."""

    cases: Cases
    style: str


class Returned(NamedTuple):
    """The results of a script that the worker has run."""

    replies: list[list[str]]
    """For each call or each element of an array, its outcomes in the protocol's words."""
    shape: tuple[int, ...]


def _failed_answer(error: LostError | StartError) -> Answer:
    return Answer(error.state, error.description) if isinstance(error, LostError) else Answer("not-run", str(error))


class Caller:
    """Asks one route for values. It starts the program on demand, and again after each crash or hang."""

    def __init__(self, launch: Launch, route: Route, timeouts: Timeouts, styled: bool) -> None:
        """Prepare to call a route. A `styled` program is our worker, which can give the labels any Python type."""
        self.launch, self.route, self.timeouts, self.styled = launch, route, timeouts, styled
        self.restarts_used = 0
        """How much of the allowance is used up. A time-out counts as `TIME_OUT_COST` restarts."""
        self.restarts = 0
        """The number of crashes and hangs so far."""
        self.history: list[Batch] | None = None
        """If a list, the calls that the running program has answered."""
        self.replies: dict[int, Reply | Answer] | None = None
        """If a dict, each family as it first came, by the key of its call."""
        self._connection: Connection | None = None
        self._buffer: SharedBuffer | None = None
        self._warm_modes: set[tuple[str, str]] = set()
        self._first_call_seconds: dict[tuple[str, str], float] = {}

    @property
    def usual_style(self) -> str:
        return "fraction" if self.route.fractions else "plain"

    def close(self) -> None:
        """End the program. The next question starts a fresh one."""
        if self._connection:
            self._connection.close()
        self._connection, self._buffer, self._warm_modes = None, None, set()
        self.history = None if self.history is None else []

    def ask(self, cases: Cases, allowed_restarts: int, style: str | None = None) -> Answers:
        """Return an answer for each case. Once the allowed restarts are used up, the remaining cases are not run."""
        style, answers = style or self.usual_style, Answers(len(cases))
        restart_limit = self.restarts_used + allowed_restarts
        # The cases of one family or block share a call.
        groups = None if self.route.shape == "value" else arrays.rows_by_value(calls.keys(self.route, cases))
        asked = cases if groups is None else cases[[rows[0] for rows in groups]]
        arguments, done = calls.all_arguments(self.route, asked), 0
        while done < len(asked) and self.restarts_used < restart_limit and not self.timeouts.is_over():
            start, history = done, self.history
            try:
                connection = self._connected()
                if groups is not None:
                    counts = self._ask_arrays(
                        connection, arguments[done:], style, Picker(self.route, cases, answers), groups[done:]
                    )
                elif self._buffer:
                    counts = self._ask_batch(connection, self._buffer, arguments[done:], style, answers, done)
                else:
                    counts = self._ask_values(connection, arguments[done:], style, answers, done)
                for count in counts:
                    done += count
            except (LostError, StartError) as error:
                answer = self._recover(error, style)
                if done < len(asked):
                    answers.put(done if groups is None else int(groups[done][0]), answer)
                done += 1
            if history is not None:
                history.append(Batch(asked[start:done], style))
        return answers

    def run(self, script: str, of_arrays: bool, seconds: float) -> Returned | Answer:
        """Have our worker run a script; see `worker._RouteServer.run`. A crash or hang here uses up no restart."""
        request = base64.b64encode(json.dumps([script, of_arrays]).encode()).decode()
        try:
            ((text, _),) = self._connected().ask([f"{self.route.name} script {request}"], seconds, is_script=True)
        except (LostError, StartError) as error:
            self.close()
            return _failed_answer(error)
        found = json.loads(text)
        if "failure" in found:
            return replies.one_value(found["failure"])[0]
        return Returned(found["replies"], tuple(found.get("shape", ())))

    @property
    def warm_up_seconds(self) -> float:
        """The longest that a first call has taken."""
        return max(self._first_call_seconds.values(), default=0.0)

    def _connected(self) -> Connection:
        """Return the connection, and start the program first if need be. Our worker is offered a shared buffer."""
        if self._connection is None and self.styled and self.route.shape == "value":
            buffer = SharedBuffer()
            with buffer.file:
                environment = {**self.launch.environment, worker.BUFFER_VARIABLE: buffer.file.name}
                self._connection = Connection(self.launch._replace(environment=environment), self.timeouts)
            self._buffer = buffer if [worker.HAS_BUFFER] in self._connection.greeting else None
        self._connection = self._connection or Connection(self.launch, self.timeouts)
        return self._connection

    def _recover(self, error: LostError | StartError, style: str) -> Answer:
        """Count a crash or hang, close the program, and return the answer for the call that caused it."""
        answer = _failed_answer(error)
        if answer.state == "time-out":  # the long wait for a first call is granted once
            self._first_call_seconds.setdefault(self._mode(style), 0.0)
        self.close()
        self.restarts_used += TIME_OUT_COST if answer.state == "time-out" else 1
        if answer.state != "not-run":
            self.restarts += 1
        return answer

    def _mode(self, style: str) -> tuple[str, str]:
        """Return the function and the type of its labels. A library may compile anew for each such pair."""
        return self.route.call.partition("(")[0], style

    def _first_seconds(self, style: str) -> float:
        """Return the time limit for the next call.

        A first call may compile, and is given longer. Once it is known how long that takes, a hang is seen sooner.
        """
        timeouts, mode = self.timeouts, self._mode(style)
        if mode in self._warm_modes:
            return timeouts.call_seconds
        if mode in self._first_call_seconds:
            return timeouts.call_seconds + WARM_UP_MARGIN * self._first_call_seconds[mode]
        return max(timeouts.start_seconds, timeouts.call_seconds)

    def _record_time(self, answers: Answers, style: str, seconds: float, count: int, refused: bool) -> None:
        """Add calls to the timing, except a first call, which may compile. A refusal may come before any compiling."""
        if refused:
            return
        if (mode := self._mode(style)) in self._warm_modes:
            answers.seconds += seconds
            answers.timed_calls += count
        else:
            self._warm_modes.add(mode)
            self._first_call_seconds.setdefault(mode, seconds)

    def _prefix(self, style: str) -> str:
        return f"{self.route.name}:{style}" if self.styled else self.route.name

    def _lines(self, connection: Connection, arguments: Integers, style: str) -> Iterator[tuple[str, float]]:
        """Send a request for each row of arguments, and return the replies with the seconds waited for each."""
        request = self._prefix(style).replace("%", "%%") + " %d" * arguments.shape[1]
        return connection.ask([request % tuple(row) for row in arguments.tolist()], self._first_seconds(style))

    def _ask_values(
        self, connection: Connection, arguments: Integers, style: str, answers: Answers, start: int
    ) -> Iterator[int]:
        """Ask for single values over the line protocol, and yield 1 after each answer."""
        for row, (text, waited) in enumerate(self._lines(connection, arguments, style), start):
            answer, seconds = replies.one_value(text)
            answers.put(row, answer)
            self._record_time(answers, style, seconds or waited, 1, answer.state == "error")
            yield 1

    def _ask_arrays(
        self, connection: Connection, arguments: Integers, style: str, picker: Picker, groups: list[Integers]
    ) -> Iterator[int]:
        """Ask for families or blocks, and yield 1 after each answer."""
        lines = self._lines(connection, arguments, style)
        for key, rows, (text, waited) in zip(arrays.keys(arguments).tolist(), groups, lines, strict=True):
            reply = replies.many_values(text)
            picker.take(reply, rows)
            if self.replies is not None:
                self.replies.setdefault(key, reply)
            seconds = reply.seconds if isinstance(reply, Reply) else None
            self._record_time(picker.answers, style, seconds or waited, 1, text.startswith("error"))
            yield 1

    def _ask_batch(
        self,
        connection: Connection,
        buffer: SharedBuffer,
        arguments: Integers,
        style: str,
        answers: Answers,
        start: int,
    ) -> Iterator[int]:
        """Ask for as many values as the shared buffer holds, and yield how many were answered.

        A first call goes alone, because it is given longer.
        """
        arguments = arguments[: worker.BATCH if self._mode(style) in self._warm_modes else 1]
        buffer.fill(arguments)
        request = f"{self._prefix(style)} batch {len(arguments)}"
        try:
            for line in connection.ask_batch(request, self._first_seconds(style), buffer.finished):
                place, _, text = line.partition(" ")
                if place == "done":
                    refused = len(arguments) == 1 and answers[start].state == "error"
                    self._record_time(answers, style, int(text) / 1e9, len(arguments), refused)
                    break
                answers.put(start + int(place), replies.one_value(text)[0])
        except LostError:
            yield buffer.collect(answers, start)
            raise
        yield buffer.collect(answers, start)
