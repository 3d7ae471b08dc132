"""Whether known failures have grown. Each function gives the reason, or None."""

from cg_verify.gate import traces
from cg_verify.gate.state import Known
from cg_verify.gate.traces import Tally
from cg_verify.report import numbering
from cg_verify.report.wording import figure
from cg_verify.text import counted

WORSE = 9.7
"""Tenfold, less what the recording of errors rounds off."""


def of_error(before: float | None, after: float | None, what: str = "the worst error") -> str | None:
    if before and after and after >= WORSE * before:
        return f"{what} grew from {figure(before)} to {figure(after)}"
    return None


def of_cases(old: Known, new: Known) -> str | None:
    """Both entries have the error of each case."""
    before, after = (numbering.unpack_sizes(entry.cases, entry.errors) for entry in (old, new))
    pairs = [(before[number], size) for number, size in after.items() if number in before]
    if grown := [(a, b) for a, b in pairs if a.level and b.error >= WORSE * a.error]:
        a, b = max(grown, key=lambda pair: pair[1].level - pair[0].level)
        growth = f"from {figure(a.error)} to {figure(b.error)}"
        return f"{counted(len(grown), 'known failure')} grew tenfold or more, one {growth}"
    turned = sum(b.gross and not a.gross for a, b in pairs)
    return f"{counted(turned, 'known failure')} turned gross" if turned else None


def of_witnesses(old: Known, new: Known) -> str | None:
    before, after = (traces.unpack_witnesses(entry.witnesses) for entry in (old, new))
    reasons = (of_error(before.get(case), error, f"the error at {case}") for case, error in after.items())
    return next(filter(None, reasons), None)


def of_round(depth: int, before: Tally, after: Tally) -> str | None:
    """Both runs asked for the same cases in this round."""
    if reason := of_error(before.worst, after.worst, f"the worst error of round {depth}"):
        return reason
    if after.failures > before.failures:
        return f"round {depth} has {counted(after.failures, 'failure')}, before {before.failures:,}"
    if after.gross > before.gross:
        return f"round {depth} has {counted(after.gross, 'gross failure')}, before {before.gross:,}"
    if after.gross < before.gross:  # those that are gross no longer may be the worst of the rest
        return None
    return of_error(before.worst_not_gross, after.worst_not_gross, f"an error of round {depth}")


def of_totals(old: Known, new: Known) -> str | None:
    """A baseline without sizes has nothing to compare."""
    turned = "known failures turned gross" if new.gross and old.gross is False else None
    return of_error(old.worst_error, new.worst_error) or turned


def of_fixed_cases(old: Known, new: Known) -> str | None:
    if old.errors and new.errors:
        return of_cases(old, new)
    before, after = (traces.unpack_rounds(entry.rounds) for entry in (old, new))
    by_round = (of_round(depth, before.get(depth, Tally()), tally) for depth, tally in after.items())
    return of_witnesses(old, new) or of_totals(old, new) or next(filter(None, by_round), None)
