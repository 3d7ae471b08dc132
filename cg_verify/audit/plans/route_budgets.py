"""Shares an audit's effort among its routes, and sets the largest j of each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.region import Where
from cg_verify.targets.route import Route

MANY_ROUTES = 3
"""With fewer, each route has two main lanes, so that two cores are busy. More lanes cost more start-ups."""
BESIDE_THE_MAIN_SYMBOLS = 1 / 8
"""The share of a deeper round that another symbol's route gets, if Clebsch-Gordan coefficients are audited too."""


class RouteBudget(NamedTuple):
    """What one route is given."""

    max_two_j: int
    share: float
    """Its share of the usual effort of a deeper round."""
    lanes: int
    """The number of its main lanes."""
    convention: Convention
    """The convention that was declared for it."""


def _declared_conventions(routes: Sequence[Route], stated: str | None) -> list[Convention]:
    """The convention of each route. One that the user states holds for the symbols that have it."""
    own = [Convention.parse(route.convention) for route in routes]
    wanted = [Convention.parse(stated)] * len(routes) if stated else own
    fit = [each.is_among(route.symbol.phases, route.symbol.scales) for each, route in zip(wanted, routes, strict=True)]
    if not (any(fit) if stated else all(fit)):
        symbol, convention = routes[fit.index(False)].symbol, wanted[fit.index(False)]
        raise InputError(
            f"{convention} is no convention of {symbol.title}; they have {' '.join(symbol.phases + symbol.scales)}"
        )
    return [chosen if fits else usual for chosen, usual, fits in zip(wanted, own, fit, strict=True)]


def routes_in_region(routes: Sequence[Route], settings: AuditSettings) -> tuple[list[Route], dict[str, str]]:
    """Restricts the routes to the user's region. Those with no case in it are left out, each with the reason."""
    condition, left_out = settings.condition, dict[str, str]()
    if condition is None:
        return list(routes), left_out

    def restricted(routes: Sequence[Route]) -> list[Route]:
        budgets = zip(routes, route_budgets(routes, settings), strict=True) if routes else ()
        return [replace(route, _where=Where(condition, budget.max_two_j)) for route, budget in budgets]

    left_out |= {route.name: why for route in routes if (why := condition.lacking_in(route.symbol))}
    for route in restricted([route for route in routes if route.name not in left_out]):
        assert route._where
        if why := route._where.why_empty(route.symbol, route.step, route.fixed):
            left_out[route.name] = why
    if len(left_out) == len(routes):
        raise InputError(list(left_out.values())[-1])
    return restricted([route for route in routes if route.name not in left_out]), left_out


def route_budgets(routes: Sequence[Route], settings: AuditSettings) -> list[RouteBudget]:
    """Gives Clebsch-Gordan coefficients and 3j symbols the full effort, as if no other symbol were there.

    Beside them, `--max-j` can only lower another symbol's largest j, since a 9j symbol at j = 1000 takes minutes.
    """
    leading = [route for route in routes if route.symbol.is_main] or routes
    found = []
    for route, convention in zip(routes, _declared_conventions(routes, settings.convention), strict=True):
        max_two_j = 2 * (route.reach or route.symbol.default_max_j)
        share, lanes = 1.0, 2 if len(leading) < MANY_ROUTES else 1
        if route not in leading:
            max_two_j, share, lanes = min(max_two_j, settings.max_two_j), BESIDE_THE_MAIN_SYMBOLS, 1
        elif settings.max_j is not None:
            max_two_j = settings.max_two_j
        found.append(RouteBudget(max_two_j // route.step * route.step, share, lanes, convention))
    return found
