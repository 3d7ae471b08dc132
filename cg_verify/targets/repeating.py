"""Finds out whether a crash, a hang or a stop comes back: first alone, and then after the same earlier calls."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cg_verify.targets.answers import NOT_RUN, Answer
from cg_verify.targets.calls import Call
from cg_verify.targets.client import LostError, StartError, Timeouts
from cg_verify.targets.crash_log import CrashLog
from cg_verify.targets.endings import Ending, without_numbers
from cg_verify.targets.instance import Instance, Made, Question


class Lost(Answer):
    """The outcome of a call that has cost a process: a crash, a hang or a stop."""

    earlier: Sequence[Made] = ()
    """The calls that the process had answered by then, unless those were too many."""
    needs_earlier: bool | None = None
    """Whether it comes only after earlier calls. None if that has not been tried."""

    def earlier_calls(self) -> list[Call]:
        return [Call(tuple(row), made.style) for made in self.earlier for row in made.cases.tolist()]


class Loss(NamedTuple):
    """A call in which a process has ended."""

    call: Made
    ending: Ending
    earlier: Sequence[Made] | None
    started_at: float

    @property
    def where(self) -> str:
        symbol = self.call.route.symbol
        return f"at {symbol.name(symbol.at(self.call.cases, 0))}"

    @property
    def is_forbidden(self) -> bool:
        symbol = self.call.route.symbol
        return bool(symbol.broken_rule(symbol.at(self.call.cases, 0)))

    @property
    def sort(self) -> tuple[object, ...]:
        """What two losses must share if one is to vouch for the other."""
        message = without_numbers(stop.text) if (stop := self.ending.stop) else None
        return self.call.style, self.is_forbidden, _manner(self.ending), message


def _manner(ending: Ending) -> tuple[object, ...]:
    return ending.state, ending.code, ending.was_suspended


class Replay(NamedTuple):
    """What has happened when some calls were made in a fresh process."""

    survivor: Instance | None = None
    ending: Ending | None = None
    """None if the process has survived, or if the time ran out or it could not be started."""
    at_last_call: bool = False


class Repeater:
    """Decides what the losses of one route's processes amount to."""

    def __init__(self, start: Callable[[Timeouts], Instance], timeouts: Timeouts, log: CrashLog) -> None:
        self._start, self._timeouts, self._log = start, timeouts, log

    def _replay(self, calls: Sequence[Made], timeouts: Timeouts) -> Replay:
        question, place = None, 0
        with ExitStack() as closing:
            try:
                instance = self._start(timeouts)
                closing.callback(instance.close)
                for made in calls:
                    question, place = Question(made.route, made.style, made.cases.astype(np.int64)), place + 1
                    instance.finish(question)
            except (LostError, StartError) as error:
                if question is None or error.ending is None or error.ending.state == NOT_RUN.state:
                    return Replay()
                return Replay(None, error.ending, place == len(calls))
            if excess := instance.connection.excess_of_memory():  # it is measured only now and then
                return Replay(None, excess, True)
            closing.pop_all()
        return Replay(instance)

    def _answer(self, loss: Loss, needs_earlier: bool | None, again: Ending | None = None) -> Lost:
        """Name a loss. It is a stop only if the message has come each time, and so belongs to that very call."""
        ending = again if again and loss.ending.stop else loss.ending
        stop = ending.stop if self._timeouts.policy.takes_stops_for_refusals else None
        answer = Lost(*(stop or (ending.state, ending.description)))
        answer.earlier, answer.needs_earlier = loss.earlier or (), needs_earlier
        return answer

    def _confirmed(self, loss: Loss, again: Ending, needs_earlier: bool) -> Lost:
        if not loss.ending.looks_external and loss._replace(ending=again).sort == loss.sort:
            self._log.repeated.setdefault(loss.sort, needs_earlier)
        return self._answer(loss, needs_earlier, again)

    def look_into(self, loss: Loss) -> Lost | Instance | None:
        """Return the call's answer if the loss comes back.

        If it does not, that is logged, and the result is a process in the state of the lost one, if there is one.
        """
        ending = loss.ending
        if not (self._timeouts.policy.repeats_crashes or ending.looks_external):
            return self._answer(loss, None)
        if loss.sort in self._log.repeated and not ending.looks_external:
            return self._answer(loss, self._log.repeated[loss.sort] or None)

        # The call alone is made even if the budget is over, so that a failure that has been seen is not dropped.
        alone = self._replay([loss.call], replace(self._timeouts, should_stop=bool))
        if alone.survivor:
            alone.survivor.close()
        elif alone.ending and alone.ending.looks_external == ending.looks_external:
            return self._confirmed(loss, alone.ending, needs_earlier=False)

        again = self._replay([*loss.earlier, loss.call], self._timeouts) if loss.earlier else Replay()
        is_same = again.ending and _manner(again.ending) == _manner(ending)
        if again.ending and is_same and (again.at_last_call or not ending.looks_external):
            return self._confirmed(loss, again.ending, needs_earlier=True)

        was_first_call = loss.earlier is not None and not loss.earlier
        was_retried = (alone if was_first_call else again).survivor is not None
        self._log.add_incident(ending, loss.where, was_retried, loss.started_at)
        for other in filter(None, (alone.ending, again.ending)):
            self._log.add_incident(other, "while the calls were made again", False, math.inf)
        return again.survivor
