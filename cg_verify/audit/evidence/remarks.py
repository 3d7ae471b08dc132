"""Collects remarks: things that are worth knowing about a route, and break no promise."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cg_verify.audit.evidence.failures import CallContext, Failure
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.symbols.arrays import Floats, Mask

ACCIDENTAL_EXCEPTIONS = ("IndexError", "KeyError", "ZeroDivisionError")
INACCURATE = 0.01
"""A relative error above this leaves fewer than two digits."""
LEAST_NORMAL_DOUBLE, LEAST_NORMAL_SINGLE = np.finfo(np.float64).tiny, np.finfo(np.float32).tiny
"""Below these, a float does not have its full relative accuracy."""


class Note(NamedTuple):
    """The cases behind one remark."""

    cases: int
    example: Failure
    weight: float
    """Of two examples, the one with the greater weight is kept."""


@dataclass
class Notes:
    """Notes by the kind of remark, and by the exception or the type of label that it is about."""

    found: dict[tuple[str, str], Note] = field(default_factory=dict)
    skipped_after_stops: int = 0
    """How many forbidden cases were left out because the program kept stopping."""

    def add(
        self,
        kind: str,
        about: str,
        judged: Judgements,
        chosen: Mask,
        context: CallContext,
        weights: Floats | None = None,
    ) -> None:
        """Notes the chosen cases. Without weights, the smallest becomes the example."""
        if chosen.any():
            rows = np.flatnonzero(chosen)
            own_weights = -judged.two_js[rows] if weights is None else weights[rows]
            example = Failure.at(judged, int(rows[np.argmax(own_weights)]), context)
            self.merge(Notes({(kind, about): Note(len(rows), example, float(own_weights.max()))}))

    def add_tiny_values(self, judged: Judgements, chosen: Mask, context: CallContext) -> None:
        """Notes the values that pass only because they are smaller than the absolute tolerance."""
        inaccurate = chosen & judged.right & (judged.errors > INACCURATE * judged.magnitudes)
        if inaccurate.any():
            is_single = judged.answers.single | judged.tolerances.usual.single
            inaccurate &= judged.magnitudes >= np.where(is_single, LEAST_NORMAL_SINGLE, LEAST_NORMAL_DOUBLE)
            is_zero = judged.answers.values == 0
            self.add("tiny-zero", "", judged, inaccurate & is_zero, context, judged.magnitudes)
            self.add("tiny-inaccurate", "", judged, inaccurate & ~is_zero, context, judged.magnitudes)

    def merge(self, other: "Notes") -> None:
        self.skipped_after_stops += other.skipped_after_stops
        for key, note in other.found.items():
            old = self.found.get(key, note._replace(cases=0))
            self.found[key] = max(old, note, key=lambda each: each.weight)._replace(cases=old.cases + note.cases)
