"""Finding out how an unknown function is called.

Its signature gives forms of call (parameters.py), and those give candidate routes (candidates.py), also called
readings. Trials on a few known values decide among them (trials.py). One kind of symbol is tried after another, and
the first with a plausible reading is kept. If there is none, no_match.py writes the message.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from cg_verify.errors import InputError
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.signature_hints import COUPLING, SignatureHints, allowed, flag_for, is_tensor, named_for
from cg_verify.symbols.signatures import Declared
from cg_verify.targets.answers import REFUSALS, Answer
from cg_verify.targets.candidates import Candidate, candidates, require_possible
from cg_verify.targets.client import Timeouts
from cg_verify.targets.no_match import explain
from cg_verify.targets.parameters import Form, Signature, forms_of, hints_for, positional
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import REAL_BASIS, Route
from cg_verify.targets.trials import Trial, ask, halves_for, probes_of, try_each
from cg_verify.text import portable

MAX_RESTARTS = 60
"""The restarts allowed for each kind of symbol, since the labels of one may all be forbidden to another."""
MOST_READINGS_SHOWN = 3


def _flags(candidate: Candidate) -> str:
    """Write the command-line options that choose this candidate."""
    route = candidate.route
    labels = "doubled" if route.doubled else "plain"
    return f"--order {candidate.order} --labels {labels} {flag_for(route.quantity)}"


def _best_route(name: str, trials: Sequence[Trial]) -> Route | None:
    """Pick the route of the best trial, or None if none is plausible. Raises InputError on a tie."""
    if trials[-1].is_perfect:
        return trials[-1].route
    best = max(trials, key=lambda trial: trial.fit)
    if not best.is_plausible:
        return None
    leaders = [trial for trial in trials if trial.fit.magnitudes == best.fit.magnitudes]
    # Among readings that agree in magnitude, signs decide only if they are nearly all right.
    if best.fit.values >= best.fit.magnitudes - 1:
        leaders = [trial for trial in leaders if trial.fit == best.fit]
    leaders = [trial for trial in leaders if trial.candidate.is_named] or leaders
    readings = list(dict.fromkeys(_flags(trial.candidate) for trial in leaders))
    if len(readings) > 1:
        raise InputError(f"{name} fits more than one reading; choose {' or '.join(readings[:MOST_READINGS_SHOWN])}")
    return max(leaders, key=lambda trial: trial.fit).route


def _is_among(route: Route, descriptions: Collection[str]) -> bool:
    """Tell whether a route has one of these descriptions, whatever it does with halves."""
    return any(text.startswith(route.describe().rpartition(";")[0]) for text in descriptions)


def _is_stated(settings: Declared) -> bool:
    """Tell whether the user has given the order, the kind of labels and the quantity."""
    return bool(settings.order and settings.labels and (settings.quantity or settings.basis == "real"))


class _Search:
    """Searches the readings of one kind of symbol, and keeps its trials."""

    def __init__(self, hints: SignatureHints, target: PythonTarget, signature: Signature, settings: Declared) -> None:
        self._hints, self._target, self._settings = hints, target, settings
        self._forms = forms_of(hints, signature, settings.order.count(",") + 1 if settings.order else None)
        self.trials: list[Trial] = []

    def _candidates(self, forms: Sequence[Form]) -> list[Candidate]:
        found = candidates(self._hints, self._target.routes[0], forms, self._settings)
        return found if _is_stated(self._settings) else [each for each in found if probes_of(each.route)]

    def _tiers(self, earlier: Collection[str]) -> Iterator[list[Candidate]]:
        """Yield groups of candidates, the most natural first. A baseline's reading comes before all others."""
        if earlier:
            forms = list(dict.fromkeys([*self._forms[0], *positional(self._hints)]))
            yield [candidate for candidate in self._candidates(forms) if _is_among(candidate.route, earlier)]
        for forms in self._forms:
            # A function that answers plain numbers wrongly is not excused by what it does with arrays.
            has_answered = any(trial.has_values for trial in self.trials)
            yield self._candidates([form for form in forms if not (form.in_arrays and has_answered)])

    def route(self, earlier: Collection[str], timeouts: Timeouts) -> Route | None:
        """Find the route, or return None.

        The first tier with a plausible reading decides, so that a wrong function is not read in a stranger way.
        """
        settings = self._settings
        restarts_left = 0 if _is_stated(settings) else MAX_RESTARTS
        for tier in filter(None, self._tiers(earlier)):
            trials, restarts_left = try_each(self._target, tier, settings.convention, timeouts, restarts_left)
            self.trials += trials
            if found := _best_route(self._target.name, trials):
                return found
            if restarts_left < 0:
                break
        return self._as_stated() if _is_stated(settings) else None

    def _as_stated(self) -> Route | None:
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


def _detect_route(
    target: PythonTarget, signature: Signature, settings: Declared, timeouts: Timeouts, earlier: Collection[str]
) -> Route:
    """Return the first plausible route of any kind of symbol, or raise an InputError that says what was seen."""
    tried: dict[SignatureHints, list[Trial]] = {}
    for hints in _symbols_to_try(target, signature, settings, earlier):
        search = _Search(hints, target, signature, settings)
        if found := search.route(earlier, timeouts):
            return replace(found, name=target.routes[0].name)
        tried[hints] = search.trials
    error = explain(target, signature, tried)
    if where := target.routes[0]._where:
        raise InputError(
            f"{error}\nOnly labels where {where.condition.text} were tried. With --order, --labels and --quantity, "
            "it is judged whatever its values there are."
        )
    raise error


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
) -> Route:
    """Work out the route by which a function is called.

    A function is taken for integers only if it cleanly refuses every half. A wrong value there is a failure. With
    `slips_refuse`, programming errors such as NameError count as clean refusals.

    `earlier` describes the routes of a baseline, whose reading is kept for as long as it is plausible.
    """
    route = _detect_route(target, signature, settings, timeouts, earlier)
    if is_tensor(route.quantity):
        target.add_note(REAL_BASIS)
    suggested = named_for(route.name)
    if suggested and route.quantity not in suggested and not settings.quantity:
        target.add_note(f"Its name suggests {SYMBOLS[suggested[0]].title}, but it gives {route.symbol.title}.")
    return _detect_halves(target, route, settings.spins, timeouts, slips_refuse)
