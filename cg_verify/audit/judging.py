"""Comparing one answer with the exact value."""

import math
import struct
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from cg_verify.reference.signed_root import SignedRoot
from cg_verify.report.model import KINDS
from cg_verify.targets.answers import Answer, read

NOT_JUDGED = ("unsupported", "not-run")
DEFAULTS = {"double": (1e-13, 1e-10), "single": (1e-6, 1e-4)}


@dataclass(frozen=True)
class Tolerance:
    """An answer is right if |error| ≤ atol + rtol·|exact|. An exact answer must be exactly right."""

    atol: float
    rtol: float
    single: bool = False

    @cached_property
    def context(self) -> Any:
        """Arithmetic that is far finer than the tolerance."""
        finest = min(filter(None, (self.atol, self.rtol, 1e-20)))
        return gmpy2.context(precision=int(-math.log2(finest)) + 100)

    def approximate(self, value: SignedRoot) -> Any:
        root = self.context.sqrt(self.context.div(abs(value._numerator), value._denominator))
        return self.context.minus(root) if value._numerator < 0 else root

    def read(self, token: str) -> Any:
        return read(token, self.context.precision)


class Judgement(NamedTuple):
    kind: str | None
    """A kind of failure, one of NOT_JUDGED, or None if the answer is right."""
    absolute: float | None = None
    relative: float | None = None
    ulps: float | None = None
    correctly_rounded: bool = False

    @property
    def failed(self) -> bool:
        return self.kind in KINDS


def _to_single(value: float) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0]) if abs(value) < 1e38 else value


def _finite(value: Any) -> float:
    return min(float(value), 1e308)


def judge(answer: Answer, exact: SignedRoot, tolerance: Tolerance, forbidden: bool = False) -> Judgement:
    """For forbidden labels the exact value is zero, and a clean exception is right too."""
    if answer.state in ("error", "unsupported") and forbidden:
        return Judgement(None)
    if answer.state not in ("value", "unreadable"):
        return Judgement("refusal" if answer.state == "error" else answer.state)
    value = tolerance.read(answer.text) if answer.state == "value" else None
    if value is None:
        return Judgement("nonzero" if forbidden else "wrong-value")
    is_exact = isinstance(value, SignedRoot)
    if is_exact and value == exact:
        return Judgement(None, 0.0, 0.0, 0.0, True)
    got, context = tolerance.approximate(value) if is_exact else value, tolerance.context
    if not gmpy2.is_finite(got):
        return Judgement("not-finite")
    precise, nearest = tolerance.approximate(exact), float(exact)
    error, magnitude = context.abs(context.sub(got, precise)), context.abs(precise)
    allowed = context.fma(magnitude, tolerance.rtol, tolerance.atol)
    if not is_exact and error <= allowed:
        kind = None
    elif forbidden:
        kind = "nonzero"
    elif not got:
        kind = "false-zero"
    elif value == -exact if is_exact else context.abs(context.add(got, precise)) <= allowed:
        kind = "wrong-sign"
    else:
        kind = "wrong-value"
    if tolerance.single:
        unit, rounded = max(math.ulp(nearest) * 2**29, 2.0**-149), _to_single(float(got)) == _to_single(nearest)
    else:
        unit, rounded = math.ulp(nearest), float(got) == nearest
    if not exact:
        return Judgement(kind, _finite(error), None, None, rounded)
    return Judgement(kind, _finite(error), _finite(error / magnitude), _finite(error / unit), rounded)


def show_exact(value: SignedRoot) -> str:
    """
    >>> show_exact(root_of(-1, 35)), show_exact(root_of(1, 4))
    ('-0.1690308509457033 = -sqrt(1/35)', '0.5 = 1/2')
    """
    if abs(value._numerator.bit_length() - value._denominator.bit_length()) > 2000 and value:
        return value.to_decimal()
    text = str(value) if mpq(value._numerator, value._denominator).denominator < 10**24 else ""
    return text if text in ("0", "1", "-1") else f"{float(value)!r} = {text}".removesuffix(" = ")


def show_answer(answer: Answer, tolerance: Tolerance) -> str:
    if answer.state != "value":
        return {"error": "the exception ", "unreadable": ""}.get(answer.state, "nothing: it ") + answer.text
    value = tolerance.read(answer.text)
    if isinstance(value, SignedRoot):
        return show_exact(value)
    return repr(value) if isinstance(value, float) and "0x" in answer.text else answer.text.removeprefix("single:")
