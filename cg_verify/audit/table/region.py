"""Decides which rows of a section lie in the region that --where selects."""

from collections.abc import Sequence

import numpy as np

from cg_verify.audit.table.clearing import read_cases
from cg_verify.symbols.arrays import Cases, Mask
from cg_verify.symbols.condition import Condition
from cg_verify.symbols.symbol import Case
from cg_verify.tables.layout import Layout
from cg_verify.tables.rows import Row

MAX_MACHINE_LABEL = 2**31
"""A larger doubled label could overflow the arrays, so its row counts as unreadable."""


def can_be_located(labels: Case) -> bool:
    """Tells whether the labels are small enough to evaluate a condition on."""
    return max(map(abs, labels)) <= MAX_MACHINE_LABEL


class Region:
    """A condition, applied to the rows of one layout. It works on whole runs, since each evaluation is slow."""

    def __init__(self, condition: Condition, layout: Layout) -> None:
        self.text, self._condition, self._layout = condition.text, condition, layout
        self.skip_reason = condition.lacking_in(layout.symbol)
        """Why no row of this layout can lie inside, if its symbol lacks a label of the condition."""

    def holds(self, cases: Cases) -> Mask:
        """Tells which cases lie inside."""
        if self.skip_reason:
            return np.zeros(len(cases), bool)
        return self._condition.holds(self._layout.symbol, cases)

    def cases_of(self, run: Sequence[Row], columns: Sequence[Sequence[str]] | None) -> tuple[Cases, Mask]:
        """Reads the labels of each row, from the run's `columns` if those are given. The mask says which were read.

        The limits of a table do not apply here, since a row outside the region is never computed.
        """
        layout = self._layout
        if columns and layout.symbol.has_m_sum:
            cases, are_read = read_cases(layout, columns)
        else:
            cases, are_read = np.zeros((len(run), len(layout.symbol.names)), np.int64), np.zeros(len(run), bool)
        for n in np.flatnonzero(~are_read).tolist():
            labels = layout.labels_of(run[n][1], enforce_limits=False)
            if labels and can_be_located(labels):
                cases[n], are_read[n] = labels, True
        return cases, are_read


def select(run: Sequence[Row], chosen: Mask) -> Sequence[Row]:
    """Returns the chosen rows. If that is all of them, a batch stays a batch."""
    return run if chosen.all() else [run[n] for n in np.flatnonzero(chosen).tolist()]
