"""Measures the errors in each band of j, and keeps the cases with the largest for a climb to start from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from cg_verify.audit.judge.comparison import LARGEST_ERROR, Judgements
from cg_verify.report.model import Accuracy
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask

CLIMB_STARTS = 6
"""How many cases with a large error are kept for each band."""
DOUBLE_ULPS_IN_A_SINGLE_ULP = 2.0**29
LEAST_SINGLE = 2.0**-149


def highest(scores: Floats, count: int) -> Integers:
    """The rows of the highest scores, highest first. Ties go to the earlier row."""
    lowest_kept = np.partition(scores, -count)[-count] if len(scores) > count else -np.inf
    rows = np.flatnonzero(scores >= lowest_kept)
    return rows[np.argsort(-scores[rows], kind="stable")[:count]]


def _larger(a: float | None, b: float | None) -> float | None:
    return max((value for value in (a, b) if value is not None), default=None)


def _measure_errors(judged: Judgements, rows: Integers, figures: Accuracy) -> None:
    """Fills in the worst errors of these rows. They are found from rounded values, and then measured exactly."""
    errors, magnitudes, rounded = judged.errors[rows], judged.magnitudes[rows], judged.rounded[rows]
    got, ulps, tolerances = judged.answers.values[rows], np.spacing(magnitudes), judged.tolerances
    is_correctly_rounded = got == rounded
    is_single = judged.answers.single[rows] & tolerances.for_singles.single | tolerances.usual.single
    if is_single.any():
        ulps = np.where(is_single, np.maximum(ulps * DOUBLE_ULPS_IN_A_SINGLE_ULP, LEAST_SINGLE), ulps)
        as_singles = got.astype(np.float32) == rounded.astype(np.float32)
        is_correctly_rounded = np.where(is_single, as_singles, is_correctly_rounded)
    figures.correctly_rounded = int(is_correctly_rounded.sum())
    precise_error = cache(judged.precise_error)

    def worst_in(units: Floats) -> float:
        at = int(np.argmax(np.where(magnitudes > 0, errors / units, -1)))
        return min(precise_error(int(rows[at])) / float(units[at]), LARGEST_ERROR)

    # Rounding hides a quarter of an ulp on average, which matters where all errors are about that small.
    figures.worst_absolute = precise_error(int(rows[np.argmax(errors + ulps / 4)]))
    if magnitudes.any():
        figures.worst_relative, figures.worst_ulps = worst_in(magnitudes), worst_in(ulps)


@dataclass
class Measurements:
    """The accuracy of a route on valid cases. Bands are known by their largest doubled j."""

    by_band: dict[int, Accuracy] = field(default_factory=dict)
    right_values: Counter[int] = field(default_factory=Counter)
    """How many distinct values were right, by doubled j."""
    worst_right: dict[int, float] = field(default_factory=dict)
    """For each band, the largest error among the values that were right."""
    climb_starts: dict[int, tuple[Cases, Floats]] = field(default_factory=dict)
    """For each band, cases with a large error that is not gross, and their errors over the tolerance."""

    def add(self, judged: Judgements, chosen: Mask, band_ends: Sequence[int]) -> None:
        scores = judged.relative_to_tolerance()
        counts = np.bincount(judged.two_js[chosen & judged.right])
        self.right_values.update({two_j: int(counts[two_j]) for two_j in np.flatnonzero(counts).tolist()})
        places = np.searchsorted(band_ends, judged.two_js)
        for place in np.flatnonzero(np.bincount(places[chosen])).tolist():
            band, inside = band_ends[place], chosen & (places == place)
            failures = int(judged.failed[inside].sum())
            figures = Accuracy(band / 2, int(judged.right[inside].sum()) + failures, failures)
            figures.not_run = int(inside.sum()) - figures.cases
            if judged.answers.timed_calls:
                figures.seconds_per_call = judged.answers.seconds / judged.answers.timed_calls
            rows = np.flatnonzero(inside & ~np.isnan(judged.errors))
            if len(rows):
                with np.errstate(all="ignore"):
                    _measure_errors(judged, rows, figures)
            self._add_right_error(band, float(judged.errors.max(initial=0, where=inside & judged.right)))
            rows = rows[~judged.gross[rows]]
            rows = rows[highest(scores[rows], CLIMB_STARTS)]
            self._add_figures(band, figures)
            self._add_climb_starts(band, judged.cases[rows], scores[rows])

    def merge(self, other: "Measurements") -> None:
        self.right_values.update(other.right_values)
        for band, figures in other.by_band.items():
            self._add_figures(band, figures)
        for band, error in other.worst_right.items():
            self._add_right_error(band, error)
        for band, (cases, scores) in other.climb_starts.items():
            self._add_climb_starts(band, cases, scores)

    def _add_right_error(self, band: int, error: float) -> None:
        self.worst_right[band] = max(error, self.worst_right.get(band, 0.0))

    def _add_figures(self, band: int, new: Accuracy) -> None:
        """The time per call stays that of the first cases in a band, which are the same for every library."""
        old = self.by_band.get(band, Accuracy(new.j))
        self.by_band[band] = Accuracy(
            new.j,
            old.cases + new.cases,
            old.failures + new.failures,
            old.not_run + new.not_run,
            _larger(old.worst_absolute, new.worst_absolute),
            _larger(old.worst_relative, new.worst_relative),
            _larger(old.worst_ulps, new.worst_ulps),
            old.correctly_rounded + new.correctly_rounded,
            old.seconds_per_call or new.seconds_per_call,
        )

    def _add_climb_starts(self, band: int, cases: Cases, scores: Floats) -> None:
        if band in self.climb_starts:
            known_cases, known_scores = self.climb_starts[band]
            cases, scores = np.concatenate([known_cases, cases]), np.concatenate([known_scores, scores])
            best = highest(scores, CLIMB_STARTS)
            cases, scores = cases[best], scores[best]
        self.climb_starts[band] = cases, scores
