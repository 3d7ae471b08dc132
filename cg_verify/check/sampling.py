"""Large indices, drawn and shrunk by Hypothesis."""

import contextlib
import zlib
from collections.abc import Callable

import hypothesis
from hypothesis import strategies as st

from cg_verify.claims.claim import Statement
from cg_verify.claims.domains import Domain, Point
from cg_verify.claims.tally import Tally, evaluate
from cg_verify.claims.theory import Theory

# Hypothesis mixes in integer constants that it finds in whichever modules happen to be imported.
# Drawing from a range where no such constant lies makes the samples depend on the seed alone.
# In an editable install it reads this module too, so the offset is not written out.
_OFFSET = 73 * 10**8 + 19


def _integers(least: int, most: int) -> st.SearchStrategy[int]:
    return st.integers(_OFFSET + least, _OFFSET + most).map(lambda value: value - _OFFSET)


@st.composite
def points(draw: st.DrawFn, domain: Domain, beyond: int, most: int) -> Point:
    """Points of the domain whose largest weight is above `beyond` and at most `most`."""
    point: Point = (
        draw(_integers(beyond + 1, most)),
        *(draw(_integers(0, most)) for _ in domain.weights[1:]),
    )
    if draw(st.booleans()):
        point = point[::-1]
    for name in domain.bounds:
        values = domain.values(name, point)
        hypothesis.assume(values)
        point += (values[draw(_integers(values.start, values.start + len(values) - 1)) - values.start],)
    return point


class _FailedError(Exception):
    pass


def sample(key: str, statement: Statement, theory: Callable[[], Theory], beyond: int, count: int, seed: int) -> Tally:
    """Try up to `count` points. A failure ends the search, and counts once, at its shrunk point."""
    total, shrinking = Tally(), Tally()
    passed: set[Point] = set()

    @hypothesis.seed(seed << 32 | zlib.crc32(key.encode()))
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=count,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(points(statement.domain, beyond, statement.sample_bound))
    def search(point: Point) -> None:
        hypothesis.assume(statement.applies_at(point))
        if point in passed:
            return
        tally = evaluate(statement, theory(), [point])
        tally.largest_weight = max(point[: len(statement.domain.weights)])
        (shrinking if total.failures else total).add(tally)
        if tally.failures:
            raise _FailedError
        passed.add(point)

    with contextlib.suppress(_FailedError, hypothesis.errors.Flaky, hypothesis.errors.Unsatisfiable):
        search()
    total.smallest = sorted(total.smallest + shrinking.smallest)[:1]
    return total
