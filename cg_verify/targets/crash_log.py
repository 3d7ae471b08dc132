"""What is known of the crashes and hangs of one route, from all its processes."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from cg_verify.targets import awake
from cg_verify.targets.endings import Ending, without_numbers

MOST_USUAL_LINES = 1000


class Incident(NamedTuple):
    """A crash or hang that has not come back."""

    ending: Ending
    where: str
    """Such as "at <1 0, 1 0 | 2 0>"."""
    was_retried: bool
    """Whether the same calls have been made again, to the end."""
    seen_at: float


@dataclass
class CrashLog:
    repeated: dict[Hashable, bool] = field(default_factory=dict)
    """The sorts of crash that have come back, each with whether it needed the earlier calls. Others of such a sort are
    believed at once, which saves a restart for each crash and a time-out for each hang."""
    incidents: list[Incident] = field(default_factory=list)
    _usual_lines: set[str] = field(default_factory=set)

    def add_usual_output(self, output: str) -> None:
        """Note what the program has printed while it answered valid labels. That is no message of a stop."""
        if len(self._usual_lines) < MOST_USUAL_LINES:
            self._usual_lines.update(map(without_numbers, set(output.splitlines())))

    def unusual_part(self, output: str) -> str:
        return "\n".join(line for line in output.splitlines() if without_numbers(line) not in self._usual_lines)

    def add_incident(self, ending: Ending, where: str, was_retried: bool, started_at: float) -> None:
        """Note an incident in a process that started at this time. One kill may have met several processes."""
        is_known = any(each.ending.how == ending.how and each.seen_at > started_at for each in self.incidents)
        if not (is_known and ending.looks_external):
            self.incidents.append(Incident(ending, where, was_retried, awake.now()))

    @property
    def leaves_doubt(self) -> bool:
        """Whether the route cannot pass: there were several incidents, or one that may yet be the library's fault."""
        unexplained = (not each.was_retried and not each.ending.looks_external for each in self.incidents)
        return len(self.incidents) > 1 or any(unexplained)
