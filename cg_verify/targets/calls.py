"""How cases become the calls of one route, and which cases each call answers."""

from typing import NamedTuple

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.symbols.symbol import Case
from cg_verify.targets.route import Route


class Call(NamedTuple):
    """One call to reproduce: the doubled labels of a case, and their type."""

    labels: Case
    style: str
    """How the labels are typed in Python; see `worker.literal`."""


def arguments(route: Route, labels: Case) -> tuple[int, ...]:
    """Return the doubled arguments of the call that answers a case, in the route's order."""
    passed = route.symbol.as_passed(labels)
    return tuple([passed[route.symbol.names.index(name)] for name in route.given])


def pinned(route: Route, labels: Case) -> Case:
    """Return the labels with the route's fixed values put in."""
    symbol, fixed = route.symbol, {name: round(2 * value) for name, value in route.fixed}
    return symbol.as_passed(tuple(map(fixed.get, symbol.names, symbol.as_passed(labels))))


def can_ask(route: Route, labels: Case) -> bool:
    """Tell whether these labels, forbidden ones included, can be put to the route at all."""
    if route.integers and any(twice & 1 for twice in labels):
        return False
    if route.fixed and (
        pinned(route, labels) != labels or (route.symbol.broken_rule(labels) or "").startswith("parity")
    ):
        return False  # fixed labels settle the parity of the others, so the route may have no way to say another
    return route.symbol.can_ask(labels, route.known)


def all_arguments(route: Route, cases: Cases) -> Integers:
    """Return the `arguments` of many cases, one row for each."""
    return route.symbol.all_as_passed(cases)[:, [route.symbol.names.index(name) for name in route.given]]


def keys(route: Route, cases: Cases) -> Integers:
    """Return a number for the call that answers each case. Cases of one family or block get the same."""
    return arrays.keys(all_arguments(route, cases))


def two_js(route: Route, cases: Cases) -> Integers:
    """Return the largest doubled j that each call names. A family over j may hold larger ones."""
    found: Integers = cases[:, [side for side in range(route.symbol.spins) if side != route.running_column]].max(1)
    return found


def are_in_region(route: Route, cases: Cases) -> Mask:
    """Tell which cases, valid or forbidden, meet the route's `--where`. Without one, all do."""
    return route.region.condition.holds(route.symbol, cases) if route.region else np.ones(len(cases), bool)


def in_region(route: Route, cases: Cases) -> Cases:
    return cases[are_in_region(route, cases)] if route.region else cases


def askable(route: Route, cases: Cases) -> Cases:
    """Put in the labels that the route fixes, and keep the valid cases that it can be asked."""
    if route.fixed:
        passed = route.symbol.all_as_passed(cases).copy()
        for name, value in route.fixed:
            passed[:, route.symbol.names.index(name)] = round(2 * value)
        cases = route.symbol.all_as_passed(passed)
    if route.integers:
        cases = cases[~(cases & 1).any(1)]
    return in_region(route, cases[route.symbol.are_valid(cases)])


def answered(route: Route, calls: Cases) -> Cases:
    """List every valid case of the region that these calls answer, call by call."""
    if route.running_column is not None:
        return in_region(route, route.symbol.families(calls, route.running_column))
    return in_region(route, route.coupling.blocks(calls)) if route.shape == "block" else calls


def dense_lengths(cases: Cases) -> Integers:
    """Count the entries of each case's block, zeros included."""
    lengths: Integers = np.prod(cases[:, :3] + 1, axis=1)
    return lengths
