"""Trying candidates on their symbol's probes, and scoring the answers."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.probes import Probe, probes
from cg_verify.symbols.symbol import Case
from cg_verify.targets.answers import CRASH_OR_HANG, REFUSALS, Answer, rough
from cg_verify.targets.caller import Caller
from cg_verify.targets.candidates import Candidate
from cg_verify.targets.client import Timeouts
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import Route

SCREENING = 5
"""A candidate that gets none of so many probes right is asked no more."""
LOSSES_A_QUESTION = 2
RECOGNISABLE = 2e-3
"""The relative error up to which a value shows what it is meant to be. How good it is, the audit decides."""


def resembles(got: float, expected: float) -> bool:
    return abs(got - expected) < RECOGNISABLE * abs(expected)


def probes_of(route: Route) -> list[Probe]:
    return probes(route.quantity, bool(route.fixed))


class Fit(NamedTuple):
    magnitudes: int
    """Probes whose size is right, under the best normalisation."""
    values: int
    """Probes that are right outright."""
    is_tidy: bool
    """Whether the results hold nothing beyond the values."""


@dataclass(frozen=True)
class Trial:
    candidate: Candidate
    answers: list[Answer]
    convention: Convention
    is_tidy: bool

    @property
    def route(self) -> Route:
        return self.candidate.route

    @cached_property
    def got(self) -> list[tuple[float, Probe]]:
        return list(zip(map(rough, self.answers), probes_of(self.route), strict=False))

    def agreement(self, convention: Convention, signed: bool = True) -> list[bool]:
        pairs = [(got, probe.exact * convention.rough_factor(probe.labels)) for got, probe in self.got]
        return [resembles(a, b) if signed else resembles(abs(a), abs(b)) for a, b in pairs]

    @cached_property
    def fit(self) -> Fit:
        scales = (None, *self.route.symbol.scales)
        magnitudes = max(sum(self.agreement(Convention(scale=scale), signed=False)) for scale in scales)
        return Fit(magnitudes, sum(self.agreement(self.convention)), self.is_tidy)

    @property
    def is_perfect(self) -> bool:
        return self.fit.values == len(probes_of(self.route)) and self.is_tidy

    @property
    def is_plausible(self) -> bool:
        return 2 * self.fit.magnitudes >= len(probes_of(self.route))

    @property
    def has_values(self) -> bool:
        return any(answer.state == "value" for answer in self.answers)

    @property
    def has_returned(self) -> bool:
        return any(answer.state not in (*REFUSALS, *CRASH_OR_HANG, "not-run") for answer in self.answers)

    @property
    def is_lost(self) -> bool:
        return any(answer.state in CRASH_OR_HANG for answer in self.answers)


def ask(caller: Caller, cases: Sequence[Case], losses: int) -> tuple[list[Answer], bool]:
    """The answers, and whether a family or a block had only zeros where no value belongs."""
    answers = caller.ask(caller.route.symbol.array(cases), losses)
    is_tidy = all(abs(rough(stray)) < RECOGNISABLE for _, stray in answers.forbidden_entries)
    return [answers[row] for row in range(len(cases))], is_tidy


def _convention(route: Route, declared: str | None) -> Convention:
    """One of another symbol is left for the audit to refuse, once it is known which symbol this is."""
    convention = Convention.parse(declared or route.convention)
    return convention if convention.is_among(route.symbol.phases, route.symbol.scales) else Convention()


def _trial(caller: Caller, candidate: Candidate, declared: str | None) -> Trial:
    caller.route = route = candidate.route
    convention, cases = _convention(route, declared), [probe.labels for probe in probes_of(route)]
    answers, is_tidy = ask(caller, cases[:SCREENING], LOSSES_A_QUESTION)
    trial = Trial(candidate, answers, convention, is_tidy)
    if not trial.fit.magnitudes:
        return trial
    more, stays_tidy = ask(caller, cases[SCREENING:], LOSSES_A_QUESTION)
    return Trial(candidate, answers + more, convention, is_tidy and stays_tidy)


def try_each(
    target: PythonTarget, candidates: Sequence[Candidate], convention: str | None, timeouts: Timeouts, losses: int
) -> tuple[list[Trial], int]:
    """Trials up to the first perfect one, and how many of the losses are left.

    A wrong guess passes forbidden labels, which may crash the function. That is not held against it.
    """
    trials: list[Trial] = []
    hopeless = set()
    launch = target.launch([candidate.route for candidate in candidates])
    with closing(Caller(launch, candidates[0].route, timeouts, styled=True)) as caller:
        for candidate in candidates:
            route = candidate.route
            if (call := (candidate.call, route.doubled, route.quantity, route.fixed)) in hopeless:
                continue
            trials.append(trial := _trial(caller, candidate, convention))
            if trial.is_perfect or caller.restarts_used > losses:
                break
            if trial.is_lost or (route.call == candidate.call and not trial.has_returned):
                hopeless.add(call)  # however its result is read
    return trials, losses - caller.restarts_used
