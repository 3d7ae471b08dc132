"""Pieces of work, and how they are dealt out to lanes and batches."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from cg_verify.audit.execute import Executor
from cg_verify.audit.route_audit import Task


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


def spread(works: Sequence[Work], batches: int) -> list[int]:
    """Chooses a batch for each piece, counted from 0, so that they stay in order and share the effort evenly."""
    ends = list(accumulate(work.effort for work in works))
    return [int(batches * (end - work.effort / 2) / (ends[-1] + 1)) for end, work in zip(ends, works, strict=True)]


def in_lanes(placed: Sequence[tuple[int, Work]], lanes: Sequence[int]) -> list[Task]:
    """Makes tasks of pieces that have their batch. Each goes to the lane that has had the least to do so far."""
    loads, tasks = dict.fromkeys(lanes, 0.0), []
    for batch, work in sorted(placed, key=lambda each: (each[0], -each[1].effort)):
        lane = min(loads, key=loads.__getitem__)
        loads[lane] += work.effort
        tasks.append(Task(batch, lane, work.run))
    return tasks
