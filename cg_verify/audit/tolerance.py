"""How close an answer has to be."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import gmpy2

from cg_verify.reference.pi_root import PiRoot, Value
from cg_verify.targets.answers import read

DEFAULTS = {"double": (1e-13, 1e-10), "single": (1e-6, 1e-4)}


@dataclass(frozen=True)
class Tolerance:
    """An answer is right if |error| ≤ atol + rtol·|exact|. An exact answer must be exactly right."""

    atol: float
    rtol: float
    single: bool = False

    @property
    def context(self) -> Any:
        """Arithmetic that is far finer than the tolerance. Threads must not share it."""
        finest = min(filter(None, (self.atol, self.rtol, 1e-20)))
        return gmpy2.context(precision=int(-math.log2(finest)) + 100)

    def approximate(self, value: Value) -> Any:
        if isinstance(value, PiRoot):
            value = value.bounds(self.context.precision)[0]
        root = self.context.sqrt(self.context.div(abs(value._numerator), value._denominator))
        return self.context.minus(root) if value._numerator < 0 else root

    def __str__(self) -> str:
        return f"{self.atol:g} + {self.rtol:g}*|exact|"

    def allowed(self, magnitude: Any, unit: Any = 1.0) -> Any:
        """`unit` is the natural size of the values."""
        return self.atol * unit + self.rtol * magnitude

    def read(self, token: str) -> Any:
        return read(token, self.context.precision)


GROSS = Tolerance(*DEFAULTS["single"])
"""A failure beyond this is gross."""


class Standard(NamedTuple):
    """What the answers of one route are held to."""

    usual: Tolerance
    for_singles: Tolerance
    """For answers that are float32."""
    rules: int
