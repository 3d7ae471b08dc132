"""Progress on standard error, and the closing summary on standard output."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cg_verify.report.model import Counterexample, Report
from cg_verify.running import Progress
from cg_verify.text import counted, printable

SHOWN_FAILURES = 5
COLOURS = {"pass": 32, "fail": 31, "incomplete": 33}


def duration(seconds: float) -> str:
    """
    >>> duration(42), duration(600), duration(36000)
    ('42 s', '10 min', '10.0 h')
    """
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def _timing(elapsed: float, share: float) -> str:
    """No estimate is given until there is something to base it on."""
    known = 0 < share < 1 and elapsed > 3 and (share > 0.05 or elapsed > 60)
    return f"{duration(elapsed)} so far" + (f", about {duration(elapsed * (1 - share) / share)} left" if known else "")


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal. Otherwise a plain line for each tenth of the work, and at least one a minute."""
    start = time.monotonic()
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        last = ("", 0, start)

        def line(activity: str, share: float) -> None:
            nonlocal last
            now, tenth = time.monotonic(), int(share * 10 + 1e-9)
            if activity != last[0] or (tenth > last[1] and now - last[2] > 1) or now - last[2] > 60:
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
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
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


def _example(example: Counterexample) -> str:
    place = " ".join(f"{name}={value}" for name, value in example.input.items())
    return printable(f"{place}: got {example.got}, expected {example.expected}".lstrip(": "), 200)


def summarize(report: Report, out: Path) -> None:
    failed = [result for result in report.results if result.status == "fail"]
    for result in failed[:SHOWN_FAILURES]:
        print(f"{result.id}: {counted(result.failures, 'failure')} in {counted(result.cases, 'case')}")
        for example in result.counterexamples[:1]:
            for line in filter(None, (_example(example), printable(example.detail, 300), example.reproduce)):
                print(f"  {line}")
    if failed[SHOWN_FAILURES:]:
        print("Also failing:", ", ".join(result.id for result in failed[SHOWN_FAILURES:]))
    print(verdict_word(report.verdict), report.summary)
    print("Report:", printable(str(out / "index.html")))
