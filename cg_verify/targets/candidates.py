"""The routes that a function might be: a form of call, an order of the labels, and a layout of the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.symbols import signatures
from cg_verify.symbols.conventions import STANDARD
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.signature_hints import NOT_GUESSED, SignatureHints, allowed, is_cyclic, is_tensor
from cg_verify.symbols.signatures import Declared
from cg_verify.symbols.symbol import Symbol
from cg_verify.targets.layouts import layouts, layouts_over_m1, runs_over_m1
from cg_verify.targets.parameters import Form
from cg_verify.targets.route import Route, call_in_order

NORM_ONE = "1/sqrt(2J+1)"
ZERO_M = (("m1", 0), ("m2", 0), ("m3", 0))


class Candidate(NamedTuple):
    """One guess at how a function is called."""

    route: Route
    order: str
    call: str
    """The function's own call, which the route's may wrap."""
    is_named: bool
    """Whether the order is the one that the parameters' names give."""


def _is_possible_order(symbol: Symbol, order: str) -> bool:
    """Tell whether these labels determine a value, family or block of the symbol."""
    labels = order.split(",")
    if not set(labels) <= set(symbol.names):
        return False
    return symbol.call_of(labels) is not None or (symbol.has_m_sum and runs_over_m1(order))


def require_possible(settings: Declared) -> None:
    """Raise InputError unless the stated order suits one of the symbols that the other settings allow."""
    symbols, order = [SYMBOLS[quantity] for quantity in allowed(settings)], settings.order
    if order is None or any(_is_possible_order(symbol, order) for symbol in symbols):
        return
    if order in signatures.ZERO_M_ORDERS and any(symbol.has_m_sum for symbol in symbols):
        return
    whose = f" of {symbols[0].title}, whose labels are {', '.join(symbols[0].names)}" if settings.quantity else ""
    raise InputError(f"--order: the labels {order.replace(',', ', ')} determine no value, family or block{whose}")


def _orders(hints: SignatureHints, form: Form, stated: str | None) -> list[str]:
    """List the orders of labels to try with this form."""
    orders = [stated] if stated else hints.orders(form.names)
    return [
        order for order in orders if order.count(",") + 1 == form.labels and _is_possible_order(hints.symbol, order)
    ]


def _variants(hints: SignatureHints, base: Route, form: Form, settings: Declared) -> Iterator[Route]:
    """Yield the base route with plain and doubled labels and with each quantity, as far as the settings allow."""
    labels = ("doubled", "plain") if hints.say_doubled(form.names) else ("plain", "doubled")
    call = call_in_order(base.call.partition("(")[0], ",".join(hints.symbol.names))
    for kind, quantity in product(labels, hints.quantities):
        if settings.labels in (None, kind) and quantity in allowed(settings):
            yield replace(base, call=call, doubled=kind == "doubled", quantity=quantity)


def _call(base: Route, form: Form, order: str) -> str:
    arguments = form.arguments.format(*(f"{{{name}}}" for name in order.split(",")))
    return f"{base.call.partition('(')[0]}({arguments})"


def _routes(kind: Route, call: str, order: str) -> Iterator[Route]:
    """Yield a route for each layout that the call's result may have."""
    if not is_tensor(kind.quantity):
        yield from layouts_over_m1(kind, call) if runs_over_m1(order) else layouts(replace(kind, call=call))
    elif "m" not in order:
        for convention in (STANDARD, NORM_ONE):
            yield from layouts(replace(kind, call=call, integers=True, convention=convention))


def _usual(hints: SignatureHints, base: Route, form: Form, settings: Declared) -> Iterator[Candidate]:
    """Yield the candidates of one form that fix no label."""
    named = hints.order_named(form.names)
    for order, kind in product(_orders(hints, form, settings.order), _variants(hints, base, form, settings)):
        is_named = order == named
        if order in NOT_GUESSED.get(kind.quantity, ()) and not (is_named or settings.order):
            continue
        if is_cyclic(kind.quantity) and runs_over_m1(order) and "m3" in order:
            order = signatures.rotated(order)
        call = _call(base, form, order)
        yield from (Candidate(route, order, call, is_named) for route in _routes(kind, call, order))


def _with_zero_m(hints: SignatureHints, base: Route, form: Form, settings: Declared) -> Iterator[Candidate]:
    """Yield the candidates for a function that takes only j, and has every m = 0."""
    for order, kind in product(signatures.ZERO_M_ORDERS, _variants(hints, base, form, settings)):
        fits = form.is_all and order.count(",") + 1 == form.labels and settings.order in (None, order)
        if fits and kind.symbol.has_m_sum:
            call = _call(base, form, order)
            routes = layouts(replace(kind, call=call, fixed=ZERO_M, integers=True))
            yield from (Candidate(route, order, call, False) for route in routes)


def candidates(hints: SignatureHints, base: Route, forms: Sequence[Form], settings: Declared) -> list[Candidate]:
    """List the candidates, the likeliest first, each with a name of its own. `base` is any call of the function."""
    found: list[Candidate] = []
    for form in forms:
        for candidate in (*_usual(hints, base, form, settings), *_with_zero_m(hints, base, form, settings)):
            imports = "import numpy" if "numpy." in form.arguments else ""
            needs = [base.setup, imports, candidate.route.setup]
            setup = "\n".join(dict.fromkeys(filter(None, needs)))
            found.append(candidate._replace(route=replace(candidate.route, name=f"try{len(found)}", setup=setup)))
    return found
