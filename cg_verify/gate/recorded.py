"""Looks up what one run has recorded of a route's errors."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cg_verify.audit.plans.steering import Steering
from cg_verify.gate.state import State
from cg_verify.report import failing_labels
from cg_verify.report.failing_labels import FailureList, Group, Listed
from cg_verify.symbols.registry import SYMBOLS

NEXT_BAND_FACTOR = 1_000
"""Noise grows steeply with j, so the next band tells what thin sampling has missed in this one: up to this factor."""


class Failure(NamedTuple):
    group: Group
    listed: Listed

    @property
    def case(self) -> tuple[str, tuple[int, ...]]:
        return self.group.scope, self.listed.labels

    @property
    def has_size(self) -> bool:
        """Whether its error says how bad it is. That of a NaN does not, nor that of a tiny value's wrong sign."""
        return bool(self.listed.level) and not (self.listed.is_tiny and self.group.kind == "wrong-sign")


class Cell(NamedTuple):
    """Labels that a program treats much alike: those of one pattern, in one band of j."""

    scope: str
    pattern: int
    band: float


def cell_of(group: Group) -> Cell:
    return Cell(group.scope, group.pattern, group.band)


class Recorded:
    """The record of one route. Making it raises ValueError if the record is damaged."""

    def __init__(self, state: State, route: str) -> None:
        self.record = record = state.errors[route]
        if record.quantity not in SYMBOLS:
            raise ValueError(f"there is no quantity {record.quantity!r}")
        self.symbol, self.steering = SYMBOLS[record.quantity], list(map(Steering.parse, record.steering))
        self.position = state.last_batch
        self.not_run = state.not_run
        self._passing = {float(band): error for band, error in record.passing_errors.items()}
        # Deleting an entry from a baseline withdraws the acceptance of its failures.
        accepted = {(entry.check, entry.kind) for entry in state.known if entry.route == route}
        every = failing_labels.unpack(record.cases, len(self.symbol.names))
        self.lists = [each for each in every if (each.group.check, each.group.kind) in accepted]
        self.withdrawn = {(each.group.check, each.group.kind) for each in every} - accepted
        self.by_cell: dict[Cell, list[FailureList]] = defaultdict(list)
        for each in self.lists:
            self.by_cell[cell_of(each.group)].append(each)
        self.by_case = {failure.case: failure for failure in self.failures()}

    def failures(self) -> Iterator[Failure]:
        return (Failure(each.group, listed) for each in self.lists for listed in each.listed())

    def passing_error(self, band: float) -> float:
        """The largest error among the values of a band that passed."""
        return self._passing.get(band, 0.0)

    def _worst_in(self, cell: Cell) -> float:
        worst = [next(each.listed()).error for each in self.by_cell.get(cell, ())]
        return max([self.passing_error(cell.band), *worst])

    def _next_band(self, band: float) -> float:
        return min((each for each in self._passing if each > band), default=band)

    def worst_up_to(self, cell: Cell) -> float:
        """How large an error may be expected in a cell, going by all that was seen there, below it and just above."""
        below = (self._worst_in(cell._replace(band=band)) for band in self._passing if band < cell.band)
        own, above = self._worst_in(cell), self._worst_in(cell._replace(band=self._next_band(cell.band)))
        return max(own, *below, min(above, NEXT_BAND_FACTOR * own))

    def groups_up_to(self, cell: Cell) -> list[Group]:
        """The groups of failures with this cell's scope and pattern, in its band or a lower one."""
        alike = (each.group for each in self.lists if each.group.scope == cell.scope)
        return [group for group in alike if group.pattern == cell.pattern and group.band <= cell.band]


def validate_records(state: State) -> None:
    """Raise ValueError if the record of any route is damaged."""
    for route in state.errors:
        Recorded(state, route)
