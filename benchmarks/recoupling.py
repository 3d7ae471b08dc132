"""6j and 9j symbols beside their peers, as in values.py."""

import random
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pywigxjpf
import sympy
import wignernj
from sympy.physics import wigner
from values import Row, best_times, faster, timed

from cg_verify import SignedRoot, wigner_6j, wigner_9j


class Kind(NamedTuple):
    labels: int
    ours: Callable[..., SignedRoot]
    peers: dict[str, Callable[..., Any]]
    goals: tuple[tuple[int, int, float], ...]
    """Each j, with the number of inputs and the target."""
    exact_inputs: int
    """Enough for a pass of ours to take milliseconds, as far as SymPy's time allows."""


KINDS = {
    "6j": Kind(
        6,
        wigner_6j,
        {"pywigxjpf": pywigxjpf.wig6jj, "wignernj": wignernj.wigner6j, "SymPy": wigner.wigner_6j},
        ((50, 1000, 0.3), (500, 100, 1), (2000, 10, 2)),
        200,
    ),
    "9j": Kind(
        9,
        wigner_9j,
        {"pywigxjpf": pywigxjpf.wig9jj, "wignernj": wignernj.wigner9j, "SymPy": wigner.wigner_9j},
        ((20, 200, 0.5), (50, 50, 1), (100, 10, 1.3)),
        8,
    ),
}
EXACT_J, EXACT_TARGET = 50, 300


def inputs(kind: Kind, j: int, count: int) -> list[tuple[int, ...]]:
    """Whole labels from j/2 to j. Any three of those are a triangle."""
    draw = random.Random(j)
    return list(dict.fromkeys(tuple(draw.randint(j // 2, j) for _ in range(kind.labels)) for _ in range(count)))


def floats(name: str, kind: Kind) -> Iterator[Row]:
    for j, count, target in kind.goals:
        cases = inputs(kind, j, count)
        doubled = [tuple(2 * label for label in case) for case in cases]
        for case, twice in zip(cases, doubled, strict=True):
            value = float(kind.ours(*case))
            for theirs in (kind.peers["pywigxjpf"](*twice), kind.peers["wignernj"](*case)):
                assert abs(value - theirs) <= 1e-14 * abs(value), case
        ours, *peers = best_times(
            7,
            timed(lambda *case: float(kind.ours(*case)), cases),
            timed(kind.peers["pywigxjpf"], doubled),
            timed(kind.peers["wignernj"], cases),
        )
        seconds, peer = min(zip(peers, ("pywigxjpf", "wignernj"), strict=True))
        yield faster(f"One {name} float, j = {j}", ours, peer, seconds, target)


def exact(name: str, kind: Kind) -> Row:
    cases, peer = inputs(kind, EXACT_J, kind.exact_inputs), kind.peers["SymPy"]
    for case in cases:
        theirs = sympy.expand(peer(*case))
        assert kind.ours(*case).signed_square == sympy.sign(theirs) * theirs**2, case
    ours, seconds = best_times(3, timed(lambda *case: kind.ours(*case).signed_square, cases), timed(peer, cases))
    return faster(f"One exact {name} symbol, j = {EXACT_J}", ours, "SymPy", seconds, EXACT_TARGET)


def measure() -> Iterator[Row]:
    pywigxjpf.wig_table_init(4_000, 9)
    pywigxjpf.wig_temp_init(4_000)
    for name, kind in KINDS.items():
        yield from floats(name, kind)
        yield exact(name, kind)
