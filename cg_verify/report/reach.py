"""How far along j a route reaches, and several routes together."""

from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.report import groups
from cg_verify.report.model import FORBIDDEN_CHECKS, VALID_CHECKS, Finding, RouteResult

VALUE_CHECKS = (*VALID_CHECKS, "repeat")
"""A failure in one of these always stops a frontier."""
LAPSES = ("nonzero", "not-finite")
"""On forbidden labels, these stop a frontier if the route keeps the rule at small j."""


class Frontier(NamedTuple):
    j: float | None
    """None if not even the smallest size was passed."""
    failed: bool = False
    """Whether a failure lies beyond it."""
    unfinished: bool = False
    """Whether cases beyond it were due and not judged."""

    @property
    def height(self) -> float:
        return -1 if self.j is None else self.j


class Reach(NamedTuple):
    certain: float | None
    accurate: Frontier
    usable: Frontier | None
    """None if the report does not tell gross failures from others."""
    tried: float
    gross: list[Finding]
    thin_above: float | None
    """Beyond this j nothing was seen but thin blocks."""


def _tried(route: RouteResult) -> float:
    return route.tried_j or max((row.j for row in route.accuracy if row.cases), default=0)


def _frontier(route: RouteResult, j: float | None, findings: list[Finding]) -> tuple[Frontier, list[Finding]]:
    """The frontier at j, and those of the findings that lie beyond it."""
    gaps, short = any(row.not_run for row in route.accuracy), j is None or j < _tried(route)
    beyond = [finding for finding in findings if finding.check in VALUE_CHECKS]
    if short and not gaps and not beyond:
        beyond = [finding for finding in findings if finding.check in FORBIDDEN_CHECKS and finding.kind in LAPSES]
    return Frontier(j, bool(beyond), gaps or (short and not beyond)), beyond


def of_route(route: RouteResult, findings: Sequence[Finding]) -> Reach:
    own = [finding for finding in findings if finding.route == route.name]
    accurate, _ = _frontier(route, route.trusted_j, own)
    if route.tried_j is None and _tried(route):
        return Reach(None, accurate, None, _tried(route), [], None)
    usable, gross = _frontier(route, route.usable_j, [finding for finding in own if finding.gross])
    certain = None
    if route.exhaustive_j is not None and route.trusted_j is not None:
        certain = min(route.exhaustive_j, route.trusted_j)
    return Reach(certain, accurate, usable, _tried(route), gross, route.full_blocks_j)


def _joint(frontiers: list[Frontier], may_lack_labels: bool) -> Frontier:
    """The least of those that were stopped. One that only ran out of labels to try does not count against the rest."""
    stopped = [frontier for frontier in frontiers if frontier.failed or frontier.unfinished]
    if stopped:
        return min(stopped, key=lambda frontier: (frontier.height, not frontier.failed))
    return (max if may_lack_labels else min)(frontiers, key=lambda frontier: frontier.height)


def _certain(reaches: list[Reach]) -> float | None:
    """A route whose every value was judged, such as one for j1 = j2 = 1/2 alone, sets no limit."""
    known = [reach.certain for reach in reaches if reach.certain is not None]
    limits = [reach.certain for reach in reaches if reach.certain is not None and reach.certain < reach.tried]
    if len(known) < len(reaches):
        return None
    return min(limits) if limits else max(known)


def of_routes(routes: Sequence[RouteResult], findings: Sequence[Finding]) -> Reach:
    """What holds whichever of the routes is called."""
    reaches = [of_route(route, findings) for route in routes]
    may_lack_labels = all(groups.of_route(route).is_main for route in routes)  # the others take every label
    accurate, certain = _joint([reach.accurate for reach in reaches], may_lack_labels), _certain(reaches)
    graded = [reach.usable for reach in reaches if reach.usable]
    usable = _joint(graded, may_lack_labels) if len(graded) == len(reaches) else None
    if certain is not None:
        certain = None if accurate.j is None else min(certain, accurate.j)
    tried = max(reach.tried for reach in reaches)
    in_full = max(reach.tried if reach.thin_above is None else reach.thin_above for reach in reaches)
    gross = [finding for reach in reaches for finding in reach.gross]
    return Reach(certain, accurate, usable, tried, gross, in_full if in_full < tried else None)
