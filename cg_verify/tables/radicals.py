"""Exact values as computer algebra systems and people print them: products, quotients, square roots and π."""

import re

from gmpy2 import mpq

from cg_verify.errors import NESTING, NUMBER_LENGTH
from cg_verify.reference.pi_root import PiRoot, Value
from cg_verify.reference.signed_root import root_of

_TOKEN = re.compile(r"(\d+\.?\d*|\.\d+)(?:[ed]([+-]?\d{1,3}))?|sqrtf?|frac|\*\*|\S", re.ASCII)
_IGNORED = re.compile(r"\b(?:math|np|numpy|sympy|std)(?:\.|::)|\\left|\\right|\\[dt](?=frac)|\\,|[\\$]")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_LARGEST_EXPONENT = 256
_PI = re.compile(r"(?<![a-z_])(?:m_)?pi(?![a-z_])|\\pi|π", re.IGNORECASE)
_PI_STAND_IN = 1024
"""A number that takes the place of π. It is a square, and too large to be accepted as an exponent."""


class _Reader:
    """Parses an expression by recursive descent. Every value on the way is held as its signed square."""

    def __init__(self, text: str, pi: int) -> None:
        self._pi = mpq(pi)
        self._tokens = list(_TOKEN.finditer(_IGNORED.sub("", text.lower().replace("√", "sqrt"))))[::-1]
        self._depth = 0

    def peek(self) -> str:
        return self._tokens[-1][0] if self._tokens else ""

    def _take(self, *wanted: str) -> str:
        return self._tokens.pop()[0] if self.peek() in wanted else ""

    def product(self) -> mpq:
        value = self._signed()
        while (operator := self._take("*", "/", "·", "×")) or self.peek() in ("sqrt", "(", "π"):
            value = value / self._signed() if operator == "/" else value * self._signed()
            _enforce_length(_bits(value))
        return value

    def _signed(self) -> mpq:
        NESTING.enforce("a value", self._depth)
        self._depth += 1
        sign = -1 if self._take("-", "+") == "-" else 1
        value = self._atom()
        if self._take("^", "**"):
            value = _power(value, _rational_root(self._signed()))
        self._depth -= 1
        return sign * value

    def _atom(self) -> mpq:
        if not self._tokens:
            raise ValueError
        token = self._tokens.pop()
        if token[1]:
            whole, _, decimals = token[1].partition(".")
            return (mpq(whole + decimals, 10) * mpq(10) ** (int(token[2] or 0) - len(decimals))) ** 2
        if token[0] == "π":
            return self._pi**2
        if token[0] in ("sqrt", "sqrtf", "frac") and self.peek() not in ("sqrt", "sqrtf", "frac"):
            return self._atom() / self._atom() if token[0] == "frac" else _power(self._atom(), mpq(1, 2))
        if token[0] in _CLOSING:
            value = self.product()
            if self._take(_CLOSING[token[0]]):
                return value
        raise ValueError


def _bits(value: mpq) -> int:
    return int(max(value.numerator.bit_length(), value.denominator.bit_length()))


def _enforce_length(bits: float) -> None:
    NUMBER_LENGTH.enforce("a value", bits / 7)  # a digit is less than seven bits of a square


def _rational_root(square: mpq) -> mpq:
    """Returns the rational with this signed square, and raises ValueError if there is none."""
    value = root_of(square.numerator, square.denominator)._rational()
    if value is None:
        raise ValueError
    return value


def _power(square: mpq, exponent: mpq) -> mpq:
    """Raises a signed square to a whole or half-integer power."""
    if exponent.denominator > 2 or abs(exponent) > _LARGEST_EXPONENT or (exponent.denominator == 2 and square < 0):
        raise ValueError
    _enforce_length(_bits(square) * float(abs(exponent)))
    return (_rational_root(square) if exponent.denominator == 2 else square) ** int(exponent.numerator)


def _square(text: str, pi: int) -> mpq | None:
    """Returns the signed square of the expression with this number for π, or None if it cannot be read."""
    reader = _Reader(text, pi)
    try:
        square = reader.product()
    except (ValueError, ZeroDivisionError) as error:
        if type(error) not in (ValueError, ZeroDivisionError):  # a limit
            raise
        return None
    return None if reader.peek() else square


def _over_pi(text: str, power: int) -> mpq | None:
    """Returns q if the text's signed square is q over this power of π.

    An expression has no sums, so evaluating it with two different numbers for π reveals the power.
    """
    text = _PI.sub("π", text)
    square = _square(text, 1)
    return square if square is not None and _square(text, _PI_STAND_IN) == square / _PI_STAND_IN**power else None


def read_radical(text: str) -> Value | None:
    """Returns the exact value, or None if the text is no such expression.

    >>> [str(read_radical(text)) for text in ("sqrt(715)/143", "-1/Sqrt[6]", "(2/3)^(1/2)", "1/2^(3/2)", "1+1")]
    ['sqrt(5/143)', '-sqrt(1/6)', 'sqrt(2/3)', 'sqrt(1/8)', 'None']
    >>> [str(read_radical(text)) for text in ("-1/(2 Sqrt[Pi])", "√(5/(4π))", "pi/4")]
    ['-sqrt(1/(4*pi))', 'sqrt(5/(4*pi))', 'None']
    """
    has_pi = _PI.search(text)
    if (square := _over_pi(text, 1) if has_pi else _square(text, 1)) is None:
        return None
    root = root_of(square.numerator, square.denominator)
    return PiRoot(root) if has_pi and root else root


def root_over_pi(text: str) -> PiRoot | None:
    """Returns the value with this signed square, if that is a fraction over π.

    >>> print(root_over_pi("-3/20/pi"))
    -sqrt(3/(20*pi))
    """
    square = _over_pi(text, 2) if _PI.search(text) else None
    fraction = square and root_of(square.numerator, square.denominator)._rational()
    return PiRoot(root_of(fraction.numerator, fraction.denominator)) if fraction else None
