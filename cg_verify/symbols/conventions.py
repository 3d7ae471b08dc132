"""Phases and normalisations other than Condon and Shortley's, by name."""

import math
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cg_verify.errors import InputError
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols.arrays import Cases, Integers

STANDARD = "condon-shortley"
BLOCK_SIGN = "block-sign"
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
"""Each exponent's coefficients of j1, j2, J, m1, m2 and M."""
SCALES = {"1/sqrt(2J+1)": -1, "sqrt(2J+1)": 1}
"""Each one's power of √(2J+1)."""
RECOUPLING_PHASES = {
    "(-1)^(j1+j2+j4+j5)": (1, 1, 0, 1, 1, 0),
    "(-1)^(j1+j2+j3+j4)": (1, 1, 1, 1, 0, 0),
    "(-1)^(j1+j2+j3+j4+j5+j6+j7+j8+j9)": (1,) * 9,
    "(-1)^(2j9)": (0,) * 8 + (2,),
}
RECOUPLING_SCALES = {
    "sqrt((2j3+1)(2j6+1))": (2, 5),
    "sqrt((2j5+1)(2j6+1))": (4, 5),
    "sqrt((2j3+1)(2j6+1)(2j7+1)(2j8+1))": (2, 5, 6, 7),
}
"""The places of their labels. Each makes a symbol an entry of an orthogonal matrix."""
_EXPONENTS: dict[str, tuple[int, ...]] = PHASES | RECOUPLING_PHASES
NAMES = (STANDARD, *PHASES, *SCALES, BLOCK_SIGN, *RECOUPLING_PHASES, *RECOUPLING_SCALES)
USUAL = "Condon-Shortley"

Block = tuple[int, ...]
Sample = tuple[tuple[int, ...], float, float]
"""Valid labels, the value got, and the Condon-Shortley value."""


def _tidy(text: str) -> str:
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
        """
        >>> print(Convention.parse("1/√(2j3+1), (−1)^(j1 + j2 − J)"))
        (-1)^(j1+j2-J),1/sqrt(2J+1)
        """
        known = {_tidy(name): name for name in NAMES}
        names = [known.get(word) for word in _tidy(text).split(",")]
        phases = [name for name in names if name in _EXPONENTS or name == BLOCK_SIGN]
        scales = [name for name in names if name in SCALES or name in RECOUPLING_SCALES]
        if None in names or len(phases) > 1 or len(scales) > 1:
            raise InputError(f"--convention {text!r} is not a phase, a scale, or one of each, from: {' '.join(NAMES)}")
        return cls(next(iter(phases), None), next(iter(scales), None))

    def __str__(self) -> str:
        return ",".join(filter(None, (self.phase, self.scale))) or STANDARD

    def is_among(self, phases: Sequence[str], scales: Sequence[str]) -> bool:
        return self.phase in (None, *phases) and self.scale in (None, *scales)

    def describe(self, usual: str = USUAL) -> str:
        factors = ["one sign per block (j1, j2, J)" if self.phase == BLOCK_SIGN else self.phase, self.scale]
        return " times ".join([usual, *filter(None, factors)])

    def advice(self, declared: "Convention", usual: str = USUAL) -> str:
        return (
            f"The values are {self.describe(usual)}, not {declared.describe(usual)}. "
            f"If that is intended, declare it with --convention {shlex.quote(str(self))}."
        )

    def sign(self, labels: Sequence[int]) -> int:
        if self.phase is None or self.phase == BLOCK_SIGN:
            return 1
        exponent = _EXPONENTS[self.phase]
        return -1 if not exponent or sum(a * b for a, b in zip(exponent, labels, strict=True)) & 2 else 1

    def signs(self, cases: Cases) -> Integers:
        exponent = _EXPONENTS.get(self.phase or "")
        if not exponent:
            return np.full(len(cases), 1 if exponent is None else -1)
        return np.where(cases @ exponent & 2, -1, 1)

    @property
    def power(self) -> int:
        """The scale is √(2j+1) to this power, for each of its labels."""
        return SCALES.get(self.scale, 1) if self.scale else 0

    def _dimension(self, labels: Sequence[int]) -> int:
        return math.prod(labels[place] + 1 for place in RECOUPLING_SCALES.get(self.scale or "", (2,)))

    def factor(self, labels: Sequence[int]) -> SignedRoot:
        """The factor, without the sign of the block."""
        size, power = self._dimension(labels), self.power
        return root_of(self.sign(labels) * (size if power > 0 else 1), size if power < 0 else 1)

    def rough_factor(self, labels: Sequence[int]) -> float:
        return self.sign(labels) * (math.sqrt(self._dimension(labels)) ** self.power if self.scale else 1.0)


def block_signs(samples: Iterable[Sample]) -> dict[Block, int]:
    """The sign that each block's values agree on, with large values counting most."""
    votes: dict[Block, float] = {}
    for labels, got, exact in samples:
        if got and exact and math.isfinite(got):
            votes[labels[:3]] = votes.get(labels[:3], 0) + math.copysign(exact, got * exact)
    return {block: -1 if vote < 0 else 1 for block, vote in votes.items()}


def _misses(convention: Convention, samples: Sequence[Sample], slack: float, most: float) -> int:
    signs = block_signs(samples) if convention.phase == BLOCK_SIGN else {}
    misses = 0
    for labels, got, exact in samples:
        misses += not abs(got - exact * convention.rough_factor(labels) * signs.get(labels[:3], 1)) <= slack
        if misses > most:
            break
    return misses


def identify(
    samples: Sequence[Sample],
    expected: Convention,
    slack: float = 1e-4,
    phases: Sequence[str] = (*PHASES, BLOCK_SIGN),
    scales: Sequence[str] = tuple(SCALES),
) -> Convention:
    """The convention that the values follow: the expected one, unless another explains nearly all its misses.

    Naming a convention never excuses it. Whatever the other one leaves unexplained is still reported.
    """
    samples = [sample for sample in samples if abs(sample[2]) > 4 * slack]
    misses = _misses(expected, samples, slack, math.inf)
    if misses < max(4, len(samples) / 50):
        return expected
    best, fewest = expected, misses // 5 + 1
    for scale, phase in product([None, *scales], [None, *(phase for phase in phases if phase != BLOCK_SIGN)]):
        if (count := _misses(Convention(phase, scale), samples, slack, fewest)) < fewest:
            best, fewest = Convention(phase, scale), count
    if best != expected or BLOCK_SIGN not in phases:
        return best
    # Free signs fit any table with one row per block, so the blocks must hold several values each.
    sizes: Counter[Block] = Counter(sample[0][:3] for sample in samples)
    flipped = [block for block, sign in block_signs(samples).items() if sign < 0 and sizes[block] > 1]
    for scale in (None, *scales) if len(flipped) >= 3 and len(samples) >= 3 * len(sizes) else ():
        free = replace(expected, phase=BLOCK_SIGN, scale=scale)
        if _misses(free, samples, slack, fewest) < fewest:
            return free
    return expected
