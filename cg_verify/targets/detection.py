"""Finding out how an unknown function is called.

Its signature gives forms of call (parameters.py), and those give candidate routes (candidates.py), also called
readings. Trials on a few known values decide among them (trials.py). One kind of symbol is tried after another, and
the first with a plausible reading is kept, unless it contradicts the function's names (statement.py). If there is none,
the function is either broken (broken.py), or no_match.py writes the message.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from cg_verify.errors import InputError
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.signature_hints import COUPLING, SignatureHints, allowed, flag_for, is_tensor, named_for
from cg_verify.symbols.signatures import Declared
from cg_verify.targets import introspection
from cg_verify.targets.answers import REFUSALS, Answer
from cg_verify.targets.broken import broken_reading, may_be_broken
from cg_verify.targets.candidates import Candidate, candidates, require_possible
from cg_verify.targets.client import Timeouts
from cg_verify.targets.no_match import explain
from cg_verify.targets.parameters import Form, Signature, forms_of, hints_for, positional
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import REAL_BASIS, Route
from cg_verify.targets.statement import Statement
from cg_verify.targets.trials import Trial, ask, halves_for, probes_of, try_each, try_in_full
from cg_verify.text import portable

MAX_RESTARTS = 60
"""The restarts allowed for each kind of symbol, since the labels of one may all be forbidden to another."""
MOST_READINGS_SHOWN = 3


def _flags(candidate: Candidate) -> str:
    """Write the command-line options that choose this candidate."""
    route = candidate.route
    labels = "doubled" if route.doubled else "plain"
    return f"--order {candidate.order} --labels {labels} {flag_for(route.quantity)}"


def _best_trial(name: str, trials: Sequence[Trial], statement: Statement) -> Trial | None:
    """Pick the best trial, or None if none is plausible. Raises InputError on a tie that the names leave open."""
    if trials[-1].is_perfect:
        return trials[-1]
    best = max(trials, key=lambda trial: trial.fit)
    if not best.is_plausible:
        return None
    leaders = [trial for trial in trials if trial.fit.magnitudes == best.fit.magnitudes]
    # Among readings that agree in magnitude, signs decide only if they are nearly all right.
    if best.fit.values >= best.fit.magnitudes - 1:
        leaders = [trial for trial in leaders if trial.fit == best.fit]
    leaders = [trial for trial in leaders if statement.allows(trial.candidate)] or leaders
    leaders = [trial for trial in leaders if trial.candidate.is_named] or leaders
    readings = list(dict.fromkeys(_flags(trial.candidate) for trial in leaders))
    if len(readings) > 1 and statement.allows(leaders[0].candidate):
        raise InputError(f"{name} fits more than one reading; choose {' or '.join(readings[:MOST_READINGS_SHOWN])}")
    return max(leaders, key=lambda trial: trial.fit)


def _is_among(route: Route, descriptions: Collection[str]) -> bool:
    """Tell whether a route has one of these descriptions, whatever it does with halves."""
    return any(text.startswith(route.describe().rpartition(";")[0]) for text in descriptions)


def _is_stated(settings: Declared) -> bool:
    """Tell whether the user has given the order, the kind of labels and the quantity."""
    return bool(settings.order and settings.labels and (settings.quantity or settings.basis == "real"))


class _Search:
    """Searches the readings of one kind of symbol, and keeps its trials."""

    def __init__(self, hints: SignatureHints, target: PythonTarget, statement: Statement) -> None:
        self.hints, self._target, self._statement, self._settings = hints, target, statement, statement.settings
        order = self._settings.order
        self._forms = forms_of(hints, statement.signature, order.count(",") + 1 if order else None)
        self.trials: list[Trial] = []

    def _candidates(self, forms: Sequence[Form]) -> list[Candidate]:
        found = candidates(self.hints, self._target.routes[0], forms, self._settings)
        return found if _is_stated(self._settings) else [each for each in found if probes_of(each.route)]

    def among(self, earlier: Collection[str]) -> list[Candidate]:
        """List the candidates that have one of a baseline's readings."""
        forms = list(dict.fromkeys([*self._forms[0], *positional(self.hints)])) if earlier else []
        return [candidate for candidate in self._candidates(forms) if _is_among(candidate.route, earlier)]

    def in_place_of(self, other: Candidate) -> list[Candidate]:
        """List the candidates that the names allow, and that are called and answer as another does."""

        def manner(candidate: Candidate) -> object:
            arguments = re.sub(r"\{\w+\}", "", candidate.call)
            return arguments, candidate.route.shape, candidate.route.values, candidate.route.fixed

        every = self._candidates([form for tier in self._forms for form in tier])
        return [each for each in every if manner(each) == manner(other) and self._statement.allows(each)]

    def _tiers(self, earlier: Collection[str]) -> Iterator[list[Candidate]]:
        """Yield groups of candidates, the most natural first. A baseline's reading comes before all others."""
        yield self.among(earlier)
        for forms in self._forms:
            # A function that answers plain numbers wrongly is not excused by what it does with arrays.
            has_answered = any(trial.has_values for trial in self.trials)
            found = self._candidates([form for form in forms if not (form.in_arrays and has_answered)])
            yield sorted(found, key=lambda candidate: not self._statement.allows(candidate))

    def best(self, earlier: Collection[str], timeouts: Timeouts) -> Trial | None:
        """Find the reading that the values fit, or return None.

        The first tier with a plausible reading decides, so that a wrong function is not read in a stranger way.
        """
        settings = self._settings
        restarts_left = 0 if _is_stated(settings) else MAX_RESTARTS
        for tier in filter(None, self._tiers(earlier)):
            trials, restarts_left = try_each(self._target, tier, settings.convention, timeouts, restarts_left)
            self.trials += trials
            if found := _best_trial(self._target.name, trials, self._statement):
                return found
            if restarts_left < 0:
                break
        return None

    def as_stated(self) -> Route | None:
        """Return the route that the user has stated, whatever its values, if the function can be called so."""
        if answering := [trial for trial in self.trials if trial.has_values]:
            return max(answering, key=lambda trial: trial.fit.magnitudes).route
        return next((candidate.route for candidate in self._candidates(self._forms[0])), None)


def _symbols_to_try(
    target: PythonTarget, signature: Signature, settings: Declared, earlier: Collection[str]
) -> list[SignatureHints]:
    """List the kinds of symbol that the settings allow, with a baseline's first."""
    where = target.routes[0]._where
    require_possible(settings, where)
    possible = [
        hints
        for hints in hints_for(target, signature)
        if {*hints.quantities} & {*allowed(settings)}
        and (settings.order is None or {*settings.order.split(",")} <= {*hints.symbol.names})
    ]
    if where:
        takes_an_m = "m" in (COUPLING.order_named([each.name for each in signature.required]) or "")
        if takes_an_m:
            possible = [hints for hints in possible if "m1" in hints.symbol.names] or possible
        reasons = [
            [where.why_empty(SYMBOLS[quantity]) for quantity in hints.quantities if quantity in allowed(settings)]
            for hints in possible
        ]
        possible = [hints for hints, own in zip(possible, reasons, strict=True) if not all(own)]
        if not possible:
            raise InputError(str(reasons[0][0]))
    before = {name for name, symbol in SYMBOLS.items() if any(text.startswith(symbol.title) for text in earlier)}
    return sorted(possible, key=lambda hints: before.isdisjoint(hints.quantities))


def _likeness(candidate: Candidate, other: Candidate) -> tuple[bool, ...]:
    """Score a candidate by how little it differs from another, and from what the names suggest."""
    route, its = candidate.route, other.route
    same_call = route.quantity == its.quantity, route.doubled == its.doubled, candidate.order == other.order
    return *same_call, candidate.is_named, (route.first, route.labels) == (its.first, its.labels)


class _Detection:
    """Chooses a function's route, from its values, its names, the flags and a baseline."""

    def __init__(
        self, target: PythonTarget, statement: Statement, timeouts: Timeouts, earlier: Collection[str]
    ) -> None:
        self._target, self._statement, self._timeouts, self._earlier = target, statement, timeouts, earlier
        every = _symbols_to_try(target, statement.signature, statement.settings, earlier)
        self._searches = [_Search(hints, target, statement) for hints in every]

    def route(self) -> Route:
        """Return the route under which the function is judged, or raise an InputError that says what was seen."""
        try:
            for search in self._searches:
                if found := search.best(self._earlier, self._timeouts):
                    return self._heeding_names(self._with_its_own_labels(found, search.trials))
                if _is_stated(self._statement.settings) and (route := search.as_stated()):
                    return route
        except InputError:  # a tie
            if route := self._as_in_the_baseline():
                return route
            raise
        if route := self._as_in_the_baseline() or self._as_broken():
            return route
        raise self._refusal()

    def _in_full(self, chosen: Sequence[Candidate]) -> list[Trial]:
        """Try candidates that may come from several searches, and so need new names."""
        named = [each._replace(route=replace(each.route, name=f"try{n}")) for n, each in enumerate(chosen)]
        return try_in_full(self._target, named, self._statement.settings.convention, self._timeouts) if named else []

    def _with_its_own_labels(self, found: Trial, trials: Sequence[Trial]) -> Trial:
        """Keep a family's labels or bounds from being taken for further values, just because they are wrong."""
        if found.is_tidy or found.route.values != "result" or not self._target.judges_shapes:
            return found
        alike = [trial for trial in trials if _flags(trial.candidate) == _flags(found.candidate)]
        labelled = self._in_full([trial.candidate for trial in alike if trial.route.labels or trial.route.last])
        return max([trial for trial in labelled if trial.has_values] or [found], key=lambda trial: trial.fit)

    def _is_converted(self, found: Trial) -> bool:
        """Tell whether a decorator changes the labels, so that the names behind it say nothing about the call."""
        if not self._statement.signature.has_borrowed_names:
            return False
        callee, route = self._target.callee, found.route
        setup = f"undecorated = __import__('runpy').run_path({introspection.__file__!r})['undecorated']({callee})"
        route = replace(
            route, call=route.call.replace(f"{callee}(", "undecorated(", 1), setup=f"{route.setup}\n{setup}"
        )
        (inner,) = self._in_full([found.candidate._replace(route=route)])
        return inner.fit.values < found.fit.values

    def _heeding_names(self, found: Trial) -> Route:
        """Return the route that was found, or if that contradicts the names, the nearest one that they allow."""
        statement, other = self._statement, found.candidate
        if statement.allows(other) or (statement.allows_quantity(other) and self._is_converted(found)):
            return found.route
        allowed_ones = [candidate for search in self._searches for candidate in search.in_place_of(other)]
        if not allowed_ones:  # no usual call has such parameters, so they are no labels' names after all
            return found.route
        stated = max(
            self._in_full(allowed_ones),
            key=lambda trial: (trial.is_plausible and trial.fit.magnitudes, _likeness(trial.candidate, other)),
        )
        if stated.fit.values < found.fit.values or not stated.is_plausible:
            self._target.other_reading = statement.contradiction(stated.candidate, other)
        return stated.route

    def _as_in_the_baseline(self) -> Route | None:
        """Return a baseline's reading of a function that has since broken, if there is one."""
        trials = self._in_full([each for search in self._searches for each in search.among(self._earlier)])
        best = max(trials, key=lambda trial: (trial.has_values, trial.is_tidy, trial.fit), default=None)
        return best.route if best else None

    def _as_broken(self) -> Route | None:
        """Return the reading that the names state, if the function is simply wrong under it."""
        every = [trial for search in self._searches for trial in search.trials]
        stated = self._in_full([trial.candidate for trial in every if may_be_broken(self._statement, trial)])
        if not (found := broken_reading(self._target, self._statement, stated, every, self._timeouts)):
            return None
        trial, self._target.other_reading = found
        return trial.route

    def _refusal(self) -> InputError:
        tried = {search.hints: search.trials for search in self._searches}
        error = explain(self._target, self._statement.signature, tried)
        if where := self._target.routes[0]._where:
            return InputError(
                f"{error}\nOnly labels where {where.condition.text} were tried. With --order, --labels and "
                "--quantity, it is judged whatever its values there are."
            )
        return error


def _refusals_of_halves(target: PythonTarget, route: Route, timeouts: Timeouts, slips_refuse: bool) -> list[Answer]:
    """Return how the route refuses each probe with halves. The list is empty unless it cleanly refuses them all."""
    refusals = []
    with closing(target.caller(route, timeouts)) as caller:
        ask(caller, [probe.labels for probe in probes_of(route)[:1]], 1)  # so a hang is not taken for compiling
        for labels in halves_for(route):
            (answer,), _ = ask(caller, [labels], 1)
            if answer.state not in REFUSALS or (answer.is_slip and not slips_refuse):
                return []
            refusals.append(answer)
    return refusals


def _detect_halves(
    target: PythonTarget, route: Route, spins: str | None, timeouts: Timeouts, slips_refuse: bool
) -> Route:
    """Find out whether the route takes half-integer labels, and whether as floats or as Fractions."""
    if spins == "integers" or route.integers:
        return replace(route, integers=True)
    refusals: list[Answer] = []
    for fractions in (False,) if route.doubled else (False, True):
        attempt = replace(route, fractions=fractions)
        if not (answers := _refusals_of_halves(target, attempt, timeouts, slips_refuse)):
            return attempt
        refusals += answers
    one_of_each_type = {answer.exception: answer.text for answer in reversed(refusals)}
    target.halves_raise = " or ".join(portable(text, 120) for text in one_of_each_type.values())
    return replace(route, integers=spins is None)


def detect(
    target: PythonTarget,
    signature: Signature,
    settings: Declared,
    timeouts: Timeouts,
    slips_refuse: bool,
    earlier: Collection[str] = (),
    heeds_names: bool = True,
) -> Route:
    """Work out the route by which a function is called.

    A function is taken for integers only if it cleanly refuses every half. A wrong value there is a failure. With
    `slips_refuse`, programming errors such as NameError count as clean refusals.

    `earlier` describes the routes of a baseline, whose reading is kept unless another fits and it does not.
    """
    name = target.routes[0].name
    statement = Statement(name, signature, settings, heeds_names)
    route = replace(_Detection(target, statement, timeouts, earlier).route(), name=name)
    if is_tensor(route.quantity):
        target.add_note(REAL_BASIS)
    suggested = named_for(route.name)
    if suggested and route.quantity not in suggested and not (settings.quantity or statement.quantities):
        target.add_note(f"Its name suggests {SYMBOLS[suggested[0]].title}, but it gives {route.symbol.title}.")
    return _detect_halves(target, route, settings.spins, timeouts, slips_refuse)
