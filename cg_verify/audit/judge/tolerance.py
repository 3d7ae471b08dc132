"""How close an answer has to be to the exact value."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import gmpy2

from cg_verify.reference.pi_root import PiRoot, Value
from cg_verify.targets.answers import read

DEFAULTS = {"double": (1e-13, 1e-10), "single": (1e-6, 1e-4)}
"""The absolute and the relative tolerance of each precision."""
COARSEST_RESOLUTION, GUARD_BITS = 1e-20, 100
"""Exact comparisons resolve at least this much, and carry so many bits more."""


def approximate(value: Value, context: Any) -> Any:
    """An exact value as a number of the given gmpy2 arithmetic."""
    if isinstance(value, PiRoot):
        value = value.bounds(context.precision)[0]
    root = context.sqrt(context.div(abs(value._numerator), value._denominator))
    return context.minus(root) if value._numerator < 0 else root


@dataclass(frozen=True)
class Tolerance:
    """An answer is right if |error| ≤ atol + rtol·|exact|. An exact answer must be exactly right."""

    atol: float
    rtol: float
    single: bool = False

    @property
    def context(self) -> Any:
        """Arithmetic that is far finer than the tolerance. Threads must not share it."""
        finest = min(filter(None, (self.atol, self.rtol, COARSEST_RESOLUTION)))
        return gmpy2.context(precision=int(-math.log2(finest)) + GUARD_BITS)

    def approximate(self, value: Value) -> Any:
        """An exact value as a number of that arithmetic."""
        return approximate(value, self.context)

    def __str__(self) -> str:
        return f"{self.atol:g} + {self.rtol:g}*|exact|"

    def allowed(self, magnitude: Any, unit: Any = 1.0) -> Any:
        """The largest error that passes. `unit` is the natural size of the symbol's values."""
        return self.atol * unit + self.rtol * magnitude

    def read(self, token: str) -> Any:
        """The number that an answer spells, with enough digits to be judged by this tolerance."""
        return read(token, self.context.precision)


GROSS = Tolerance(*DEFAULTS["single"])
"""A failure beyond this is gross."""


class Tolerances(NamedTuple):
    """What the answers of one route are held to."""

    usual: Tolerance
    for_singles: Tolerance
    """For answers that are float32."""
