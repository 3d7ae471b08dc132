"""What an audit says of a route, in the words that every view uses."""

from cg_verify.report import groups, reach
from cg_verify.report.model import Report, RouteResult
from cg_verify.report.reach import THIN_BLOCKS_ONLY, Frontier, Reach

QUESTIONS = ACCURATE, USABLE, BAD_INPUT = "Accurate", "Free of gross failures", "Bad or unusual input"


def tolerance(route: RouteResult) -> str:
    """State the tolerance that the route was judged with."""
    if route.shape == "table":
        return "Half a unit in the last printed place, and the noise of a double. Exact values must be exactly right"
    if route.precision == "exact":
        return "None: the values are exact, and must be exactly right"
    unit = "*(natural size)" if groups.of_route(route).is_scaled else ""
    return f"|error| <= {route.atol:g}{unit} + {route.rtol:g}*|exact|, {route.precision} precision"


def _up_to(frontier: Frontier) -> str:
    if frontier.j is None:
        return "At no j" if frontier.failed else "Not established"
    if frontier.failed:
        return f"Up to j = {frontier.j:g}"
    why_no_further = "with cases not run above" if frontier.unfinished else "the largest tried"
    return f"Up to j = {frontier.j:g}, {why_no_further}"


def _evidence(found: Reach) -> str:
    """Say how much of the accurate range was judged exhaustively, and how much was only searched."""
    if found.certain is None:
        return ""
    if found.certain == found.accurate.j:
        return " (certain: every value was judged)"
    return f" (certain to j = {found.certain:g}, searched above)"


def _block_caveat(found: Reach, frontier: Frontier) -> str:
    """Warn if the upper part of the range was tested on thin blocks alone."""
    if found.thin_above is None or found.thin_above >= frontier.height:
        return ""
    return f"; above j = {found.thin_above:g}, {THIN_BLOCKS_ONLY}"


def answers(report: Report, route: RouteResult) -> dict[str, str]:
    """Answer the three QUESTIONS for a route. The result is empty for a table, and for a report without them."""
    if route.tried_j is None:
        return {}
    found = reach.of_route(route, report.findings)
    usable = found.usable or found.accurate
    where = f", where {route.where}" if route.where else ""
    return {
        ACCURATE: _up_to(found.accurate) + _evidence(found) + where + _block_caveat(found, found.accurate),
        USABLE: _up_to(usable) + where + _block_caveat(found, usable),
        BAD_INPUT: route.bad_input or "Not tried",
    }


def facts(report: Report, route: RouteResult) -> dict[str, str]:
    """Give the three answers, followed by the tolerance, the documented range and the coverage."""
    found = answers(report, route)
    if found:
        found["Tolerance"] = tolerance(route)
    if found and route.documented_j:
        found["Documented"] = f"Up to j = {route.documented_j}"
    if route.coverage:
        found["Coverage"] = route.coverage
    return found
