"""Exact numbers of the form ±√(p/q)."""

import numbers
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import is_square, isqrt, isqrt_rem, mpq, mpz

from cg_verify.errors import DIGITS, InputError


class _Coprime(NamedTuple):
    """A reduced pair. `Fraction` copies a Rational as it is, and so skips its quadratic gcd."""

    numerator: int
    denominator: int


numbers.Rational.register(_Coprime)


def fraction(numerator: int, denominator: int) -> Fraction:
    """`Fraction(numerator, denominator)` for a positive denominator, quick at any size."""
    if denominator.bit_length() < 256:
        return Fraction(int(numerator), int(denominator))
    reduced = mpq(numerator, denominator)
    pair: Any = _Coprime(int(reduced.numerator), int(reduced.denominator))
    return Fraction(pair)


def nearest_float(numerator: int, denominator: int) -> float:
    """The double nearest to the signed root of numerator/denominator, ties to even.

    The root is taken to at least 56 bits, with the last one set if anything was discarded. Dividing
    that integer by a power of two then rounds once, at the right place also for subnormals.
    """
    size = abs(numerator)
    shift = (denominator.bit_length() - size.bit_length() + 114) >> 1
    if shift >= 0:
        quotient, lost = divmod(size << 2 * shift, denominator)
    else:
        quotient, lost = divmod(size, denominator << -2 * shift)
    root, rest = isqrt_rem(quotient)
    odd = int(root) | 1 if lost or rest else int(root)
    value = odd / (1 << shift) if shift >= 0 else float(odd << -shift)
    return -value if numerator < 0 else value


class SignedRoot:
    """The real number x, given by its signed square x·|x|, which is rational.

    Values compare and hash exactly, and multiply with each other and with rationals.

    >>> x = SignedRoot(Fraction(-1, 35))
    >>> str(x), float(x), x.signed_square
    ('-sqrt(1/35)', -0.1690308509457033, Fraction(-1, 35))
    >>> x * x == Fraction(1, 35)
    True
    """

    # Not in lowest terms: rounding to a float has no need of the gcd.
    __slots__ = ("_denominator", "_numerator")

    def __init__(self, signed_square: Fraction | int) -> None:
        if not isinstance(signed_square, numbers.Rational):
            raise TypeError(f"a signed square must be an int or a Fraction, not {signed_square!r}")
        self._numerator = mpz(int(signed_square.numerator))
        self._denominator = mpz(int(signed_square.denominator))

    @property
    def signed_square(self) -> Fraction:
        """x·|x|, in lowest terms."""
        return fraction(self._numerator, self._denominator)

    def __float__(self) -> float:
        return nearest_float(self._numerator, self._denominator)

    def __bool__(self) -> bool:
        return bool(self._numerator)

    def __neg__(self) -> "SignedRoot":
        return root_of(-self._numerator, self._denominator)

    def __abs__(self) -> "SignedRoot":
        return root_of(abs(self._numerator), self._denominator)

    def __mul__(self, other: "SignedRoot | Fraction | int") -> "SignedRoot":
        square = _square_of(other)
        if square is None:
            return NotImplemented
        return root_of(self._numerator * square[0], self._denominator * square[1])

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if isinstance(other, float) and other - other == 0:
            other = Fraction(other)
        square = _square_of(other)
        if square is None:
            return NotImplemented
        return bool(self._numerator * square[1] == square[0] * self._denominator)

    def __hash__(self) -> int:
        value = self._rational()
        return hash(("sqrt", self.signed_square) if value is None else value)

    def _rational(self) -> Any:
        square = mpq(self._numerator, self._denominator)
        top, bottom = abs(square.numerator), square.denominator
        if not (is_square(top) and is_square(bottom)):
            return None
        return mpq(-isqrt(top) if square < 0 else isqrt(top), isqrt(bottom))

    def __str__(self) -> str:
        value = self._rational()
        if value is not None:
            return str(value)
        return f"{'-' if self._numerator < 0 else ''}sqrt({mpq(abs(self._numerator), self._denominator)})"

    def __repr__(self) -> str:
        square = mpq(self._numerator, self._denominator)
        return f"SignedRoot(Fraction({square.numerator}, {square.denominator}))"

    def __reduce__(self) -> tuple[Any, ...]:
        return SignedRoot, (self.signed_square,)

    def to_decimal(self, digits: int = 17) -> str:
        """The value correctly rounded to so many significant digits, ties to even.

        >>> SignedRoot(Fraction(1, 2)).to_decimal(30)
        '0.707106781186547524400844362105'
        >>> SignedRoot(Fraction(-2, 10**40)).to_decimal(3)
        '-1.41e-20'
        """
        if digits < 1:
            raise InputError(f"digits must be at least 1, not {digits}")
        DIGITS.enforce("digits", digits)
        if not self:
            return "0"
        top, bottom, ten = mpz(abs(self._numerator)), mpz(self._denominator), mpz(10)
        scale = digits + 3 + (bottom.num_digits() - top.num_digits()) // 2
        quotient, lost = divmod(top * ten ** max(2 * scale, 0), bottom * ten ** max(-2 * scale, 0))
        root, rest = isqrt_rem(quotient)
        extra = len(str(root)) - digits
        kept, dropped = divmod(root, ten**extra)
        excess = 2 * dropped - ten**extra
        text = str(kept + (excess > 0 or (excess == 0 and bool(lost or rest or kept & 1))))
        exponent = len(text) - 1 + extra - scale
        text, sign = text[:digits], "-" if self._numerator < 0 else ""
        if -5 < exponent < 0:
            return f"{sign}0.{'0' * (-exponent - 1)}{text}"
        return f"{sign}{text[0]}.{text[1:]}".rstrip(".") + (f"e{exponent}" if exponent else "")

    def to_mpmath(self, digits: int = 50) -> Any:
        """An mpmath number with that many digits, in a context of its own: `mpmath.mp` is untouched."""
        import mpmath

        context = mpmath.MPContext()
        context.dps = digits
        with context.extraprec(20):
            root = context.sqrt(context.mpf(int(abs(self._numerator))) / int(self._denominator))
        return -root if self._numerator < 0 else +root

    def to_sympy(self) -> Any:
        """The exact SymPy expression. `sympy.sympify` gives the same."""
        import sympy

        square = self.signed_square
        root = sympy.sqrt(sympy.Rational(abs(square.numerator), square.denominator))
        return -root if square < 0 else root

    _sympy_ = to_sympy

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.to_mpmath(prec // 3 + 5)


def root_of(numerator: Any, denominator: Any) -> SignedRoot:
    """The signed root of numerator/denominator, unchecked: the denominator must be positive."""
    root = object.__new__(SignedRoot)
    root._numerator = numerator
    root._denominator = denominator
    return root


def _square_of(value: Any) -> tuple[Any, Any] | None:
    if isinstance(value, SignedRoot):
        return value._numerator, value._denominator
    if isinstance(value, int):
        return value * abs(value), 1
    if isinstance(value, numbers.Rational):
        top = int(value.numerator)
        return top * abs(top), int(value.denominator) ** 2
    return None
