"""Measures how closely a column's values agree with the exact ones, so that a pass claims no more than was seen."""

import math
from collections.abc import Callable
from typing import Any

import gmpy2
import numpy as np

from cg_verify.audit.judge.printed_digits import BEYOND_DOUBLE, Column
from cg_verify.audit.judge.tolerance import GUARD_BITS, Tolerance, approximate
from cg_verify.reference.pi_root import Value as Exact
from cg_verify.symbols.arrays import Floats
from cg_verify.tables.cells import Decimal
from cg_verify.text import counted

NOISE_DIGITS = 9
"""Beyond this many digits, the default tolerance is wider than the rounding."""
DIGITS_OF_DOUBLES = range(15, 18)
"""The significant digits to which a double may agree."""
FINEST_DOUBLE_RTOL = 1e-14
"""An error that was computed in doubles is too rough to be compared with a finer tolerance."""
BITS_PER_DIGIT = 4
LOG_OF_HALF = math.log10(0.5) + 1e-7
"""Half a unit, with a margin so that a value that was rounded from a tie keeps its last digit."""


def _places(log_error: float, most: int | None) -> int:
    """Returns the last decimal place in which this error is at most half a unit, but none after `most`."""
    return math.floor(min(LOG_OF_HALF - log_error, math.inf if most is None else most))


class Agreement:
    """The largest errors among the values of one column that passed.

    They are kept as logarithms, since a column may have more digits than a double has room for.
    """

    def __init__(self, column: Column, tolerance: Tolerance, strict: bool) -> None:
        self._column, self._tolerance, self._strict = column, tolerance, strict
        self._log_error = -math.inf
        self._log_scaled_error = -math.inf
        """In units of the place before the value's first digit."""
        self._within_tolerance = True
        """Whether the tolerance covers every error, with no allowance for rounding."""
        self._is_rounded = column.significant is not None and not column.is_exact
        self._is_long = (column.significant or 0) >= BEYOND_DOUBLE

    @property
    def is_exact(self) -> bool:
        return self._log_error == -math.inf and not self._is_rounded

    @property
    def needs_exact_errors(self) -> bool:
        """Tells whether the claim could be finer than a comparison of doubles can show."""
        has_many_digits = (self._column.significant or 0) >= DIGITS_OF_DOUBLES.start
        is_held_closely = has_many_digits and self._tolerance.rtol < FINEST_DOUBLE_RTOL
        return self.is_exact or self._is_long or is_held_closely

    def add(self, value: Decimal, exact: Exact, natural_size: Callable[[], float]) -> None:
        """Takes the error of one value, in exact arithmetic."""
        if exact == (typed := value.exact()):
            return
        context = gmpy2.context(precision=BITS_PER_DIGIT * len(value.digits) + GUARD_BITS)
        nearest = approximate(exact, context)
        error = abs(context.sub(nearest, typed)) or abs(nearest) * gmpy2.exp2(-context.precision)
        self.add_error(error, abs(nearest), natural_size)

    def add_error(self, error: Any, magnitude: Any, natural_size: Callable[[], float]) -> None:
        """Takes one error, and the magnitude of its exact value. The natural size is found only if it is needed."""
        if not error:
            return
        log_error = float(gmpy2.log10(error))
        leading = min(math.floor(gmpy2.log10(magnitude)) + 1, 0) if magnitude else 0
        self._log_error = max(self._log_error, log_error)
        self._log_scaled_error = max(self._log_scaled_error, log_error - leading)
        if self._within_tolerance and error > self._tolerance.rtol * magnitude:
            self._within_tolerance = bool(error <= self._tolerance.allowed(magnitude, natural_size()))

    def add_errors(self, errors: Floats, magnitudes: Floats) -> None:
        """Takes many errors at once. Only the worst by each measure matter."""
        if len(errors):
            scales = 10 ** np.minimum(np.floor(np.log10(np.where(magnitudes > 0, magnitudes, 1))) + 1, 0)
            for measure in (errors, errors / scales, errors - self._tolerance.allowed(magnitudes)):
                worst = measure.argmax()
                self.add_error(float(errors[worst]), float(magnitudes[worst]), lambda: 1.0)

    def claim(self, tolerance_note: str = "") -> str:
        """Says how closely all the values agree, as in "to 4 decimals"."""
        if self.is_exact:
            return "exactly"
        column = self._column
        decimals, digits = (
            _places(self._log_error, column.decimals),
            _places(self._log_scaled_error, column.significant),
        )
        lost_decimals, lost_digits = (column.decimals or 0) - decimals, (column.significant or 0) - digits
        holds_doubles = column.significant is None or NOISE_DIGITS < column.significant < BEYOND_DOUBLE
        needed_the_flags = not self._strict and min(lost_decimals, lost_digits) > 0
        if self._within_tolerance and (holds_doubles or needed_the_flags):
            return f"to within {self._tolerance}{tolerance_note}"
        if self._is_long and digits in DIGITS_OF_DOUBLES:
            return "to double precision only"
        if digits > 0 and (lost_digits, column.fixed) < (lost_decimals, not column.fixed):
            return f"to {counted(digits, 'significant digit')}"
        if decimals > 0:
            return f"to {counted(decimals, 'decimal')}"
        return f"to within 1e{math.ceil(self._log_error)}"
