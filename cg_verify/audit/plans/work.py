"""Pieces of work, and how they are dealt out to lanes and batches."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from cg_verify.audit.execute import Executor


class Work(NamedTuple):
    """What a planner proposes. It becomes a task once it has a lane and a batch."""

    run: Callable[[Executor], Callable[[], None] | None]
    effort: float


def deal(works: Sequence[Work], lanes: Sequence[int]) -> list[int]:
    """Chooses a lane for each piece, so that all lanes get about the same effort. The largest are dealt first."""
    loads, chosen = dict.fromkeys(lanes, 0.0), {}
    for place in sorted(range(len(works)), key=lambda place: -works[place].effort):
        chosen[place] = min(loads, key=loads.__getitem__)
        loads[chosen[place]] += works[place].effort
    return [chosen[place] for place in range(len(works))]
