"""The routes that a function might be: a form of call, an order of the labels, and a layout of the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Literal, NamedTuple

from cg_verify.errors import InputError
from cg_verify.symbols import signatures
from cg_verify.symbols.conventions import STANDARD
from cg_verify.symbols.signatures import Declared
from cg_verify.targets.layouts import layouts, layouts_over_m1, runs_over_m1
from cg_verify.targets.parameters import Form
from cg_verify.targets.route import Route, call_in_order

QUANTITIES: tuple[Literal["cg", "3j", "real"], ...] = ("cg", "3j", "real")
NORM_ONE = "1/sqrt(2J+1)"
ZERO_M = (("m1", 0), ("m2", 0), ("m3", 0))


class Candidate(NamedTuple):
    route: Route
    order: str
    call: str
    """The function's own call, which the route's may wrap."""
    is_named: bool
    """Whether the order is the one that the parameters' names give."""


def _is_possible(order: str) -> bool:
    try:
        Route("f", call_in_order("f", order))
    except ValueError:
        return runs_over_m1(order)
    return True


def _orders(form: Form, stated: str | None) -> list[str]:
    if stated and not _is_possible(stated) and stated not in signatures.ZERO_M_ORDERS:
        raise InputError(f"--order: the labels {stated.replace(',', ', ')} determine no value, family or block")
    usual = [signatures.order_named(form.names), *signatures.ORDERS, *signatures.FAMILY_ORDERS]
    orders = dict.fromkeys(filter(None, [stated] if stated else usual))
    return [order for order in orders if order.count(",") + 1 == form.labels and _is_possible(order)]


def _kinds(base: Route, form: Form, settings: Declared) -> Iterator[Route]:
    """The base with each kind of labels and each quantity that the settings allow."""
    labels = ("doubled", "plain") if signatures.say_doubled(form.names) else ("plain", "doubled")
    for kind, quantity in product(labels, QUANTITIES):
        basis, stated = ("real", "cg") if quantity == "real" else ("complex", quantity)
        if settings.labels in (None, kind) and settings.quantity in (None, stated) and settings.basis in (None, basis):
            yield replace(base, doubled=kind == "doubled", quantity=quantity)


def _call(base: Route, form: Form, order: str) -> str:
    arguments = form.arguments.format(*(f"{{{name}}}" for name in order.split(",")))
    return f"{base.call.partition('(')[0]}({arguments})"


def _routes(kind: Route, call: str, order: str) -> Iterator[Route]:
    if kind.quantity != "real":
        yield from layouts_over_m1(kind, call) if runs_over_m1(order) else layouts(replace(kind, call=call))
    elif "m" not in order:
        for convention in (STANDARD, NORM_ONE):
            yield from layouts(replace(kind, call=call, integers=True, convention=convention))


def _usual(base: Route, form: Form, settings: Declared) -> Iterator[Candidate]:
    named = signatures.order_named(form.names)
    for order, kind in product(_orders(form, settings.order), _kinds(base, form, settings)):
        is_named = order == named
        if kind.quantity == "3j" and order in signatures.ROTATED and not (is_named or settings.order):
            continue
        if kind.quantity == "3j" and runs_over_m1(order) and "m3" in order:
            order = signatures.rotated(order)
        call = _call(base, form, order)
        yield from (Candidate(route, order, call, is_named) for route in _routes(kind, call, order))


def _with_zero_m(base: Route, form: Form, settings: Declared) -> Iterator[Candidate]:
    for order, kind in product(signatures.ZERO_M_ORDERS, _kinds(base, form, settings)):
        fits = form.is_all and order.count(",") + 1 == form.labels and settings.order in (None, order)
        if fits and kind.symbol.has_m_sum:
            call = _call(base, form, order)
            routes = layouts(replace(kind, call=call, fixed=ZERO_M, integers=True))
            yield from (Candidate(route, order, call, False) for route in routes)


def candidates(base: Route, forms: Sequence[Form], settings: Declared) -> list[Candidate]:
    """The likeliest first. `base` is any call of the function. Each route has a name of its own."""
    found: list[Candidate] = []
    for form in forms:
        for candidate in (*_usual(base, form, settings), *_with_zero_m(base, form, settings)):
            needs = [base.setup, "import numpy" * ("numpy." in form.arguments), candidate.route.setup]
            setup = "\n".join(dict.fromkeys(filter(None, needs)))
            found.append(candidate._replace(route=replace(candidate.route, name=f"try{len(found)}", setup=setup)))
    return found
