"""Figures for each band of sizes, and the cases from which a climb may start."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cg_verify.audit.judging import LARGEST_ERROR, Judgements
from cg_verify.report.model import Accuracy
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask

LEADS = 6
"""How many cases with a large error are kept for each band."""
SINGLE_ULPS = 2.0**29
LEAST_SINGLE = 2.0**-149


def _most(a: float | None, b: float | None) -> float | None:
    return max((value for value in (a, b) if value is not None), default=None)


def highest(scores: Floats, count: int) -> Integers:
    """The rows of the highest scores, highest first. Ties go to the earlier row."""
    bar = np.partition(scores, -count)[-count] if len(scores) > count else -np.inf
    rows = np.flatnonzero(scores >= bar)
    return rows[np.argsort(-scores[rows], kind="stable")[:count]]


def _errors(judged: Judgements, rows: Integers, row: Accuracy) -> None:
    """The worst cases are found from rounded values, and then measured against exact ones."""
    errors, magnitudes, nearest = judged.errors[rows], judged.magnitudes[rows], judged.nearest[rows]
    got, units = judged.answers.values[rows], np.spacing(magnitudes)
    rounded = got == nearest
    single = judged.answers.single[rows] & judged.standard.for_singles.single | judged.standard.usual.single
    if single.any():
        units = np.where(single, np.maximum(units * SINGLE_ULPS, LEAST_SINGLE), units)
        rounded = np.where(single, got.astype(np.float32) == nearest.astype(np.float32), rounded)
    row.correctly_rounded = int(rounded.sum())
    row.worst_absolute = judged.precise_error(int(rows[np.argmax(errors + units / 4)]))
    if magnitudes.any():
        at = int(np.argmax(np.where(magnitudes > 0, errors / magnitudes, -1)))
        row.worst_relative = min(judged.precise_error(int(rows[at])) / float(magnitudes[at]), LARGEST_ERROR)
        at = int(np.argmax(np.where(magnitudes > 0, errors / units, -1)))
        row.worst_ulps = min(judged.precise_error(int(rows[at])) / float(units[at]), LARGEST_ERROR)


@dataclass
class Measurements:
    """Of valid cases only."""

    rows: dict[int, Accuracy] = field(default_factory=dict)
    right: Counter[int] = field(default_factory=Counter)
    """Distinct values by size."""
    leads: dict[int, tuple[Cases, Floats]] = field(default_factory=dict)

    def add(self, judged: Judgements, chosen: Mask, bands: Sequence[int]) -> None:
        sizes, scores = judged.sizes, judged.scores()
        counts = np.bincount(sizes[chosen & judged.right])
        self.right.update({size: int(counts[size]) for size in np.flatnonzero(counts).tolist()})
        places = np.searchsorted(bands, sizes)
        for place in np.flatnonzero(np.bincount(places[chosen])).tolist():
            band, inside = bands[place], chosen & (places == place)
            row = Accuracy(
                band / 2, int((inside & (judged.right | judged.failed)).sum()), int(judged.failed[inside].sum())
            )
            row.not_run = int(inside.sum()) - row.cases
            if judged.answers.timed_calls:
                row.seconds_per_call = judged.answers.seconds / judged.answers.timed_calls
            rows = np.flatnonzero(inside & ~np.isnan(judged.errors))
            if len(rows):
                with np.errstate(all="ignore"):
                    _errors(judged, rows, row)
            rows = rows[~judged.gross[rows]]
            rows = rows[highest(scores[rows], LEADS)]
            self.absorb(Measurements({band: row}, leads={band: (judged.cases[rows], scores[rows])}))

    def absorb(self, other: "Measurements") -> None:
        """The time per call stays that of the first cases in a band, which are the same for every library."""
        self.right += other.right
        for band, new in other.rows.items():
            old = self.rows.get(band, Accuracy(new.j))
            self.rows[band] = Accuracy(
                new.j,
                old.cases + new.cases,
                old.failures + new.failures,
                old.not_run + new.not_run,
                _most(old.worst_absolute, new.worst_absolute),
                _most(old.worst_relative, new.worst_relative),
                _most(old.worst_ulps, new.worst_ulps),
                old.correctly_rounded + new.correctly_rounded,
                old.seconds_per_call or new.seconds_per_call,
            )
        for band, (cases, scores) in other.leads.items():
            if band in self.leads:
                cases, scores = np.vstack([self.leads[band][0], cases]), np.hstack([self.leads[band][1], scores])
            best = highest(scores, LEADS)
            self.leads[band] = cases[best], scores[best]
