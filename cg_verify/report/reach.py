"""Reach: up to which j a route, or a set of routes, is certain, accurate and usable."""

from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.report import groups
from cg_verify.report.model import FORBIDDEN_CHECKS, VALID_CHECKS, Finding, RouteResult

VALUE_CHECKS = (*VALID_CHECKS, "repeat")
"""The checks on valid labels. A failure in one of them always limits the reach."""
BROKEN_RULE_KINDS = ("nonzero", "not-finite")
"""The failures on forbidden labels that limit the reach, provided that the route keeps the rule at small j."""
THIN_BLOCKS_ONLY = "only blocks with one small j, such as (j, j, 0), were tested"


class Frontier(NamedTuple):
    """The largest j up to which a route passed, and why it is no larger."""

    j: float | None
    """None if not even the smallest size was passed."""
    failed: bool = False
    """Whether a failure lies beyond it."""
    unfinished: bool = False
    """Whether cases beyond it were due and not judged."""

    @property
    def height(self) -> float:
        """The j as a number that can always be compared: -1 if no size was passed."""
        return -1 if self.j is None else self.j


class Reach(NamedTuple):
    """The ranges of j in which a route can be relied on, from the strongest guarantee to the weakest."""

    certain: float | None
    """Up to this j every value was judged, and is right."""
    accurate: Frontier
    """No value beyond the tolerance was found up to here."""
    usable: Frontier | None
    """No gross failure was found up to here. None if the report does not tell gross failures from others."""
    tried: float
    gross: list[Finding]
    """The findings that end the usable range."""
    thin_above: float | None
    """Above this j only thin blocks were tested: those with one small j, such as (j, j, 0)."""


def _largest_tried_j(route: RouteResult) -> float:
    return route.tried_j or max((row.j for row in route.accuracy if row.cases), default=0)


def _frontier(route: RouteResult, j: float | None, findings: list[Finding]) -> tuple[Frontier, list[Finding]]:
    """Return the frontier at j, and those of the findings that lie beyond it."""
    has_gaps = any(row.not_run for row in route.accuracy)
    ends_early = j is None or j < _largest_tried_j(route)
    beyond = [finding for finding in findings if finding.check in VALUE_CHECKS]
    if ends_early and not has_gaps and not beyond:  # only a failure on forbidden labels can explain that
        beyond = [
            finding for finding in findings if finding.check in FORBIDDEN_CHECKS and finding.kind in BROKEN_RULE_KINDS
        ]
    return Frontier(j, failed=bool(beyond), unfinished=has_gaps or (ends_early and not beyond)), beyond


def of_route(route: RouteResult, findings: Sequence[Finding]) -> Reach:
    """Work out the reach of one route. The findings of other routes are ignored."""
    own = [finding for finding in findings if finding.route == route.name]
    accurate, _ = _frontier(route, route.trusted_j, own)
    if route.tried_j is None and _largest_tried_j(route):
        return Reach(
            certain=None, accurate=accurate, usable=None, tried=_largest_tried_j(route), gross=[], thin_above=None
        )
    usable, gross = _frontier(route, route.usable_j, [finding for finding in own if finding.gross])
    certain = None
    if route.exhaustive_j is not None and route.trusted_j is not None:
        certain = min(route.exhaustive_j, route.trusted_j)
    return Reach(certain, accurate, usable, _largest_tried_j(route), gross, route.full_blocks_j)


def _joint_frontier(frontiers: list[Frontier], may_lack_labels: bool) -> Frontier:
    """Combine frontiers into the least of those that met a failure or were left unfinished.

    If there is none, and a route may take only some labels, one that ran out of labels does not limit the rest.
    """
    stopped = [frontier for frontier in frontiers if frontier.failed or frontier.unfinished]
    if stopped:
        return min(stopped, key=lambda frontier: (frontier.height, not frontier.failed))
    if may_lack_labels:
        return max(frontiers, key=lambda frontier: frontier.height)
    return min(frontiers, key=lambda frontier: frontier.height)


def _joint_certain_j(reaches: list[Reach]) -> float | None:
    """Return the j up to which all the routes are certain.

    A route whose every value was judged, such as one for j1 = j2 = 1/2 alone, sets no limit.
    """
    known = [reach.certain for reach in reaches if reach.certain is not None]
    limits = [reach.certain for reach in reaches if reach.certain is not None and reach.certain < reach.tried]
    if len(known) < len(reaches):
        return None
    return min(limits) if limits else max(known)


def of_routes(routes: Sequence[RouteResult], findings: Sequence[Finding]) -> Reach:
    """Work out the reach that holds whichever of the routes is called."""
    reaches = [of_route(route, findings) for route in routes]
    may_lack_labels = all(groups.of_route(route).is_main for route in routes)  # the others take every label
    accurate = _joint_frontier([reach.accurate for reach in reaches], may_lack_labels)
    certain = _joint_certain_j(reaches)
    graded = [reach.usable for reach in reaches if reach.usable]
    usable = _joint_frontier(graded, may_lack_labels) if len(graded) == len(reaches) else None
    if certain is not None:
        certain = None if accurate.j is None else min(certain, accurate.j)
    tried = max(reach.tried for reach in reaches)
    full_blocks_j = max(reach.tried if reach.thin_above is None else reach.thin_above for reach in reaches)
    gross = [finding for reach in reaches for finding in reach.gross]
    return Reach(certain, accurate, usable, tried, gross, full_blocks_j if full_blocks_j < tried else None)
