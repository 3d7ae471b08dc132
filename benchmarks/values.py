"""The reference beside its peers: the same seeded inputs, in one run, after confirming that the values agree."""

import random
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pywigxjpf
import sympy
import wignernj
from sympy.core.cache import clear_cache
from sympy.physics import wigner

import cg_verify
from cg_verify import clebsch_gordan, clebsch_gordan_block, coordinate_matrix, wigner_3j, wigner_3j_family
from cg_verify.report.wording import seconds

Row = tuple[str, str, str, str, str, bool]
"""Work, our time, the peer and its time, the ratio, the target, and whether it is met."""


def inputs(j: int, count: int) -> list[tuple[int, ...]]:
    """j1 = j2 = j, with J within j/4 of j, and each m within j/4 of 0."""
    draw, found = random.Random(j), []
    while len(found) < count:
        shift, m1, m2 = (draw.randint(-(j // 4), j // 4) for _ in range(3))
        found.append((j, j, j + shift, m1, m2, m1 + m2))
    return list(dict.fromkeys(found))


def best_times(rounds: int, *works: Callable[[], float]) -> list[float]:
    """The contestants take turns, so that a slow moment of the machine hits them alike."""
    return list(map(min, zip(*([work() for work in works] for _ in range(rounds)), strict=True)))


def timed(call: Callable[..., Any], cases: Sequence[tuple[Any, ...]]) -> Callable[[], float]:
    """Seconds per call. SymPy's cache of expressions is emptied before each pass, and no input occurs twice in one."""

    def work() -> float:
        clear_cache()
        start = time.perf_counter()
        for case in cases:
            call(*case)
        return (time.perf_counter() - start) / len(cases)

    return work


def faster(work: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    return (
        work,
        seconds(ours),
        f"{peer}: {seconds(theirs)}",
        f"{theirs / ours:.3g}×",
        f"≥ {target:g}×",
        theirs / ours >= target,
    )


def exact_values() -> Iterator[Row]:
    """Our value is reduced to lowest terms within the timing."""
    for j, count, target in ((5, 200, 10), (50, 100, 150), (500, 20, 500)):
        cases = inputs(j, count)
        for case in cases:
            theirs = wigner.clebsch_gordan(*case)
            assert clebsch_gordan(*case).signed_square == sympy.sign(theirs) * theirs**2, case
        ours, theirs = best_times(
            3,
            timed(lambda *case: clebsch_gordan(*case).signed_square, cases),
            timed(wigner.clebsch_gordan, cases),
        )
        yield faster(f"One exact value, j = {j}", ours, "SymPy", theirs, target)


def floats() -> Iterator[Row]:
    """3j symbols, which is what both peers compute."""
    for j, count, target in ((50, 1000, 0.5), (500, 100, 1), (5000, 10, 5)):
        cases = [(*case[:5], -case[5]) for case in inputs(j, count)]
        doubled = [tuple(2 * label for label in case) for case in cases]
        for case, twice in zip(cases, doubled, strict=True):
            value = float(wigner_3j(*case))
            assert max(abs(value - pywigxjpf.wig3jj(*twice)), abs(value - wignernj.wigner3j(*case))) <= 1e-14 * abs(
                value
            )
        ours, *peers = best_times(
            7,
            timed(lambda *case: float(wigner_3j(*case)), cases),
            timed(pywigxjpf.wig3jj, doubled),
            timed(wignernj.wigner3j, cases),
        )
        theirs, peer = min(zip(peers, ("pywigxjpf", "wignernj"), strict=True))
        yield faster(f"One float, j = {j}", ours, peer, theirs, target)


def blocks() -> Iterator[Row]:
    """Per coefficient that no rule forbids. The peer is not charged for turning its 3j symbols into coefficients."""
    for j in (20, 50):
        triples, span = [(j, j, top) for top in range(2 * j + 1)], range(-j, j + 1)
        cases = [
            (2 * j, 2 * j, 2 * J, 2 * a, 2 * b, -2 * (a + b))
            for _, _, J in triples
            for a in span
            for b in span
            if abs(a + b) <= J
        ]
        ours = [clebsch_gordan_block(*triple) for triple in triples]
        for case in cases:
            _, _, J, a, b, c = (label // 2 for label in case)
            assert abs(ours[J][j + a][j + b] - (-1) ** c * (2 * J + 1) ** 0.5 * pywigxjpf.wig3jj(*case)) < 1e-14
        times = best_times(3, timed(clebsch_gordan_block, triples), timed(pywigxjpf.wig3jj, cases))
        yield faster(f"All floats, j1 = j2 = {j}", times[0] * len(triples) / len(cases), "pywigxjpf", times[1], 1)


def families() -> Iterator[Row]:
    """3j symbols, per value. The peer is called once for each member."""
    j, most_seconds, target = 1000, 3e-6, 50
    triples = [(*case[:5], -case[5]) for case in inputs(j, 2)]
    over_j = [(None, *case[1:]) for case in triples]
    over_m = [(*case[:4], None, None) for case in triples]
    for name, calls, member in (
        ("j1", over_j, lambda call, j1: (j1, *call[1:])),
        ("m2", over_m, lambda call, m2: (*call[:4], m2, -call[3] - m2)),
    ):
        values = {member(call, label): value for call in calls for label, value in wigner_3j_family(*call).items()}
        for case, value in values.items():
            assert abs(value - wignernj.wigner3j(*case)) <= 1e-14 * abs(value), case
        ours, theirs = best_times(5, timed(wigner_3j_family, calls), timed(wignernj.wigner3j, list(values)))
        ours *= len(calls) / len(values)
        *row, goal, met = faster(f"A family over {name}, j = {j}", ours, "wignernj", theirs, target)
        yield (*row, f"{goal}, ≤ {seconds(most_seconds)}", met and ours <= most_seconds)


def matrices() -> Iterator[Row]:
    """The bare loop adds the very pairs of integers that Pascal's recurrence adds, and keeps nothing."""
    cases = [(100, 100, k) for k in range(101)]
    pairs = [
        (rows[i][q - 1], rows[i - 1][q - 1] if i else 0)
        for m, n, k in cases
        for rows in [coordinate_matrix(m, n, k)]
        for i in range(m + 1)
        for q in range(max(1, i - k), min(m + n - 2 * k, n - k + i) + 1)
    ]
    assert coordinate_matrix(100, 100, 40)[50][60] == cg_verify.coordinate(100, 100, 40, 50, 50)

    def bare_loop() -> None:
        for a, b in pairs:
            a + b

    ours, theirs = best_times(9, timed(coordinate_matrix, cases), timed(bare_loop, [()]))
    yield faster("`coordinate_matrix`, all k, m = n = 100", ours * len(cases), f"{len(pairs):,} additions", theirs, 0.5)


def measure() -> Iterator[Row]:
    pywigxjpf.wig_table_init(12_500, 3)
    pywigxjpf.wig_temp_init(12_500)
    for group in (exact_values, floats, blocks, families, matrices):
        yield from group()
