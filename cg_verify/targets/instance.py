"""One process of a program, from its start to its end, and the calls that it has answered."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.targets import calls, replies, worker
from cg_verify.targets.answers import Answer, Answers
from cg_verify.targets.client import Launch, LostError, Timeouts, connect
from cg_verify.targets.crash_log import CrashLog
from cg_verify.targets.replies import Picker, Reply
from cg_verify.targets.route import Route
from cg_verify.targets.shared_buffer import SharedBuffer

WARM_UP_MARGIN = 3
"""After a restart, a first call may take this many times as long as the slowest did before."""
MOST_REMEMBERED = 1 << 20
"""A process that has answered more calls than this forgets them, and they cannot be made again."""
UNBUFFERED = {"PYTHONUNBUFFERED": "1", "GFORTRAN_UNBUFFERED_PRECONNECTED": "y"}
"""Makes Python, C and Fortran in our worker print at once, so that a message is seen with the call that gave it."""

Mode = tuple[str, str]
"""A function and the type of its labels. A library may compile anew for each such pair."""


class Made(NamedTuple):
    """Calls that have been made, each as one of its cases."""

    route: Route
    style: str
    cases: Cases


class Question:
    """Some cases to put to a route, with the answers so far."""

    def __init__(self, route: Route, style: str, cases: Cases) -> None:
        self.route, self.style, self.cases, self.answers = route, style, cases, Answers(len(cases))
        self.mode: Mode = route.call.partition("(")[0], style
        self.groups = None if route.shape == "value" else arrays.rows_by_value(calls.keys(route, cases))
        """For families and blocks, the rows of the cases that share each call."""
        self.calls = cases if self.groups is None else cases[[rows[0] for rows in self.groups]]
        """One case for each call."""
        self.arguments = calls.all_arguments(route, self.calls)
        self.done = 0
        """How many calls are over."""
        self.replies: dict[int, Reply | Answer] | None = None
        """If a dict, it is given each family or block as it first came, by the key of its call."""

    @property
    def is_over(self) -> bool:
        return self.done >= len(self.calls)

    def goes_well(self) -> bool:
        """Tell whether the labels are valid, and every answer so far is a value."""
        has_values_only = all(answer.state == "value" for answer in self.answers.text_answers.values())
        return has_values_only and bool(self.route.symbol.are_valid(self.calls).all())

    def rows(self, place: int) -> list[int]:
        """List the rows of the cases that one call answers."""
        return [place] if self.groups is None else self.groups[place].tolist()

    def only(self, place: int) -> "Question":
        """Make a new question of one of the calls."""
        return Question(self.route, self.style, self.calls[place : place + 1])


class Instance:
    """A running program. Once it has raised LostError, it is dead."""

    def __init__(
        self, launch: Launch, route: Route, timeouts: Timeouts, styled: bool, log: CrashLog, warm_ups: dict[Mode, float]
    ) -> None:
        """Start the program. `warm_ups` holds the seconds that first calls have taken, and is added to."""
        self._timeouts, self._styled, self._log, self._warm_ups = timeouts, styled, log, warm_ups
        self._warm_modes: set[Mode] = set()
        self._buffer: SharedBuffer | None = None
        self._remembered = 0
        self.made: list[Made] | None = []
        """The calls that it has answered, unless those are too many."""
        environment = {**launch.environment, **UNBUFFERED} if styled else dict(launch.environment)
        if styled and route.shape == "value":  # our worker is offered a shared buffer
            buffer = SharedBuffer()
            with buffer.file:
                environment[worker.BUFFER_VARIABLE] = buffer.file.name
                self.connection = connect(launch._replace(environment=environment), timeouts, log)
            self._buffer = buffer if [worker.HAS_BUFFER] in self.connection.greeting else None
        else:
            self.connection = connect(launch._replace(environment=environment), timeouts, log)

    def close(self) -> None:
        self.connection.close()

    @property
    def last_words(self) -> str:
        """What it has printed in the latest calls, and does not print in those that go well."""
        return self._log.unusual_part(self.connection.output)

    def go_on(self, question: Question) -> None:
        """Make the next calls of a question, as many as can be sent at once."""
        start = question.done
        try:
            if question.groups is not None:
                self._ask_arrays(question, question.groups)
            elif self._buffer:
                self._ask_batch(question, self._buffer)
            else:
                self._ask_values(question)
        except LostError as error:
            error.ending = error.ending._replace(output=self._log.unusual_part(error.ending.output))
            raise
        finally:
            self._remember(question, question.calls[start : question.done])
        if (output := self.connection.output) and question.goes_well():
            self._log.add_usual_output(output)

    def finish(self, question: Question) -> None:
        while not question.is_over:
            self.go_on(question)

    def _remember(self, question: Question, cases: Cases) -> None:
        self._remembered += len(cases)
        if self.made is None or self._remembered > MOST_REMEMBERED:
            self.made = None
        elif len(cases):
            narrowest = np.min_scalar_type(-1 - int(abs(cases).max()))
            self.made.append(Made(question.route, question.style, cases.astype(narrowest)))

    def _first_seconds(self, mode: Mode) -> float:
        """Return the time limit for the next call.

        A first call may compile, and is given longer. Once it is known how long that takes, a hang is seen sooner.
        """
        timeouts = self._timeouts
        if mode in self._warm_modes:
            return timeouts.call_seconds
        if mode in self._warm_ups:
            return timeouts.call_seconds + WARM_UP_MARGIN * max(list(self._warm_ups.values()))
        return max(timeouts.start_seconds, timeouts.call_seconds)

    def _record_time(self, question: Question, seconds: float, count: int, refused: bool) -> None:
        """Add calls to the timing, except a first call, which may compile. A refusal may come before any compiling."""
        if refused:
            return
        if question.mode in self._warm_modes:
            question.answers.seconds += seconds
            question.answers.timed_calls += count
        else:
            self._warm_modes.add(question.mode)
            self._warm_ups[question.mode] = max(seconds, self._warm_ups.get(question.mode, 0.0))

    def _prefix(self, question: Question) -> str:
        return f"{question.route.name}:{question.style}" if self._styled else question.route.name

    def _lines(self, question: Question, arguments: Integers) -> Iterator[tuple[str, float]]:
        """Send a request for each row of arguments, and return the replies with the seconds waited for each."""
        request = self._prefix(question).replace("%", "%%") + " %d" * arguments.shape[1]
        requests = [request % tuple(row) for row in arguments.tolist()]
        return self.connection.ask(requests, self._first_seconds(question.mode))

    def _ask_values(self, question: Question) -> None:
        """Ask for single values over the line protocol."""
        for text, waited in self._lines(question, question.arguments[question.done :]):
            answer, seconds = replies.one_value(text)
            question.answers.put(question.done, answer)
            self._record_time(question, seconds or waited, 1, answer.state == "error")
            question.done += 1

    def _ask_arrays(self, question: Question, groups: list[Integers]) -> None:
        """Ask for families or blocks."""
        picker, arguments = (
            Picker(question.route, question.cases, question.answers),
            question.arguments[question.done :],
        )
        for key, (text, waited) in zip(arrays.keys(arguments).tolist(), self._lines(question, arguments), strict=True):
            reply = replies.many_values(text)
            picker.take(reply, groups[question.done])
            if question.replies is not None:
                question.replies.setdefault(key, reply)
            seconds = reply.seconds if isinstance(reply, Reply) else None
            self._record_time(question, seconds or waited, 1, text.startswith("error"))
            question.done += 1

    def _ask_batch(self, question: Question, buffer: SharedBuffer) -> None:
        """Ask for as many values as the shared buffer holds. A first call goes alone, because it is given longer."""
        answers, start = question.answers, question.done
        arguments = question.arguments[start : start + (worker.BATCH if question.mode in self._warm_modes else 1)]
        buffer.fill(arguments)
        request = f"{self._prefix(question)} batch {len(arguments)}"
        try:
            for line in self.connection.ask_batch(request, self._first_seconds(question.mode), buffer.finished):
                place, _, text = line.partition(" ")
                if place == "done":
                    refused = len(arguments) == 1 and answers[start].state == "error"
                    self._record_time(question, int(text) / 1e9, len(arguments), refused)
                    break
                answers.put(start + int(place), replies.one_value(text)[0])
        except LostError:
            question.done += buffer.collect(answers, start)
            raise
        question.done += buffer.collect(answers, start)
