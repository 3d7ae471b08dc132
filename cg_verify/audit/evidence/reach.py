"""Works out how far along j a route can be trusted. Every such figure of a report comes from here."""

from collections.abc import Iterable
from typing import NamedTuple

from cg_verify.audit.bands import SMALL_TWO_J
from cg_verify.audit.evidence import failures
from cg_verify.audit.evidence.failures import VALID, Failure
from cg_verify.audit.evidence.record import Evidence
from cg_verify.report.model import FORBIDDEN_CHECKS
from cg_verify.targets.answers import CRASH_OR_HANG
from cg_verify.targets.repeating import Lost


class SmallestFailures(NamedTuple):
    """Where a route starts to go wrong. Each list has the smallest such failures known, smallest first."""

    of_any_kind: list[Failure]
    gross: list[Failure]
    crashes: list[Failure]
    """Crashes, hangs and stops on valid labels, each of which costs a process."""
    lapsed_rules: list[Failure]
    """Numbers for labels that break a rule which the route keeps at small j. They count as wrong values."""
    ignored_rules: set[str]
    """The selection rules that it does not keep even at small j."""


def smallest_failures(evidence: Evidence) -> SmallestFailures:
    firsts = [(key, bucket.first) for key, bucket in evidence.buckets.items()]
    on_forbidden = [first for key, first in firsts if key.check in FORBIDDEN_CHECKS]
    is_in_region = evidence.route.region is not None  # which may have no small j at which to tell the difference
    ignored_rules = {first.symptom.scope for first in on_forbidden if first.two_j <= SMALL_TWO_J or is_in_region}
    lapsed = [
        first
        for first in on_forbidden
        if first.symptom.scope not in ignored_rules and first.symptom.kind in ("nonzero", "not-finite")
    ]
    wrong = [first for key, first in firsts if key.symptom.scope in (VALID, "repeat")] + lapsed
    return SmallestFailures(
        failures.smallest(wrong),
        failures.smallest(first for first in wrong if first.symptom.gross),
        failures.smallest(
            first for first in wrong if first.symptom.kind in CRASH_OR_HANG or isinstance(first.answer, Lost)
        ),
        failures.smallest(lapsed),
        ignored_rules,
    )


def just_below(known: Iterable[Failure], max_two_j: int, step: int) -> int:
    """The largest doubled j, up to `max_two_j`, that is below all these failures."""
    return min([max_two_j, *(failure.two_j - step for failure in known)])


class Reach(NamedTuple):
    """The figures of a verdict, as doubled j. Each is None if it holds at no j."""

    exhausted: int | None
    """Every valid case up to here was judged."""
    trusted: int | None
    """No failure was found up to here."""
    usable: int | None
    """No gross failure was found up to here."""
    tried: int | None
    trusted_values: int
    """How many values were judged up to the trusted j."""
    failures: SmallestFailures
    knows_the_first_failure: bool
    """Whether every case below the smallest failure was judged."""
    is_complete: bool
    """Whether every case up to the largest j was judged."""


def reach_of(evidence: Evidence) -> Reach:
    known, step = smallest_failures(evidence), evidence.route.step
    right = evidence.measurements.right_values
    failing = [bucket.largest_two_j for key, bucket in evidence.buckets.items() if key.symptom.scope == VALID]

    def largest_below(limiting: list[Failure], judged: Iterable[int]) -> int | None:
        """A case that was due and not judged limits a figure as a failure does."""
        limits = [*(failure.two_j for failure in limiting), *evidence.gaps.values()]
        return max((two_j for two_j in judged if all(two_j < limit for limit in limits)), default=None)

    tried, trusted = max([*right, *failing], default=None), largest_below(known.of_any_kind, right)
    exhausted = min([evidence.exhausted_two_j, *(two_j - step for two_j in evidence.gaps.values())])
    least = min([*right, *(first.two_j for first in known.of_any_kind)], default=0) if evidence.route.region else 0
    return Reach(
        is_complete=exhausted >= evidence.max_two_j,
        exhausted=None if tried is None or exhausted < least else min(exhausted, tried),
        trusted=trusted,
        usable=largest_below(known.gross, [*right, *failing]),
        tried=tried,
        trusted_values=sum(count for two_j, count in right.items() if trusted is not None and two_j <= trusted),
        failures=known,
        knows_the_first_failure=any(first.two_j - step <= exhausted for first in known.of_any_kind[:1]),
    )
