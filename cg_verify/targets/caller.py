"""Gets values from one route, and restarts the program after a crash, a hang or a stop."""

import base64
import json
import math
from typing import NamedTuple

from cg_verify.symbols.arrays import Cases
from cg_verify.targets import endings, replies
from cg_verify.targets.answers import NOT_RUN, Answer, Answers
from cg_verify.targets.client import Launch, LostError, StartError, Timeouts
from cg_verify.targets.endings import Ending
from cg_verify.targets.instance import Instance, Made, Question
from cg_verify.targets.repeating import Loss, Lost, Repeater
from cg_verify.targets.replies import Reply
from cg_verify.targets.route import Route

TIME_OUT_COST = 3
"""A time-out uses up this many restarts, because it takes so much longer than a crash."""
IN_A_SCRIPT = "while other ways of calling were tried"


class Batch(NamedTuple):
    """Calls that one program has answered, each as one of its cases."""

    cases: Cases
    style: str


class Returned(NamedTuple):
    """The results of a script that the worker has run."""

    replies: list[list[str]]
    """For each call or each element of an array, its outcomes in the protocol's words."""
    shape: tuple[int, ...]


class Caller:
    """Asks one route for values. It starts the program on demand, and again whenever that has ended."""

    def __init__(self, launch: Launch, route: Route, timeouts: Timeouts, styled: bool) -> None:
        """Prepare to call a route. A `styled` program is our worker, which can give the labels any Python type."""
        self.launch, self.route, self.timeouts, self.styled = launch, route, timeouts, styled
        self.restarts_used = 0
        """How much of the allowance is used up. A time-out counts as `TIME_OUT_COST` restarts."""
        self.restarts = 0
        """The number of crashes, hangs and stops so far that have used up some of it."""
        self.harmless_stops = 0
        """How often the program has ended on purpose, at forbidden labels or at labels of another type."""
        self.history: list[Batch] | None = None
        """If a list, the calls that the running program has answered."""
        self.replies: dict[int, Reply | Answer] | None = None
        """If a dict, each family as it first came, by the key of its call."""
        self._instance: Instance | None = None
        self._warm_ups = timeouts.warm_ups[launch.name]
        self._log = timeouts.crash_logs[route.name]

    @property
    def usual_style(self) -> str:
        return "fraction" if self.route.fractions else "plain"

    @property
    def warm_up_seconds(self) -> float:
        """The longest that a first call has taken."""
        return max(list(self._warm_ups.values()), default=0.0)

    def close(self) -> None:
        """End the program. The next question starts a fresh one."""
        if self._instance:
            self._instance.close()
        self._instance = None
        self.history = None if self.history is None else []

    def _start(self, timeouts: Timeouts) -> Instance:
        return Instance(self.launch, self.route, timeouts, self.styled, self._log, self._warm_ups)

    def _running(self) -> Instance:
        self._instance = self._instance or self._start(self.timeouts)
        return self._instance

    def ask(self, cases: Cases, allowed_restarts: int, style: str | None = None) -> Answers:
        """Return an answer for each case. Once the allowed restarts are used up, the remaining cases are not run.

        Harmless stops use up no restarts, and are allowed in the same number.
        """
        question = Question(self.route, style or self.usual_style, cases)
        question.replies = self.replies
        restart_limit = self.restarts_used + allowed_restarts
        stop_limit = self.harmless_stops + allowed_restarts
        while self.restarts_used < restart_limit and self.harmless_stops < stop_limit:
            if question.is_over or self.timeouts.is_over():
                break
            start, history = question.done, self.history
            try:
                self._running().go_on(question)
            except (LostError, StartError) as error:
                self._recover(error, question)
            if history is not None:
                history.append(Batch(question.calls[start : question.done], question.style))
        if self.styled and self.timeouts.policy.takes_stops_for_refusals:
            self._find_stops_among_system_exits(question)
        return question.answers

    def _recover(self, error: LostError | StartError, question: Question) -> None:
        """Settle the call that was under way when the program ended. If it is not to blame, it will be made again."""
        instance, history, ending, place = self._instance, self.history, error.ending, question.done
        self.close()
        if instance is None or ending is None or ending.state == NOT_RUN.state:
            self.restarts_used, question.done = self.restarts_used + 1, place + 1
            return
        if ending.state == "time-out" and not ending.was_suspended:  # the long wait for a first call is granted once
            self._warm_ups.setdefault(question.mode, 0.0)
        # A batch may end after its last call, and before the worker has said that it is done.
        call = Made(question.route, question.style, question.only(min(place, len(question.calls) - 1)).calls)
        loss = Loss(call, ending, instance.made, instance.connection.started_at)
        found = Repeater(self._start, self.timeouts, self._log).look_into(loss)
        if isinstance(found, Instance):
            self._instance, self.history = found, history
        if isinstance(found, Lost):
            question.answers.put(question.rows(min(place, len(question.calls) - 1))[0], found)
        elif not self._log.leaves_doubt:
            return
        question.done += 1
        if isinstance(found, Lost) and endings.is_stop(found) and self._may_refuse(loss):
            self.harmless_stops += 1
        else:
            self.restarts += 1
            self.restarts_used += TIME_OUT_COST if ending.state == "time-out" else 1

    def _may_refuse(self, loss: Loss) -> bool:
        return loss.is_forbidden or loss.call.style != self.usual_style

    def _find_stops_among_system_exits(self, question: Question) -> None:
        """Turn each SystemExit that has a message into a refusal. Our worker catches these, and lives on."""
        answers = question.answers
        if not any(map(endings.is_system_exit, answers.text_answers.values())):
            return
        for place in range(len(question.calls)):
            rows = question.rows(place)
            if not endings.is_system_exit(answer := answers[rows[0]]):
                continue
            stop = endings.stop_by_system_exit(answer)
            if stop is None:
                output = self._output_of(question.only(place))
                stop = NOT_RUN if output is None else endings.stop_by_system_exit(answer, output)
            for row in rows if stop else ():
                del answers.text_answers[row]
                answers.ran[row] = False
                answers.put(row, stop or answer)

    def _output_of(self, question: Question) -> str | None:
        """Make one call again, to see what it prints. Returns None if there is no time, or it was interrupted."""
        if self.timeouts.is_over():
            return None
        try:
            instance = self._running()
            instance.finish(question)
        except (LostError, StartError) as error:
            self.close()
            is_own_doing = error.ending and error.ending.state != NOT_RUN.state and not error.ending.looks_external
            return "" if is_own_doing else None
        return instance.last_words

    def run(self, script: str, of_arrays: bool, seconds: float) -> Returned | Answer:
        """Have our worker run a script; see `worker._RouteServer.run`. A crash or hang here uses up no restart."""
        request = f"{self.route.name} script {base64.b64encode(json.dumps([script, of_arrays]).encode()).decode()}"
        started_at = self._instance.connection.started_at if self._instance else math.inf
        found = self._run_once(request, seconds)
        if isinstance(found, Ending) and found.looks_external:
            first, found = found, self._run_once(request, seconds)
            if not (isinstance(found, Ending) and found.how == first.how):
                self._log.add_incident(first, IN_A_SCRIPT, True, started_at)
        if isinstance(found, Ending):
            stop = found.stop if self.timeouts.policy.takes_stops_for_refusals else None
            return stop or Answer(found.state, found.description)
        return found

    def note_not_repeated(self, answer: Answer) -> None:
        """Log a script's crash or hang that has not come back when the script was run again."""
        self._log.add_incident(Ending(*answer), IN_A_SCRIPT, True, math.inf)

    def _run_once(self, request: str, seconds: float) -> Returned | Answer | Ending:
        try:
            instance = self._running()
            ((text, _),) = instance.connection.ask([request], seconds, is_script=True)
        except (LostError, StartError) as error:
            self.close()
            return error.ending if isinstance(error, LostError) else Answer(NOT_RUN.state, str(error))
        found = json.loads(text)
        if "failure" not in found:
            return Returned(found["replies"], tuple(found.get("shape", ())))
        answer = replies.one_value(found["failure"])[0]
        if self.timeouts.policy.takes_stops_for_refusals and endings.is_system_exit(answer):
            return endings.stop_by_system_exit(answer, instance.last_words) or answer
        return answer
