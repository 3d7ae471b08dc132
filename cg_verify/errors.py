"""The errors that end a run with one message, and the sizes beyond which input is refused."""

import difflib
from collections.abc import Iterable
from typing import NamedTuple


class InputError(ValueError):
    """Bad usage or unreadable input. The command line prints its message and exits with 2."""


class InternalError(RuntimeError):
    """cg-verify itself has gone wrong, which says nothing about the code under test. The exit code is 3."""


class Limit(NamedTuple):
    """A size that is refused at once, because it would take hours or exhaust memory."""

    what: str
    most: int

    def refusal(self, name: str) -> InputError:
        return InputError(f"{name} is beyond the limit of {self.most:,} on {self.what} (see docs/limits.md)")

    def enforce(self, name: str, value: float) -> None:
        if value > self.most:
            raise self.refusal(name)


LABEL = Limit("angular-momentum labels", 1_000_000)
NINE_J_LABEL = Limit("the labels of a 9j symbol", 20_000)
WEIGHT = Limit("the weights of one coefficient", 2 * LABEL.most)
FORMULA_WEIGHT = Limit("the weights in a term-by-term formula", 20_000)
MATRIX_WEIGHT = Limit("the weights of one matrix", 1_000)
TABLE_WEIGHT = Limit("the weights of a printed table", 200)
PROJECTOR_WEIGHT = Limit("the weights of a projector", 100)
SWEEP_WEIGHT = Limit("the weights of an exhaustive check", 200)
AUDIT_J = Limit("the largest j of an audit", 20_000)
FILE_MEGABYTES = Limit("the megabytes in a table", 4_096)
JSON_MEGABYTES = Limit("the megabytes in one JSON document", 512)
ARRAY_MEGABYTES = Limit("the megabytes in a NumPy file, unpacked", 256)
ARRAY_ENTRIES = Limit("the entries in a NumPy file", 16_000_000)
CODE_MEGABYTES = Limit("the megabytes of source code or HTML", 4)
LINE_LENGTH = Limit("the characters in a line", 10_000_000)
NUMBER_LENGTH = Limit("the characters in a number", 500_000)
NESTING = Limit("levels of nesting", 40)
SECTIONS = Limit("different headers in a table", 200)
TABLE_LABEL = Limit("the labels in a table", 100_000)
TABLE_NINE_J_LABEL = Limit("the labels of a 9j symbol in a table", 2_000)
EXPORT_J = Limit("the largest j of an exported table", 12)
EXPORT_SIX_J = Limit("the largest j of an exported table of 6j symbols or W", 7)
EXPORT_NINE_J = Limit("the largest j of an exported table of 9j symbols", 3)
EXPORT_GAUNT = Limit("the largest l of an exported table of Gaunt coefficients", 16)
EXPORT_WEIGHT = Limit("the weights of an exported block", 100)
FORMULA_LENGTH = Limit("the characters in a formula", 4_000)
FORMULA_DEPTH = Limit("levels of nesting in a formula", 60)
CONDITION_LENGTH = Limit("the characters in a condition", 1_000)
CONDITION_POWER = Limit("powers in a condition", 8)
CLAIMS_KILOBYTES = Limit("the kilobytes in a file of claims", 256)
CLAIMS_IN_A_FILE = Limit("the identities in a file", 100)
NESTED_SUMS = Limit("sums inside each other", 3)
VARIABLES = Limit("the variables of an identity", 10)
DIGITS = Limit("decimal digits", 10_000)
SAMPLES = Limit("samples per statement or size", 100_000)
DEPTH = Limit("the rounds of an audit", 100_000)
JOBS = Limit("worker processes", 512)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence offering the known words nearest to a mistyped one, or nothing.

    >>> suggestion("regge72", ["regge-72", "table-1"])
    ' Did you mean regge-72?'
    """
    close = difflib.get_close_matches(word.lower(), list(known), n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(close)}?" if close else ""
