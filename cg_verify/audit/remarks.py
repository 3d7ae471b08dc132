"""What is worth knowing and breaks no promise."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cg_verify.audit.failures import Failure, Occasion
from cg_verify.audit.judging import Judgements
from cg_verify.report.model import KINDS
from cg_verify.report.wording import figure
from cg_verify.symbols.arrays import Floats, Mask

ACCIDENTAL = ("IndexError", "KeyError", "ZeroDivisionError")
INACCURATE = 0.01
"""A relative error above this leaves fewer than two digits."""
LEAST_NORMAL = np.finfo(np.float64).tiny, np.finfo(np.float32).tiny
"""Below these, no double and no single has its full relative accuracy."""


class Note(NamedTuple):
    cases: int
    example: Failure
    weight: float
    """Of two examples, the heavier is kept."""


@dataclass
class Notes:
    found: dict[tuple[str, str], Note] = field(default_factory=dict)
    """By the kind of remark, and the exception or the type of label that it is about."""

    def add(
        self, kind: str, about: str, judged: Judgements, chosen: Mask, occasion: Occasion, weights: Floats | None = None
    ) -> None:
        """Without weights, the smallest case is the example."""
        if chosen.any():
            rows = np.flatnonzero(chosen)
            heavy = -judged.sizes[rows] if weights is None else weights[rows]
            note = Note(len(rows), Failure.at(judged, int(rows[np.argmax(heavy)]), occasion), float(heavy.max()))
            self.absorb(Notes({(kind, about): note}))

    def add_tiny(self, judged: Judgements, chosen: Mask, occasion: Occasion) -> None:
        """Values that pass only because they are smaller than the tolerance."""
        lost = chosen & judged.right & (judged.errors > INACCURATE * judged.magnitudes)
        if lost.any():
            single = judged.answers.single | judged.standard.usual.single
            lost &= judged.magnitudes >= np.where(single, LEAST_NORMAL[1], LEAST_NORMAL[0])
            zero = judged.answers.values == 0
            self.add("tiny-zero", "", judged, lost & zero, occasion, judged.magnitudes)
            self.add("tiny-inaccurate", "", judged, lost & ~zero, occasion, judged.magnitudes)

    def absorb(self, other: "Notes") -> None:
        for key, note in other.found.items():
            old = self.found.get(key, note._replace(cases=0))
            self.found[key] = max(old, note, key=lambda each: each.weight)._replace(cases=old.cases + note.cases)


def _rounded_up(value: float) -> str:
    """
    >>> _rounded_up(9.91e-15)
    '1e-14'
    """
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return figure(math.ceil(value / unit) * unit)


def sentence(kind: str, about: str, note: Note) -> str:
    example = note.example
    match kind:
        case "tiny-zero":
            return f"Values as large as {_rounded_up(note.weight)} come back as zero."
        case "tiny-inaccurate":
            return f"Values as large as {_rounded_up(note.weight)} are off by more than {INACCURATE:.0%}."
        case "accidental-exception":
            return f"Forbidden labels raise {about}, which looks accidental."
        case "type-refused":
            return f"Labels as {about} are refused with {example.answer.exception}."
    error = f", with an error of {figure(example.error)}" if example.error else ""
    return f"Beyond --max-j, a family has a {KINDS[example.symptom.kind]} at j = {example.size / 2:g}{error}."
