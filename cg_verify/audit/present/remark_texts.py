"""The sentence for each kind of remark."""

import math

from cg_verify.audit.evidence.remarks import INACCURATE, Note
from cg_verify.report.model import KINDS
from cg_verify.report.wording import figure


def _rounded_up(value: float) -> str:
    """Writes a number with two digits, and no smaller than it is.

    >>> _rounded_up(9.91e-15)
    '1e-14'
    """
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return figure(math.ceil(value / unit) * unit)


def remark_text(kind: str, about: str, note: Note) -> str:
    example = note.example
    match kind:
        case "tiny-zero":
            return f"Values as large as {_rounded_up(note.weight)} come back as zero."
        case "tiny-inaccurate":
            return f"Values as large as {_rounded_up(note.weight)} are off by more than {INACCURATE:.0%}."
        case "accidental-exception":
            return f"Forbidden labels raise {about}, which looks accidental."
        case "type-refused":
            return f"Labels as {about} are refused with {example.answer.exception}."
    error = f", with an error of {figure(example.error)}" if example.error else ""
    return f"Beyond --max-j, a family has a {KINDS[example.symptom.kind]} at j = {example.two_j / 2:g}{error}."
