"""The search: how far it gets in its budget, how fast it judges, and how its memory grows."""

import contextlib
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import psutil
import wignernj
from commands import COMMAND

Row = tuple[str, str, str, bool | None]
"""What was measured, the figure, the target, and whether it is met."""

EXHAUSTIVE_J, MEGABYTES, SHARE_OF_BARE_LOOP = 20, 524, 0.6
LONG_BUDGET, MEMORY_GROWTH = 600, 2
RARE, SELDOM = 3000, 0.05
WRONG_EVERYWHERE = """
from wignernj import wigner3j

def three_j(j1, j2, j3, m1, m2, m3):
    return wigner3j(j1, j2, j3, m1, m2, m3) * (1 + 1e-7)
"""
RARELY_WRONG = """
from random import Random
from wignernj import wigner3j

def three_j(*labels):
    value = wigner3j(*labels)
    if max(labels[:3]) == 1000 and Random(repr([{salt}, *map(float, labels)])).randrange({rare}) == 0:
        return value + 1e-6
    return value
"""
TRIALS = 5


class Audit(NamedTuple):
    report: dict[str, Any]
    seconds: float
    megabytes: float
    """The peak of all its processes together."""


def audit(*words: object, source: str = "") -> Audit:
    """A `source` is there as library.py."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "library.py").write_text(source)
        command = [COMMAND, "audit", *map(str, words), "--jobs", "2", "--out", "out"]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.25)
        seconds = time.perf_counter() - start
        return Audit(json.loads(Path(folder, "out", "report.json").read_text()), seconds, peak / 2**20)


def bare_loop(top: int) -> float:
    """Calls a second, over every valid 3j symbol with each 2j up to `top`."""
    call, count, start = wignernj.wigner3j, 0, time.perf_counter()
    for a in range(top + 1):
        for b in range(top + 1):
            for c in range(abs(a - b), min(a + b, top) + 1, 2):
                for x in range(-a, a + 1, 2):
                    ys = range(max(-b, -c - x), min(b, c - x) + 1, 2)
                    count += len(ys)
                    for y in ys:
                        call(a / 2, b / 2, c / 2, x / 2, y / 2, -(x + y) / 2)
    return count / (time.perf_counter() - start)


def search() -> Iterator[Row]:
    found = audit("wignernj", "--route", "wigner3j")
    (route,) = found.report["routes"]
    assert found.report["verdict"] == "pass"
    reach, rate = route["exhaustive_j"], route["values_judged"] / found.seconds
    bare = bare_loop(round(2 * reach))
    yield "Values judged", f"{route['values_judged']:,} at depth {found.report['depth']}", "", None
    yield "Exhaustive to", f"j = {reach:g}", f"≥ {EXHAUSTIVE_J}", reach >= EXHAUSTIVE_J
    yield "Memory", f"{found.megabytes:.0f} MB", f"≤ {MEGABYTES} MB", found.megabytes <= MEGABYTES
    figure = f"{rate:,.0f}, which is {rate / bare:.2f} of a bare loop's {bare:,.0f}"
    yield "Values a second", figure, f"≥ {SHARE_OF_BARE_LOOP}", rate >= SHARE_OF_BARE_LOOP * bare


def volume() -> Iterator[Row]:
    sources = (RARELY_WRONG.format(salt=salt, rare=RARE) for salt in range(TRIALS))
    missed = sum(audit("library.py:three_j", source=source).report["verdict"] == "pass" for source in sources)
    work = f"A fault in 1 of {RARE:,} label sets at j = 1000 survives"
    yield work, f"{missed} of {TRIALS} audits", f"≤ {SELDOM:.0%}", missed <= SELDOM * TRIALS


def memory() -> Iterator[Row]:
    targets = {"sound": ("wignernj", "--route", "wigner3j"), "wrong everywhere": ("library.py:three_j",)}
    for name, target in targets.items():
        usual, long = (audit(*target, *more, source=WRONG_EVERYWHERE) for more in ((), ("--budget", LONG_BUDGET)))
        figure = f"{long.megabytes:.0f} MB, against {usual.megabytes:.0f} MB"
        met = long.megabytes <= MEMORY_GROWTH * usual.megabytes
        yield f"Memory with `--budget {LONG_BUDGET}`, {name}", figure, f"≤ {MEMORY_GROWTH}×", met
