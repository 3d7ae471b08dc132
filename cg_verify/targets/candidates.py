"""The routes that a function might be: a form of call, an order of the labels, and a layout of the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.symbols import signatures
from cg_verify.symbols.conventions import STANDARD
from cg_verify.symbols.region import Region, Where
from cg_verify.symbols.region_probes import probes_in
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.signature_hints import NOT_GUESSED, SignatureHints, allowed, is_cyclic, is_named_for, is_tensor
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
    """Whether the order is the one that the parameters' names suggest."""
    names: tuple[str, ...] = ()
    """The names of the parameters that get the labels, if each gets one."""


def _is_possible_order(symbol: Symbol, order: str) -> bool:
    """Tell whether these labels determine a value, family or block of the symbol."""
    labels = order.split(",")
    if not set(labels) <= set(symbol.names):
        return False
    return symbol.call_of(labels) is not None or (symbol.has_m_sum and runs_over_m1(order))


def _fixed_for(symbol: Symbol, order: str, where: Where | None) -> tuple[tuple[str, float], ...]:
    """Return the labels that a call in this order leaves out because `--where` fixes them, if it then is a call."""
    labels = order.split(",")
    if where is None or where.why_empty(symbol) or not set(labels) <= set(symbol.names):
        return ()
    fixed = {name: value for name, value in where.region(symbol).fixed_labels.items() if name not in labels}
    is_needed = symbol.call_of(labels) != ("value", None)
    return tuple(fixed.items()) if is_needed and symbol.call_of([*labels, *fixed]) else ()


def require_possible(settings: Declared, where: Where | None) -> None:
    """Raise InputError unless the stated order suits one of the symbols that the other settings allow."""
    symbols, order = [SYMBOLS[quantity] for quantity in allowed(settings)], settings.order
    if order is None or any(
        _is_possible_order(symbol, order) or _fixed_for(symbol, order, where) for symbol in symbols
    ):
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


def _has_only_halves(region: Region) -> bool:
    return any(twice & 1 for probe in probes_in(region) for twice in probe.labels)


def _variants(hints: SignatureHints, base: Route, form: Form, settings: Declared) -> Iterator[Route]:
    """Yield the base route with plain and doubled labels and with each quantity, as far as the settings allow."""
    labels = ("doubled", "plain") if hints.say_doubled(form.names) else ("plain", "doubled")
    call = call_in_order(base.call.partition("(")[0], ",".join(hints.symbol.names))
    quantities = [quantity for quantity in hints.quantities if quantity in allowed(settings)]
    if where := base._where:  # a wrong guess may pass labels outside the region, so the name is heeded
        quantities = [quantity for quantity in quantities if not where.why_empty(SYMBOLS[quantity])]
        quantities.sort(key=lambda quantity: not is_named_for(base.name, quantity))
    for kind, quantity in product(labels, quantities):
        if settings.labels in (None, kind):
            route = replace(base, call=call, doubled=kind == "doubled", quantity=quantity)
            yield route
            if route.region and not route.doubled and _has_only_halves(route.region):
                yield replace(route, fractions=True)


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


def _with_fixed_labels(hints: SignatureHints, base: Route, form: Form, settings: Declared) -> Iterator[Candidate]:
    """Yield the candidates for a function that does not take some labels which `--where` fixes."""
    named = hints.order_named(form.names)
    for kind in _variants(hints, base, form, settings) if base._where else ():
        assert kind.region
        fixed_names, usual = kind.region.fixed_labels, [order.split(",") for order in hints.orders(form.names)]
        shortened = [",".join(name for name in order if name not in fixed_names) for order in usual]
        for order in dict.fromkeys(filter(None, [settings.order] if settings.order else [named, *shortened])):
            if order.count(",") + 1 == form.labels and (fixed := _fixed_for(kind.symbol, order, base._where)):
                call = _call(base, form, order)
                routes = () if is_tensor(kind.quantity) else layouts(replace(kind, call=call, fixed=fixed))
                yield from (Candidate(route, order, call, order == named) for route in routes)


def candidates(hints: SignatureHints, base: Route, forms: Sequence[Form], settings: Declared) -> list[Candidate]:
    """List the candidates, the likeliest first, each with a name of its own. `base` is any call of the function."""
    found: list[Candidate] = []
    for form in forms:
        kinds = _with_fixed_labels, _usual, _with_zero_m
        of_form = [candidate for kind in kinds for candidate in kind(hints, base, form, settings)]
        if base._where:  # a wrong guess may pass labels outside the region, so what the names suggest comes first
            doubled = hints.say_doubled(form.names)
            of_form.sort(key=lambda candidate: (not candidate.is_named, candidate.route.doubled != doubled))
        for candidate in of_form:
            imports = "import numpy" if "numpy." in form.arguments else ""
            needs = [base.setup, imports, candidate.route.setup]
            setup = "\n".join(dict.fromkeys(filter(None, needs)))
            route = replace(candidate.route, name=f"try{len(found)}", setup=setup)
            found.append(candidate._replace(route=route, names=form.names))
    return found
