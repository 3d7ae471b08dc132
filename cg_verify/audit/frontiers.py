"""Where a route stops being accurate, and where it stops being usable."""

from collections.abc import Iterable
from typing import NamedTuple

from cg_verify.audit import failures
from cg_verify.audit.cases.ladder import EXHAUSTIVE
from cg_verify.audit.failures import VALID, Failure
from cg_verify.audit.ledger import Ledger
from cg_verify.report.model import FORBIDDEN_CHECKS
from cg_verify.targets.answers import CRASH_OR_HANG


class Frontiers(NamedTuple):
    """Each list has the smallest failures known, smallest first."""

    inaccurate: list[Failure]
    gross: list[Failure]
    lost: list[Failure]
    """Crashes and hangs on valid labels."""
    lapsed: list[Failure]
    """Numbers for labels that break a rule which the route keeps at small sizes. They are wrong values like any."""
    broken_rules: set[str]
    """The rules that it does not keep even at small sizes."""


def frontiers_of(ledger: Ledger) -> Frontiers:
    firsts = [(spot, bucket.first) for spot, bucket in ledger.buckets.items()]
    forbidden = [first for spot, first in firsts if spot.check in FORBIDDEN_CHECKS]
    broken_rules = {first.symptom.scope for first in forbidden if first.size <= EXHAUSTIVE}
    lapsed = [
        f for f in forbidden if f.symptom.scope not in broken_rules and f.symptom.kind in ("nonzero", "not-finite")
    ]
    wrong = [first for spot, first in firsts if spot.symptom.scope in (VALID, "repeat")] + lapsed
    return Frontiers(
        failures.smallest(wrong),
        failures.smallest(first for first in wrong if first.symptom.gross),
        failures.smallest(first for first in wrong if first.symptom.kind in CRASH_OR_HANG),
        failures.smallest(lapsed),
        broken_rules,
    )


def below(known: Iterable[Failure], limit: int, step: int) -> int:
    """The largest size up to `limit` that is below all these failures."""
    return min([limit, *(failure.size - step for failure in known)])
