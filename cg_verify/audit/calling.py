"""Other ways of calling a Python route: with arrays, keeping or changing what it returns, and from threads.

A way is blamed only for what goes wrong in a fresh process, at cases that plain calls get right in another.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cg_verify.audit.cases.calling import Pool
from cg_verify.audit.examiner import Examiner
from cg_verify.audit.judging import Judgements
from cg_verify.audit.showing import show_answer, show_exact
from cg_verify.report.model import RACE, Counterexample
from cg_verify.symbols.arrays import Cases
from cg_verify.targets import replies, scripts, worker
from cg_verify.targets.answers import CRASH_OR_HANG, NOT_RUN, REFUSALS, Answer, Answers
from cg_verify.targets.caller import Caller, Returned
from cg_verify.targets.scripts import THREADS, Labelled, Scripts
from cg_verify.targets.target import Target
from cg_verify.text import portable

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
SLACK = 4
"""A script has hung only if it was given this many times what its calls take one after another."""
EFFECTS = {
    "value": "give wrong values",
    "shape": "give a result of the wrong shape",
    "crash": "crash the process",
    "time-out": "hang",
}
BY_CHANCE = "A race: the reproducer may need several runs."


class Probe(NamedTuple):
    kind: str
    """Of the fault that it looks for."""
    sentence: str
    """For the remark, with a place for what happens."""
    script: str
    read: Labelled
    """The call whose result it leaves."""
    others: Sequence[Labelled] = ()


class Sighting(NamedTuple):
    """What a script got wrong."""

    answer: Answer
    cases: int = 1
    row: int | None = None
    """The case that got this answer. None if it concerns the whole script."""
    error: float | None = None


class Fault(NamedTuple):
    kind: str
    text: str
    cases: int
    example: Counterexample
    breaks_promise: bool


def _effect(sighting: Sighting) -> str:
    answer = sighting.answer
    if answer.state in REFUSALS:
        return f"raise {answer.exception}"
    if answer.state == "value" and answer.text.endswith(("nan", "inf")):
        return "give NaN or infinity"
    return EFFECTS.get(answer.state, "give what cannot be read as values")


class Calling:
    def __init__(self, target: Target, caller: Caller, examiner: Examiner, pool: Pool) -> None:
        """The caller's program may be running. It is ended afterwards, since its state may have been spoiled."""
        self._target, self._caller, self._examiner, self._pool = target, caller, examiner, pool
        self._route, self._scripts = caller.route, Scripts(caller.route, caller.usual_style)
        self._promised = {ARRAYS: self._route.arrays, RESULTS: self._route.own_results, IN_THREADS: self._route.threads}
        self._seconds = max(caller.timeouts.call_seconds, LEAST_SECONDS) + SLACK * caller.warm_up_seconds
        self.faults: dict[str, Fault] = {}
        """The first of each kind."""
        self.outcomes: dict[str, Counter[str]] = {way: Counter() for way in WAYS}
        """Of the probes that were right, broke a promise, or were due to a promise and not run."""
        self.out_of_time = False

    def run(self) -> None:
        try:
            if self._pool.settle():
                row = self._arrays()
                self._results(row)
                self._threads()
        finally:
            self._caller.close()

    def _judge(self, cases: Cases, answers: Answers) -> Judgements:
        examiner = self._examiner
        return examiner.against(cases, answers, self._pool.values_of(cases), examiner.exact)

    def _sighting(self, cases: Cases, answers: Answers) -> Sighting | None:
        judged = self._judge(cases, answers)
        wrong = np.flatnonzero(~judged.right)
        if not len(wrong):
            return None
        row = int(wrong[0])
        return Sighting(answers[row], len(wrong), row, float(np.nan_to_num(judged.errors[row])) or None)

    def _answers(self, cases: Cases, texts: Sequence[str]) -> Answers:
        """There is a text for each case, or one for all the cases of a family or block."""
        answers = Answers(len(cases))
        if self._route.shape != "value":
            replies.Picker(self._route, cases, answers).take(replies.many_values(texts[0]), np.arange(len(cases)))
            return answers
        for row, text in enumerate(texts):
            answers.put(row, replies.one_value(text)[0])
        return answers

    def _look(self, probe: Probe) -> Sighting | None:
        read = probe.read
        returned = self._caller.run(f"{probe.script}\noutcomes = [[result]]", read.shape is not None, self._seconds)
        if isinstance(returned, Answer):
            return Sighting(NOT_RUN if returned.text == worker.NO_NUMPY else returned)
        if read.shape not in (None, returned.shape):
            return Sighting(Answer("shape", f"the shape {returned.shape}"))
        return self._sighting(read.cases, self._answers(read.cases, [text for (text,) in returned.replies]))

    def _is_to_blame(self, sighting: Sighting, involved: Sequence[Labelled], repeats: int) -> bool:
        """Whether plain calls, twice over in a fresh process, are right and would have been in time."""
        caller = self._target.caller(self._route, self._caller.timeouts)
        cases = np.concatenate([each.cases for each in involved])
        styles = [caller.usual_style] * 2
        if involved[0].shape is not None:  # arrays have elements of these types
            styles += ["numpy"] if self._route.doubled or not (cases & 1).any() else ["numpy-float"]
        try:
            rounds = [caller.ask(cases, 1, style) for style in styles]
        finally:
            caller.close()
        if sighting.answer.state == "time-out" and SLACK * repeats * rounds[0].seconds > self._seconds:
            return False
        judged = [self._judge(cases, answers) for answers in rounds]
        return all(each.right.all() for each in judged[:2]) and all(
            (each.right | each.are(["refusal", "unsupported"])).all() for each in judged[2:]
        )

    def _is_cut_short(self, way: str, sighting: Sighting | None = None) -> bool:
        was_run = sighting is None or sighting.answer.state != NOT_RUN.state
        if was_run and not self._caller.timeouts.is_over():
            return False
        self.out_of_time |= self._caller.timeouts.is_over()
        self.outcomes[way][NOT_RUN.state] += self._promised[way]
        return True

    def _blame(self, kind: str, text: str, sighting: Sighting, example: Counterexample) -> None:
        way = WAY_OF[kind]
        self.faults[kind] = Fault(kind, text, sighting.cases, example, self._promised[way])
        self.outcomes[way][kind] += self._promised[way]

    def _example(self, kind: str, read: Labelled, sighting: Sighting, reproduce: str) -> Counterexample:
        answer, symbol = sighting.answer, self._route.symbol
        got = answer.text if answer.state == "shape" else portable(show_answer(answer), 600)
        if sighting.row is not None:
            labels = self._examiner.route.symbol.at(read.cases, sighting.row)
            exact, name = show_exact(self._examiner.exact(labels)), symbol.name(labels)
            return Counterexample(
                symbol.as_input(labels), exact, got, reproduce, "", name, self._route.name, kind, sighting.error
            )
        expected = "what plain calls give" if read.shape is None else f"values in the shape {read.shape}"
        return Counterexample({}, expected, got, reproduce, "", "the labels of the reproducer", self._route.name, kind)

    def _reproducer(self, probe: Probe, sighting: Sighting) -> str:
        row = sighting.row or 0
        cases = probe.read.cases if len(probe.read.cases) else self._pool.cases
        setup, value = self._scripts.frame(self._target, cases[row:])
        if probe.read.shape is not None and sighting.answer.state != "unreadable":
            value = f"numpy.shape({value})" if sighting.row is None else f"numpy.ravel({value})[{row}]"
        script = probe.script.replace(scripts.RIGHT_SO_FAR, f"\nprint({value}){scripts.RIGHT_SO_FAR}")
        return f"{setup}\n{script}\nprint({value})"

    def _try(self, probe: Probe, may_refuse: bool = False) -> bool:
        """Says whether the route was right. One fault of a kind is enough."""
        way = WAY_OF[probe.kind]
        if probe.kind in self.faults or self._is_cut_short(way):
            return False
        sighting = self._look(probe)
        if sighting and self._is_cut_short(way, sighting):
            return False
        if sighting and sighting.answer.state in (*REFUSALS, "unreadable") and way == ARRAYS:
            probe = probe._replace(kind="array-refused")
            if may_refuse or probe.kind in self.faults:
                return False
        if sighting:
            self._caller.close()
            sighting = self._look(probe)
            self._caller.close()
        if sighting is None:
            self.outcomes[way]["right"] += 1
            return True
        is_to_blame = self._is_to_blame(sighting, [probe.read, *probe.others], repeats=2)
        if not self._is_cut_short(way, sighting) and is_to_blame:
            example = self._example(probe.kind, probe.read, sighting, self._reproducer(probe, sighting))
            self._blame(probe.kind, probe.sentence.format(_effect(sighting)), sighting, example)
        return False

    def _other_forms(self, row: Cases) -> Iterator[tuple[str, Labelled]]:
        pool, spell = self._pool, self._scripts.arrays
        if (table := pool.table()) is not None:
            yield "Two-dimensional arrays of labels", spell(table)
            yield "Transposed arrays of labels", spell(table, by_columns=True)
        if (grid := pool.grid()) is not None:
            yield "Arrays of labels that are broadcast together", spell(grid, broadcast=True)
        yield "Empty arrays of labels", spell(row[:0])

    def _try_form(self, what: str, form: Labelled, may_refuse: bool) -> bool:
        return self._try(Probe("array-wrong", what + " {}.", self._scripts.once(form), form), may_refuse)

    def _arrays(self) -> Labelled | None:
        """Returns a row of labels that the route has answered well, if there is one."""
        route, spell = self._route, self._scripts.arrays
        # An expression that picks from the result was written for single labels.
        if route.shape != "value" or not (route.arrays or route.values == "result") or len(self._pool.telling()) < 2:
            return None
        rows = map(spell, self._pool.rows())
        taken = [row for row in rows if self._try_form("Arrays of labels", row, may_refuse=not route.arrays)]
        for line in self._pool.lines():  # some take an array for one label only
            self._try_form("Arrays of labels among single labels", spell(line, broadcast=True), may_refuse=not taken)
        if not taken:
            return None
        row = taken[0]
        for what, form in self._other_forms(row.cases):
            self._try_form(what, form, may_refuse=False)
        if (mixed := self._pool.with_forbidden()) is not None:
            what = "Arrays with some forbidden labels, which alone give zero,"
            self._try_form(what, spell(mixed), may_refuse=True)
        sentence = "Arrays of labels {} when they are passed a second time."
        self._try(Probe("array-wrong", sentence, self._scripts.twice(row), row))
        return row

    def _results(self, row: Labelled | None) -> None:
        first, *later = map(self._scripts.scalars, self._pool.for_keeping())
        series = [(first, later)]
        if row:
            series.append((row, [self._scripts.arrays(np.roll(row.cases, 1, axis=0))]))
        for kept, others in series:
            sentence = "A later call overwrites a result that was returned before."
            self._try(Probe("result-overwritten", sentence, self._scripts.kept(kept, others), kept, others))
        for changed, others in series:
            sentence = "Once the caller has changed a result, later calls {}."
            for read in (changed, *others[:2]):
                self._try(Probe("result-shared", sentence, self._scripts.scribbled(changed, read), read, [changed]))

    def _in_threads(self, label_sets: list[Labelled], returned: Returned) -> tuple[int, Sighting, bool] | None:
        """The call that went wrong most often, how, and whether any stayed wrong once the threads had ended."""
        worst, wrong, lasts = None, Counter[int](), False
        for place, (read, texts) in enumerate(zip(label_sets, returned.replies, strict=True)):
            for text, times in Counter(texts).items():
                if sighting := self._sighting(read.cases, self._answers(read.cases, [text])):
                    wrong[place] += times
                    lasts |= text == texts[-1]
                    if worst is None or wrong[place] > wrong[worst[0]]:
                        worst = place, sighting
        return worst and (worst[0], worst[1]._replace(cases=wrong.total()), lasts)

    def _threads(self) -> None:
        reuses = "result-overwritten" in self.faults
        if (reuses and not self._route.threads) or self._is_cut_short(IN_THREADS):  # the first says it all
            return
        label_sets = list(map(self._scripts.scalars, self._pool.for_threads()))
        script = self._scripts.in_threads(label_sets, copied=reuses)
        self._caller.close()
        returned = self._caller.run(script, False, self._seconds)
        self._caller.close()
        found = (
            (0, Sighting(returned), False) if isinstance(returned, Answer) else self._in_threads(label_sets, returned)
        )
        if found is None:
            self.outcomes[IN_THREADS]["right"] += 1
            return
        place, sighting, lasts = found
        if sighting.row is None and sighting.answer.state not in CRASH_OR_HANG:  # the threads could not be started
            sighting = Sighting(NOT_RUN)
        is_to_blame = self._is_to_blame(sighting, label_sets, repeats=THREADS + 1)
        if not self._is_cut_short(IN_THREADS, sighting) and is_to_blame:
            read = label_sets[place]
            setup, value = self._scripts.frame(self._target, read.cases[sighting.row or 0 :])
            ending = scripts.SHOW_OUTCOMES.format(place=place, value=value, labels=read.text)
            example = self._example(RACE, read, sighting, f"{setup}\n{script}\n{ending}")
            example.detail = BY_CHANCE
            text = f"Calls from {THREADS} threads at once {_effect(sighting)}{', and later calls stay wrong' * lasts}."
            self._blame(RACE, text, sighting, example)
