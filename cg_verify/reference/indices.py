"""The paper's indices, angular-momentum labels, and the one conversion between them."""

from collections.abc import Iterator
from typing import NamedTuple


class Indices(NamedTuple):
    """The paper's indices: the vector f^i φ_m ⊗ f^j φ_n, and the summand V(m+n−2k)."""

    m: int
    n: int
    k: int
    i: int
    j: int

    def labels(self) -> "Labels":
        m, n, k, i, j = self
        return Labels(m, n, m + n - 2 * k, m - 2 * i, n - 2 * j, m + n - 2 * (i + j))


class Labels(NamedTuple):
    """The labels of ⟨j1 m1, j2 m2 | j3 m3⟩, each doubled so that it is an integer."""

    two_j1: int
    two_j2: int
    two_j3: int
    two_m1: int
    two_m2: int
    two_m3: int

    def indices(self) -> Indices | None:
        """The same coefficient in the paper's indices, or None if a selection rule is broken.

        >>> Labels(3, 4, 5, 1, 2, 3).indices()
        Indices(m=3, n=4, k=1, i=1, j=1)
        """
        found = indices_of(*self)
        return None if found is None else Indices(*found)


def indices_of(
    two_j1: int, two_j2: int, two_j3: int, two_m1: int, two_m2: int, two_m3: int
) -> tuple[int, int, int, int, int] | None:
    """`Labels.indices` on bare integers, for callers that count microseconds."""
    k, i, j = two_j1 + two_j2 - two_j3, two_j1 - two_m1, two_j2 - two_m2
    if two_m1 + two_m2 != two_m3 or (k | i | j) & 1:
        return None
    found = two_j1, two_j2, k >> 1, i >> 1, j >> 1
    return found if in_range(*found) else None


def in_range(m: int, n: int, k: int, i: int, j: int) -> bool:
    """Whether the indices satisfy (3.1)."""
    return 0 <= i <= m and 0 <= j <= n and 0 <= k <= m and k <= n and k <= i + j <= m + n - k


def indices_at(m: int, n: int) -> Iterator[Indices]:
    """Every index tuple of V(m) ⊗ V(n) that satisfies (3.1)."""
    for k in range(min(m, n) + 1):
        for i in range(m + 1):
            for j in range(max(0, k - i), min(n, m + n - k - i) + 1):
                yield Indices(m, n, k, i, j)
