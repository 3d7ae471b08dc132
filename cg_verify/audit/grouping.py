"""Telling bugs apart: by symptom, by size and by region."""

from typing import NamedTuple

from cg_verify.audit.cases.ladder import EXHAUSTIVE
from cg_verify.audit.failures import VALID, Bucket, Spot, Symptom
from cg_verify.report.model import FIRST_RULES, FORBIDDEN_CHECKS

SEPARATION = 2
"""Failures are two bugs if none was seen between one size and this multiple of it."""
SAME_START = 1.5
"""Failures in two regions are one bug if they start within this factor of each other."""


class Cluster(NamedTuple):
    """The buckets of one bug."""

    buckets: dict[Spot, Bucket]

    @property
    def start(self) -> int:
        return min(bucket.first.size for bucket in self.buckets.values())

    @property
    def end(self) -> int:
        return max(bucket.largest_size for bucket in self.buckets.values())

    @property
    def regions(self) -> set[int]:
        return {spot.region for spot in self.buckets}

    def claims(self, size: int, region: int) -> bool:
        """Whether a failure there would be taken for this bug's."""
        return size <= self.end and bool({0, region} & self.regions)

    def takes_in(self, later: "Cluster") -> bool:
        """A bug of no special region covers the special ones at its sizes."""
        if later.start <= SAME_START * max(self.start, EXHAUSTIVE):
            return True
        return later.start <= SEPARATION * self.end and (0 in self.regions or later.regions <= self.regions)


def identity(symptom: Symptom, rules: int) -> tuple[object, ...]:
    """What two failures must share to be one bug."""
    return symptom[:2] if rules == FIRST_RULES else symptom


def _key(spot: Spot, rules: int) -> tuple[object, ...]:
    symptom = spot.symptom
    if rules > FIRST_RULES and spot.check in FORBIDDEN_CHECKS:  # one exception is one bug, whichever rule is broken
        return "forbidden", symptom.kind, symptom.cause or symptom.scope
    return identity(symptom, rules)


def _split(buckets: dict[Spot, Bucket]) -> list[Cluster]:
    found: list[Cluster] = []
    for spot in sorted(buckets, key=lambda spot: (buckets[spot].first.size, spot)):
        single = Cluster({spot: buckets[spot]})
        if home := next((cluster for cluster in reversed(found) if cluster.takes_in(single)), None):
            home.buckets.update(single.buckets)
        else:
            found.append(single)
    return found


def clusters(buckets: dict[Spot, Bucket], rules: int) -> list[Cluster]:
    """Those of valid labels first, and smallest first."""
    alike: dict[object, dict[Spot, Bucket]] = {}
    for spot, bucket in buckets.items():
        alike.setdefault(_key(spot, rules), {})[spot] = bucket
    found = []
    for group in alike.values():
        is_valid = next(iter(group)).symptom.scope == VALID
        parts = _split(group) if is_valid and rules > FIRST_RULES else [Cluster(group)]
        found += [(not is_valid, part) for part in parts]
    return [cluster for _, cluster in sorted(found, key=lambda entry: (entry[0], entry[1].start))]
