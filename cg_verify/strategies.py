"""Hypothesis strategies for valid labels, for a project's own property tests."""

from hypothesis import strategies as st

from cg_verify.reference.indices import Indices

__all__ = ["indices", "labels"]


@st.composite
def indices(draw: st.DrawFn, max_weight: int = 100) -> tuple[int, int, int, int, int]:
    """The paper's (m, n, k, i, j) inside the range (3.1), with m, n ≤ `max_weight`."""
    m, n = draw(st.integers(0, max_weight)), draw(st.integers(0, max_weight))
    return _within(draw, m, n, 0)


def _within(draw: st.DrawFn, m: int, n: int, least_k: int) -> tuple[int, int, int, int, int]:
    k, i = draw(st.integers(least_k, min(m, n))), draw(st.integers(0, m))
    return m, n, k, i, draw(st.integers(max(0, k - i), min(n, m + n - k - i)))


@st.composite
def labels(draw: st.DrawFn, max_j: float = 50, *, integers: bool = False, doubled: bool = False) -> tuple[float, ...]:
    """(j1, j2, j3, m1, m2, m3) that obey every selection rule of a Clebsch-Gordan coefficient.

    Whole labels are ints and halves are floats. For a 3j symbol, negate m3.
    """
    step = 2 if integers else 1
    top = int(2 * max_j) // step * step
    m, n = (step * draw(st.integers(0, top // step)) for _ in range(2))
    twice = Indices(*_within(draw, m, n, max(0, (m + n - top + 1) // 2))).labels()
    return tuple(twice) if doubled else tuple(label / 2 if label & 1 else label // 2 for label in twice)
