"""Generates the valid cases that meet a condition, however few of all cases those are.

A *box* is a range for each label. One label after another is halved, and a half is dropped as soon as interval
arithmetic shows that nothing in it can meet the condition and the selection rules. Following every half lists the
region in order, following a random one samples it, and following the half towards a given case finds one close to that.
A condition that prunes badly, such as an equation in squares, costs time but never gives a case outside.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.condition import Clause, Condition, LabelRanges, parse
from cg_verify.symbols.symbol import Symbol

Boxes: TypeAlias = Integers
"""Indexed by [LEAST or MOST][column][box]. The columns are the doubled labels as passed, and last the largest j."""
LEAST, MOST = 0, 1
LARGEST_J = -1
NARROWING_PASSES = 4
BOXES_AT_ONCE = 4096
BOX_EFFORT, PASS_EFFORT = 0.2, 300
"""The nominal microseconds for testing one box, and for each pass over some boxes."""


class Region:
    """The valid cases of a symbol that meet a condition, up to a largest j."""

    def __init__(
        self, symbol: Symbol, condition: Condition, max_two_j: int, step: int, fixed: Sequence[tuple[str, float]]
    ) -> None:
        """`step` is 2 for integers only, else 1. `fixed` has labels that can take only one value."""
        self.symbol, self.condition, self.max_two_j, self.step = symbol, condition, max_two_j // step * step, step
        equations = [parse(f"{name} == {value}") for name, value in fixed]
        self._clauses = [clause for part in (parse(symbol.validity), condition, *equations) for clause in part.clauses]
        self._clauses_with = [[each for each in self._clauses if name in each.labels] for name in symbol.names] + [[]]

    def _may_hold(self, boxes: Boxes, clauses: Sequence[Clause]) -> Mask:
        ranges = LabelRanges.of(self.symbol.names, boxes[LEAST], boxes[MOST], valid=True)
        possible = np.ones(boxes.shape[2], bool)
        for clause in clauses:
            possible &= clause.may_hold(ranges)
        return possible

    @cached_property
    def bounds(self) -> Boxes:
        """One box that holds the whole region, or no box if the region is plainly empty."""
        columns, spins = len(self.symbol.names), self.symbol.spins
        box = np.zeros((2, columns + 1, 1), np.int64)
        box[MOST], box[LEAST, spins:columns] = self.max_two_j, -self.max_two_j
        for column in [*range(columns)] * NARROWING_PASSES:
            values = np.arange(box[LEAST, column, 0], box[MOST, column, 0] + 1, self.step)
            trials = np.repeat(box, len(values), axis=2)
            trials[:, column] = values
            values = values[self._may_hold(trials, self._clauses)]
            if not len(values):
                return box[:, :, :0]
            box[:, column, 0] = values[0], values[-1]
        return box

    @property
    def fixed_labels(self) -> dict[str, float]:
        """The labels that have only one value in the region, not doubled."""
        ranges = zip(self.symbol.names, self.bounds[LEAST].tolist(), self.bounds[MOST].tolist(), strict=False)
        return {name: least[0] / 2 for name, least, most in ranges if least and least == most}

    def column_order(self, running: int | None) -> list[int]:
        """The order in which labels are settled: j before m, narrow before wide, and a family's running label last."""
        widths = (self.bounds[MOST] - self.bounds[LEAST]).sum(1).tolist()
        columns = range(len(self.symbol.names))
        return sorted(columns, key=lambda column: (column == running, column >= self.symbol.spins, widths[column]))

    def halves(self, boxes: Boxes, column: int, running: int | None) -> tuple[Boxes, Mask]:
        """Gives the lower and the upper half of each box in turn, and which of them may hold a case.

        The largest j is taken over the labels other than `running`.
        """
        found = np.repeat(boxes, 2, axis=2)
        middle = (boxes[LEAST, column] + boxes[MOST, column]) // (2 * self.step) * self.step
        found[MOST, column, 0::2], found[LEAST, column, 1::2] = middle, middle + self.step
        js = [j for j in range(self.symbol.spins) if j != running]
        found[MOST, js] = np.minimum(found[MOST, js], found[MOST, LARGEST_J])
        possible = (found[LEAST] <= found[MOST]).all(0) & (found[MOST, js].max(0) >= found[LEAST, LARGEST_J])
        return found, possible & self._may_hold(found, self._clauses_with[column])

    def cases_in(self, boxes: Boxes) -> tuple[Cases, Mask]:
        """Turns boxes of single values into cases, and says which of them lie in the region."""
        cases = self.symbol.all_as_passed(np.ascontiguousarray(boxes[LEAST, :LARGEST_J].T))
        return cases, self.symbol.keep_the_rules(cases) & self._may_hold(boxes, self._clauses)

    def _descend(self, targets: Floats, above: int, max_two_j: int, random: np.random.RandomState) -> "Found":
        """Looks for one case for each column of `targets`: towards the target, or at random where that is NaN.

        A path may come to nothing because it has left no j free to be the largest. It is then tried again with each j
        in turn as the largest.
        """
        cases, rows = self.symbol.array([]), np.zeros(0, np.int64)
        if not self.bounds.shape[2]:
            return Found(cases, rows)
        box = self.bounds.copy()
        box[LEAST, LARGEST_J] = (above // self.step + 1) * self.step
        box[MOST, LARGEST_J] = min(max_two_j, self.max_two_j) // self.step * self.step
        for largest in (None, *range(self.symbol.spins)):
            wanting = np.setdiff1d(np.arange(targets.shape[1]), rows)
            found = self._follow_paths(box, targets[:, wanting], largest, random)
            cases, rows = np.concatenate([cases, found.cases]), np.concatenate([rows, wanting[found.rows]])
        return Found(cases[np.argsort(rows)], np.sort(rows))

    def _follow_paths(self, box: Boxes, targets: Floats, largest: int | None, random: np.random.RandomState) -> "Found":
        """Halves the box down to one case for each target. `largest` is the column that must hold the largest j."""
        boxes, rows = np.repeat(box, targets.shape[1], axis=2), np.arange(targets.shape[1])
        others = [column for column in self.column_order(None) if column != largest]
        for column in [LARGEST_J, *others] if largest is None else [LARGEST_J, largest, *others]:
            if column == largest:
                boxes[LEAST, column] = np.maximum(boxes[LEAST, column], boxes[LEAST, LARGEST_J])
            is_unsettled = True
            while is_unsettled and len(rows):
                halves, possible = self.halves(boxes, column, None)
                target = targets[column, rows]
                at_random = random.rand(len(rows)) < 1 / 2
                wants_upper = np.where(np.isnan(target), at_random, target >= halves[LEAST, column, 1::2])
                chosen = 2 * np.arange(len(rows)) + np.where(possible[0::2], wants_upper & possible[1::2], True)
                boxes, rows = halves[:, :, chosen[possible[chosen]]], rows[possible[chosen]]
                is_unsettled = bool((boxes[LEAST, column] < boxes[MOST, column]).any())
        cases, inside = self.cases_in(boxes)
        return Found(cases[inside], rows[inside])

    def sample(self, random: np.random.RandomState, above: int, max_two_j: int, number: int) -> Cases:
        """Draws up to so many cases with above < 2j ≤ max_two_j. Half of them are at the largest j that has any."""
        targets = np.full((len(self.symbol.names) + 1, number), np.nan)
        targets[LARGEST_J, ::2] = np.inf
        return self._descend(targets, above, max_two_j, random).cases

    def edges(self, random: np.random.RandomState, above: int, max_two_j: int, number: int) -> Cases:
        """Draws cases in which most labels are as small or as large as the region allows."""
        targets = random.choice([-np.inf, np.inf, np.nan], (len(self.symbol.names) + 1, number))
        return self._descend(targets, above, max_two_j, random).cases

    def near(self, cases: Cases, max_two_j: int, above: int = -1) -> "Found":
        """Finds a case of the region close to each of these, where that succeeds. One inside stays as it is."""
        targets = np.vstack([self.symbol.all_as_passed(cases).T, self.symbol.two_js(cases)]).astype(float)
        return self._descend(targets, above, max_two_j, np.random.RandomState(0))


class Found(NamedTuple):
    cases: Cases
    rows: Integers
    """For each case, the row of the target that led to it."""


class Listing:
    """Lists a region in order of the largest j that a call names. The members of a family come together."""

    def __init__(self, region: Region, running: int | None = None) -> None:
        self._region, self._running = region, running
        self._order = [LARGEST_J, *region.column_order(running)]
        self._pending: list[tuple[Boxes, int]] = [(region.bounds, 0)] if region.bounds.shape[2] else []
        """Boxes to look into, the earliest last, each with the place in the order of the label to halve."""
        self.ahead: Cases = region.symbol.array([])
        """Cases that have been found and not yet taken."""

    def look_ahead(self, count: int, effort: float) -> None:
        """Goes on until so many cases lie ahead, or the region ends, or the effort is spent."""
        found = [self.ahead]
        while self._pending and sum(map(len, found)) < count and effort > 0:
            boxes, place = self._pending.pop()
            effort -= PASS_EFFORT + BOX_EFFORT * boxes.shape[2]
            if place == len(self._order):
                cases, inside = self._region.cases_in(boxes)
                found.append(cases[inside])
                continue
            column = self._order[place]
            halves, possible = self._region.halves(boxes, column, self._running)
            boxes = halves[:, :, possible]
            place += bool((boxes[LEAST, column] == boxes[MOST, column]).all())
            starts = range(0, boxes.shape[2], BOXES_AT_ONCE)
            self._pending += [(boxes[:, :, start : start + BOXES_AT_ONCE], place) for start in reversed(starts)]
        self.ahead = np.concatenate(found)

    def take(self, count: int) -> Cases:
        taken, self.ahead = self.ahead[:count], self.ahead[count:]
        return taken

    @property
    def is_finished(self) -> bool:
        return not self._pending and not len(self.ahead)

    def _sort_keys(self, cases: Cases) -> Integers:
        """The rows by which cases are ordered, the most significant first."""
        symbol = self._region.symbol
        js = [j for j in range(symbol.spins) if j != self._running]
        return np.vstack([symbol.all_as_passed(cases).T, cases[:, js].max(1)])[self._order]

    def _next_sort_key(self) -> Integers:
        """No case that is still to be taken comes before this."""
        if len(self.ahead):
            return self._sort_keys(self.ahead[:1])[:, 0]
        return np.asarray(self._pending[-1][0][LEAST, self._order, 0])

    @property
    def exhausted_two_j(self) -> int:
        """Every case whose call names no larger doubled j has been taken."""
        return self._region.max_two_j if self.is_finished else int(self._next_sort_key()[0]) - self._region.step

    def were_taken(self, cases: Cases) -> Mask:
        """Which of these cases of the region the listing has passed."""
        if self.is_finished:
            return np.ones(len(cases), bool)
        differences = self._sort_keys(cases) - self._next_sort_key()[:, None]
        return np.asarray(differences[np.argmax(differences != 0, axis=0), np.arange(len(cases))] < 0)


FIRST_CASES, FIRST_CASES_EFFORT = 3_000, 1e6
SAMPLES_IF_NONE_LISTED = 4_000


@lru_cache(maxsize=128)
def region_of(
    symbol: Symbol, condition: Condition, max_two_j: int, step: int, fixed: tuple[tuple[str, float], ...] = ()
) -> Region:
    """The region, shared by all who ask for the same."""
    return Region(symbol, condition, max_two_j, step, fixed)


@lru_cache(maxsize=128)
def some_cases(region: Region) -> Cases:
    """The first few thousand cases of a region, or samples if those are too hard to find. Empty if none is found."""
    listing = Listing(region)
    listing.look_ahead(FIRST_CASES, FIRST_CASES_EFFORT)
    if len(listing.ahead) or listing.is_finished:
        return listing.take(FIRST_CASES)
    cases = region.sample(np.random.RandomState(0), -1, region.max_two_j, SAMPLES_IF_NONE_LISTED)
    return cases[arrays.first_rows(arrays.keys(cases))]


class Where(NamedTuple):
    """What the user has asked about: a condition, and a largest doubled j unless that is the symbol's default."""

    condition: Condition
    max_two_j: int | None

    def region(self, symbol: Symbol, step: int = 1, fixed: tuple[tuple[str, float], ...] = ()) -> Region:
        max_two_j = 2 * symbol.default_max_j if self.max_two_j is None else self.max_two_j
        return region_of(symbol, self.condition, max_two_j, 2 if symbol.whole_only else step, fixed)

    def why_empty(self, symbol: Symbol, step: int = 1, fixed: tuple[tuple[str, float], ...] = ()) -> str | None:
        """Says why there is nothing to ask of this symbol, if that is so."""
        if lacking := self.condition.lacking_in(symbol):
            return lacking
        region = self.region(symbol, step, fixed)
        if len(some_cases(region)):
            return None
        labels = "integer labels" if region.step == 2 else "labels"
        with_fixed = "".join(f", with {name} = {value:g}," for name, value in fixed[:1])
        return (
            f"no valid {labels} of {symbol.title}{with_fixed} were found where {self.condition.text}, "
            f"up to j = {region.max_two_j / 2:g} (which --max-j sets)"
        )
