"""Tries other ways of calling a Python route: with arrays, keeping or changing what it returns, and from threads.

A way of calling is blamed only for what goes wrong in a fresh process, at cases that plain calls get right in another.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from cg_verify.audit.evidence.failures import CallingFault
from cg_verify.audit.execute import Executor
from cg_verify.audit.extras.calling_cases import CallingCases
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.present.values import show_answer, show_exact
from cg_verify.report.model import RACE, Counterexample
from cg_verify.symbols.arrays import Cases
from cg_verify.targets import replies, scripts, worker
from cg_verify.targets.answers import CRASH_OR_HANG, NOT_RUN, REFUSALS, Answer, Answers
from cg_verify.targets.caller import Returned
from cg_verify.targets.endings import is_stop
from cg_verify.targets.scripts import THREADS, Labelled, Scripts
from cg_verify.targets.target import Target

ARRAYS, RESULTS, IN_THREADS = WAYS = "arrays of labels", "returned arrays", "threads"
WAY_OF = {
    "array-wrong": ARRAYS,
    "array-refused": ARRAYS,
    "result-overwritten": RESULTS,
    "result-shared": RESULTS,
    RACE: IN_THREADS,
}
LEAST_SECONDS = 2
"""A script makes many calls, so it is given this long even if a call is given less."""
TIME_MARGIN = 4
"""A script has hung only if it was given this many times what its calls take one after another."""
RUNS_AFTER_A_CRASH = 5
"""A race does not show in every run."""
EFFECTS = {
    "value": "give wrong values",
    "shape": "give a result of the wrong shape",
    "crash": "crash the process",
    "time-out": "hang",
}
BY_CHANCE = "A race: the reproducer may need several runs."


class Probe(NamedTuple):
    """A script that looks for one kind of fault."""

    kind: str
    sentence: str
    """The text of the remark, with a place for what happens."""
    script: str
    judged_call: Labelled
    """The call whose result the script leaves."""
    other_calls: Sequence[Labelled] = ()


class Mistake(NamedTuple):
    """What a script got wrong."""

    answer: Answer
    cases: int = 1
    row: int | None = None
    """The case that got this answer. None if it concerns the whole script."""
    error: float | None = None


class Race(NamedTuple):
    """What went wrong in threads."""

    place: int
    """Which of the calls went wrong most often."""
    mistake: Mistake
    lasts: bool
    """Whether an answer stayed wrong once the threads had ended."""


def _effect(mistake: Mistake) -> str:
    """Says what the calls do, to complete a probe's sentence."""
    answer = mistake.answer
    if is_stop(answer):
        return "stop the program"
    if answer.state in REFUSALS:
        return f"raise {answer.exception}"
    if answer.state == "value" and answer.text.endswith(("nan", "inf")):
        return "give NaN or infinity"
    return EFFECTS.get(answer.state, "give what cannot be read as values")


class CallingCheck:
    """Runs the probes of one route. The executor's process is ended afterwards, since they may spoil its state."""

    def __init__(self, target: Target, executor: Executor, cases: CallingCases, known_kinds: set[str]) -> None:
        """Faults of the `known_kinds` are not looked for again."""
        self._target, self._cases, self._known_kinds = target, cases, known_kinds
        self._caller, self._judge, self._evidence = executor.caller, executor.judge, executor.evidence
        self._route, self._scripts = executor.judge.route, Scripts(executor.judge.route, executor.caller.usual_style)
        self._promised = {ARRAYS: self._route.arrays, RESULTS: self._route.own_results, IN_THREADS: self._route.threads}
        self._seconds = (
            max(self._caller.timeouts.call_seconds, LEAST_SECONDS) + TIME_MARGIN * self._caller.warm_up_seconds
        )

    def run_all(self) -> None:
        with closing(self._caller):
            if len(self._cases.noticeable()):
                self._try_results(self._try_arrays())
                self._try_threads()

    def run_without_threads(self) -> None:
        """Leaves out the probe that makes hundreds of calls and needs processes of its own."""
        with closing(self._caller):
            if len(self._cases.noticeable()):
                self._try_results(self._try_arrays())

    def run_one_probe(self) -> None:
        """Makes two calls only: it changes the result of the first, and judges that of the second."""
        with closing(self._caller):
            for cases in self._cases.by_call(self._cases.noticeable()[:1]):
                call = self._scripts.scalars(cases)
                self._try_changing_a_result(call, call)

    def _judgements(self, cases: Cases, answers: Answers) -> Judgements:
        return self._judge.judge_against(cases, answers, self._cases.values_of(cases), self._judge.exact)

    def _mistake_in(self, cases: Cases, texts: Sequence[str]) -> Mistake | None:
        """Judges replies. There is one for each case, or one for all the cases of a family or block."""
        answers = Answers(len(cases))
        if self._route.shape == "value":
            for row, text in enumerate(texts):
                answers.put(row, replies.one_value(text)[0])
        else:
            replies.Picker(self._route, cases, answers).take(replies.many_values(texts[0]), np.arange(len(cases)))
        judged = self._judgements(cases, answers)
        wrong = np.flatnonzero(~judged.right).tolist()
        if not wrong:
            return None
        return Mistake(answers[wrong[0]], len(wrong), wrong[0], float(np.nan_to_num(judged.errors[wrong[0]])) or None)

    def _run(self, probe: Probe) -> Mistake | None:
        call = probe.judged_call
        returned = self._caller.run(f"{probe.script}\noutcomes = [[result]]", call.shape is not None, self._seconds)
        if isinstance(returned, Answer):
            return Mistake(NOT_RUN if returned.text == worker.NO_NUMPY else returned)
        if call.shape not in (None, returned.shape):
            return Mistake(Answer("shape", f"the shape {returned.shape}"))
        return self._mistake_in(call.cases, [text for (text,) in returned.replies])

    def _plain_calls_are_right(self, mistake: Mistake, involved: Sequence[Labelled], repeats: int) -> bool:
        """Whether plain calls, twice over in a fresh process, are right and would have been in time."""
        cases = np.concatenate([each.cases for each in involved])
        with closing(self._target.caller(self._route, self._caller.timeouts)) as caller:
            plain = [caller.ask(cases, 1), caller.ask(cases, 1)]
            if mistake.answer.state == "time-out" and TIME_MARGIN * repeats * plain[0].seconds > self._seconds:
                return False
            if involved[0].shape is not None:  # the elements of an array have NumPy's types, which may be at fault
                style = "numpy" if self._route.doubled or not (cases & 1).any() else "numpy-float"
                judged = self._judgements(cases, caller.ask(cases, 1, style))
                if not (judged.right | judged.have_outcome(["refusal", "unsupported"])).all():
                    return False
        return all(self._judgements(cases, answers).right.all() for answers in plain)

    def _is_cut_short(self, way: str, mistake: Mistake | None = None) -> bool:
        """Whether a probe could not be run. That leaves a gap if the route promises this way of calling."""
        is_out_of_time = self._caller.timeouts.is_over()
        if not is_out_of_time and (mistake is None or mistake.answer.state != NOT_RUN.state):
            return False
        self._evidence.out_of_time |= is_out_of_time
        if self._promised[way]:
            self._evidence.calling_outcomes[way][NOT_RUN.state] += 1
        return True

    def _blame(self, kind: str, text: str, mistake: Mistake, example: Counterexample) -> None:
        is_promised = self._promised[WAY_OF[kind]]
        self._known_kinds.add(kind)
        self._evidence.calling_faults[kind] = CallingFault(kind, text, mistake.cases, example, is_promised)
        if is_promised:
            self._evidence.calling_outcomes[WAY_OF[kind]][kind] += 1

    def _example(self, kind: str, call: Labelled, mistake: Mistake, reproduce: str) -> Counterexample:
        answer, symbol, route = mistake.answer, self._route.symbol, self._route.name
        got = answer.text if answer.state == "shape" else show_answer(answer)
        if mistake.row is None:
            expected = "what plain calls give" if call.shape is None else f"values in the shape {call.shape}"
            return Counterexample({}, expected, got, reproduce, "", "the labels of the reproducer", route, kind)
        labels = symbol.at(call.cases, mistake.row)
        exact, name = show_exact(self._judge.exact(labels)), symbol.name(labels)
        return Counterexample(symbol.as_input(labels), exact, got, reproduce, "", name, route, kind, mistake.error)

    def _reproducer(self, probe: Probe, mistake: Mistake) -> str:
        row, call = mistake.row or 0, probe.judged_call
        cases = call.cases if len(call.cases) else self._cases.valid
        setup, value = self._scripts.frame(self._target, cases[row:])
        if call.shape is not None and mistake.answer.state != "unreadable":
            value = f"numpy.shape({value})" if mistake.row is None else f"numpy.ravel({value})[{row}]"
        script = probe.script.replace(scripts.RIGHT_SO_FAR, f"\nprint({value}){scripts.RIGHT_SO_FAR}")
        return f"{setup}\n{script}\nprint({value})"

    def _try(self, probe: Probe, may_refuse: bool = False) -> bool:
        """Runs a probe, and says whether the route was right. One fault of each kind is enough."""
        way = WAY_OF[probe.kind]
        if probe.kind in self._known_kinds or self._is_cut_short(way):
            return False
        mistake = self._run(probe)
        if mistake and self._is_cut_short(way, mistake):
            return False
        if mistake and mistake.answer.state in (*REFUSALS, "unreadable") and way == ARRAYS:
            probe = probe._replace(kind="array-refused")
            if may_refuse or probe.kind in self._known_kinds:
                return False
        if mistake:  # an earlier probe may be the cause, so only what happens in a fresh process counts
            self._caller.close()
            first, mistake = mistake, self._run(probe)
            self._caller.close()
            if mistake is None and self._promised[way] and self._needs_repeating(first):
                self._caller.note_not_repeated(first.answer)
        if mistake is None:
            self._evidence.calling_outcomes[way]["right"] += 1
            return True
        is_to_blame = self._plain_calls_are_right(mistake, [probe.judged_call, *probe.other_calls], repeats=2)
        if not self._is_cut_short(way, mistake) and is_to_blame:
            example = self._example(probe.kind, probe.judged_call, mistake, self._reproducer(probe, mistake))
            self._blame(probe.kind, probe.sentence.format(_effect(mistake)), mistake, example)
        return False

    def _needs_repeating(self, mistake: Mistake) -> bool:
        return self._judge.rules.repeats_crashes and mistake.answer.state in CRASH_OR_HANG

    def _other_shapes(self, row: Cases) -> Iterator[tuple[str, Labelled]]:
        as_arrays = self._scripts.arrays
        if (table := self._cases.table()) is not None:
            yield "Two-dimensional arrays of labels", as_arrays(table)
            yield "Transposed arrays of labels", as_arrays(table, by_columns=True)
        if (grid := self._cases.grid()) is not None:
            yield "Arrays of labels that are broadcast together", as_arrays(grid, broadcast=True)
        yield "Empty arrays of labels", as_arrays(row[:0])

    def _try_shape(self, what: str, call: Labelled, may_refuse: bool) -> bool:
        return self._try(Probe("array-wrong", what + " {}.", self._scripts.once(call), call), may_refuse)

    def _try_arrays(self) -> Labelled | None:
        """Passes arrays of labels. Returns a row of them that the route has answered well, if there is one."""
        route, as_arrays = self._route, self._scripts.arrays
        picks_from_result = route.values != "result" and not route.arrays  # that was written for single labels
        if route.shape != "value" or picks_from_result or len(self._cases.noticeable()) < 2:
            return None
        rows = map(as_arrays, self._cases.rows())
        accepted = [row for row in rows if self._try_shape("Arrays of labels", row, may_refuse=not route.arrays)]
        for line in self._cases.lines():  # some take an array for one label only
            what = "Arrays of labels among single labels"
            self._try_shape(what, as_arrays(line, broadcast=True), may_refuse=not accepted)
        if not accepted:
            return None
        row = accepted[0]
        for what, call in self._other_shapes(row.cases):
            self._try_shape(what, call, may_refuse=False)
        if (mixed := self._cases.with_forbidden()) is not None:
            self._try_shape(
                "Arrays with some forbidden labels, which alone give zero,", as_arrays(mixed), may_refuse=True
            )
        sentence = "Arrays of labels {} when they are passed a second time."
        self._try(Probe("array-wrong", sentence, self._scripts.twice(row), row))
        return row

    def _try_changing_a_result(self, changed: Labelled, later: Labelled) -> None:
        sentence = "Once the caller has changed a result, later calls {}."
        self._try(Probe("result-shared", sentence, self._scripts.scribbled(changed, later), later, [changed]))

    def _try_results(self, row: Labelled | None) -> None:
        """Keeps a result during later calls, and changes one before them."""
        first, *later = map(self._scripts.scalars, self._cases.for_keeping())
        series = [(first, later)]
        if row:
            series.append((row, [self._scripts.arrays(np.roll(row.cases, 1, axis=0))]))
        for kept, others in series:
            sentence = "A later call overwrites a result that was returned before."
            self._try(Probe("result-overwritten", sentence, self._scripts.kept(kept, others), kept, others))
        for changed, others in series:
            for call in (changed, *others[:2]):
                self._try_changing_a_result(changed, call)

    def _race_in(self, made: list[Labelled], returned: Returned | Answer) -> Race | None:
        if isinstance(returned, Answer):  # anything but a crash or a hang means that the threads could not be started
            return Race(0, Mistake(returned if returned.state in CRASH_OR_HANG else NOT_RUN), lasts=False)
        worst, times_wrong, lasts = None, Counter[int](), False
        for place, (call, texts) in enumerate(zip(made, returned.replies, strict=True)):
            for text, times in Counter(texts).items():
                if mistake := self._mistake_in(call.cases, [text]):
                    times_wrong[place] += times
                    lasts |= text == texts[-1]
                    if worst is None or times_wrong[place] > times_wrong[worst[0]]:
                        worst = place, mistake
        return worst and Race(worst[0], worst[1]._replace(cases=times_wrong.total()), lasts)

    def _race(self, made: list[Labelled], script: str) -> Race | None:
        """Runs the script in a fresh process. A crash or hang counts only if something goes wrong in another run."""

        def run() -> Race | None:
            self._caller.close()
            with closing(self._caller):
                return self._race_in(made, self._caller.run(script, False, self._seconds))

        race = run()
        if race is None or not self._needs_repeating(race.mistake):
            return race
        for _ in range(RUNS_AFTER_A_CRASH):
            if again := run():
                return again
        self._caller.note_not_repeated(race.mistake.answer)
        return None

    def _try_threads(self) -> None:
        """Calls from several threads at once. A route that reuses its result is known to be unsafe already."""
        reuses_result = "result-overwritten" in self._known_kinds
        if (reuses_result and not self._route.threads) or self._is_cut_short(IN_THREADS):
            return
        made = list(map(self._scripts.scalars, self._cases.for_threads()))
        script = self._scripts.in_threads(made, copied=reuses_result)
        race = self._race(made, script)
        if race is None:
            self._evidence.calling_outcomes[IN_THREADS]["right"] += 1
            return
        is_to_blame = self._plain_calls_are_right(race.mistake, made, repeats=THREADS + 1)
        if not self._is_cut_short(IN_THREADS, race.mistake) and is_to_blame:
            call = made[race.place]
            setup, value = self._scripts.frame(self._target, call.cases[race.mistake.row or 0 :])
            ending = scripts.SHOW_OUTCOMES.format(place=race.place, value=value, labels=call.text)
            example = self._example(RACE, call, race.mistake, f"{setup}\n{script}\n{ending}")
            example.detail = BY_CHANCE
            aftermath = ", and later calls stay wrong" if race.lasts else ""
            self._blame(
                RACE, f"Calls from {THREADS} threads at once {_effect(race.mistake)}{aftermath}.", race.mistake, example
            )
