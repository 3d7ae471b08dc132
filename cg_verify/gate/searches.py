"""Comparing two searches of one route.

A search follows the library's answers. Two searches ask for the same cases until an answer differs, and up to there
they are compared exactly. If that difference is for the better, they go on to other cases, and the new one may meet
old failures that the other missed. Then only what such luck does not explain is a regression.
"""

import math
from collections import Counter
from collections.abc import Iterable

from msgspec.structs import replace

from cg_verify.audit.evidence.grouping import SAME_START
from cg_verify.gate import growth, rounds
from cg_verify.gate.rounds import Tally
from cg_verify.gate.state import WITHOUT_CASES, Key, Known, State
from cg_verify.report import numbering
from cg_verify.report.model import EVERY_SIZE, FIRST_RULES, FORBIDDEN_CHECKS, FORBIDDEN_LARGE, SEARCH, VALID_CHECKS

SEARCH_CHECKS = (SEARCH, FORBIDDEN_LARGE)
CRASH_OR_HANG = ("crash", "time-out")
BETTER_FACTOR = 2
"""An error that is this much smaller shows an improvement."""
FIRST_UNPLANNED_NUMBER = numbering.of_point([0] * 5)
"""The cases of the ladder are numbered below this. One that was met while shrinking is numbered by its labels."""


def planned_cases(entry: Known) -> set[int]:
    """Return the numbers of an entry's failing cases, without those that were only met while shrinking."""
    numbers = numbering.unpack(entry.cases)
    if entry.check == "ladder" and entry.errors:
        return {number for number in numbers if number < FIRST_UNPLANNED_NUMBER}
    return numbers


def _first_failing_j(entries: Iterable[Known], gross: bool = False) -> float:
    """Return the smallest j with a failure, or a gross one, on valid labels. It is infinite if there is none."""
    starts = (entry.gross_from_j if gross else entry.from_j for entry in entries if entry.check in VALID_CHECKS)
    return min((start for start in starts if start is not None), default=math.inf)


def _first_crash_j(entries: list[Known]) -> float:
    return _first_failing_j(entry for entry in entries if entry.kind in CRASH_OR_HANG)


def _fixed_case_failures(entries: list[Known]) -> set[tuple[object, ...]]:
    """Return the failures outside the search, which steer it, in a form that ignores how a file wraps its lines."""
    return {
        (entry.key, entry.failures, "".join(entry.cases.split()), "".join(entry.errors.split()), entry.rounds)
        for entry in entries
        if entry.check not in (*SEARCH_CHECKS, "theorems", *WITHOUT_CASES)
    }


def _has_fewer_failures(before: list[Known], after: list[Known]) -> bool:
    """Whether some check outside the search has fewer failures on valid labels, or fewer gross ones."""

    def counts(entries: list[Known]) -> Counter[tuple[str, bool]]:
        found = Counter[tuple[str, bool]]()
        for entry in entries:
            if entry.check in VALID_CHECKS and entry.check not in SEARCH_CHECKS:
                sizes = numbering.unpack_sizes(entry.cases, entry.errors).values() if entry.errors else ()
                found[entry.check, False] += entry.failures
                found[entry.check, True] += sum(size.gross for size in sizes)
        return found

    return bool(counts(before) - counts(after))


def _first_differing_round(before: list[Known], after: list[Known]) -> tuple[int, dict[Key, tuple[Tally, Tally]]]:
    """Find the first round in which two runs differ. Return its depth, and the old and new tallies that differ."""
    old, new = (
        {(depth, entry.key): tally for entry in run for depth, tally in rounds.unpack_rounds(entry.rounds).items()}
        for run in (before, after)
    )
    differing = sorted(place for place in old | new if old.get(place) != new.get(place))
    first = min((depth for depth, _ in differing), default=0)
    return first, {
        key: (old.get((depth, key), Tally()), new.get((depth, key), Tally()))
        for depth, key in differing
        if depth == first
    }


def _is_better(before: Tally, after: Tally) -> bool:
    return after.failures < before.failures or after.gross < before.gross or BETTER_FACTOR * after.worst < before.worst


class SearchComparison:
    """The old and the new search of one route, and which of their differences can be trusted."""

    def __init__(self, old_run: State, new_run: State, route: str) -> None:
        self._before = [entry for entry in old_run.known if entry.route == route]
        self._after = [entry for entry in new_run.known if entry.route == route]
        self._crashes_start_later = _first_crash_j(self._after) > _first_crash_j(self._before)
        self._worse_by_key: dict[Key, str | None] = {}
        self.diverged = _fixed_case_failures(self._before) != _fixed_case_failures(self._after)
        """Whether the searches went on to different cases, without showing a regression before they did."""
        self._has_mended = _has_fewer_failures(self._before, self._after)
        if not self.diverged:
            depth, tallies = _first_differing_round(self._before, self._after)
            self._worse_by_key = {
                key: growth.of_round(depth, *pair) for key, pair in tallies.items() if not _is_better(*pair)
            }
            self.diverged = bool(tallies) and not any(self._worse_by_key.values())
            self._has_mended = any(now.failures < was.failures for was, now in tallies.values())
        self.allows_for_luck = self.diverged and new_run.rules > FIRST_RULES
        """Whether a change may be put down to the different cases. The first edition of the rules never does that."""

    def is_adaptive(self, entry: Known) -> bool:
        """Whether the cases of this entry depend on the library's answers, and so may differ between runs.

        The exhaustive check of every size adapts only by stopping below a crash or a hang.
        """
        if entry.check == "ladder" and entry.cases:
            return not planned_cases(entry)
        return entry.check in SEARCH_CHECKS or (entry.check == EVERY_SIZE and self._crashes_start_later)

    @staticmethod
    def _of_same_kind(entry: Known, entries: list[Known]) -> list[Known]:
        checks = FORBIDDEN_CHECKS if entry.check in FORBIDDEN_CHECKS else VALID_CHECKS
        return [other for other in entries if other.check in checks and other.kind == entry.kind]

    def persists(self, old: Known) -> bool:
        """Whether the new run still has this kind of failure, in any check."""
        return bool(self._of_same_kind(old, self._after))

    def counterpart(self, new: Known) -> Known | None:
        """Merge all old failures of the same kind, from any check, into one entry to compare with."""
        if not (alike := self._of_same_kind(new, self._before)):
            return None
        return replace(
            min(alike, key=lambda entry: entry.from_j or 0),
            gross_from_j=min((e.gross_from_j for e in alike if e.gross_from_j is not None), default=None),
            worst_error=max(entry.worst_error or 0 for entry in alike),
            gross=any(entry.gross for entry in alike),
            broken_rules=[rule for entry in alike for rule in entry.broken_rules],
            witnesses="\n".join(entry.witnesses for entry in alike if entry.witnesses),
        )

    def growth(self, old: Known, new: Known) -> str | None:
        """Say how a kind of failure has become worse, if it has.

        A gross error can be of any size, so the worst errors of two searches that diverged are not compared then.
        """
        if rules := [rule for rule in new.broken_rules if rule not in old.broken_rules]:
            return f"now also for this broken rule: {', '.join(rules)}"
        totals = None if self.diverged and old.gross else growth.of_totals(old, new)
        return growth.of_witnesses(old, new) or totals or self._worse_by_key.get(new.key)

    def may_start_lower(self, before: float, after: float, is_gross: bool) -> bool:
        """Whether other cases can explain that a known kind of failure is met at a smaller j.

        Any change in the errors sends a climb elsewhere. But the sweeps, which find gross failures, move only if some
        failures were mended.
        """
        return self.allows_for_luck and SAME_START * after >= before and (self._has_mended or not is_gross)

    def was_hidden(self, new: Known) -> bool:
        """Whether a new kind of failure lies beyond known ones, where the search only went once those were fixed."""
        old_start = _first_failing_j(self._before, gross=bool(new.gross))
        new_start = _first_failing_j(self._after, gross=bool(new.gross))
        search_went_further = old_start < new_start or self._crashes_start_later
        return search_went_further and new.from_j is not None and new.from_j >= old_start
