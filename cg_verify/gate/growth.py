"""Tests of whether known failures have become worse. Each returns a sentence that says how, or else None."""

from cg_verify.gate import rounds
from cg_verify.gate.rounds import Tally
from cg_verify.gate.state import Known
from cg_verify.report import numbering
from cg_verify.report.wording import figure
from cg_verify.text import counted

WORSE_FACTOR = 9.7
"""An error has regressed if it grows tenfold. This is a little less, because recorded errors are rounded."""


def of_error(before: float | None, after: float | None, what: str = "the worst error") -> str | None:
    if before and after and after >= WORSE_FACTOR * before:
        return f"{what} grew from {figure(before)} to {figure(after)}"
    return None


def of_cases(old: Known, new: Known) -> str | None:
    """Compare case by case. Both entries must have recorded the error of each case."""
    before, after = (numbering.unpack_sizes(entry.cases, entry.errors) for entry in (old, new))
    pairs = [(before[number], size) for number, size in after.items() if number in before]
    if grown := [(was, now) for was, now in pairs if was.level and now.error >= WORSE_FACTOR * was.error]:
        was, now = max(grown, key=lambda pair: pair[1].level - pair[0].level)
        growth = f"from {figure(was.error)} to {figure(now.error)}"
        return f"{counted(len(grown), 'known failure')} grew tenfold or more, one {growth}"
    turned = sum(now.gross and not was.gross for was, now in pairs)
    return f"{counted(turned, 'known failure')} turned gross" if turned else None


def of_witnesses(old: Known, new: Known) -> str | None:
    """Compare the errors at the examples that both runs recorded."""
    before, after = (rounds.unpack_witnesses(entry.witnesses) for entry in (old, new))
    reasons = (of_error(before.get(case), error, f"the error at {case}") for case, error in after.items())
    return next(filter(None, reasons), None)


def of_round(depth: int, before: Tally, after: Tally) -> str | None:
    """Compare the tallies of a round in which both runs asked for the same cases."""
    if reason := of_error(before.worst, after.worst, f"the worst error of round {depth}"):
        return reason
    if after.failures > before.failures:
        return f"round {depth} has {counted(after.failures, 'failure')}, before {before.failures:,}"
    if after.gross > before.gross:
        return f"round {depth} has {counted(after.gross, 'gross failure')}, before {before.gross:,}"
    if after.gross < before.gross:  # a gross error that has shrunk may now be the worst of those not gross
        return None
    return of_error(before.worst_not_gross, after.worst_not_gross, f"an error of round {depth}")


def of_totals(old: Known, new: Known) -> str | None:
    """Compare the worst errors, and whether any is gross. A baseline that recorded neither shows no growth."""
    turned = "known failures turned gross" if new.gross and old.gross is False else None
    return of_error(old.worst_error, new.worst_error) or turned


def of_fixed_cases(old: Known, new: Known) -> str | None:
    """Compare a check that asks for the same cases in every run, in as much detail as was recorded."""
    if old.errors and new.errors:
        return of_cases(old, new)
    before, after = (rounds.unpack_rounds(entry.rounds) for entry in (old, new))
    by_round = (of_round(depth, before.get(depth, Tally()), tally) for depth, tally in after.items())
    return of_witnesses(old, new) or of_totals(old, new) or next(filter(None, by_round), None)
