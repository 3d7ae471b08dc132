"""What a program answered, and the numbers that its words spell."""

import math
import re
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpz

from cg_verify.reference.signed_root import root_of

ROUGH_BITS = 166
"""A long decimal is read to this precision unless a finer one is asked for."""

_INTEGER = r"(?:0x[0-9a-f]+|[0-9]+)"
_EXACT = re.compile(rf"(sq:)?([+-]?)({_INTEGER})(?:/({_INTEGER}))?")
_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:e[+-]?[0-9]{1,9})?")


class Answer(NamedTuple):
    state: str
    """value, error, unsupported, unreadable, crash, time-out or not-run."""
    text: str
    seconds: float | None = None
    """How long the call took. Of the answers from one call, only the first has it."""


def read(token: str, bits: int = ROUGH_BITS) -> Any:
    """The number that a token spells: a SignedRoot if it is exact, None if it is no number."""
    token = token.lower().removeprefix("single:")
    if found := _DECIMAL.fullmatch(token):
        if len((found[1] + (found[2] or "")).lstrip("0")) <= 17:
            return float(token)
        return gmpy2.mpfr(token, bits)
    if found := _EXACT.fullmatch(token):
        top, bottom = (mpz(text, 16 if "x" in text else 10) for text in (found[3], found[4] or "1"))
        top *= -1 if found[2] == "-" else 1
        return None if not bottom else root_of(top, bottom) if found[1] else root_of(top * abs(top), bottom**2)
    try:
        return float.fromhex(token) if "0x" in token or "nan" in token or "inf" in token else None
    except (ValueError, OverflowError):
        return None


def rough(answer: Answer) -> float:
    """The answer as a float, or NaN if it has no value."""
    value = read(answer.text) if answer.state == "value" else None
    try:
        return math.nan if value is None else float(value)
    except OverflowError:
        return math.inf
