"""Exact numbers of the form ±√(p/(qπ))."""

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar

import gmpy2

from cg_verify.reference.digits import formatted, padded
from cg_verify.reference.signed_root import SignedRoot, root_of

FIRST_BITS = 128
_Result = TypeVar("_Result")


@lru_cache(maxsize=16)
def _around_one_over_root_pi(bits: int) -> list[SignedRoot]:
    bounds = (gmpy2.context(precision=bits, round=way).const_pi() for way in (gmpy2.RoundUp, gmpy2.RoundDown))
    return [root_of(*reversed(pi.as_integer_ratio())) for pi in bounds]


class PiRoot:
    """A `SignedRoot` divided by √π. Whatever is rounded is correctly rounded.

    Values compare, order and hash exactly. A product with an exact number is exact, and other arithmetic gives a float.

    >>> x = PiRoot(SignedRoot(Fraction(1, 4)))
    >>> str(x), float(x), f"{2 * x:.20f}", x < 0.3
    ('sqrt(1/(4*pi))', 0.28209479177387814, '0.56418958354775628695', True)
    """

    __slots__ = ("times_root_pi",)

    def __init__(self, times_root_pi: SignedRoot) -> None:
        self.times_root_pi = times_root_pi

    def bounds(self, bits: int) -> list[SignedRoot]:
        """Two numbers on either side of it, which agree to about so many bits."""
        return [self.times_root_pi * factor for factor in _around_one_over_root_pi(bits)]

    def _settled(self, monotone: Callable[[SignedRoot], _Result]) -> _Result:
        """π is transcendental, so the value is never a tie, and two bounds that are close enough agree."""
        bits = FIRST_BITS
        while True:
            first, second = map(monotone, self.bounds(bits))
            if first == second:
                return first
            bits *= 2

    def __float__(self) -> float:
        return self._settled(float)

    def __bool__(self) -> bool:
        return bool(self.times_root_pi)

    def __neg__(self) -> "PiRoot":
        return PiRoot(-self.times_root_pi)

    def __abs__(self) -> "PiRoot":
        return PiRoot(abs(self.times_root_pi))

    def _inexact(self, operation: Callable[[Any, Any], Any], other: object) -> Any:
        if isinstance(other, PiRoot | SignedRoot | Fraction):
            other = float(other)
        return operation(float(self), other) if isinstance(other, int | float | complex) else NotImplemented

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, SignedRoot | Fraction | int):
            return PiRoot(self.times_root_pi * other)
        return self._inexact(operator.mul, other)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, SignedRoot | Fraction | int):
            return PiRoot(self.times_root_pi / other)
        return self._inexact(operator.truediv, other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._inexact(lambda x, y: y / x, other)

    def __add__(self, other: Any) -> Any:
        return self._inexact(operator.add, other)

    def __sub__(self, other: Any) -> Any:
        return self._inexact(operator.sub, other)

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __pow__(self, exponent: Any) -> Any:
        return self._inexact(operator.pow, exponent)

    __rmul__, __radd__ = __mul__, __add__

    def _compare(self, relation: Callable[[Any, Any], bool], other: object) -> Any:
        if isinstance(other, PiRoot):
            return relation(self.times_root_pi, other.times_root_pi)
        if not isinstance(other, SignedRoot | Fraction | int | float):
            return NotImplemented
        return self._settled(lambda bound: relation(bound, other))

    def __eq__(self, other: object) -> Any:
        return self._compare(operator.eq, other)

    def __lt__(self, other: Any) -> Any:
        return self._compare(operator.lt, other)

    def __le__(self, other: Any) -> Any:
        return self._compare(operator.le, other)

    def __gt__(self, other: Any) -> Any:
        return self._compare(operator.gt, other)

    def __ge__(self, other: Any) -> Any:
        return self._compare(operator.ge, other)

    def __hash__(self) -> int:
        return hash(("pi", self.times_root_pi)) if self else 0

    def __round__(self, places: int | None = None) -> int | Fraction:
        return self._settled(lambda bound: bound.__round__(places))

    def _spelled(self, form: str, pi: str, times: str) -> str:
        if not self:
            return "0"
        square = gmpy2.mpq(self.times_root_pi._numerator, self.times_root_pi._denominator)
        below = pi if square.denominator == 1 else times.format(square.denominator)
        return "-" * bool(square < 0) + form.format(abs(square.numerator), below)

    def __str__(self) -> str:
        return self._spelled("sqrt({}/{})", "pi", "({}*pi)")

    def __repr__(self) -> str:
        return f"PiRoot({self.times_root_pi!r})"

    def __format__(self, spec: str) -> str:
        text = self._settled(lambda bound: formatted(bound._numerator, bound._denominator, spec))
        return text or padded(str(self), spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return PiRoot, (self.times_root_pi,)

    def to_latex(self) -> str:
        return self._spelled(r"\sqrt{{\frac{{{}}}{{{}}}}}", r"\pi", r"{}\pi")

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def to_decimal(self, digits: int = 17) -> str:
        return self._settled(lambda bound: bound.to_decimal(digits))

    def to_mpmath(self, digits: int = 50) -> Any:
        return self.bounds(4 * digits + FIRST_BITS)[0].to_mpmath(digits)

    def to_sympy(self) -> Any:
        import sympy

        return self.times_root_pi.to_sympy() / sympy.sqrt(sympy.pi)

    _sympy_ = to_sympy

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.to_mpmath(prec // 3 + 5)


Value: TypeAlias = SignedRoot | PiRoot
