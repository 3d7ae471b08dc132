"""A program's answers, and how their text is read as numbers."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpz

from cg_verify.reference.signed_root import root_of
from cg_verify.symbols.symbol import Case
from cg_verify.targets.worker import MASKED

ROUGH_BITS = 166
"""A long decimal is read to this precision unless a finer one is asked for."""

DOUBLE_DIGITS = 17
"""A decimal with no more significant digits is read as a float."""

SINGLE = "single:"
PROGRAMMING_ERRORS = ("NameError", "UnboundLocalError", "RecursionError")
REFUSALS = ("error", "unsupported")
CRASH_OR_HANG = ("crash", "time-out")

_EXCEPTION = re.compile(r"([A-Za-z_][\w.]{0,60})(?::|$)")
_COMPLEX = re.compile(rf"(?:{SINGLE})?complex\(([^,]+),([^,]+)\)")
_INTEGER = r"(?:0x[0-9a-f]+|[0-9]+)"
_EXACT = re.compile(rf"(sq:)?([+-]?)({_INTEGER})(?:/({_INTEGER}))?")
_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:e[+-]?[0-9]{1,9})?")


class Answer(NamedTuple):
    """The outcome of one call, with the value or the message as text."""

    state: str
    """value, error, unsupported, unreadable, crash, time-out or not-run."""
    text: str

    @property
    def exception(self) -> str:
        """The name of the exception's type, as far as the text gives one."""
        found = _EXCEPTION.match(self.text)
        return found[1] if found else "an error"

    @property
    def is_slip(self) -> bool:
        """Whether it is a programming error: an exception that no program raises on purpose."""
        return self.state == "error" and self.exception in PROGRAMMING_ERRORS

    @property
    def is_masked(self) -> bool:
        """Whether a mask hides the value. That is as good as a zero, and no better."""
        return self.state == "value" and self.text.removeprefix(SINGLE) == MASKED

    @property
    def parts(self) -> tuple[str, str | None]:
        """The text of the value's real part, and of its imaginary part if it has one."""
        found = _COMPLEX.fullmatch(self.text)
        return (found[1], found[2]) if found else (self.text, None)


NOT_RUN = Answer("not-run", "")


def read(token: str, bits: int = ROUGH_BITS) -> Any:
    """Read the number that a token spells: a SignedRoot if it is exact, and None if it is no number."""
    token = token.lower().removeprefix(SINGLE)
    if found := _DECIMAL.fullmatch(token):
        digits = found[1] + (found[2] or "")
        if len(digits.lstrip("0")) <= DOUBLE_DIGITS:
            return float(token)
        return gmpy2.mpfr(token, bits)
    if found := _EXACT.fullmatch(token):
        numerator, denominator = (mpz(text, 16 if "x" in text else 10) for text in (found[3], found[4] or "1"))
        if not denominator:
            return None
        if found[2] == "-":
            numerator = -numerator
        is_square = bool(found[1])
        return root_of(numerator, denominator) if is_square else root_of(numerator * abs(numerator), denominator**2)
    try:
        return float.fromhex(token) if "0x" in token or "nan" in token or "inf" in token else None
    except (ValueError, OverflowError):
        return None


def as_float(token: str) -> float:
    """Return the number that a token spells as a float, or NaN if it spells none."""
    value = read(token)
    try:
        return math.nan if value is None else float(value)
    except OverflowError:
        return math.inf


def rough(answer: Answer) -> float:
    """Return the answer as a float, or NaN if it has no value. A complex one gives its modulus, with a sign."""
    if answer.state != "value":
        return math.nan
    if answer.is_masked:
        return 0.0
    real, imaginary = answer.parts
    value = as_float(real)
    return value if imaginary is None else math.copysign(math.hypot(value, as_float(imaginary)), value)


class Answers:
    """The answers to many cases. Doubles and singles stay in arrays, and only the others keep their text."""

    def __init__(self, count: int) -> None:
        self.values = np.full(count, math.nan)
        """Each answer as a float, as far as it is one."""
        self.single = np.zeros(count, bool)
        self.ran = np.zeros(count, bool)
        self.text_answers: dict[int, Answer] = {}
        self.forbidden_entries: list[tuple[Case, Answer]] = []
        """For a family or a block, the largest of the entries that a selection rule sets to zero."""
        self.seconds, self.timed_calls = 0.0, 0

    @classmethod
    def joined(cls, parts: Sequence["Answers"]) -> "Answers":
        """Return the answers of several groups of cases as one, without their times and forbidden entries."""
        whole, start = cls(sum(map(len, parts))), 0
        for part in parts:
            rows = slice(start, start + len(part))
            whole.values[rows], whole.single[rows], whole.ran[rows] = part.values, part.single, part.ran
            whole.text_answers |= {start + row: answer for row, answer in part.text_answers.items()}
            start = rows.stop
        return whole

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, row: int) -> Answer:
        if row in self.text_answers:
            return self.text_answers[row]
        if not self.ran[row]:
            return NOT_RUN
        prefix = SINGLE if self.single[row] else ""
        return Answer("value", prefix + repr(float(self.values[row])))

    def put(self, row: int, answer: Answer) -> None:
        """Store the answer to the case in this row."""
        if answer.state == NOT_RUN.state:
            return
        real, imaginary = answer.parts
        value = read(real) if answer.state == "value" else None
        self.ran[row], self.single[row] = True, value is not None and answer.text.startswith(SINGLE)
        if type(value) is float and imaginary is None:
            self.values[row] = value
        else:
            self.values[row], self.text_answers[row] = rough(answer), answer
