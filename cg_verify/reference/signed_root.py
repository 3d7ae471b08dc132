"""Exact numbers of the form ±√(p/q)."""

import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, overload

from gmpy2 import is_square, isqrt, isqrt_rem, mpq, mpz

from cg_verify.errors import DIGITS, InputError
from cg_verify.reference.digits import formatted, padded, rounded, significant

Exact: TypeAlias = "SignedRoot | Fraction | int"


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

    Values compare, order and hash exactly. Products, quotients and integer powers are exact, and so is a sum
    that is again such a root. Any other sum, and arithmetic with a float, gives a float.

    >>> x = SignedRoot(Fraction(-1, 35))
    >>> str(x), float(x), x.signed_square
    ('-sqrt(1/35)', -0.1690308509457033, Fraction(-1, 35))
    >>> x * x == Fraction(1, 35)
    True
    >>> x < x**2 < 0.1, f"{x:.3f}", 2.0 * x
    (True, '-0.169', -0.3380617018914066)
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

    def __pos__(self) -> "SignedRoot":
        return self

    def __abs__(self) -> "SignedRoot":
        return root_of(abs(self._numerator), self._denominator)

    def _inexact(self, operation: Callable[[Any, Any], Any], other: object) -> Any:
        """Wider types, such as mpmath's and SymPy's, are left to do it themselves, at their own precision."""
        return operation(float(self), other) if isinstance(other, float | complex) else NotImplemented

    @overload
    def __mul__(self, other: Exact) -> "SignedRoot": ...
    @overload
    def __mul__(self, other: float) -> "SignedRoot | float": ...
    def __mul__(self, other: Any) -> Any:
        square = _square_of(other)
        if square is None:
            return self._inexact(operator.mul, other)
        return root_of(self._numerator * square[0], self._denominator * square[1])

    __rmul__ = __mul__

    def __truediv__(self, other: "Exact | float") -> Any:
        square = _square_of(other)
        return self._inexact(operator.truediv, other) if square is None else self * root_of(*square) ** -1

    def __rtruediv__(self, other: "Exact | float") -> Any:
        square = _square_of(other)
        return self._inexact(lambda x, y: y / x, other) if square is None else root_of(*square) * self**-1

    def __add__(self, other: "Exact | float") -> Any:
        square = _square_of(other)
        return self._inexact(operator.add, other) if square is None else _sum(self, root_of(*square))

    __radd__ = __add__

    def __sub__(self, other: "Exact | float") -> Any:
        square = _square_of(other)
        return self._inexact(operator.sub, other) if square is None else _sum(self, -root_of(*square))

    def __rsub__(self, other: "Exact | float") -> Any:
        return (-self).__add__(other)

    def __pow__(self, exponent: Fraction | float) -> Any:
        if not isinstance(exponent, numbers.Rational):
            return self._inexact(operator.pow, exponent)
        if exponent.denominator != 1:
            return float(self) ** float(exponent)
        power = int(exponent.numerator)
        if power < 0 and not self:
            raise ZeroDivisionError("division by a SignedRoot that is zero")
        square = mpq(abs(self._numerator), self._denominator) ** power
        return root_of(-square.numerator if self._numerator < 0 and power & 1 else square.numerator, square.denominator)

    def __rpow__(self, base: Fraction | float) -> Any:
        return self._inexact(lambda x, y: y**x, float(base) if isinstance(base, numbers.Rational) else base)

    def _compare(self, relation: Callable[[Any, Any], bool], other: object) -> Any:
        """x·|x| grows with x, so signed squares compare as their roots do. A float is its exact binary value."""
        if isinstance(other, float):
            if not math.isfinite(other):
                return relation(0.0, other)
            other = Fraction(other)
        square = _square_of(other)
        if square is None:
            return NotImplemented
        return relation(self._numerator * square[1], square[0] * self._denominator)

    def __eq__(self, other: object) -> Any:
        return self._compare(operator.eq, other)

    def __lt__(self, other: "Exact | float") -> Any:
        return self._compare(operator.lt, other)

    def __le__(self, other: "Exact | float") -> Any:
        return self._compare(operator.le, other)

    def __gt__(self, other: "Exact | float") -> Any:
        return self._compare(operator.gt, other)

    def __ge__(self, other: "Exact | float") -> Any:
        return self._compare(operator.ge, other)

    def __trunc__(self) -> int:
        whole = int(isqrt(abs(self._numerator) // self._denominator))
        return -whole if self._numerator < 0 else whole

    __int__ = __trunc__

    def __floor__(self) -> int:
        whole = int(self)
        return whole - 1 if self < whole else whole

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def __round__(self, places: int | None = None) -> int | Fraction:
        """As for a Fraction: exact, with ties to even."""
        size = int(rounded(abs(self._numerator), self._denominator, places or 0))
        whole = -size if self._numerator < 0 else size
        return whole if places is None else whole / Fraction(10) ** places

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

    def __format__(self, spec: str) -> str:
        """A float's format, correctly rounded at any precision. With no style or precision, the exact text."""
        return formatted(self._numerator, self._denominator, spec) or padded(str(self), spec)

    def to_latex(self) -> str:
        r"""The exact value in LaTeX, without dollar signs.

        >>> print(SignedRoot(Fraction(-1, 35)).to_latex(), SignedRoot(Fraction(1, 4)).to_latex())
        -\sqrt{\frac{1}{35}} \frac{1}{2}
        """
        value = self._rational()
        size = abs(mpq(self._numerator, self._denominator) if value is None else value)
        text = str(size) if size.denominator == 1 else rf"\frac{{{size.numerator}}}{{{size.denominator}}}"
        return ("-" if self._numerator < 0 else "") + (rf"\sqrt{{{text}}}" if value is None else text)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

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
        text, exponent = significant(abs(self._numerator), self._denominator, digits)
        sign = "-" if self._numerator < 0 else ""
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


def _sum(x: SignedRoot, y: SignedRoot) -> SignedRoot | float:
    """Exact if x·y is rational, since (x + y)² is then rational too."""
    x_squared, y_squared = (mpq(abs(each._numerator), each._denominator) for each in (x, y))
    product = (x * y)._rational()
    if product is not None:
        square = x_squared + 2 * product + y_squared
        return root_of(-square.numerator if x < -y else square.numerator, square.denominator)
    if x * y > 0:
        return float(x) + float(y)
    x, y = (x, y) if x_squared > y_squared else (y, x)
    # (x² − y²) / (x − y), in which nothing cancels.
    return float(x**-1 * abs(x_squared - y_squared)) / (1 - float(y / x))


def _square_of(value: Any) -> tuple[Any, Any] | None:
    if isinstance(value, SignedRoot):
        return value._numerator, value._denominator
    if isinstance(value, int):
        return value * abs(value), 1
    if isinstance(value, numbers.Rational):
        top = int(value.numerator)
        return top * abs(top), int(value.denominator) ** 2
    return None
