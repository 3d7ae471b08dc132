"""The figures that a survey compares, one row for each library."""

from typing import NamedTuple

from cg_verify.report.model import Report, Result, RouteResult, Survey, SurveyEntry

TIMED_AT = 50
"""The size whose time per call is compared."""


class Row(NamedTuple):
    entry: SurveyEntry
    report: Report | None = None
    route: RouteResult | None = None
    """The route that goes wrong first or, if none does, the one tried furthest."""
    worst_ulps: float | None = None
    correctly_rounded: int = 0
    cases: int = 0
    seconds: float | None = None
    half_integers: bool = False
    forbidden_labels: str = ""
    results: dict[str, Result] = {}  # noqa: RUF012

    @property
    def went_wrong(self) -> bool:
        return self.route is not None and not self.route.reach[0]


def _row(entry: SurveyEntry, report: Report) -> Row:
    """Accuracy is taken over the sizes with no failure: beyond them it says nothing of use."""
    routes = [route for route in report.routes if route.status != "skipped"]
    route = min(routes, key=lambda route: route.reach)
    trusted = [size for size in route.accuracy if size.j <= (route.trusted_j or 0)]
    handling = [word for each in routes for word in each.forbidden_labels.split(", ") if word]
    return Row(
        entry,
        report,
        route,
        max((size.worst_ulps for size in trusted if size.worst_ulps is not None), default=None),
        sum(size.correctly_rounded for size in trusted),
        sum(size.cases for size in trusted),
        next((size.seconds_per_call for size in route.accuracy if size.j == TIMED_AT), None),
        any(each.half_integers for each in routes),
        ", ".join(dict.fromkeys(handling)),
        {result.id: result for result in report.results},
    )


def rows(survey: Survey, reports: dict[str, Report]) -> list[Row]:
    """Those that can be trusted furthest come first, and among them those that pass, then the most accurate."""
    found = [_row(entry, reports[entry.folder]) if entry.folder else Row(entry) for entry in survey.entries]

    def rank(row: Row) -> tuple[float, bool, float]:
        reach = row.route.trusted_j or 0 if row.route else -1
        return -reach, row.entry.status != "pass", row.worst_ulps or 0

    return sorted(found, key=rank)


def theorems(rows: list[Row]) -> list[Result]:
    """The claims of the paper that were judged on at least one library."""
    judged = {name for row in rows for name, result in row.results.items() if result.place and result.cases}
    return [result for result in (rows[0].results.values() if rows else ()) if result.id in judged]
