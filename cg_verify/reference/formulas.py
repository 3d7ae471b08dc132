"""The paper's closed formulas, written as it prints them and with no thought for speed.

They use only the handful of primitives at the top of `Formulas`. A subclass that replaces those
evaluates the same text in mpmath, or on symbols.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from gmpy2 import mpq

from cg_verify.reference.signed_root import root_of

Number: TypeAlias = Any
"""Whatever the primitives compute with: here an int, a rational or a signed root."""


class Formulas:
    @staticmethod
    def binom(a: int, b: int) -> Number:
        """(3.11): zero if an entry is negative."""
        return math.comb(a, b) if 0 <= b <= a else 0

    @staticmethod
    def factorial(a: int) -> Number:
        return math.factorial(a)

    @staticmethod
    def sign(exponent: int) -> Number:
        return -1 if exponent & 1 else 1

    @staticmethod
    def delta(a: int, b: int) -> Number:
        return 1 if a == b else 0

    @staticmethod
    def sum(first: int, last: int, term: Callable[[int], Number]) -> Number:
        return sum(map(term, range(first, last + 1)))

    @staticmethod
    def ratio(numerator: Number, denominator: Number) -> Number:
        return mpq(numerator, denominator)

    @staticmethod
    def root(square: Number) -> Number:
        return root_of(square.numerator, square.denominator)

    def multinomial(self, total: int, a: int, b: int) -> Number:
        """(3.11), with the third entry left out as in the paper's notation (total; a, b, *)."""
        return self.binom(total, a) * self.binom(total - a, b)

    def form(self, n: int, a: int, b: int) -> Number:
        """(2.9): the invariant form ⟨f^a φ_n, f^b φ_n⟩."""
        return self.sign(a) * self.delta(a + b, n)

    def highest_weight_coordinate(self, m: int, n: int, k: int, l: int) -> Number:
        """Proposition 4.1."""
        return self.sign(l) * self.binom(m - l, k - l) * self.binom(n - k + l, l)

    def first_sum(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """Proposition 4.7, which is also the S of Proposition 3.2."""
        binom, sign = self.binom, self.sign
        return self.sum(0, k, lambda l: sign(l) * binom(i + j - k, i - l) * binom(m - l, k - l) * binom(n - k + l, l))

    def second_sum(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """Proposition 9.2."""
        binom, sign = self.binom, self.sign
        return self.sum(0, k, lambda l: sign(l) * binom(i + j - k, i - l) * binom(m - i, k - l) * binom(n - j, l))

    def racah_sum(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """The S' of Proposition 9.1."""
        binom, sign = self.binom, self.sign
        return self.sum(0, k, lambda s: sign(s) * binom(k, s) * binom(m - k, i - s) * binom(n - k, j - k + s))

    def D(self, m: int, n: int, k: int) -> Number:
        """Theorem 4.10."""
        return self.binom(m + n - k + 1, k) * self.binom(m + n - 2 * k, m - k)

    def wigner_formula(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """Proposition 3.2."""
        multinomial, total = self.multinomial, m + n - k
        square = self.ratio(
            (m + n - 2 * k + 1) * multinomial(total, m - i, n - j),
            (total + 1) * multinomial(total, m - k, n - k) * multinomial(total, i, j),
        )
        return self.root(square) * self.first_sum(m, n, k, i, j)

    def racah_formula(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """Proposition 9.1."""
        multinomial, total = self.multinomial, m + n - k
        square = self.ratio(
            (m + n - 2 * k + 1) * multinomial(total, m - k, n - k),
            (total + 1) * multinomial(total, m - i, n - j) * multinomial(total, i, j),
        )
        return self.root(square) * self.racah_sum(m, n, k, i, j)

    def regge_weight(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """The w for which every Regge symmetry leaves w·c unchanged up to sign."""
        return self.sign(m - i - j) * self.multinomial(m + n - k, m - i, n - j)

    def eigenvalue(self, m: int, n: int, k: int, p: int) -> Number:
        """(10.6)."""
        return (m + n - p - k) * (p - k + 1)

    def tridiagonal(self, m: int, n: int, i: int, j: int) -> tuple[Number, Number, Number]:
        """Proposition 10.1: what ef takes (i, j) to at (i−1, j+1), at (i, j) and at (i+1, j−1)."""
        return i * (m - i + 1), (i + 1) * (m - i) + (j + 1) * (n - j), j * (n - j + 1)


PAPER = Formulas()
