"""The sentence for each kind of remark."""

import math

from cg_verify.audit.evidence.remarks import INACCURATE, Note
from cg_verify.report.model import KINDS
from cg_verify.report.wording import figure
from cg_verify.targets.crash_log import CrashLog
from cg_verify.targets.endings import STOP, is_stop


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
        case "stops-program":
            return (
                f"Forbidden labels stop the calling program, with a message: {example.answer.text.removeprefix(STOP)}"
            )
        case "type-refused" if is_stop(example.answer):
            return f"Labels as {about} are refused with {example.answer.text}"
        case "type-refused":
            return f"Labels as {about} are refused with {example.answer.exception}."
    error = f", with an error of {figure(example.error)}" if example.error else ""
    return f"Beyond --max-j, a family has a {KINDS[example.symptom.kind]} at j = {example.two_j / 2:g}{error}."


def incidents_text(log: CrashLog) -> str:
    """The remark on the crashes and hangs that have not come back."""
    first, count = log.incidents[0], len(log.incidents)
    what = f"{first.ending.how} {first.where}"
    if count > 1:
        return f"The process was lost {count:,} times in ways that could not be repeated. The first time, it {what}."
    if first.was_retried:
        return f"Once, the process {what}. That did not happen again when the same calls were made."
    return f"Once, the process {what}. There was no time to make all its calls again, or they were too many."
