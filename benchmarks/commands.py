"""Whole commands, each in a fresh process: wall time, and the peak memory of its largest process."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from cg_verify import clebsch_gordan_block

Row = tuple[str, str, str, str, bool | None]
"""What was run, its time, its memory, the target, and whether it is met."""

COMMAND = str(Path(sys.executable).with_name("cg-verify"))


def run(*words: object, rounds: int = 1, expect: str = "") -> tuple[float, float]:
    """The median seconds and the most megabytes. The command must succeed, and print what is expected."""
    found = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen([COMMAND, *map(str, words)], cwd=folder, stdout=output)
            _, status, usage = os.wait4(process.pid, 0)
            found.append(
                (time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
            )
            output.seek(0)
            assert status == 0, words
            assert expect in output.read(), words
    return sorted(found)[rounds // 2][0], max(memory for _, memory in found)


def row(name: str, figures: tuple[float, float], seconds: float | None = None, megabytes: float | None = None) -> Row:
    took, memory = figures
    target = ", ".join(filter(None, (seconds and f"{seconds:g} s", megabytes and f"{megabytes:g} MB")))
    met = took <= (seconds or took) and memory <= (megabytes or memory)
    return name, f"{took:.3g} s", f"{memory:.0f} MB", target, met if target else None


def million_rows() -> Iterator[str]:
    for j1 in range(100):
        for j2 in range(j1 + 1):
            for j3 in range(j1 - j2, j1 + j2 + 1):
                for m1, values in enumerate(clebsch_gordan_block(j1, j2, j3), -j1):
                    yield from (f"{j1},{j2},{j3},{m1},{m2},{m1 + m2},{x!r}\n" for m2, x in enumerate(values, -j2) if x)


def commands() -> Iterator[Row]:
    yield row("`--help`", run("--help", rounds=9), 0.3)
    yield row("`value 1 1 2 0 0 0`", run("value", 1, 1, 2, 0, 0, 0, rounds=9), 0.3)
    labels = (50000, 50000, 50000, 1000, -6000, 5000)
    figures = run("value", *labels, "--3j", "--digits", 15, expect="-1.11684391692752e-5")
    yield row("3j(50000 50000 50000; 1000 −6000 5000)", figures, megabytes=200)
    options = ("--route", "clebsch_gordan", "--route", "wigner3j", "--depth", 1, "--jobs", 2)
    yield row("`audit wignernj --depth 1`, two routes", run("audit", "wignernj", *options), 20)
    with tempfile.TemporaryDirectory() as folder:
        for count in (250_000, 1_000_000):
            with (table := Path(folder, "table.csv")).open("w") as file:
                file.writelines(["j1,j2,j3,m1,m2,m3,cg\n"])
                file.writelines(islice(million_rows(), count))
            figures = run("audit", table, expect=f"{count:,} rows")
            yield row(f"`audit` of a table of {count:,} rows", figures, 30 if count > 500_000 else None)


def sweep() -> Iterator[Row]:
    yield row("`check --suite recoupling`", run("check", "--suite", "recoupling", "--jobs", 2))
    yield row("`check`, weight 12: 45,045 tuples", run("check", "--jobs", 2), 30, 500)
    two, one = (run("check", "--max-weight", 20, "--jobs", jobs) for jobs in (2, 1))
    yield row("`check`, weight 20: 460,229 tuples", two)
    ratio = one[0] / two[0]
    yield (*row(f"The same with `--jobs 1`, {ratio:.2f}× as long", one)[:3], "1.7×", ratio >= 1.7)
    yield row("`check`, weight 30: 3,103,968 tuples", run("check", "--max-weight", 30, "--jobs", 2), 600, 1024)
