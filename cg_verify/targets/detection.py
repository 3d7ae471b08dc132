"""Finding out how an unknown function is called.

Its signature gives forms of call, those give candidate routes, and trials on a few labels decide among them.
One kind of symbol is tried after another, and the first with a plausible reading is kept.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

from cg_verify.errors import InputError
from cg_verify.symbols.probes import WITH_HALVES
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.signature_hints import SignatureHints, allowed, flag_for, is_tensor, named_for
from cg_verify.symbols.signatures import Declared
from cg_verify.targets.answers import REFUSALS, Answer
from cg_verify.targets.candidates import Candidate, candidates, require_possible
from cg_verify.targets.client import Timeouts
from cg_verify.targets.misses import explain
from cg_verify.targets.parameters import Form, Signature, forms_of, hints_for, positional
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import REAL_BASIS, Route
from cg_verify.targets.trials import Trial, ask, probes_of, try_each
from cg_verify.text import portable

MOST_LOSSES = 60
"""For each kind of symbol, since the labels of one may all be forbidden to another."""
MOST_READINGS_SHOWN = 3


def _flags(candidate: Candidate) -> str:
    route = candidate.route
    labels = "doubled" if route.doubled else "plain"
    return f"--order {candidate.order} --labels {labels} {flag_for(route.quantity)}"


def _leader(name: str, trials: Sequence[Trial]) -> Route | None:
    if trials[-1].is_perfect:
        return trials[-1].route
    best = max(trials, key=lambda trial: trial.fit)
    if not best.is_plausible:
        return None
    leaders = [trial for trial in trials if trial.fit.magnitudes == best.fit.magnitudes]
    # Among readings that agree in size, signs decide only if they are nearly all right.
    if best.fit.values >= best.fit.magnitudes - 1:
        leaders = [trial for trial in leaders if trial.fit == best.fit]
    leaders = [trial for trial in leaders if trial.candidate.is_named] or leaders
    readings = list(dict.fromkeys(_flags(trial.candidate) for trial in leaders))
    if len(readings) > 1:
        raise InputError(f"{name} fits more than one reading; choose {' or '.join(readings[:MOST_READINGS_SHOWN])}")
    return max(leaders, key=lambda trial: trial.fit).route


def _is_among(route: Route, descriptions: Collection[str]) -> bool:
    """Whether it is one of those routes, whatever it does with halves."""
    return any(text.startswith(route.describe().rpartition(";")[0]) for text in descriptions)


def _is_stated(settings: Declared) -> bool:
    return bool(settings.order and settings.labels and (settings.quantity or settings.basis == "real"))


class _Search:
    """Among the readings of one kind of symbol."""

    def __init__(self, hints: SignatureHints, target: PythonTarget, signature: Signature, settings: Declared) -> None:
        self._hints, self._target, self._settings = hints, target, settings
        self._forms = forms_of(hints, signature, settings.order.count(",") + 1 if settings.order else None)
        self.trials: list[Trial] = []

    def _candidates(self, forms: Sequence[Form]) -> list[Candidate]:
        return candidates(self._hints, self._target.routes[0], forms, self._settings)

    def _tiers(self, earlier: Collection[str]) -> Iterator[list[Candidate]]:
        if earlier:
            forms = list(dict.fromkeys([*self._forms[0], *positional(self._hints)]))
            yield [candidate for candidate in self._candidates(forms) if _is_among(candidate.route, earlier)]
        for forms in self._forms:
            # A function that answers plain numbers wrongly is not excused by what it does with arrays.
            has_answered = any(trial.has_values for trial in self.trials)
            yield self._candidates([form for form in forms if not (form.in_arrays and has_answered)])

    def route(self, earlier: Collection[str], timeouts: Timeouts) -> Route | None:
        """The first tier with a plausible reading decides, so that a wrong function is not read in a stranger way."""
        settings = self._settings
        losses = 0 if _is_stated(settings) else MOST_LOSSES
        for tier in filter(None, self._tiers(earlier)):
            trials, losses = try_each(self._target, tier, settings.convention, timeouts, losses)
            self.trials += trials
            if found := _leader(self._target.name, trials):
                return found
            if losses < 0:
                break
        return self._as_stated() if _is_stated(settings) else None

    def _as_stated(self) -> Route | None:
        """The user's word stands whatever the values are, provided that the function can be called so."""
        if answering := [trial for trial in self.trials if trial.has_values]:
            return max(answering, key=lambda trial: trial.fit.magnitudes).route
        return next((candidate.route for candidate in self._candidates(self._forms[0])), None)


def _to_try(
    target: PythonTarget, signature: Signature, settings: Declared, earlier: Collection[str]
) -> list[SignatureHints]:
    """Those that the settings allow, with a baseline's first."""
    require_possible(settings)
    possible = [
        hints
        for hints in hints_for(target, signature)
        if {*hints.quantities} & {*allowed(settings)}
        and (settings.order is None or {*settings.order.split(",")} <= {*hints.symbol.names})
    ]
    before = {name for name, symbol in SYMBOLS.items() if any(text.startswith(symbol.title) for text in earlier)}
    return sorted(possible, key=lambda hints: before.isdisjoint(hints.quantities))


def _reading(
    target: PythonTarget, signature: Signature, settings: Declared, timeouts: Timeouts, earlier: Collection[str]
) -> Route:
    tried: dict[SignatureHints, list[Trial]] = {}
    for hints in _to_try(target, signature, settings, earlier):
        search = _Search(hints, target, signature, settings)
        if found := search.route(earlier, timeouts):
            return replace(found, name=target.routes[0].name)
        tried[hints] = search.trials
    raise explain(target, signature, tried)


def _on_halves(target: PythonTarget, route: Route, timeouts: Timeouts) -> list[Answer]:
    with closing(target.caller(route, timeouts)) as caller:
        ask(caller, [probes_of(route)[0].labels], losses=1)  # so that a hang on halves is not taken for compiling
        return ask(caller, WITH_HALVES[route.quantity], losses=1)[0]


def _with_spins(target: PythonTarget, route: Route, spins: str | None, timeouts: Timeouts, slips_refuse: bool) -> Route:
    if spins == "integers" or route.integers:
        return replace(route, integers=True)
    refusals: list[Answer] = []
    for fractions in (False,) if route.doubled else (False, True):
        attempt = replace(route, fractions=fractions)
        answers = _on_halves(target, attempt, timeouts)
        if any(answer.state not in REFUSALS or (answer.is_slip and not slips_refuse) for answer in answers):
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
    """A function is taken for integers only if it cleanly refuses every half. A wrong value there is a failure.

    With `slips_refuse`, a NameError and its like count as clean. `earlier` describes the routes of a baseline,
    whose reading is kept for as long as it is plausible.
    """
    route = _reading(target, signature, settings, timeouts, earlier)
    if is_tensor(route.quantity):
        target.add_note(REAL_BASIS)
    if (suggested := named_for(route.name)) and route.quantity not in suggested and not settings.quantity:
        target.add_note(f"Its name suggests {SYMBOLS[suggested[0]].title}, but it gives {route.symbol.title}.")
    return _with_spins(target, route, settings.spins, timeouts, slips_refuse)
