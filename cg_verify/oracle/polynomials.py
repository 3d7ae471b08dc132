"""Sym^n(V(1)) as polynomials in x and y, the basis of V(1). The key (i,) stands for x^(n−i) y^i."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from cg_verify.oracle.module import Sl2

Matrix = Sequence[Sequence[Any]]


class Derivations(Sl2):
    """On V(1), e takes y to x, f takes x to y, and h keeps x and negates y. Products follow the product rule."""

    def h(self, n: int, i: int) -> tuple[int, int]:
        return i, (n - i) - i

    def e(self, n: int, i: int) -> tuple[int, int]:
        return i - 1, i

    def f(self, n: int, i: int) -> tuple[int, int]:
        return i + 1, n - i


@cache
def permanent(n: int, i: int, a: int) -> int:
    """Over all ways of pairing the factors of x^(n−i) y^i with those of x^(n−a) y^a, the product of determinants."""
    if not n:
        return 1
    if i < n:
        return a * permanent(n - 1, i, a - 1) if a else 0
    return -(n - a) * permanent(n - 1, i - 1, a) if a < n else 0


def _substituted(g: Matrix, n: int, i: int) -> list[Any]:
    """(gx)^(n−i) (gy)^i, by ascending powers of y."""
    found: list[Any] = [g[0][0] ** 0]
    for column in [0] * (n - i) + [1] * i:
        found = [g[0][column] * a + g[1][column] * b for a, b in zip([*found, 0], [0, *found], strict=True)]
    return found


def group_action(g: Matrix, n: int) -> list[list[Any]]:
    """For each i, the coordinates of g f^i φ_n, where φ_n = x^n. The entries of g must divide exactly.

    >>> from fractions import Fraction
    >>> group_action([[Fraction(1), 0], [Fraction(1), Fraction(1)]], 2)[0] == [1, 1, Fraction(1, 2)]  # exp(f) φ
    True
    """
    scales = [1]
    for i in range(n):
        scales.append(scales[-1] * Derivations().f(n, i)[1])
    return [
        [value * scales[i] / scale for value, scale in zip(_substituted(g, n, i), scales, strict=True)]
        for i in range(n + 1)
    ]
