"""Exact sums of square roots."""

from collections.abc import Iterable
from typing import Any

from gmpy2 import is_square, isqrt, mpq, mpz

from cg_verify.reference.signed_root import SignedRoot, root_of


class Surd:
    """Σ a·√r. No product of two of the r is a square, so the roots are independent over the rationals.

    >>> a, b = Surd.of(root_of(1, 2)), Surd.of(root_of(-8, 1))
    >>> print(a + b, a * b, a + 1, sep=", ")
    -sqrt(9/2), -2, sqrt(1/2) + 1
    """

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Any, Any]], independent: Iterable[tuple[Any, Any]] = ()) -> None:
        """Each term is a positive integer r and a rational a. They are added to those known to be `independent`."""
        total = dict(independent)
        for radicand, value in terms:
            like = next((known for known in total if is_square(known * radicand)), None)
            if like is None:
                total[radicand] = value
            else:
                total[like] += value * mpq(isqrt(like * radicand), like)
        self.terms = {radicand: value for radicand, value in total.items() if value}

    @classmethod
    def of(cls, value: Any) -> "Surd":
        if isinstance(value, Surd):
            return value
        if not isinstance(value, SignedRoot):
            return cls([(mpz(1), mpq(value))])
        top, bottom = value._numerator, value._denominator
        return cls([(mpz(abs(top) * bottom), mpq(1 if top > 0 else -1, bottom))] if top else [])

    def __add__(self, other: Any) -> "Surd":
        return Surd(Surd.of(other).terms.items(), self.terms.items())

    def __mul__(self, other: Any) -> "Surd":
        others = Surd.of(other).terms.items()
        return Surd((r * s, a * b) for r, a in self.terms.items() for s, b in others)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Surd":
        return Surd((), ((r, -a) for r, a in self.terms.items()))

    def __sub__(self, other: Any) -> "Surd":
        return self + -Surd.of(other)

    def __rsub__(self, other: Any) -> "Surd":
        return Surd.of(other) - self

    def __eq__(self, other: object) -> bool:
        return not (self - other).terms

    def roots(self) -> list[SignedRoot]:
        squares = (a * abs(a) * r for r, a in self.terms.items())
        return [root_of(square.numerator, square.denominator) for square in squares]

    def __str__(self) -> str:
        return " + ".join(map(str, self.roots())).replace("+ -", "- ") or "0"
