"""The action of e, f and h on V(n) and on tensor products."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

Key = tuple[int, ...]


class Vector(dict[Key, Any]):
    """A linear combination of basis vectors. The key (i, j) stands for f^i φ_m ⊗ f^j φ_n."""

    @classmethod
    def of(cls, terms: Iterable[tuple[Key, Any]]) -> "Vector":
        """Collect like terms and drop the zeros, so that equal vectors are equal dicts."""
        total: dict[Key, Any] = {}
        for key, value in terms:
            total[key] = total[key] + value if key in total else value
        return cls({key: value for key, value in total.items() if value})

    def __missing__(self, key: Key) -> int:
        return 0

    def __add__(self, other: "Vector") -> "Vector":
        return Vector.of([*self.items(), *other.items()])

    def __sub__(self, other: "Vector") -> "Vector":
        return self + other * -1

    def __mul__(self, scalar: Any) -> "Vector":
        return Vector.of((key, value * scalar) for key, value in self.items())


class Sl2:
    """LA.1-3. Each method maps f^i φ_n to a multiple of one basis vector: (its exponent, the multiple)."""

    def h(self, n: int, i: int) -> tuple[int, int]:
        return i, n - 2 * i

    def e(self, n: int, i: int) -> tuple[int, int]:
        return i - 1, i * (n - i + 1)

    def f(self, n: int, i: int) -> tuple[int, int]:
        return i + 1, 1 if i < n else 0


class Module:
    """V(n), or the tensor product of several.

    >>> V = Module(Sl2(), 3, 4)
    >>> V.e(V.basis(1, 1))
    {(0, 1): 3, (1, 0): 4}
    """

    vector = Vector

    def __init__(self, sl2: Sl2, *weights: int) -> None:
        self.sl2 = sl2
        self.weights = weights

    def basis(self, *exponents: int) -> Vector:
        """The basis vector with these exponents, or zero if there is none."""
        exists = all(0 <= i <= n for i, n in zip(exponents, self.weights, strict=True))
        return self.vector.of([(exponents, 1)] if exists else [])

    def _act(self, rule: Callable[[int, int], tuple[int, int]], vector: Vector) -> Vector:
        """X(v ⊗ w) = Xv ⊗ w + v ⊗ Xw."""
        terms = []
        for place, weight in enumerate(self.weights):
            for key, value in vector.items():
                exponent, multiple = rule(weight, key[place])
                terms.append(((*key[:place], exponent, *key[place + 1 :]), value * multiple))
        return self.vector.of(terms)

    def e(self, vector: Vector) -> Vector:
        return self._act(self.sl2.e, vector)

    def f(self, vector: Vector) -> Vector:
        return self._act(self.sl2.f, vector)

    def h(self, vector: Vector) -> Vector:
        return self._act(self.sl2.h, vector)

    def _exp(self, operator: Callable[[Vector], Vector], sign: int, vector: Vector) -> Vector:
        """exp(±X) v. The series ends, because e and f are nilpotent."""
        total = vector
        for order in range(1, sum(self.weights) + 1):
            vector = operator(vector) * Fraction(sign, order)
            total += vector
        return total

    def w(self, vector: Vector) -> Vector:
        """The Weyl element [[0, −1], [1, 0]], as the product exp(−e) exp(f) exp(−e)."""
        return self._exp(self.e, -1, self._exp(self.f, 1, self._exp(self.e, -1, vector)))

    def form(self, left: Vector, right: Vector) -> Fraction:
        """The bilinear form that is invariant under e and h, with ⟨φ_n, f^n φ_n⟩ = 1 in each factor."""
        pairings = []
        for n in self.weights:
            values = [Fraction(1)]
            for i in range(n):  # ⟨e f^(i+1) φ, f^(n−i) φ⟩ + ⟨f^(i+1) φ, e f^(n−i) φ⟩ = 0
                values.append(-values[i] * self.sl2.e(n, i + 1)[1] / self.sl2.e(n, n - i)[1])
            pairings.append(values)
        total = Fraction(0)
        for key, value in left.items():
            term = value * right[tuple(n - i for n, i in zip(self.weights, key, strict=True))]
            for values, i in zip(pairings, key, strict=True):
                term *= values[i]
            total += term
        return total
