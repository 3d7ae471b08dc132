"""Evaluating a user's formulas: exactly, with a word for what is undefined, and never for long."""

from collections.abc import Callable
from functools import partial
from operator import add, mul
from typing import Any

from gmpy2 import mpq

from cg_verify.check.own import costs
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
LARGEST_INDEX = 10**18
"""Of a sum."""
MOST_BITS = 200_000
"""Of a power."""
MOST_WORK = 0.6 * costs.SECOND
"""For both sides of an identity at one point."""


class Guarded:
    """Stands for a theory, and counts the work of each step before it is taken."""

    def __init__(self, v: Theory) -> None:
        self._v, self._allowed, self._term_cost = v, MOST_WORK, costs.STEP
        self.terms, self.work = 0, 0.0
        """How many terms of sums have been added up so far, and what all steps have cost."""
        vars(self).update({name: partial(self._call, name) for name in LARGEST})

    def __getattr__(self, name: str) -> Any:
        return getattr(self._v, name)

    def begin_point(self, term_length: int) -> None:
        """Start on another point of an identity, whose sums have terms of up to so many characters."""
        self._allowed, self._term_cost = self.work + MOST_WORK, costs.STEP + costs.CHARACTER * term_length

    def _charge(self, cost: float) -> None:
        if self.work + cost > self._allowed:
            raise TooLargeError("one value is too much work, with too many terms, digits or different roots")
        self.work += cost

    def _call(self, name: str, *t: int) -> Any:
        if max(t) > LARGEST[name] or min(t) < -LARGEST[name]:
            raise TooLargeError(f"an argument of {name} is beyond {LARGEST[name]:,}")
        if name in DEFINED and not DEFINED[name](*t):
            raise BadCallError(f"undefined: {name}({', '.join(map(str, t))})")
        self._charge(costs.OF_CALL[name](*t))
        if name == "unitary":
            return Surd.of(self._v.unitary(*t) if in_range(*t) else 0)
        return getattr(self._v, name)(*t)

    def combined(self, operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
        self._charge(costs.of_operation(left, right, operation is mul))
        return operation(left, right)

    def sum(self, first: int, last: int, term: Callable[[int], Any]) -> Any:
        if first > last:
            return 0
        if max(-first, last) > LARGEST_INDEX:
            raise TooLargeError(f"the index of a sum goes beyond {LARGEST_INDEX:,}")
        self._charge((last - first + 1) * self._term_cost)
        self.terms += last - first + 1
        total = 0
        for index in range(first, last + 1):
            total = self.combined(add, total, term(index))
        return total

    def _rational(self, value: Any, role: str) -> Any:
        """A root that is rational counts as that."""
        self._charge(costs.of_operation(value, value, is_product=False))
        if not isinstance(value, Surd):
            return mpq(value)
        rationals = [root._rational() for root in value.roots()]
        if None in rationals:
            raise TooLargeError(f"{role} must be rational, and {value} is not")
        return mpq(sum(rationals))

    def ratio(self, numerator: Any, denominator: Any) -> Any:
        if denominator == 0:
            raise BadCallError("undefined: a division by zero")
        if isinstance(denominator, Surd):  # 1/√r = √r/r
            numerator = self.combined(mul, denominator, numerator)
            denominator = self._rational(self.combined(mul, denominator, denominator), "the square of a divisor")
        return self.combined(mul, numerator, 1 / mpq(denominator))

    def root(self, square: Any) -> Surd:
        if (value := self._rational(square, "what is under a root")) < 0:
            raise BadCallError(f"undefined: the root of {value}")
        return Surd.of(self._v.root(value))

    def power(self, base: Any, exponent: int) -> Any:
        if exponent < 0:
            return self.ratio(1, self.power(base, -exponent))
        if isinstance(base, Surd):
            square = self._rational(self.combined(mul, base, base), "the square of a base")
            return self.combined(mul, self.power(square, exponent // 2), base if exponent % 2 else 1)
        base = mpq(base)
        bits = exponent * (max(abs(base.numerator), base.denominator).bit_length() - 1)
        if bits > MOST_BITS:
            raise TooLargeError(f"a power has more than {MOST_BITS:,} bits")
        self._charge(costs.STEP + costs.of_digits(bits // 2, bits // 2))
        return base ** (exponent if abs(base) not in (0, 1) else min(exponent, 2 + exponent % 2))
