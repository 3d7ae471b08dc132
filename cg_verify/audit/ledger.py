"""What one route's audit has seen so far."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from cg_verify.audit.cases.first import Case
from cg_verify.audit.judging import Judgement
from cg_verify.report.model import Accuracy
from cg_verify.symbols.coupling import size
from cg_verify.targets.answers import Answer
from cg_verify.targets.caller import Call

VALID_CHECKS = ("exhaustive", "ladder", "hard-cases")


class Failure(NamedTuple):
    case: Case
    kind: str
    answer: Answer
    style: str
    history: list[Call]
    """The calls made in the same process. The list goes on growing after the failure."""


@dataclass
class Ledger:
    outcomes: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """For each check, how often each kind of failure, "right", "unsupported" and "not-run" was seen."""
    groups: dict[tuple[str, str], Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """The same by check and family, rule or type."""
    failures: list[Failure] = field(default_factory=list)
    right_by_size: Counter[int] = field(default_factory=Counter)
    first_gap: int | None = None
    """The smallest size of a valid case that was not judged."""
    accuracy: dict[int, Accuracy] = field(default_factory=dict)
    _seconds: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))

    def count(self, case: Case, judgement: Judgement) -> None:
        self.outcomes[case.check][judgement.kind or "right"] += 1
        self.groups[case.check, case.why][judgement.kind or "right"] += 1

    def measure(self, case: Case, band: int, answer: Answer, judgement: Judgement) -> None:
        """Add a valid case to the figures for its band of sizes."""
        row = self.accuracy.get(band) or self.accuracy.setdefault(band, Accuracy(band / 2))
        if judgement.kind and not judgement.failed:
            row.not_run += 1
            self.first_gap = min(size(case.labels), size(case.labels) if self.first_gap is None else self.first_gap)
            return
        row.cases += 1
        row.failures += judgement.failed
        row.correctly_rounded += judgement.correctly_rounded
        self.right_by_size[size(case.labels)] += not judgement.failed
        if judgement.absolute is not None:
            row.worst_absolute = max(row.worst_absolute or 0.0, judgement.absolute)
        if judgement.relative is not None and judgement.ulps is not None:
            row.worst_relative = max(row.worst_relative or 0.0, judgement.relative)
            row.worst_ulps = max(row.worst_ulps or 0.0, judgement.ulps)
        if answer.seconds is not None:
            self._seconds[band].append(answer.seconds)

    def rows(self, own_clock: bool) -> list[Accuracy]:
        """Times by the program's own clock are medians. Ours arrive in bursts, so only their mean is of use."""
        for band, seconds in self._seconds.items():
            self.accuracy[band].seconds_per_call = median(seconds) if own_clock else sum(seconds) / len(seconds)
        return [self.accuracy[band] for band in sorted(self.accuracy)]
