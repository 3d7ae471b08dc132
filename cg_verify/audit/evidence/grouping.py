"""Tells bugs apart: by their symptoms, by the j at which they occur, and by the pattern of their labels."""

from typing import NamedTuple

from cg_verify.audit.bands import SMALL_TWO_J
from cg_verify.audit.evidence.failures import VALID, Bucket, BucketKey, Symptom
from cg_verify.audit.judge.rules import Rules
from cg_verify.report.model import DEEPER_CHECKS, FORBIDDEN_CHECKS
from cg_verify.symbols.symbol import GENERAL

SEPARATION = 2
"""Failures are two bugs if none was seen between one j and this multiple of it."""
SAME_START = 1.5
"""Failures with two patterns of labels are one bug if they start within this factor of each other."""


class Cluster(NamedTuple):
    """The buckets of one bug."""

    buckets: dict[BucketKey, Bucket]

    @property
    def smallest_two_j(self) -> int:
        return min(bucket.first.two_j for bucket in self.buckets.values())

    @property
    def largest_two_j(self) -> int:
        return max(bucket.largest_two_j for bucket in self.buckets.values())

    @property
    def patterns(self) -> set[int]:
        return {key.pattern for key in self.buckets}

    @property
    def first_key(self) -> BucketKey:
        """The key of the bucket with the smallest failure. Of equals, one of the first round's fixed cases."""
        return min(self.buckets, key=lambda key: (self.buckets[key].first.smallness, key.check in DEEPER_CHECKS))

    def covers(self, two_j: int, pattern: int) -> bool:
        """Whether a failure there would be taken for this bug's."""
        return two_j <= self.largest_two_j and bool({GENERAL, pattern} & self.patterns)

    def is_continued_by(self, later: "Cluster") -> bool:
        """Whether failures that start at a larger j are the same bug. One at general labels includes every pattern."""
        if later.smallest_two_j <= SAME_START * max(self.smallest_two_j, SMALL_TWO_J):
            return True
        is_close = later.smallest_two_j <= SEPARATION * self.largest_two_j
        return is_close and (GENERAL in self.patterns or later.patterns <= self.patterns)


def traits(symptom: Symptom, rules: Rules) -> tuple[object, ...]:
    """What two failures must share to be one bug."""
    return tuple(getattr(symptom, name) for name in rules.bug_traits)


def _group_of(key: BucketKey, rules: Rules) -> tuple[object, ...]:
    symptom = key.symptom
    if rules.splits_bugs and key.check in FORBIDDEN_CHECKS:  # one exception is one bug, whichever rule is broken
        return "forbidden", symptom.kind, symptom.cause or symptom.scope
    return traits(symptom, rules)


def _split(buckets: dict[BucketKey, Bucket]) -> list[Cluster]:
    """Cuts buckets with the same traits into bugs, going up in j."""
    found: list[Cluster] = []
    for key in sorted(buckets, key=lambda key: (buckets[key].first.two_j, key)):
        alone = Cluster({key: buckets[key]})
        if earlier := next((cluster for cluster in reversed(found) if cluster.is_continued_by(alone)), None):
            earlier.buckets.update(alone.buckets)
        else:
            found.append(alone)
    return found


def clusters(buckets: dict[BucketKey, Bucket], rules: Rules) -> list[Cluster]:
    """Gathers buckets into bugs. Those on valid labels come first, and among them the smallest."""
    groups: dict[object, dict[BucketKey, Bucket]] = {}
    for key, bucket in buckets.items():
        groups.setdefault(_group_of(key, rules), {})[key] = bucket
    on_valid, others = [], []
    for group in groups.values():
        if next(iter(group)).symptom.scope != VALID:
            others.append(Cluster(group))
        else:
            on_valid += _split(group) if rules.splits_bugs else [Cluster(group)]
    return [cluster for part in (on_valid, others) for cluster in sorted(part, key=lambda each: each.smallest_two_j)]
