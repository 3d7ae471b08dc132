"""The figures that a survey compares. A row is one library's routes for one group of symbols, taken together."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from cg_verify.report import groups, reach, remarks, wording
from cg_verify.report.groups import Group
from cg_verify.report.model import KINDS, Finding, Report, Result, RouteResult, Survey, SurveyEntry
from cg_verify.report.reach import Frontier, Reach
from cg_verify.text import counted

TIMED_AT_J = 50
"""The j at which the time per call is compared."""
FIGURES = ("Certain to j", "Accurate to j", "Usable to j", "Worst error")
HEADINGS = ("Library", *FIGURES, "To know")
KEY = (
    "Certain: every value was judged, and is right. Accurate: a search found no error beyond {tolerance}. "
    "Usable: it found no gross failure (an error beyond single precision, a wrong sign, NaN, a crash, a hang or a "
    "refusal). ≥ marks the end of what was tried. The worst error is absolute, over all j tried."
)
LATER_KEY = "Accurate: a search found no error beyond {tolerance}."
SIZE_KEY = " Size is the symbol's natural size at those labels."
NOT_MEASURED = "–"
SHORTEST_AXIS = 1


class Details(NamedTuple):
    """A row's figures for the table of rounding, input and speed."""

    route: RouteResult
    """The route that goes wrong first or, if none does, the one tried furthest."""
    worst_ulps: float | None
    correctly_rounded: int
    cases: int
    seconds: float | None
    half_integers: bool
    forbidden_labels: str
    values_judged: int


class Row(NamedTuple):
    """One library in one comparison. If it could not be run, it has only its entry and a note."""

    entry: SurveyEntry
    notes: list[str]
    report: Report | None = None
    reach: Reach | None = None
    worst_error: float | None = None
    details: Details | None = None
    routes: tuple[RouteResult, ...] = ()

    @property
    def name(self) -> str:
        return wording.versioned(self.entry.name, self.entry.version)

    @property
    def results(self) -> dict[str, Result]:
        return {result.id: result for result in self.report.results} if self.report else {}

    @property
    def figures(self) -> list[str]:
        """The text of each of the FIGURES."""
        if self.reach is None:
            return [NOT_MEASURED] * len(FIGURES)
        certain = NOT_MEASURED if self.reach.certain is None else f"{self.reach.certain:g}"
        error = "NaN or inf" if self.worst_error == math.inf else wording.figure(self.worst_error)
        return [certain, _frontier_text(self.reach.accurate), _frontier_text(self.reach.usable), error]


class Comparison(NamedTuple):
    """The ranked rows for one group of symbols."""

    group: Group
    rows: list[Row]


def _frontier_text(frontier: Frontier | None) -> str:
    if frontier is None or (frontier.j is None and not frontier.failed):
        return NOT_MEASURED
    return wording.reach(frontier.j) if frontier.failed else f"≥ {frontier.j:g}"


def _details(routes: list[RouteResult]) -> Details:
    """Collect a row's details. Rounding is measured only at the sizes with no failure, where it means something."""
    route = min(routes, key=lambda route: (route.reach, route.precision == "single"))
    trusted = [size for size in route.accuracy if size.j <= (route.trusted_j or 0)]
    handling = [word for each in routes for word in each.forbidden_labels.split(", ") if word]
    return Details(
        route,
        max((size.worst_ulps for size in trusted if size.worst_ulps is not None), default=None),
        sum(size.correctly_rounded for size in trusted),
        sum(size.cases for size in trusted),
        next((size.seconds_per_call for size in route.accuracy if size.j == TIMED_AT_J), None),
        any(each.half_integers for each in routes),
        ", ".join(dict.fromkeys(handling)),
        sum(each.values_judged for each in routes),
    )


def _worst_error(routes: list[RouteResult], wrong: list[Finding]) -> float | None:
    """Return the largest absolute error of a row, which is infinite if a value was NaN or infinite.

    The rounding of a route in single precision counts only if the library has no other route.
    """
    if any(finding.kind == "not-finite" for finding in wrong):
        return math.inf
    errors = [size.worst_absolute for route in routes if route.precision != "single" for size in route.accuracy]
    errors = errors or [size.worst_absolute for route in routes for size in route.accuracy]
    errors += [example.error for finding in wrong for example in (finding.example, finding.worst) if example]
    return max((error for error in errors if error is not None), default=None)


def _kind_names(findings: list[Finding]) -> str:
    names = (KINDS[finding.kind].removesuffix(" for forbidden labels") for finding in findings)
    return ", ".join(dict.fromkeys(names))


def _failure_notes(routes: list[RouteResult], findings: list[Finding], found: Reach) -> Iterator[str]:
    """Name the failures that end the usable reach, and then those that the row's bar does not show."""
    wrong = [finding for finding in findings if finding.check in reach.VALUE_CHECKS]
    shown = found.gross if found.usable else wrong
    if valid := [finding for finding in shown if finding in wrong]:
        yield _kind_names(sorted(valid, key=lambda finding: finding.smallest_j or 0))
    if {finding.documented_range for finding in wrong} == {"beyond"}:
        yield f"values fail only beyond the documented j = {min(r.documented_j for r in routes if r.documented_j)}"
    circumstances = dict.fromkeys(wording.circumstance(finding.check) for finding in findings)
    for where in filter(None, circumstances):
        yield _kind_names([finding for finding in findings if wording.circumstance(finding.check) == where]) + where
    if any(finding.kind == "convention" for finding in findings):
        yield KINDS["convention"]


def _limit_notes(routes: list[RouteResult], found: Reach) -> Iterator[str]:
    """Say what weakens the row's figures: a looser tolerance, or less testing than they suggest."""
    if singles := [route for route in routes if route.precision == "single"]:
        which = "" if singles == routes else f" in {', '.join(route.name for route in singles)}"
        yield f"single precision{which} (atol {singles[0].atol:g}, rtol {singles[0].rtol:g})"
    full = min((route.full_blocks_j for route in routes if route.full_blocks_j is not None), default=None)
    if full is not None and full < (found.usable or found.accurate).height:
        yield f"full blocks tried to j = {full:g}"
    if not groups.of_route(routes[0]).is_main:
        passed_throughout = (route for route in routes if route.trusted_j == route.tried_j)
        short = (route for route in passed_throughout if route.tried_j and route.tried_j + 1 < found.tried)
        yield from (f"{route.name} tried to j = {route.tried_j:g}" for route in short)
    if any(route.status == "error" for route in routes):
        yield "audit incomplete"


def _row(entry: SurveyEntry, report: Report, routes: list[RouteResult]) -> Row:
    names = {route.name for route in routes}
    findings = [finding for finding in report.findings if finding.route in names]
    found = reach.of_routes(routes, findings)
    notes = [*_failure_notes(routes, findings, found), *_limit_notes(routes, found)]
    own_remarks = [remark for remark in report.remarks if remark.route in names]
    if gathered := remarks.gathered(replace(report, remarks=own_remarks)):
        notes.append(counted(len(gathered), "remark"))
    wrong = [finding for finding in findings if finding.check in reach.VALUE_CHECKS]
    return Row(entry, notes, report, found, _worst_error(routes, wrong), _details(routes), tuple(routes))


def _rank(row: Row) -> tuple[float, ...]:
    """Return a sort key that puts the best row first, and libraries that were not run last."""
    if row.reach is None:
        return (1,)
    certain, accurate, usable = row.reach.certain, row.reach.accurate, row.reach.usable
    reaches = (usable or accurate).height, accurate.height, certain or 0, row.reach.thin_above or math.inf
    return 0, *(-j for j in reaches), row.worst_error or 0


def rows(survey: Survey, reports: dict[str, Report], group: Group = groups.MAIN) -> list[Row]:
    """Rank the libraries for one group of symbols: by usable reach, then accurate reach, then certain reach."""
    found = []
    for entry in survey.entries:
        if entry.folder and (routes := groups.grouped(reports[entry.folder].routes).get(group)):
            found.append(_row(entry, reports[entry.folder], routes))
        elif not entry.folder and group.is_main:
            found.append(Row(entry, [f"not run: {entry.summary}"]))
    return sorted(found, key=_rank)


def comparisons(survey: Survey, reports: dict[str, Report]) -> list[Comparison]:
    """Make a comparison for each group of symbols that has a row. If none has, give an empty one for the first."""
    found = [Comparison(group, rows(survey, reports, group)) for group in (*groups.GROUPS, groups.OTHER)]
    return [compared for compared in found if compared.rows] or found[:1]


def by_library(compared: list[Comparison]) -> list[tuple[Row, list[Row | None]]]:
    """Regroup the rows by library: its first row, and its row or None in each comparison."""
    tables = [{id(row.entry): row for row in each.rows} for each in compared]
    first: dict[int, Row] = {}
    for table in tables:
        first |= {entry: row for entry, row in table.items() if entry not in first}
    return [(row, [table.get(entry) for table in tables]) for entry, row in first.items()]


def largest_j(compared: Comparison) -> float:
    """Return the end of the axis: the largest j that was tried or, for CG and 3j, asked for."""
    asked = [row.report.settings.get("max_j") for row in compared.rows if row.report and compared.group.is_main]
    tried = [row.reach.tried for row in compared.rows if row.reach]
    return max([SHORTEST_AXIS, *tried, *(j for j in asked if isinstance(j, int | float))])


def key(compared: Comparison, is_first: bool = True) -> str:
    """Explain the figures of a table, in full for the first table only. A looser tolerance is noted in its row."""
    in_double = (route for row in compared.rows for route in row.routes if route.precision == "double")
    unit = "·size" if compared.group.is_scaled else ""
    bound = next((f"{route.atol:g}{unit} + {route.rtol:g}·|exact|" for route in in_double if route.atol), None)
    text = (KEY if is_first else LATER_KEY).format(tolerance=bound or "the tolerance")
    return text + SIZE_KEY if bound and unit else text


def theorems(rows: list[Row]) -> list[Result]:
    """List the claims of the paper that were judged on at least one library."""
    results = (result for row in rows for result in row.results.values())
    judged = {result.id for result in results if result.place and result.cases}
    first = next((row.results for row in rows if row.report), {})
    return [result for result in first.values() if result.id in judged]
