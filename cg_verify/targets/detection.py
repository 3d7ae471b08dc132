"""Finding out how an unknown function is called, by trying it on a few labels."""

from dataclasses import replace
from itertools import product
from typing import Literal, NamedTuple

from cg_verify.errors import InputError
from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays
from cg_verify.symbols.conventions import SCALES, Convention
from cg_verify.symbols.signatures import ORDERS, Declared
from cg_verify.targets.answers import REFUSALS, Answer, rough
from cg_verify.targets.caller import Caller
from cg_verify.targets.client import Patience
from cg_verify.targets.python import PythonTarget, with_order
from cg_verify.targets.route import Route
from cg_verify.text import portable


def _probes(*rows: tuple[int, int, int, int, int]) -> list[Labels]:
    return [Labels(*row, row[3] + row[4]) for row in rows]


# Doubled labels with no symmetry among them, and values far from zero.
WHOLE = _probes(
    (4, 2, 6, -2, 0), (2, 4, 4, 2, -4), (6, 4, 2, 4, -2), (4, 6, 8, 2, 4), (6, 2, 4, -4, 2), (4, 6, 6, -4, 2),
    (2, 6, 8, 0, 4), (8, 4, 6, 2, -4), (6, 4, 8, 6, -2), (4, 2, 2, 4, -2),
)  # fmt: skip
HALVES = _probes(
    (1, 1, 2, 1, -1), (1, 2, 3, -1, 2), (3, 2, 1, 1, 0), (3, 1, 2, 3, -1), (4, 3, 5, 2, 1), (5, 3, 4, -3, 1)
)
QUANTITIES: tuple[Literal["cg", "3j"], ...] = ("cg", "3j")
MOST_LOSSES = 60
FLAGS = "--order, --labels and --quantity"


class Fit(NamedTuple):
    magnitudes: int
    """Probes whose size is right, under the best normalisation."""
    values: int
    """Probes that are right outright."""


def _asked(caller: Caller, probes: list[Labels], losses: int) -> list[Answer]:
    answers = caller.ask(arrays.of(probes), losses)
    return [answers[row] for row in range(len(probes))]


def _fit(route: Route, answers: list[Answer], declared: Convention) -> Fit:
    got = [rough(answer) for answer in answers]
    exact = [float(route.symbol.exact(labels)) for labels in WHOLE]

    def matches(convention: Convention, signed: bool) -> int:
        pairs = [(a, b * convention.rough_factor(labels)) for a, b, labels in zip(got, exact, WHOLE, strict=False)]
        return sum(abs(a - b if signed else abs(a) - abs(b)) < 2e-3 * abs(b) for a, b in pairs)

    return Fit(max(matches(Convention(scale=scale), False) for scale in (None, *SCALES)), matches(declared, True))


def _flags(route: Route) -> str:
    labels = "doubled" if route.doubled else "plain"
    return f"--order {','.join(route.given)} --labels {labels} --quantity {route.quantity}"


def _candidates(route: Route, settings: Declared) -> list[Route]:
    orders = [settings.order] if settings.order else ORDERS
    found: list[Route] = []
    for order, labels, quantity in product(orders, ("plain", "doubled"), QUANTITIES):
        # A 3j symbol is the same with its columns rotated, so those orders are no other reading.
        rotated = not settings.order and quantity == "3j" and order in ("j3,m3,j1,m1,j2,m2", "j3,j1,j2,m3,m1,m2")
        if settings.labels in (None, labels) and settings.quantity in (None, quantity) and not rotated:
            name, doubled = f"try{len(found)}", labels == "doubled"
            found.append(replace(with_order(route, order), name=name, doubled=doubled, quantity=quantity))
    return found


def _signature(target: PythonTarget, settings: Declared, patience: Patience) -> Route:
    candidates = _candidates(target.routes[0], settings)
    if len(candidates) == 1:
        return candidates[0]
    declared = Convention.parse(settings.convention or "condon-shortley")
    caller = Caller(target.launch(candidates), candidates[0], patience, styled=True)
    fits: dict[Route, Fit] = {}
    first_error = ""
    try:
        for caller.route in candidates:
            # A wrong guess passes forbidden labels, which may crash the function. That is not held against it.
            answers = _asked(caller, WHOLE[:5], losses=2)
            if _fit(caller.route, answers, declared).magnitudes:
                answers += _asked(caller, WHOLE[5:], losses=2)
            first_error = first_error or next((a.text for a in answers if a.state != "value"), "")
            fits[caller.route] = _fit(caller.route, answers, declared)
            if fits[caller.route].values == len(WHOLE) or caller.losses > MOST_LOSSES:
                break
    finally:
        caller.close()
    best = max(fits.values())
    leaders = [route for route, fit in fits.items() if fit.magnitudes == best.magnitudes]
    if 2 * best.magnitudes < len(WHOLE):
        seen = f" (the first error was: {portable(first_error, 200)})" if first_error else ""
        raise InputError(f"no usual signature makes {target.name} give coefficients{seen}; state it with {FLAGS}")
    # Among readings that agree in size, signs decide only if they are nearly all right.
    if len(leaders) > 1 and best.values >= best.magnitudes - 1:
        leaders = [route for route in leaders if fits[route] == best]
    if len(leaders) > 1:
        raise InputError(f"{target.name} fits more than one reading; choose {' or '.join(map(_flags, leaders[:3]))}")
    return leaders[0]


def _on_halves(target: PythonTarget, route: Route, patience: Patience) -> list[Answer]:
    caller = target.caller(route, patience)
    try:
        _asked(caller, WHOLE[:1], losses=1)  # so that a hang on halves is not taken for compiling
        return _asked(caller, HALVES, losses=1)
    finally:
        caller.close()


def detect(target: PythonTarget, settings: Declared, patience: Patience, slips_refuse: bool) -> Route:
    """A function is taken for integers only if it cleanly refuses every half. A wrong value there is a failure.

    With `slips_refuse`, a NameError and its like count as clean.
    """
    route = replace(_signature(target, settings, patience), name=target.routes[0].name)
    if settings.spins == "integers":
        return replace(route, integers=True)
    refusals: list[Answer] = []
    for fractions in (False,) if route.doubled else (False, True):
        attempt = replace(route, fractions=fractions)
        answers = _on_halves(target, attempt, patience)
        if any(answer.state not in REFUSALS or (answer.is_slip and not slips_refuse) for answer in answers):
            return attempt
        refusals += answers
    one_of_each_type = {answer.exception: answer.text for answer in reversed(refusals)}
    target.halves_raise = " or ".join(portable(text, 120) for text in one_of_each_type.values())
    return replace(route, integers=settings.spins is None)
