"""Comparing two searches of one route.

A search follows the library's answers. Two searches ask for the same cases until an answer differs, and up to there
they are compared exactly. If that difference is for the better, they go on to other cases, and the new one may meet
old failures that the other missed. Then only what such luck does not explain is a regression.
"""

import math
from collections.abc import Iterable

from msgspec.structs import replace

from cg_verify.audit.grouping import SAME_START
from cg_verify.gate import growth, traces
from cg_verify.gate.state import WITHOUT_CASES, Key, Known, State
from cg_verify.gate.traces import Tally
from cg_verify.report import numbering
from cg_verify.report.model import EVERY_SIZE, FIRST_RULES, FORBIDDEN_CHECKS, FORBIDDEN_LARGE, SEARCH, VALID_CHECKS

SEARCHED = (SEARCH, FORBIDDEN_LARGE)
CRASH_OR_HANG = ("crash", "time-out")
MARKEDLY = 2
"""An error that is this much smaller shows an improvement."""
FIRST_POINT = numbering.of_point([0] * 5)
"""The cases of the ladder are numbered below this. One that was met while shrinking is numbered by its labels."""


def planned_cases(entry: Known) -> set[int]:
    numbers = numbering.unpack(entry.cases)
    return {n for n in numbers if n < FIRST_POINT} if entry.check == "ladder" and entry.errors else numbers


def _frontier(entries: Iterable[Known], gross: bool = False) -> float:
    starts = (entry.gross_from_j if gross else entry.from_j for entry in entries if entry.check in VALID_CHECKS)
    return min((start for start in starts if start is not None), default=math.inf)


def _fingerprint(entry: Known) -> tuple[object, ...]:
    return entry.key, entry.failures, "".join(entry.cases.split()), "".join(entry.errors.split()), entry.rounds


def _is_better(before: Tally, after: Tally) -> bool:
    return after.failures < before.failures or after.gross < before.gross or MARKEDLY * after.worst < before.worst


class Searches:
    def __init__(self, old_run: State, new_run: State, route: str) -> None:
        before, after = ([entry for entry in run.known if entry.route == route] for run in (old_run, new_run))
        self._before, self._after = before, after
        old, new = (_frontier(entry for entry in side if entry.kind in CRASH_OR_HANG) for side in (before, after))
        self._ceiling_rose = new > old
        old_answers, new_answers = (
            {_fingerprint(e) for e in side if e.check not in (*SEARCHED, "theorems", *WITHOUT_CASES)}
            for side in (before, after)
        )
        self.parted = old_answers != new_answers
        """Whether the searches went on to other cases, without a regression that they show themselves."""
        self._worse = {} if self.parted else self._first_difference()
        self.is_forgiving = self.parted and new_run.rules > FIRST_RULES

    def _first_difference(self) -> dict[Key, str | None]:
        old, new = (
            {(depth, e.key): tally for e in side for depth, tally in traces.unpack_rounds(e.rounds).items()}
            for side in (self._before, self._after)
        )
        differing = sorted(spot for spot in old | new if old.get(spot) != new.get(spot))
        depth = min((depth for depth, _ in differing), default=0)
        pairs = {key: (old.get((d, key), Tally()), new.get((d, key), Tally())) for d, key in differing if d == depth}
        worse = {key: growth.of_round(depth, *pair) for key, pair in pairs.items() if not _is_better(*pair)}
        self.parted = bool(pairs) and not any(worse.values())
        return worse

    def covers(self, entry: Known) -> bool:
        """Whether its cases depend on the answers. The exhaustion's do only in that it stops below a crash."""
        if entry.check == "ladder" and entry.cases:
            return not planned_cases(entry)
        return entry.check in SEARCHED or (entry.check == EVERY_SIZE and self._ceiling_rose)

    @staticmethod
    def _alike(entry: Known, side: list[Known]) -> list[Known]:
        checks = FORBIDDEN_CHECKS if entry.check in FORBIDDEN_CHECKS else VALID_CHECKS
        return [other for other in side if other.check in checks and other.kind == entry.kind]

    def persists(self, old: Known) -> bool:
        return bool(self._alike(old, self._after))

    def counterpart(self, new: Known) -> Known | None:
        """All that was known of its kind, in whichever check."""
        if not (alike := self._alike(new, self._before)):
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
        """Gross errors know no bound, so the worst of other cases says nothing."""
        if rules := [rule for rule in new.broken_rules if rule not in old.broken_rules]:
            return f"now also for this broken rule: {', '.join(rules)}"
        totals = None if self.parted and old.gross else growth.of_totals(old, new)
        return growth.of_witnesses(old, new) or totals or self._worse.get(new.key)

    def may_start_lower(self, before: float, after: float) -> bool:
        """Whether other cases can explain that a known kind of failure is met at a smaller j."""
        return self.is_forgiving and SAME_START * after >= before

    def is_uncovered(self, new: Known) -> bool:
        """Whether a new kind lies behind known failures, where the search has gone only because those were mended."""
        old, now = (_frontier(side, bool(new.gross)) for side in (self._before, self._after))
        return new.from_j is not None and old <= new.from_j and (old < now or self._ceiling_rose)
