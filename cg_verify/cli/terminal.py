"""Progress on standard error, and the closing summary on standard output."""

import math
import os
import sys
import textwrap
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cg_verify.report import answers, comparison, groups, remarks, wording
from cg_verify.report.bugs import bugs
from cg_verify.report.model import Report, Result, RouteResult, Survey
from cg_verify.running import Progress, Share
from cg_verify.text import counted, printable

SHOWN_FAILURES = 5
SHOWN_ROWS = 20
UNITS = (("s", 1, 100), ("min", 60, 100), ("h", 3600, 48), ("days", 86400, 730), ("years", 365.25 * 86400, math.inf))
"""Each unit of time, its length in seconds, and the count from which the next unit is used."""
LONG_WAIT_SECONDS = 60
MIN_SECONDS_TO_ESTIMATE, MIN_SHARE_TO_ESTIMATE = 3, 0.05
MIN_SECONDS_BETWEEN_LINES = 1
LONGEST_CELL = 120
ANSI_COLOURS = {"pass": 32, "fail": 31, "incomplete": 33, "not run": 33}


def duration(seconds: float) -> str:
    """Format a length of time in the unit that suits it.

    >>> duration(42), duration(600), duration(36000), duration(4e6)
    ('42 s', '10 min', '10.0 h', '46 days')
    """
    unit, number = next((unit, seconds / length) for unit, length, most in UNITS if seconds / length < most)
    return f"{number:.1f} h" if unit == "h" else f"{number:.0f} {unit}"


def _seconds_left(elapsed: float, share: float) -> float | None:
    """Estimate the time left from the share of the work done, once there is enough to base that on."""
    if isinstance(share, Share):
        return share.seconds_left
    if not 0 < share < 1 or elapsed <= MIN_SECONDS_TO_ESTIMATE:
        return None
    if share > MIN_SHARE_TO_ESTIMATE or elapsed > LONG_WAIT_SECONDS:
        return elapsed * (1 - share) / share
    return None


def _timing(elapsed: float, share: float) -> str:
    left = _seconds_left(elapsed, share)
    return f"{duration(elapsed)} so far" + ("" if left is None else f", about {duration(left)} left")


class _ProgressLines:
    """Progress as plain lines, for a log.

    A line is printed for each new activity, each tenth of the work and each minute, and once when a long wait is known.
    """

    def __init__(self) -> None:
        self._start = self._printed_at = time.monotonic()
        self._activity, self._tenth = "", 0
        self._has_warned = False

    def __call__(self, activity: str, share: float) -> None:
        now, tenth = time.monotonic(), int(share * 10 + 1e-9)  # a share that is just short by rounding counts
        elapsed, silence = now - self._start, now - self._printed_at
        warns = not self._has_warned and (_seconds_left(elapsed, share) or 0) > LONG_WAIT_SECONDS
        has_advanced = tenth > self._tenth and silence > MIN_SECONDS_BETWEEN_LINES
        if activity != self._activity or warns or has_advanced or silence > LONG_WAIT_SECONDS:
            print(f"{printable(activity)}: {share:.0%} ({_timing(elapsed, share)})", file=sys.stderr, flush=True)
            self._activity, self._tenth, self._printed_at = activity, tenth, now
            self._has_warned |= warns


@contextmanager
def progress() -> Iterator[Progress]:
    """Provide a callback that shows progress: as a bar on a terminal, and otherwise as plain lines."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield _ProgressLines()
        return

    start = time.monotonic()
    from rich import progress as rich
    from rich.console import Console

    activity, timing = (rich.TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[timing]}"))
    columns = (rich.SpinnerColumn(), activity, rich.BarColumn(), rich.TaskProgressColumn(), timing)
    with rich.Progress(
        *columns,
        console=Console(stderr=True, color_system=None if os.environ.get("NO_COLOR") else "auto"),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("Starting", total=1, timing="")
        yield lambda activity, share: bar.update(
            task,
            description=printable(activity),
            completed=share,
            timing=_timing(time.monotonic() - start, share),
        )


def verdict_word(verdict: str) -> str:
    """Return the verdict in capitals, coloured if the terminal allows."""
    coloured = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[1;{ANSI_COLOURS[verdict]}m{verdict.upper()}\x1b[0m" if coloured else verdict.upper()


def _print_section(heading: str, text: str) -> None:
    print(heading)
    print(textwrap.indent(text, "  "))


def _evidence(result: Result) -> str:
    proved = ", and is proved for all indices" if result.proofs else ""
    return f"It holds in {counted(result.cases, 'case')}{proved}."


def _print_check(report: Report) -> None:
    """Print the first few claims that newly fail. Of a user's own claims, print them all, failing or not."""
    failed = [result for result in report.results if result.status == "fail" and not result.known]
    has_own_claims = bool(report.settings.get("claims"))
    shown = len(failed) if has_own_claims else SHOWN_FAILURES
    for result in failed[:shown]:
        heading = f"{result.id}: {counted(result.failures, 'failure')} in {counted(result.cases, 'case')}"
        _print_section(heading, wording.example_text(result.counterexamples[0]))
        if result.advice:
            print(f"  {result.advice}")
    if failed[shown:]:
        print("Also failing:", ", ".join(result.id for result in failed[shown:]))
    if has_own_claims:
        for result in report.results:
            if result.status != "fail":
                print(f"{result.id}: {printable(result.message or _evidence(result))}")


def _print_route(report: Report, route: RouteResult) -> None:
    print(f"{route.name}: {route.signature or route.answer}")
    if route.signature and len(report.routes) > 1 and route.answer not in report.summary:
        print(f"  {route.answer}")
    facts = answers.facts(report, route)
    width = max(map(len, facts), default=0) + 1
    for question, answer in facts.items():
        print(f"  {question + ':':{width}} {printable(answer)}")


def _print_table_rows(report: Report) -> None:
    examples = [example for result in report.results if not result.known for example in result.counterexamples]
    for example in examples[:SHOWN_ROWS]:
        typed = (
            f"{printable(example.got, LONGEST_CELL)} should be {example.expected}{wording.error_note(example.error)}"
            if example.kind
            else f"cannot read {printable(example.got, LONGEST_CELL)}"
        )
        print(f"{example.case}: {typed}. {example.detail}".rstrip())
    if examples[SHOWN_ROWS:]:
        print("The report lists more.")


def _print_bugs(report: Report) -> None:
    found = bugs(finding for finding in report.findings if not finding.known)
    for bug in found[:SHOWN_FAILURES]:
        _print_section(f"{bug.title}:", bug.as_text())
    if more := found[SHOWN_FAILURES:]:
        lines = (f"{bug.title}: {bug.description}" for bug in more[:SHOWN_ROWS])
        _print_section(f"The report has {counted(len(more), 'more finding')}:", "\n".join(lines))


def _print_audit(report: Report) -> None:
    print(wording.versioned(report.subject.name, report.subject.version))
    for group, routes in groups.grouped(report.routes).items():
        if groups.need_headings(report.routes):
            print(f"== {group.title} ==")
        for route in routes:
            _print_route(report, route)
    if report.subject.is_table:
        _print_table_rows(report)
    else:
        _print_bugs(report)


def summarize(report: Report, out: Path) -> None:
    """Print the details of a run, then its verdict and where its pages are."""
    if report.kind == "check":
        _print_check(report)
    else:
        _print_audit(report)
    for line in (*wording.baseline_lines(report), *(f"Remark: {remark}" for remark in remarks.lines(report))):
        print(printable(line))
    print(verdict_word(report.verdict), report.summary)
    print("Report:", printable(str(out / "index.html")))


def _figures(row: comparison.Row) -> str:
    """Give a row's figures on one line, in ASCII."""
    figures = ", ".join(f"{name.lower()} {x}" for name, x in zip(comparison.FIGURES, row.figures, strict=True))
    return figures.replace("≥", ">=").replace(comparison.NOT_MEASURED, "unknown")


def summarize_survey(survey: Survey, reports: dict[str, Report], out: Path) -> None:
    """Print the verdict, the figures and the remarks of each library."""
    comparisons = comparison.comparisons(survey, reports)
    has_other_symbols = not all(compared.group.is_main for compared in comparisons)
    for library, rows in comparison.by_library(comparisons):
        print(f"{verdict_word(library.entry.status)} {library.name}: {library.entry.summary}")
        for compared, row in zip(comparisons, rows, strict=True):
            if row and row.reach:
                group = f"{compared.group.name}: " if has_other_symbols else ""
                print(f"  {group}{_figures(row)}")
        for remark in library.entry.remarks:
            print(f"  Remark: {printable(remark)}")
    print("Survey:", printable(str(out / "index.html")))
