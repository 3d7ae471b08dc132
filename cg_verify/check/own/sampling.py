"""Large points for an identity whose hypothesis may be anything, and shrinking a counterexample among them."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, combinations, islice

from cg_verify.check.own.costs import SECOND
from cg_verify.claims.claim import Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.tally import Tally, TooLargeError, evaluate
from cg_verify.claims.theory import Theory

TRIES = 200
"""Candidates drawn, at most, for each point wanted."""
SEED_DRAWS, SEED_SIZES = 20_000, (2, 4, 8, 16)
STRIDES = 3
SHRINKS = 2_000
LANDMARK_DRAWS = 400
MOST_WORK = 40 * SECOND
"""For all the samples of one identity, and as much again to shrink a counterexample."""


def _candidates(statement: Statement, draw: random.Random, beyond: int) -> Iterator[Point]:
    """Uniform draws, draws near an edge, and strides between small valid points, which keep an equation true."""
    count = len(statement.domain.names)
    small = (
        tuple(draw.randint(0, size) for _ in range(count)) for size in SEED_SIZES * (SEED_DRAWS // len(SEED_SIZES))
    )
    seeds = sorted(set(filter(statement.applies_at, small)), key=lambda point: (sum(point), point))
    while True:
        size = round((beyond + 1) * (statement.sample_bound / (beyond + 1)) ** draw.random())
        yield tuple(draw.randint(0, size) for _ in range(count))
        yield tuple(draw.choice((0, 1, size - 1, size, draw.randint(0, size))) for _ in range(count))
        if seeds:
            point = start = seeds[int(len(seeds) * draw.random() ** 4)]
            for other in draw.choices(seeds, k=STRIDES):
                times = draw.randint(0, 2 * size // STRIDES // max(1, *other))
                point = tuple(x + times * (b - a) for x, a, b in zip(point, start, other, strict=True))
            yield point


def _near(landmarks: list[int], count: int, draw: random.Random) -> Iterator[Point]:
    """Points at and beside the numbers that the formulas name, since that is where a formula changes its mind."""
    values = sorted({landmark + offset for landmark in landmarks for offset in (-1, 0, 1)})
    for _ in range(LANDMARK_DRAWS if values else 0):
        yield tuple(draw.choice(draw.choice((values, values, (0, 1, 2)))) for _ in range(count))


def _work(v: Theory) -> float:
    return getattr(v, "work", 0.0)


def _judged(statement: Statement, v: Theory, point: Point) -> Tally:
    with suppress(TooLargeError):
        return evaluate(statement, v, [point])
    return Tally()


def failing_beyond(statement: Statement, v: Theory, point: Point) -> list[Point]:
    """The counterexamples just past this one, which tell a lone exception from the start of many."""
    places = range(len(point))
    groups = [*((place,) for place in places), tuple(places)]
    others = {
        tuple(x + step * (place in group) for place, x in enumerate(point)) for group in groups for step in (1, 2)
    }
    return [other for other in others if _judged(statement, v, other).failures]


def _smaller(point: Point) -> Iterator[Point]:
    """The point scaled down, and with one, two, three or all of its variables lowered alike."""
    places = range(len(point))
    groups = [*(group for size in (1, 2, 3) for group in combinations(places, size)), tuple(places)]
    yield tuple(x // 2 for x in point)
    for stride in (max(point) >> shift for shift in range(max(point).bit_length())):
        for group in groups:
            if all(point[place] >= stride for place in group):
                yield tuple(x - stride * (place in group) for place, x in enumerate(point))


def _shrunk(statement: Statement, v: Theory, failing: Tally) -> Tally:
    left, allowed = SHRINKS, _work(v) + MOST_WORK
    while left > 0:
        point = failing.smallest[0].point
        for other in islice(filter(statement.applies_at, _smaller(point)), left):
            left -= 1
            if _work(v) > allowed:
                return failing
            if other != point and (tally := _judged(statement, v, other)).failures:
                failing = tally
                break
        else:
            break
    return failing


def sample(statement: Statement, v: Theory, beyond: int, count: int, seed: int, numbers: list[int]) -> Tally:
    """Try up to `count` points beyond the exhaustive ones. A failure ends the search, and counts once, shrunk."""
    total, seen, draw = Tally(), set(), random.Random(seed)
    near = _near([number for number in numbers if number >= beyond], len(statement.domain.names), draw)
    drawn = islice(_candidates(statement, draw, beyond), TRIES * count)
    within = (point for point in drawn if max(point) <= statement.sample_bound)
    for point in chain(islice(dict.fromkeys(near), (count + 1) // 2), within):
        if point in seen or min(point) < 0 or max(point) <= beyond:
            continue
        seen.add(point)
        tally = _judged(statement, v, point)
        tally.largest_weight = max(point) * tally.cases
        total.add(tally)
        if tally.failures:
            total.smallest = _shrunk(statement, v, tally).smallest
        if tally.failures or total.cases >= count or _work(v) > MOST_WORK:
            break
    return total
