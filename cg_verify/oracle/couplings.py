"""6j and 9j symbols from their meaning: the change of basis between two orders of coupling several modules.

Labels are highest weights, so twice the spins. Each value is given by its signed square, which is rational.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from gmpy2 import mpq

from cg_verify.oracle.decomposition import Decomposition
from cg_verify.oracle.module import Sl2, Vector

REMEMBERED = 4096


class Coupled(NamedTuple):
    """The copy of V(weight) in the product of two modules. Each is V(n), given by n, or such a copy itself."""

    left: "Coupled | int"
    right: "Coupled | int"
    weight: int


def _weight(module: Coupled | int) -> int:
    return module if isinstance(module, int) else module.weight


def _factors(module: Coupled | int) -> list[int]:
    return [module] if isinstance(module, int) else _factors(module.left) + _factors(module.right)


_decomposition = lru_cache(REMEMBERED)(Decomposition)


@lru_cache(REMEMBERED)
def _lowered(sl2: Sl2, module: Coupled | int, steps: int) -> Vector:
    """A power of f on the highest weight vector, in the product of all the factors. Zero if there is no such copy."""
    if isinstance(module, int):
        return Vector({(steps,): 1})
    m, n = _weight(module.left), _weight(module.right)
    k, is_odd = divmod(m + n - module.weight, 2)
    if is_odd or not 0 <= k <= min(m, n):
        return Vector()
    return Vector.of(
        (first + second, value * x * y)
        for (i, j), value in _decomposition(sl2, m, n).vector(k, k + steps).items()
        for first, x in _lowered(sl2, module.left, i).items()
        for second, y in _lowered(sl2, module.right, j).items()
    )


@lru_cache(REMEMBERED)
def _squared_lengths(sl2: Sl2, n: int) -> list[int]:
    """Of the f^i φ_n, if φ_n has length 1 and e is the adjoint of f."""
    return [math.prod(sl2.e(n, step)[1] for step in range(1, i + 1)) for i in range(n + 1)]


def overlap_square(sl2: Sl2, first: Coupled, second: Coupled, places: Sequence[int]) -> Any:
    """The inner product of the two highest weight vectors, each scaled to length 1.

    `places` says where each factor of the first stands in the second. The signs are Condon and Shortley's, since every
    highest weight vector of a `Decomposition` starts with a positive coordinate.
    """
    u = _lowered(sl2, first, 0)
    w = Vector({tuple(key[place] for place in places): value for key, value in _lowered(sl2, second, 0).items()})
    if not (u and w):
        return mpq(0)
    lengths = [_squared_lengths(sl2, n) for n in _factors(first)]

    def inner(x: Vector, y: Vector) -> Any:
        return sum(value * y[key] * math.prod(map(list.__getitem__, lengths, key)) for key, value in x.items())

    product = inner(u, w)
    return mpq(product * abs(product), inner(u, u) * inner(w, w))


def recoupling_square(sl2: Sl2, a: int, b: int, c: int, d: int, e: int, f: int) -> Any:
    """⟨(a b)c, d; e | a, (b d)f; e⟩."""
    return overlap_square(sl2, Coupled(Coupled(a, b, c), d, e), Coupled(a, Coupled(b, d, f), e), (0, 1, 2))


def six_j_square(sl2: Sl2, a: int, b: int, c: int, d: int, e: int, f: int) -> Any:
    """{a b c; d e f}.

    >>> print(six_j_square(Sl2(), 2, 2, 2, 2, 2, 2), six_j_square(Sl2(), 1, 1, 2, 2, 2, 1))
    1/36 -1/9
    """
    return (-1) ** ((a + b + d + e) // 2) * recoupling_square(sl2, a, b, c, d, e, f) / ((c + 1) * (f + 1))


def nine_j_square(sl2: Sl2, a: int, b: int, c: int, d: int, e: int, f: int, g: int, h: int, i: int) -> Any:
    """{a b c; d e f; g h i}: four modules are coupled by rows, or by columns.

    >>> print(nine_j_square(Sl2(), 2, 2, 2, 2, 2, 2, 2, 2, 0))
    1/324
    """
    rows, columns = Coupled(Coupled(a, b, c), Coupled(d, e, f), i), Coupled(Coupled(a, d, g), Coupled(b, e, h), i)
    return overlap_square(sl2, rows, columns, (0, 2, 1, 3)) / ((c + 1) * (f + 1) * (g + 1) * (h + 1))
