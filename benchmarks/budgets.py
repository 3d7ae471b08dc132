"""The clock: whether an audit ends within its budget, keeps both cores busy, and has looked at large j by then."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from itertools import permutations, product
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from audits import Row
from commands import COMMAND

SLACK_FACTOR, SLACK_SECONDS = 1.1, 3
BUSY_CORES, LARGE_J = 1.5, 1000
QUICK_AUDIT, LARGE_J_OF_QUICK_AUDIT = ("--budget", "5", "--max-j", "60"), 55
RUNS = (
    ("audit", "library:quick", 20),
    ("audit", "library:slow", 60),
    ("audit", "twelve-quick", 20),
    ("audit", "twelve-slow", 60),
    ("survey", "twelve-quick", 20),
    ("survey", "library:slow", 20),
)
REGIONS = (
    ("wigner3j", "m1 == 0 and abs(m2) == 2", 5000),
    ("wigner6j", "valid and j3 == 1/2 and j6 <= 2 and j1 >= 90", 110),
)
DEFAULT_BUDGET = 60
LIBRARY = """
import time
from wignernj import wigner3j

def after(seconds, labels):
    end = time.perf_counter() + seconds
    value = wigner3j(*labels)
    while time.perf_counter() < end:
        pass
    return value

def quick(j1, j2, j3, m1, m2, m3):
    return wigner3j(j1, j2, j3, m1, m2, m3)

def slow(j1, j2, j3, m1, m2, m3):
    return after(1, (j1, j2, j3, m1, m2, m3))

LOG = open("calls.log", "a", buffering=1)

def usual(j1, j2, j3, m1, m2, m3):
    LOG.write(f"{j1} {j2} {j3} {m1} {m2} {m3}\\n")
    return after(45e-6, (j1, j2, j3, m1, m2, m3))
"""
ADAPTERS = """
from cg_verify.api import Adapter, Route

def adapter(function):
    call = "library." + function + "({j1}, {j2}, {j3}, {m1}, {m2}, {m3})"
    routes = tuple(Route(f"route{n}", call, "3j") for n in range(12))
    return Adapter(name="twelve-" + function, package="wignernj", setup="import library", routes=routes)

quick, slow = adapter("quick"), adapter("slow")
"""
FILES = {
    "library.py": LIBRARY,
    "twelve.py": ADAPTERS,
    "twelve-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: twelve\nVersion: 1\n",
    "twelve-1.dist-info/entry_points.txt": (
        "[cg_verify.adapters]\ntwelve-quick = twelve:quick\ntwelve-slow = twelve:slow\n"
    ),
    "calls.log": "",
}


class Timed(NamedTuple):
    report: dict[str, Any]
    seconds: float
    busy_cores: float
    calls: list[tuple[int, ...]]
    """The doubled labels that `library.usual` was called with."""


def busy_seconds() -> float:
    """The processor time that the whole machine has used. Counting our children would miss those that are killed."""
    times = psutil.cpu_times()
    return float(times.user + times.system)


def run(*words: object) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in FILES.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(text)
        command = [COMMAND, *map(str, words), "--jobs", "2", "--out", "out"]
        start, before = time.perf_counter(), busy_seconds()
        subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": folder}, capture_output=True)
        seconds = time.perf_counter() - start
        (report,) = Path(folder).rglob("report.json")
        lines = [line for line in Path(folder, "calls.log").read_text().splitlines() if "[" not in line]  # no arrays
        calls = [tuple(round(2 * float(label)) for label in line.split()) for line in lines]
        return Timed(json.loads(report.read_text()), seconds, (busy_seconds() - before) / seconds, calls)


def allowed_seconds(budget: float) -> float:
    return SLACK_FACTOR * budget + SLACK_SECONDS


def branches_met(calls: list[tuple[int, ...]]) -> tuple[int, int]:
    """Counts the branches (J − j1, m) of the spins up to 2, in each slot: those met at a large j, and all."""
    slots = list(permutations(range(3)))
    branches = [(spin, *pair) for spin in range(5) for pair in product(range(-spin, spin + 1, 2), repeat=2)]
    wanted = {(slot, *branch) for slot in slots for branch in branches}
    met = {
        ((small, a, b), labels[small], labels[b] - labels[a], labels[small + 3])
        for labels in calls
        if max(labels[:3]) >= 2 * LARGE_J_OF_QUICK_AUDIT
        for small, a, b in slots
    }
    return len(wanted & met), len(wanted)


def measure() -> Iterator[Row]:
    for command, target, budget in RUNS:
        found = run(command, target, "--budget", budget)
        tried_j = min(route["tried_j"] or 0 for route in found.report["routes"])
        figure = f"{found.seconds:.1f} s, {found.busy_cores:.1f} cores, to j = {tried_j:g}"
        goal = f"≤ {allowed_seconds(budget):g} s, ≥ {BUSY_CORES} cores, to j = {LARGE_J}"
        met = found.seconds <= allowed_seconds(budget) and found.busy_cores >= BUSY_CORES and tried_j >= LARGE_J
        met &= found.report["verdict"] == "pass"
        yield f"`{command} {target} --budget {budget}`", figure, goal, met

    found = run("audit", "library:usual", *QUICK_AUDIT)
    met, wanted = branches_met(found.calls)
    figure = f"{met} branches in {found.seconds:.1f} s and {len(found.calls):,} calls"
    yield f"`{' '.join(QUICK_AUDIT)}`, 50 µs a call", figure, f"all {wanted}", met == wanted

    for route, condition, max_j in REGIONS:
        found = run("audit", "wignernj", "--route", route, "--where", condition, "--max-j", max_j)
        (seen,) = found.report["routes"]
        figure = f"{found.seconds:.1f} s, {seen['values_judged']:,} values, exhaustive to j = {seen['exhaustive_j']:g}"
        limit = allowed_seconds(DEFAULT_BUDGET)
        yield f'`--where "{condition}" --max-j {max_j}`', figure, f"≤ {limit:g} s", found.seconds <= limit
