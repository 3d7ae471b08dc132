"""What the failures so far decide about the next search. A baseline pins this, so that the same cases are asked."""

from typing import NamedTuple

from cg_verify.audit.evidence.reach import SmallestFailures, just_below
from cg_verify.audit.route_audit import RouteAudit


class Steering(NamedTuple):
    """The limits of one search, as doubled j. Two searches with the same history of these sweep the same cases."""

    ceiling: int
    """Nothing is asked above this, since the program crashes or hangs there."""
    below_failures: int
    below_gross: int
    below_lapsed_rules: int
    ignored_rules: tuple[str, ...]
    """The selection rules that it does not keep even at small j."""

    def __str__(self) -> str:
        *limits, rules = self
        return "; ".join([" ".join(map(str, limits)), *rules])

    @classmethod
    def parse(cls, text: str) -> "Steering":
        """Reads what `str` wrote. Raises ValueError if it is damaged.

        >>> Steering.parse("120 29 70 120; triangle")[2:]
        (70, 120, ('triangle',))
        """
        limits, *rules = text.split("; ")
        ceiling, below_failures, below_gross, below_lapsed_rules = map(int, limits.split())
        return cls(ceiling, below_failures, below_gross, below_lapsed_rules, tuple(rules))


def steer(audit: RouteAudit, known: SmallestFailures, ceiling: int) -> Steering:
    """Sets and records the limits of a route's next search. They are the baseline's, unless its crashes have moved."""
    earlier = audit.earlier.steering[len(audit.steering) :] if audit.earlier else []
    steering = Steering.parse(earlier[0]) if earlier else None
    if steering is None or steering.ceiling != ceiling:
        any_kind, gross, lapsed = (
            just_below(failures, ceiling, audit.route.step)
            for failures in (known.of_any_kind, known.gross, known.lapsed_rules)
        )
        steering = Steering(ceiling, any_kind, gross, lapsed, tuple(sorted(known.ignored_rules)))
    audit.steering.append(str(steering))
    return steering
