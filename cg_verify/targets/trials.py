"""Trying candidates on their symbol's probes, and scoring the answers."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.probes import WITH_HALVES, Probe, probes
from cg_verify.symbols.region_probes import halves_in, probes_in
from cg_verify.symbols.symbol import Case
from cg_verify.targets.answers import CRASH_OR_HANG, REFUSALS, Answer, rough
from cg_verify.targets.caller import Caller
from cg_verify.targets.candidates import Candidate
from cg_verify.targets.client import Timeouts
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import Route

SCREENING_PROBES = 5
"""A candidate that gets none of so many probes right is asked no more."""
RESTARTS_PER_ASK = 2
RECOGNISABLE = 2e-3
"""The relative error up to which a value shows what it is meant to be. How good it is, the audit decides."""


def resembles(got: float, expected: float) -> bool:
    return abs(got - expected) < RECOGNISABLE * abs(expected)


def probes_of(route: Route) -> list[Probe]:
    return probes_in(route.region) if route.region else probes(route.quantity, bool(route.fixed))


def halves_for(route: Route) -> Sequence[Case]:
    """Return a few cases with half-integer labels that the route may be asked."""
    return halves_in(route.region) if route.region else WITH_HALVES[route.quantity]


class Fit(NamedTuple):
    """The score of a trial. Scores are compared field by field."""

    magnitudes: int
    """Probes whose magnitude is right, under the best normalisation."""
    values: int
    """Probes that are right outright."""
    is_tidy: bool
    """Whether the results hold nothing beyond the values."""


@dataclass(frozen=True)
class Trial:
    """One candidate's answers to the probes, which are a few cases with known values."""

    candidate: Candidate
    answers: list[Answer]
    convention: Convention
    is_tidy: bool

    @property
    def route(self) -> Route:
        return self.candidate.route

    @cached_property
    def got(self) -> list[tuple[float, Probe]]:
        """Each answer as a float, with its probe."""
        return list(zip(map(rough, self.answers), probes_of(self.route), strict=False))

    def agreement(self, convention: Convention, signed: bool = True) -> list[bool]:
        """Tell for each probe asked whether the answer is right under this convention."""
        pairs = [(got, probe.exact * convention.rough_factor(probe.labels)) for got, probe in self.got]
        return [resembles(a, b) if signed else resembles(abs(a), abs(b)) for a, b in pairs]

    @cached_property
    def fit(self) -> Fit:
        scales = (None, *self.route.symbol.scales)
        magnitudes = max(sum(self.agreement(Convention(scale=scale), signed=False)) for scale in scales)
        return Fit(magnitudes, sum(self.agreement(self.convention)), self.is_tidy)

    @property
    def is_perfect(self) -> bool:
        """Whether no other reading need be tried. For a plain value the first probes show that, which saves calls."""
        route, due = self.route, len(probes_of(self.route))
        if route.shape == "value" and route.call == self.candidate.call and not (route.fixed or route.region):
            due = min(due, max(SCREENING_PROBES, len(self.answers)))
        return self.fit.values == due and self.is_tidy

    @property
    def is_plausible(self) -> bool:
        """Whether at least half of the probes have the right magnitude."""
        return 2 * self.fit.magnitudes >= len(probes_of(self.route))

    @property
    def has_values(self) -> bool:
        return any(answer.state == "value" for answer in self.answers)

    @property
    def has_returned(self) -> bool:
        """Whether any call gave a result, even an unreadable one."""
        return any(answer.state not in (*REFUSALS, *CRASH_OR_HANG, "not-run") for answer in self.answers)

    @property
    def has_crashed_or_hung(self) -> bool:
        return any(answer.state in CRASH_OR_HANG for answer in self.answers)


def ask(caller: Caller, cases: Sequence[Case], allowed_restarts: int) -> tuple[list[Answer], bool]:
    """Return the answers, and whether a family or a block had only zeros in its forbidden entries."""
    answers = caller.ask(caller.route.symbol.array(cases), allowed_restarts)
    is_tidy = all(abs(rough(entry)) < RECOGNISABLE for _, entry in answers.forbidden_entries)
    return [answers[row] for row in range(len(cases))], is_tidy


def _convention(route: Route, declared: str | None) -> Convention:
    """Return the convention to score by.

    One that belongs to another symbol is ignored here. The audit refuses it once the symbol is known.
    """
    convention = Convention.parse(declared or route.convention)
    return convention if convention.is_among(route.symbol.phases, route.symbol.scales) else Convention()


def _continued(caller: Caller, trial: Trial, probes_in_all: int | None) -> Trial:
    """Ask a candidate further probes, until it has answered so many, or all of them."""
    caller.route = trial.route
    cases = [probe.labels for probe in probes_of(trial.route)][len(trial.answers) : probes_in_all]
    answers, is_tidy = ask(caller, cases, RESTARTS_PER_ASK)
    return Trial(trial.candidate, trial.answers + answers, trial.convention, trial.is_tidy and is_tidy)


def _completed(caller: Caller, trial: Trial) -> Trial:
    """Ask a candidate the first few probes, and the rest only if one of those has the right magnitude."""
    trial = _continued(caller, trial, SCREENING_PROBES)
    return trial if not trial.fit.magnitudes or trial.is_perfect else _continued(caller, trial, None)


def try_in_full(
    target: PythonTarget, candidates: Sequence[Candidate], convention: str | None, timeouts: Timeouts
) -> list[Trial]:
    """Ask each candidate every probe, and judge the results as the audit will, with their shapes and labels."""
    launch = target.launch([candidate.route for candidate in candidates])
    with closing(Caller(launch, candidates[0].route, timeouts, styled=True)) as caller:
        return [
            _continued(caller, Trial(candidate, [], _convention(candidate.route, convention), True), None)
            for candidate in candidates
        ]


def try_each(
    target: PythonTarget,
    candidates: Sequence[Candidate],
    convention: str | None,
    timeouts: Timeouts,
    allowed_restarts: int,
) -> tuple[list[Trial], int]:
    """Try candidates up to the first perfect one, which then comes last. Returns the trials and the restarts left.

    A candidate that answers its first probe with a wrong number waits until the others have been tried, which spares a
    slow function many calls. A wrong guess passes forbidden labels, which may crash the function. That is not held
    against it. Only values count here, so that a result with the wrong shape or labels is recognised, and then fails.
    """
    trials: list[Trial] = []
    waiting, hopeless = list[int](), set[object]()
    launch = replace(target, judges_shapes=False).launch([candidate.route for candidate in candidates])
    with closing(Caller(launch, candidates[0].route, timeouts, styled=True)) as caller:
        for candidate in candidates:
            route = candidate.route
            if (call := (candidate.call, route.doubled, route.quantity, route.fixed, route.fractions)) in hopeless:
                continue
            trial = _continued(caller, Trial(candidate, [], _convention(route, convention), True), 1)
            if trial.has_values and not trial.fit.values:
                waiting.append(len(trials))
            else:
                trial = _completed(caller, trial)
            trials.append(trial)
            if trial.is_perfect or caller.restarts_used > allowed_restarts:
                break
            if trial.has_crashed_or_hung or (route.call == candidate.call and not trial.has_returned):
                hopeless.add(call)  # however its result is read
        for place in () if trials[-1].is_perfect else waiting:
            if caller.restarts_used <= allowed_restarts:
                trials[place] = _completed(caller, trials[place])
    return trials, allowed_restarts - caller.restarts_used
