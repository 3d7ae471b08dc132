"""How far each route of an audit is searched, and with how much of the effort."""

from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.audit.cases.effort import BESIDE_THE_MAIN
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.symbols.conventions import Convention
from cg_verify.targets.route import Route

MANY_ROUTES = 3
"""With fewer, each route is searched in two lanes, so that two cores are busy. More lanes cost more start-ups."""


class Portion(NamedTuple):
    top: int
    """The largest size."""
    share: float
    lanes: int
    convention: Convention
    """As declared."""


def _conventions(routes: Sequence[Route], stated: str | None) -> list[Convention]:
    """One that is stated holds for the symbols that have it."""
    own = [Convention.parse(route.convention) for route in routes]
    wanted = [Convention.parse(stated)] * len(routes) if stated else own
    fit = [each.is_among(route.symbol.phases, route.symbol.scales) for each, route in zip(wanted, routes, strict=True)]
    if not (any(fit) if stated else all(fit)):
        symbol, convention = routes[fit.index(False)].symbol, wanted[fit.index(False)]
        raise InputError(
            f"{convention} is no convention of {symbol.title}; they have {' '.join(symbol.phases + symbol.scales)}"
        )
    return [chosen if fits else usual for chosen, usual, fits in zip(wanted, own, fit, strict=True)]


def portions(routes: Sequence[Route], settings: AuditSettings) -> list[Portion]:
    """Clebsch-Gordan coefficients and 3j symbols are searched as if no other symbol were there.

    Beside them, `--max-j` can only lower another symbol's reach, since a 9j symbol at j = 1000 takes minutes.
    """
    leading = [route for route in routes if route.symbol.is_main] or routes
    found = []
    for route, convention in zip(routes, _conventions(routes, settings.convention), strict=True):
        top, share, lanes = 2 * (route.reach or route.symbol.default_max_j), 1.0, 2 if len(leading) < MANY_ROUTES else 1
        if route not in leading:
            top, share, lanes = min(top, settings.max_two_j), BESIDE_THE_MAIN, 1
        elif settings.max_j is not None:
            top = settings.max_two_j
        found.append(Portion(top // route.step * route.step, share, lanes, convention))
    return found
