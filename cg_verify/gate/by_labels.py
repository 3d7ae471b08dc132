"""Compares two runs of a route by their failing labels, and tells rounding noise from a regression.

A case that both runs asked is compared with itself: it has regressed if its error grew tenfold or turned gross.

A harmless edit or another platform changes the rounding, and then single errors rise and fall by any factor. That is
recognised by many errors moving each way. Then a case has regressed only if it jumped further than chance allows, or
beyond all the errors seen at such labels, or if the typical error there grew tenfold.

A case that the old run did not ask can only be held against the errors seen at such labels.
"""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from cg_verify.audit.evidence.failures import VALID
from cg_verify.gate.growth import WORSE_FACTOR
from cg_verify.gate.recorded import Cell, Failure, Recorded, cell_of
from cg_verify.gate.searches import SEARCH_CHECKS
from cg_verify.report.failing_labels import Group
from cg_verify.report.model import FORBIDDEN_CHECKS, KINDS, VALID_CHECKS
from cg_verify.report.wording import figure
from cg_verify.text import counted

ASKED_AGAIN_CHECKS = ("label-types", "repeat")
"""These ask only for cases that were right."""
CHECKS = (*VALID_CHECKS, *FORBIDDEN_CHECKS, *ASKED_AGAIN_CHECKS)
"""The checks whose failures are compared here."""

CHANGE_FACTOR = 1.04
"""Errors are recorded in steps of 2.3%. One that differs by more than one step has changed."""
FEWEST_MOVED = 3
"""The noise has moved if so many errors rose, and so many fell, by less than tenfold."""
JUMP_FACTOR = 1e7
"""Noise is smaller than its usual size by a factor f about once in f cases. This f is beyond chance in any run."""
LONE_OUTLIER_FACTOR, FEWEST_OUTLIERS = 300, 6
"""Noise may exceed the largest that was seen tenfold in a few cases, but not in so many, and not by that factor."""
FEWEST_FOR_A_MEDIAN = 20
"""With fewer cases, moving noise could raise their median error tenfold by chance."""
UNASKED_FACTOR = 1e4
"""Where failures are known, labels that were not asked before may well have larger errors, up to this factor."""
FAILURES_PER_BORDERLINE_CASE = 10_000
"""Among so many small failures, one may be at the very edge of the tolerance."""
MEANINGLESS_ERROR = 0.1
"""Noise of this size leaves no digit of any value, and its largest errors are a matter of chance."""


class Before(NamedTuple):
    """What is known of a case's answer in the old run."""

    error: float
    """At most. It is zero if the answer was right, or had no number."""
    gross: bool
    """Whether it was gross, or may have been."""
    failure: Failure | None = None


class Worse(NamedTuple):
    """One failure that has regressed, with words that follow a number of cases."""

    failure: Failure
    how: str
    earlier_error: float


NEW, GREW, TURNED_GROSS = "that did not fail before", "grew tenfold or more", "turned gross"
BEYOND = "with errors ten times any seen at such labels before"


def _scope_and_kind(group: Group) -> tuple[str, str]:
    """A kind of failure is new unless it was known in the same scope."""
    return group.scope, group.kind


class RouteComparison:
    """Finds what is worse and what is mended between two runs of one route."""

    def __init__(self, old: Recorded, new: Recorded) -> None:
        self._old, self._new = old, new
        self._worst_up_to, self._groups_up_to = cache(old.worst_up_to), cache(old.groups_up_to)
        self._unlisted = cache(self._bound_on_unlisted)
        same = takewhile(lambda pair: pair[0] == pair[1], zip(old.steering, new.steering, strict=False))
        self._same_searches = len(list(same))
        self._same_valid_failures = self._planned_valid_failures(old) == self._planned_valid_failures(new)
        self._failures = [failure for failure in new.failures() if self._is_shared(failure)]
        self._ratios = {
            failure: failure.listed.error / before.listed.error
            for failure in self._failures
            if (before := old.by_case.get(failure.case)) and before.has_size and failure.has_size
        }
        self._rose = sum(CHANGE_FACTOR < ratio < WORSE_FACTOR for ratio in self._ratios.values())
        fell = sum(CHANGE_FACTOR < 1 / ratio < WORSE_FACTOR for ratio in self._ratios.values())
        self.noise_moved = min(self._rose, fell) >= FEWEST_MOVED

    @staticmethod
    def _planned_valid_failures(run: Recorded) -> set[tuple[int, ...]]:
        return {f.listed.labels for f in run.failures() if f.group.scope == VALID and f.group.source == "planned"}

    # What the old run knew.

    def _is_shared(self, failure: Failure) -> bool:
        """Whether the old run got as far. Shrinking seeks out ever smaller failures, so its examples must be listed."""
        if failure.case in self._old.by_case:
            return True
        return failure.group.source != "example" and (failure.listed.depth, failure.listed.batch) <= self._old.position

    def _were_asked(self, group: Group, searches: int, j: float) -> bool:
        """Whether the old run is sure to have judged the same cases, given that it got as far."""
        if group.source != "planned" or j > self._old.record.judged_to:
            return False
        if group.check not in VALID_CHECKS and self._old.not_run.get(group.check):
            return False
        if group.check in ASKED_AGAIN_CHECKS:
            return self._same_valid_failures
        return group.check not in SEARCH_CHECKS or searches <= self._same_searches

    def _bound_on_unlisted(self, check: str, cell: Cell) -> Before:
        """A case that was asked and is not listed was right, or no worse than the last of a list that was cut."""
        cut = [each for each in self._old.by_cell.get(cell, ()) if not each.is_complete]
        cut = [each for each in cut if each.group.check == check and each.group.source == "planned"]
        error = max((list(each.listed())[-1].error for each in cut), default=0.0)
        return Before(error, any(each.group.gross for each in cut))

    def _before(self, failure: Failure) -> Before | None:
        if old := self._old.by_case.get(failure.case):
            return Before(old.listed.error, old.group.gross, old)
        if self._were_asked(failure.group, failure.listed.searches, self._new.symbol.two_j(failure.listed.labels) / 2):
            return self._unlisted(failure.group.check, cell_of(failure.group))
        return None

    # The rules.

    def _exceeds(self, failure: Failure, factor: float) -> bool:
        """Whether an error is this many times the largest that was seen at such labels."""
        worst = self._worst_up_to(cell_of(failure.group))
        return worst < MEANINGLESS_ERROR and failure.listed.error >= factor * worst

    def _is_unlike_the_known(self, failure: Failure) -> bool:
        """The rule for a case that the old run did not ask."""
        known = self._groups_up_to(cell_of(failure.group))
        if not failure.has_size:
            return failure.group.kind not in {group.kind for group in known}
        return self._exceeds(failure, UNASKED_FACTOR if known else WORSE_FACTOR)

    def _against_itself(self, failure: Failure, before: Before) -> str | None:
        """The rule for a case that both runs asked."""
        turned_gross = failure.group.gross and not before.gross
        if not failure.has_size:
            return (TURNED_GROSS if before.failure else NEW) if turned_gross else None
        if before.gross and not before.error:
            return None
        error, usual = failure.listed.error, max(before.error, self._old.passing_error(failure.group.band))
        if self.noise_moved:  # terms that cancel exactly, by chance, give a tiny value rightly at any level of noise
            was_meaningful = not (before.gross or failure.listed.is_tiny or _is_false_zero(before))
            has_grown = was_meaningful and error >= JUMP_FACTOR * usual
        else:
            has_grown = error >= WORSE_FACTOR * usual
        if has_grown:
            return GREW if before.error else NEW
        return TURNED_GROSS if turned_gross and not self.noise_moved and error > CHANGE_FACTOR * usual else None

    def _outliers(self, asked: list[Failure]) -> Iterator[Failure]:
        """Finds the errors that lie further beyond the old ones than moving noise goes."""
        by_cell: dict[Cell, list[Failure]] = defaultdict(list)
        for failure in asked:
            if failure.has_size and self._exceeds(failure, WORSE_FACTOR):
                by_cell[cell_of(failure.group)].append(failure)
        for failures in by_cell.values():
            distinct = {failure.listed.level for failure in failures}  # symmetric cases often have one error
            if len(distinct) >= FEWEST_OUTLIERS or any(self._exceeds(f, LONE_OUTLIER_FACTOR) for f in failures):
                yield from failures

    def _typically_grown(self) -> Iterator[Failure]:
        """Finds the failures that grew tenfold, in cells where most did."""
        by_cell: dict[Cell, dict[Failure, float]] = defaultdict(dict)
        for failure, ratio in self._ratios.items():
            if self._old.by_case[failure.case].group.kind == failure.group.kind:
                by_cell[cell_of(failure.group)][failure] = ratio
        for ratios in by_cell.values():
            if len(ratios) >= FEWEST_FOR_A_MEDIAN and statistics.median(ratios.values()) >= WORSE_FACTOR:
                yield from (failure for failure, ratio in ratios.items() if ratio >= WORSE_FACTOR)

    def _worse(self) -> dict[Failure, Worse]:
        found, asked = dict[Failure, Worse](), []
        for failure in self._failures:
            if (before := self._before(failure)) is None:
                if self._is_unlike_the_known(failure):
                    found[failure] = Worse(failure, BEYOND if failure.has_size else NEW, 0)
                continue
            asked.append(failure)
            if how := self._against_itself(failure, before):
                found[failure] = Worse(failure, how, before.error if before.failure else 0)
        if self.noise_moved:
            found = {failure: Worse(failure, BEYOND, 0) for failure in self._outliers(asked)} | found
            for failure in self._typically_grown():
                found[failure] = Worse(failure, GREW, self._old.by_case[failure.case].listed.error)
        return found

    def _of_a_new_kind(self) -> Iterator[Failure]:
        """Noise can come out as zero or as the opposite value, and can cross the tolerance. That is no new kind."""
        known = {_scope_and_kind(each.group) for each in self._old.lists}
        for failure in self._failures:
            is_small = failure.listed.error < WORSE_FACTOR * self._old.passing_error(failure.group.band)
            may_be_noise = failure.has_size and (self.noise_moved or is_small)
            is_withdrawn = (failure.group.check, failure.group.kind) in self._old.withdrawn
            if is_withdrawn or (_scope_and_kind(failure.group) not in known and not may_be_noise):
                yield failure

    def _more_than_before(self) -> Iterator[tuple[Group, int]]:
        """Compares the numbers of failures in cells whose lists were cut, if both runs asked for the same cases."""
        if self.noise_moved or self._old.position != self._new.position:
            return
        for cell, lists in self._new.by_cell.items():
            for group in (each.group for each in lists if not each.is_complete):
                if self._were_asked(group, len(self._new.steering), cell.band) and (group.gross or not self._rose):
                    before, after = (_count_as_bad_as(group, run) for run in (self._old, self._new))
                    if after > before + (0 if group.gross else before // FAILURES_PER_BORDERLINE_CASE):
                        yield group, after - before

    # The results.

    def _describe(self, alike: list[Worse]) -> str:
        example = min(alike, key=lambda each: self._new.symbol.smallness(each.failure.listed.labels))
        what = "known failure" if example.how in (GREW, TURNED_GROSS) else "case"
        error = example.failure.listed.error
        sizes = f"from {figure(example.earlier_error)} to " if example.earlier_error else "error "
        where = self._new.symbol.name(example.failure.listed.labels) + (f" ({sizes}{figure(error)})" if error else "")
        return f"{counted(len(alike), what)} {example.how}, such as {where}"

    def regressions(self) -> dict[tuple[str, str], list[str]]:
        """Says what is worse, by check and kind."""
        by_change: dict[tuple[str, str, str], list[Worse]] = defaultdict(list)
        of_new_kinds = {failure: Worse(failure, NEW, 0) for failure in self._of_a_new_kind()}
        for failure, worse in (of_new_kinds | self._worse()).items():
            by_change[failure.group.check, failure.group.kind, worse.how].append(worse)
        found: dict[tuple[str, str], list[str]] = defaultdict(list)
        for (check, kind, _), alike in by_change.items():
            found[check, kind].append(self._describe(alike))
        for group, more in self._more_than_before():
            found[group.check, group.kind].append(f"{counted(more, 'more failure')} just below j = {group.band:g}")
        return dict(found)

    def beyond_the_old_run(self) -> list[str]:
        """Names the failures unlike any old one that the new run met after the point where the old run stopped."""
        later = [f for f in self._new.failures() if f.group.source != "example" and not self._is_shared(f)]
        by_kind = {failure.group.kind: failure for failure in later[::-1] if self._is_unlike_the_known(failure)}
        return [f"{KINDS[kind]} at {self._new.symbol.name(failure.listed.labels)}" for kind, failure in by_kind.items()]

    def mended(self) -> Counter[tuple[str, str]]:
        """Counts the listed failures that are now right, by check and kind. Moving noise mends nothing."""
        if self.noise_moved or self._new.position < self._old.position:
            return Counter()
        backwards = RouteComparison(self._new, self._old)
        groups = [worse.failure.group for worse in backwards._worse().values() if worse.how in (NEW, BEYOND)]
        return Counter((group.check, group.kind) for group in groups)


def _is_false_zero(before: Before) -> bool:
    return before.failure is not None and before.failure.group.kind == "false-zero"


def _count_as_bad_as(group: Group, run: Recorded) -> int:
    """Counts the planned failures of a group's check and cell: the gross ones if it is gross, and otherwise all."""
    return sum(
        each.failures
        for each in run.by_cell.get(cell_of(group), ())
        if (each.group.check, each.group.source) == (group.check, "planned")
        if each.group.gross or not group.gross
    )
