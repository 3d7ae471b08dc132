"""Names, parses and recognises the phases and normalisations that differ from Condon and Shortley's."""

import math
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from cg_verify.errors import InputError
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols.arrays import Cases, Integers

STANDARD = "condon-shortley"
BLOCK_SIGN = "block-sign"
"""The convention in which each block (j1, j2, J) has an arbitrary sign of its own."""
PHASES: dict[str, tuple[int, ...]] = {
    "(-1)^(j1+j2-J)": (1, 1, -1, 0, 0, 0),
    "(-1)^(j1-j2+M)": (1, -1, 0, 0, 0, 1),
    "(-1)^(j1-j2-M)": (1, -1, 0, 0, 0, -1),
    "(-1)^(j1+j2+J)": (1, 1, 1, 0, 0, 0),
    "(-1)^(j1-j2+J)": (1, -1, 1, 0, 0, 0),
    "(-1)^(j2-j1+J)": (-1, 1, 1, 0, 0, 0),
    "(-1)^(j1-m1)": (1, 0, 0, -1, 0, 0),
    "(-1)^(j2-m2)": (0, 1, 0, 0, -1, 0),
    "(-1)^(J-M)": (0, 0, 1, 0, 0, -1),
    "(-1)^(2j1)": (2, 0, 0, 0, 0, 0),
    "(-1)^(2j2)": (0, 2, 0, 0, 0, 0),
    "(-1)^(2J)": (0, 0, 2, 0, 0, 0),
    "-1": (),
}
"""The phases of Clebsch-Gordan coefficients, each with its exponent's coefficients of j1, j2, J, m1, m2 and M."""
SCALES = {"1/sqrt(2J+1)": -1, "sqrt(2J+1)": 1}
"""The scales of Clebsch-Gordan coefficients, each with its power of √(2J+1)."""
RECOUPLING_PHASES = {
    "(-1)^(j1+j2+j4+j5)": (1, 1, 0, 1, 1, 0),
    "(-1)^(j1+j2+j3+j4)": (1, 1, 1, 1, 0, 0),
    "(-1)^(j1+j2+j3+j4+j5+j6+j7+j8+j9)": (1,) * 9,
    "(-1)^(2j9)": (0,) * 8 + (2,),
}
"""The phases of 6j and 9j symbols, each with its exponent's coefficients of j1, j2 and so on."""
RECOUPLING_SCALES = {
    "sqrt((2j3+1)(2j6+1))": (2, 5),
    "sqrt((2j5+1)(2j6+1))": (4, 5),
    "sqrt((2j3+1)(2j6+1)(2j7+1)(2j8+1))": (2, 5, 6, 7),
}
"""The scales that make a 6j or 9j symbol an entry of an orthogonal matrix, each with the columns of its labels."""
_EXPONENTS: dict[str, tuple[int, ...]] = PHASES | RECOUPLING_PHASES
NAMES = (STANDARD, *PHASES, *SCALES, BLOCK_SIGN, *RECOUPLING_PHASES, *RECOUPLING_SCALES)
USUAL = "Condon-Shortley"

MIN_VALUE_OVER_SLACK = 4
"""A value helps to identify a convention only if it is more than this many times the allowed error."""
MIN_MISMATCHES, SAMPLES_PER_MISMATCH = 4, 50
"""Another convention is considered only if at least 4 values, and at least one in 50, differ from the expected one."""
MIN_IMPROVEMENT = 5
"""Another convention is named only if it has this many times fewer mismatches."""
MIN_NEGATED_BLOCKS, MIN_VALUES_PER_BLOCK = 3, 3
"""The evidence needed for one sign per block: so many negated blocks, and so many values per block on average."""

Block = tuple[int, ...]
"""The three doubled j of a block."""
Sample = tuple[tuple[int, ...], float, float]
"""Valid labels, the value that was returned, and the Condon-Shortley value."""


def _normalised(text: str) -> str:
    """Reduces the ways of spelling a convention to one, for comparison."""
    text = re.sub(r"\s", "", text.lower())
    for old, new in (("−", "-"), ("√", "sqrt"), ("**", "^"), ("*", ""), ("j3", "j"), ("m3", "m")):
        text = text.replace(old, new)
    return text


@dataclass(frozen=True)
class Convention:
    """A factor on the Condon-Shortley value: a phase or a free sign for each (j1, j2, J), and a scale."""

    phase: str | None = None
    scale: str | None = None

    @classmethod
    def parse(cls, text: str) -> "Convention":
        """Reads the text of `--convention`: a phase, a scale, or both with a comma between them.

        >>> print(Convention.parse("1/√(2j3+1), (−1)^(j1 + j2 − J)"))
        (-1)^(j1+j2-J),1/sqrt(2J+1)
        """
        known = {_normalised(name): name for name in NAMES}
        names = [known.get(word) for word in _normalised(text).split(",")]
        phases = [name for name in names if name in _EXPONENTS or name == BLOCK_SIGN]
        scales = [name for name in names if name in SCALES or name in RECOUPLING_SCALES]
        if None in names or len(phases) > 1 or len(scales) > 1:
            raise InputError(f"--convention {text!r} is not a phase, a scale, or one of each, from: {' '.join(NAMES)}")
        return cls(next(iter(phases), None), next(iter(scales), None))

    def __str__(self) -> str:
        return ",".join(filter(None, (self.phase, self.scale))) or STANDARD

    def is_among(self, phases: Sequence[str], scales: Sequence[str]) -> bool:
        """Tells whether the convention uses only these phases and scales."""
        return self.phase in (None, *phases) and self.scale in (None, *scales)

    def describe(self, usual: str = USUAL) -> str:
        """Describes the convention in words. `usual` is the name of the standard one."""
        factors = ["one sign per block (j1, j2, J)" if self.phase == BLOCK_SIGN else self.phase, self.scale]
        return " times ".join([usual, *filter(None, factors)])

    def advice(self, declared: "Convention", usual: str = USUAL) -> str:
        """Tells the user that the values follow this convention rather than the declared one, and what to do."""
        return (
            f"The values are {self.describe(usual)}, not {declared.describe(usual)}. "
            f"If that is intended, declare it with --convention {shlex.quote(str(self))}."
        )

    def sign(self, labels: Sequence[int]) -> int:
        """Returns the phase at these doubled labels, leaving out any sign of the block."""
        if self.phase is None or self.phase == BLOCK_SIGN:
            return 1
        if self.phase == "-1":
            return -1
        doubled_exponent = sum(a * b for a, b in zip(_EXPONENTS[self.phase], labels, strict=True))
        return -1 if doubled_exponent & 2 else 1

    def signs(self, cases: Cases) -> Integers:
        """Returns `sign` for each row."""
        if self.phase is None or self.phase == BLOCK_SIGN:
            return np.full(len(cases), 1)
        if self.phase == "-1":
            return np.full(len(cases), -1)
        doubled_exponents = cases @ _EXPONENTS[self.phase]
        return np.where(doubled_exponents & 2, -1, 1)

    @property
    def power(self) -> int:
        """The power of √(2j+1) that the scale has, for each of its labels."""
        return SCALES.get(self.scale, 1) if self.scale else 0

    def _dimension(self, labels: Sequence[int]) -> int:
        """Returns the product of 2j+1 over the labels of the scale."""
        return math.prod(labels[place] + 1 for place in RECOUPLING_SCALES.get(self.scale or "", (2,)))

    def factor(self, labels: Sequence[int]) -> SignedRoot:
        """Returns the exact factor on the standard value, leaving out any sign of the block."""
        dimension, power = self._dimension(labels), self.power
        return root_of(self.sign(labels) * (dimension if power > 0 else 1), dimension if power < 0 else 1)

    def rough_factor(self, labels: Sequence[int]) -> float:
        """Returns `factor` as a float."""
        return self.sign(labels) * (math.sqrt(self._dimension(labels)) ** self.power if self.scale else 1.0)


def block_signs(samples: Iterable[Sample]) -> dict[Block, int]:
    """Finds the sign by which each block differs from the exact values. Large values count most."""
    votes: dict[Block, float] = {}
    for labels, got, exact in samples:
        if got and exact and math.isfinite(got):
            votes[labels[:3]] = votes.get(labels[:3], 0) + math.copysign(exact, got * exact)
    return {block: -1 if vote < 0 else 1 for block, vote in votes.items()}


def _count_mismatches(convention: Convention, samples: Sequence[Sample], slack: float, stop_above: float) -> int:
    """Counts the values that are further than `slack` from the convention's, until the count passes `stop_above`."""
    signs = block_signs(samples) if convention.phase == BLOCK_SIGN else {}
    mismatches = 0
    for labels, got, exact in samples:
        expected = exact * convention.rough_factor(labels) * signs.get(labels[:3], 1)
        if not abs(got - expected) <= slack:  # also true for NaN
            mismatches += 1
        if mismatches > stop_above:
            break
    return mismatches


def _suggest_block_signs(samples: Sequence[Sample]) -> bool:
    """Tells whether several blocks are negated as a whole. With one value per block, any signs would fit."""
    counts: Counter[Block] = Counter(labels[:3] for labels, _, _ in samples)
    negated = [block for block, sign in block_signs(samples).items() if sign < 0 and counts[block] > 1]
    return len(negated) >= MIN_NEGATED_BLOCKS and len(samples) >= MIN_VALUES_PER_BLOCK * len(counts)


def identify(
    samples: Sequence[Sample],
    expected: Convention,
    slack: float = 1e-4,
    phases: Sequence[str] = (*PHASES, BLOCK_SIGN),
    scales: Sequence[str] = tuple(SCALES),
) -> Convention:
    """Finds the convention that the values follow: the expected one, unless another explains most mismatches.

    `slack` is the absolute error allowed. The values are still reported as wrong until the convention is declared.
    """
    samples = [sample for sample in samples if abs(sample[2]) > MIN_VALUE_OVER_SLACK * slack]
    mismatches = _count_mismatches(expected, samples, slack, math.inf)
    if mismatches < max(MIN_MISMATCHES, len(samples) / SAMPLES_PER_MISMATCH):
        return expected
    best, to_beat = expected, mismatches // MIN_IMPROVEMENT + 1
    fixed_phases = [phase for phase in phases if phase != BLOCK_SIGN]
    for scale, phase in product([None, *scales], [None, *fixed_phases]):
        candidate = Convention(phase, scale)
        if (count := _count_mismatches(candidate, samples, slack, to_beat)) < to_beat:
            best, to_beat = candidate, count
    if best == expected and BLOCK_SIGN in phases and _suggest_block_signs(samples):
        for scale in (None, *scales):
            candidate = Convention(BLOCK_SIGN, scale)
            if _count_mismatches(candidate, samples, slack, to_beat) < to_beat:
                return candidate
    return best
