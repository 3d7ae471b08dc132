"""Evaluating a user's formulas: exactly, with a word for what is undefined, and never for long."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gmpy2 import mpq

from cg_verify.claims.tally import BadCallError, TooLargeError
from cg_verify.claims.theory import Theory
from cg_verify.reference import series
from cg_verify.reference.indices import in_range
from cg_verify.reference.surds import Surd

LARGEST = dict.fromkeys(("binom", "multinomial", "factorial", "D"), 20_000)
LARGEST |= dict.fromkeys(("c", "C", "unitary", "first_sum", "second_sum", "racah_sum", "series"), 2_000)
"""The largest argument of each function."""
DEFINED: dict[str, Callable[..., bool]] = {"factorial": lambda a: a >= 0, "series": series.is_defined}
"""The functions that do not have a value everywhere."""
MOST_TERMS = 200_000
"""Of one sum, with those inside it."""
BITS_OF_A_TERM, CHEAP_ARGUMENT = 4096, 256
"""A longer term counts as several, and so does one that calls a function with a larger argument."""
MOST_BITS = 200_000
"""Of a power."""


def _bits(value: Any) -> int:
    return 0 if isinstance(value, Surd) else int(value.numerator.bit_length() + value.denominator.bit_length())


def _rational(value: Any, role: str) -> Any:
    """A root that is rational counts as that."""
    if not isinstance(value, Surd):
        return mpq(value)
    rationals = [root._rational() for root in value.roots()]
    if None in rationals:
        raise TooLargeError(f"{role} must be rational, and {value} is not")
    return mpq(sum(rationals))


class Guarded:
    """Stands for a theory."""

    def __init__(self, v: Theory) -> None:
        self._v, self._depth, self._left = v, 0, MOST_TERMS
        self.terms = 0
        """How many terms of sums have been added up."""
        vars(self).update({name: partial(self._call, name) for name in LARGEST})

    def __getattr__(self, name: str) -> Any:
        return getattr(self._v, name)

    def _call(self, name: str, *t: int) -> Any:
        if max(t) > LARGEST[name] or min(t) < -LARGEST[name]:
            raise TooLargeError(f"an argument of {name} is beyond {LARGEST[name]:,}")
        if self._depth and max(t) >= CHEAP_ARGUMENT:
            self._charge((max(t) // CHEAP_ARGUMENT) ** 2)
        if name == "unitary":
            return Surd.of(self._v.unitary(*t) if in_range(*t) else 0)
        if name in DEFINED and not DEFINED[name](*t):
            raise BadCallError(f"undefined: {name}({', '.join(map(str, t))})")
        return getattr(self._v, name)(*t)

    def sum(self, first: int, last: int, term: Callable[[int], Any]) -> Any:
        self._left = self._left if self._depth else MOST_TERMS
        self._charge(max(0, last - first + 1))
        self._depth += 1
        try:
            total = 0
            for index in range(first, last + 1):
                total += (value := term(index))
                if extra := (_bits(value) + _bits(total)) // BITS_OF_A_TERM:
                    self._charge(extra)
            return total
        finally:
            self._depth -= 1

    def _charge(self, terms: int) -> None:
        self._left, self.terms = self._left - terms, self.terms + min(terms, MOST_TERMS)
        if self._left < 0:
            raise TooLargeError(f"a sum is too much work: more than {MOST_TERMS:,} terms, or fewer of many digits")

    def ratio(self, numerator: Any, denominator: Any) -> Any:
        if denominator == 0:
            raise BadCallError("undefined: a division by zero")
        if isinstance(denominator, Surd):  # 1/√r = √r/r
            return denominator * numerator * (1 / _rational(denominator * denominator, "the square of a divisor"))
        return numerator * (1 / mpq(denominator))

    def root(self, square: Any) -> Surd:
        if (value := _rational(square, "what is under a root")) < 0:
            raise BadCallError(f"undefined: the root of {value}")
        return Surd.of(self._v.root(value))

    def power(self, base: Any, exponent: int) -> Any:
        if exponent < 0:
            return self.ratio(1, self.power(base, -exponent))
        if isinstance(base, Surd):
            square = _rational(base * base, "the square of a base")
            return self.power(square, exponent // 2) * (base if exponent % 2 else 1)
        base = mpq(base)
        if exponent * (max(abs(base.numerator), base.denominator).bit_length() - 1) > MOST_BITS:
            raise TooLargeError(f"a power has more than {MOST_BITS:,} bits")
        return base ** (exponent if abs(base) not in (0, 1) else min(exponent, 2 + exponent % 2))
