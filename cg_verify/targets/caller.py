"""Getting values from one route: sending its calls in batches, and restarting a program that is lost."""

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


class Batch(NamedTuple):
    """Calls that one program has answered, each as one of its cases."""

    cases: Cases
    style: str


class Returned(NamedTuple):
    """What a script has left."""

    replies: list[list[str]]
    """For each call or each element of an array, its outcomes in the protocol's words."""
    shape: tuple[int, ...]


class Caller:
    def __init__(self, launch: Launch, route: Route, timeouts: Timeouts, styled: bool) -> None:
        """A `styled` program is our worker, which can give the labels any Python type."""
        self.launch, self.route, self.timeouts, self.styled = launch, route, timeouts, styled
        self.restarts_used = 0
        """Restarts used up so far."""
        self.restarts = 0
        self.history: list[Batch] | None = None
        """If a list, the calls that the running program has answered."""
        self.replies: dict[int, Reply | Answer] | None = None
        """If a dict, each family as it first came, by the key of its call."""
        self._connection: Connection | None = None
        self._sheet: SharedBuffer | None = None
        self._warm: set[tuple[str, str]] = set()
        self._warm_up: dict[tuple[str, str], float] = {}

    @property
    def usual_style(self) -> str:
        return "fraction" if self.route.fractions else "plain"

    def close(self) -> None:
        """End the program. The next question starts a fresh one."""
        if self._connection:
            self._connection.close()
        self._connection, self._sheet, self._warm = None, None, set()
        self.history = None if self.history is None else []

    def ask(self, cases: Cases, losses: int, style: str | None = None) -> Answers:
        """An answer for each case. Once the program has been lost so often, the rest are not run."""
        style, answers, allowed = style or self.usual_style, Answers(len(cases)), self.restarts_used + losses
        groups = None if self.route.shape == "value" else arrays.rows_by_value(calls.keys(self.route, cases))
        asked = cases if groups is None else cases[[rows[0] for rows in groups]]
        arguments, done = calls.all_arguments(self.route, asked), 0
        while done < len(asked) and self.restarts_used < allowed and not self.timeouts.is_over():
            start, history = done, self.history
            try:
                connection = self._connected()
                if groups is not None:
                    counts = self._many_a_call(
                        connection, arguments[done:], style, Picker(self.route, cases, answers), groups[done:]
                    )
                elif self._sheet:
                    counts = self._batch(connection, self._sheet, arguments[done:], style, answers, done)
                else:
                    counts = self._one_a_call(connection, arguments[done:], style, answers, done)
                for count in counts:
                    done += count
            except (LostError, StartError) as lost:
                answer = self._recover(lost, style)
                if done < len(asked):
                    answers.put(done if groups is None else int(groups[done][0]), answer)
                done += 1
            if history is not None:
                history.append(Batch(asked[start:done], style))
        return answers

    def run(self, script: str, of_arrays: bool, seconds: float) -> Returned | Answer:
        """Has our worker run a script; see `worker._Server.run`. A loss here uses up no restart."""
        request = base64.b64encode(json.dumps([script, of_arrays]).encode()).decode()
        try:
            ((text, _),) = self._connected().ask([f"{self.route.name} script {request}"], seconds)
        except (LostError, StartError) as lost:
            self.close()
            return Answer(*lost.args) if isinstance(lost, LostError) else Answer("not-run", str(lost))
        found = json.loads(text)
        if "failure" in found:
            return replies.one_value(found["failure"])[0]
        return Returned(found["replies"], tuple(found.get("shape", ())))

    @property
    def warm_up_seconds(self) -> float:
        """The longest that a first call has taken."""
        return max(self._warm_up.values(), default=0.0)

    def _connected(self) -> Connection:
        if self._connection is None and self.styled and self.route.shape == "value":
            sheet = SharedBuffer()
            with sheet.file:
                environment = {**self.launch.environment, worker.SHEET_VARIABLE: sheet.file.name}
                self._connection = Connection(self.launch._replace(environment=environment), self.timeouts)
            self._sheet = sheet if ["sheet"] in self._connection.greeting else None
        self._connection = self._connection or Connection(self.launch, self.timeouts)
        return self._connection

    def _recover(self, lost: LostError | StartError, style: str) -> Answer:
        answer = Answer(*lost.args) if isinstance(lost, LostError) else Answer("not-run", str(lost))
        if answer.state == "time-out":  # the long wait for a first call is granted once
            self._warm_up.setdefault(self._mode(style), 0.0)
        self.close()
        self.restarts_used += TIME_OUT_COST if answer.state == "time-out" else 1
        self.restarts += answer.state != "not-run"
        return answer

    def _mode(self, style: str) -> tuple[str, str]:
        """What a library may compile anew for."""
        return self.route.call.partition("(")[0], style

    def _first_seconds(self, style: str) -> float:
        """A first call may compile. Once it is known how long that takes, a hang is seen sooner."""
        timeouts, mode = self.timeouts, self._mode(style)
        if mode in self._warm:
            return timeouts.call_seconds
        if mode in self._warm_up:
            return timeouts.call_seconds + 3 * self._warm_up[mode]
        return max(timeouts.start_seconds, timeouts.call_seconds)

    def _time(self, answers: Answers, style: str, seconds: float, count: int, refused: bool) -> None:
        """Calls count once the program is warm. A refusal may come before any compiling."""
        if refused:
            return
        if (mode := self._mode(style)) in self._warm:
            answers.seconds += seconds
            answers.timed_calls += count
        else:
            self._warm.add(mode)
            self._warm_up.setdefault(mode, seconds)

    def _prefix(self, style: str) -> str:
        return f"{self.route.name}:{style}" if self.styled else self.route.name

    def _lines(self, connection: Connection, arguments: Integers, style: str) -> Iterator[tuple[str, float]]:
        request = self._prefix(style).replace("%", "%%") + " %d" * arguments.shape[1]
        return connection.ask([request % tuple(row) for row in arguments.tolist()], self._first_seconds(style))

    def _one_a_call(
        self, connection: Connection, arguments: Integers, style: str, answers: Answers, start: int
    ) -> Iterator[int]:
        for row, (text, waited) in enumerate(self._lines(connection, arguments, style), start):
            answer, seconds = replies.one_value(text)
            answers.put(row, answer)
            self._time(answers, style, seconds or waited, 1, answer.state == "error")
            yield 1

    def _many_a_call(
        self, connection: Connection, arguments: Integers, style: str, picker: Picker, groups: list[Integers]
    ) -> Iterator[int]:
        lines = self._lines(connection, arguments, style)
        for key, rows, (text, waited) in zip(arrays.keys(arguments).tolist(), groups, lines, strict=True):
            reply = replies.many_values(text)
            picker.take(reply, rows)
            if self.replies is not None:
                self.replies.setdefault(key, reply)
            seconds = reply.seconds if isinstance(reply, Reply) else None
            self._time(picker.answers, style, seconds or waited, 1, text.startswith("error"))
            yield 1

    def _batch(
        self, connection: Connection, sheet: SharedBuffer, arguments: Integers, style: str, answers: Answers, start: int
    ) -> Iterator[int]:
        """As many calls as the sheet holds. A first call goes alone, because it is given longer."""
        arguments = arguments[: worker.BATCH if self._mode(style) in self._warm else 1]
        sheet.fill(arguments)
        request = f"{self._prefix(style)} batch {len(arguments)}"
        try:
            for line in connection.ask_batch(request, self._first_seconds(style), sheet.finished):
                place, _, text = line.partition(" ")
                if place == "done":
                    refused = len(arguments) == 1 and answers[start].state == "error"
                    self._time(answers, style, int(text) / 1e9, len(arguments), refused)
                    break
                answers.put(start + int(place), replies.one_value(text)[0])
        except LostError:
            yield sheet.collect(answers, start)
            raise
        yield sheet.collect(answers, start)
