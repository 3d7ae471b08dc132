"""A piece of a deeper round."""

from typing import NamedTuple

import numpy as np

from cg_verify.audit.cases.effort import TASK
from cg_verify.symbols.arrays import Cases, Floats, Integers


class Task(NamedTuple):
    check: str
    why: str
    cases: Cases
    """One case for each call. In an exhaustion, one for each block."""
    effort: float


def cut(check: str, why: str, cases: Cases, costs: Floats, may_start: Integers | None = None) -> list[Task]:
    """Tasks of about the usual size. If rows are given, only those may start one."""
    spent = np.cumsum(costs) - costs
    rows = np.arange(len(cases)) if may_start is None else may_start
    starts = rows[np.unique(spent[rows] // TASK, return_index=True)[1]]
    pieces = zip(np.split(cases, starts[1:]), np.split(costs, starts[1:]), strict=True)
    return [Task(check, why, piece, float(cost.sum())) for piece, cost in pieces if len(piece)]
