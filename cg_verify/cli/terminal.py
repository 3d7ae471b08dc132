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
"""Each with its seconds, and the number of it at which the next takes over."""
LONG_WAIT_SECONDS = 60
COLOURS = {"pass": 32, "fail": 31, "incomplete": 33, "not run": 33}


def duration(seconds: float) -> str:
    """
    >>> duration(42), duration(600), duration(36000), duration(4e6)
    ('42 s', '10 min', '10.0 h', '46 days')
    """
    unit, number = next((unit, seconds / length) for unit, length, most in UNITS if seconds / length < most)
    return f"{number:.1f} h" if unit == "h" else f"{number:.0f} {unit}"


def _seconds_left(elapsed: float, share: float) -> float | None:
    """No estimate is given until there is something to base it on."""
    if isinstance(share, Share):
        return share.seconds_left
    known = 0 < share < 1 and elapsed > 3 and (share > 0.05 or elapsed > LONG_WAIT_SECONDS)
    return elapsed * (1 - share) / share if known else None


def _timing(elapsed: float, share: float) -> str:
    left = _seconds_left(elapsed, share)
    return f"{duration(elapsed)} so far" + ("" if left is None else f", about {duration(left)} left")


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal. Otherwise a plain line each tenth and each minute, and as soon as a long wait is known."""
    start = time.monotonic()
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        last, has_warned = ("", 0, start), False

        def line(activity: str, share: float) -> None:
            nonlocal last, has_warned
            now, tenth = time.monotonic(), int(share * 10 + 1e-9)
            warns = not has_warned and (_seconds_left(now - start, share) or 0) > LONG_WAIT_SECONDS
            is_due = (tenth > last[1] and now - last[2] > 1) or now - last[2] > LONG_WAIT_SECONDS
            if activity != last[0] or warns or is_due:
                has_warned |= warns
                print(
                    f"{printable(activity)}: {share:.0%} ({_timing(now - start, share)})",
                    file=sys.stderr,
                    flush=True,
                )
                last = (activity, tenth, now)

        yield line
        return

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
    coloured = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[1;{COLOURS[verdict]}m{verdict.upper()}\x1b[0m" if coloured else verdict.upper()


def _show(heading: str, text: str) -> None:
    print(heading)
    print(textwrap.indent(text, "  "))


def _evidence(result: Result) -> str:
    return f"It holds in {counted(result.cases, 'case')}{', and is proved for all indices' * bool(result.proofs)}."


def _check_details(report: Report) -> None:
    failed = [result for result in report.results if result.status == "fail" and not result.known]
    is_users = bool(report.settings.get("claims"))
    shown = len(failed) if is_users else SHOWN_FAILURES
    for result in failed[:shown]:
        heading = f"{result.id}: {counted(result.failures, 'failure')} in {counted(result.cases, 'case')}"
        _show(heading, wording.example_text(result.counterexamples[0]))
        if result.advice:
            print(f"  {result.advice}")
    if failed[shown:]:
        print("Also failing:", ", ".join(result.id for result in failed[shown:]))
    for result in report.results if is_users else ():
        if result.status != "fail":
            print(f"{result.id}: {printable(result.message or _evidence(result))}")


def _route_details(report: Report, route: RouteResult) -> None:
    print(f"{route.name}: {route.signature or route.answer}")
    if route.signature and len(report.routes) > 1 and route.answer not in report.summary:
        print(f"  {route.answer}")
    facts = answers.facts(report, route)
    width = max(map(len, facts), default=0) + 1
    for question, answer in facts.items():
        print(f"  {question + ':':{width}} {printable(answer)}")


def _table_details(report: Report) -> None:
    examples = [example for result in report.results if not result.known for example in result.counterexamples]
    for example in examples[:SHOWN_ROWS]:
        typed = (
            f"{printable(example.got, 120)} should be {example.expected}{wording.error_note(example.error)}"
            if example.kind
            else f"cannot read {printable(example.got, 120)}"
        )
        print(f"{example.case}: {typed}. {example.detail}".rstrip())
    if examples[SHOWN_ROWS:]:
        print("The report lists more.")


def _bug_details(report: Report) -> None:
    found = bugs(finding for finding in report.findings if not finding.known)
    for bug in found[:SHOWN_FAILURES]:
        _show(f"{bug.title}:", bug.as_text())
    if more := found[SHOWN_FAILURES:]:
        lines = (f"{bug.title}: {bug.description}" for bug in more[:SHOWN_ROWS])
        _show(f"The report has {counted(len(more), 'more finding')}:", "\n".join(lines))


def _audit_details(report: Report) -> None:
    print(wording.versioned(report.subject.name, report.subject.version))
    for group, routes in groups.grouped(report.routes).items():
        if groups.need_headings(report.routes):
            print(f"== {group.title} ==")
        for route in routes:
            _route_details(report, route)
    (_table_details if report.subject.is_table else _bug_details)(report)


def summarize(report: Report, out: Path) -> None:
    (_check_details if report.kind == "check" else _audit_details)(report)
    for line in (*wording.baseline_lines(report), *(f"Remark: {remark}" for remark in remarks.lines(report))):
        print(printable(line))
    print(verdict_word(report.verdict), report.summary)
    print("Report:", printable(str(out / "index.html")))


def _figures(row: comparison.Row) -> str:
    figures = ", ".join(f"{name.lower()} {x}" for name, x in zip(comparison.FIGURES, row.figures, strict=True))
    return figures.replace("≥", ">=").replace(comparison.NOT_MEASURED, "unknown")


def summarize_survey(survey: Survey, reports: dict[str, Report], out: Path) -> None:
    comparisons = comparison.comparisons(survey, reports)
    has_others = not all(compared.group.is_main for compared in comparisons)
    for library, rows in comparison.by_library(comparisons):
        print(f"{verdict_word(library.entry.status)} {library.name}: {library.entry.summary}")
        for compared, row in zip(comparisons, rows, strict=True):
            if row and row.reach:
                print(f"  {f'{compared.group.name}: ' * has_others}{_figures(row)}")
        for remark in library.entry.remarks:
            print(f"  Remark: {printable(remark)}")
    print("Survey:", printable(str(out / "index.html")))
