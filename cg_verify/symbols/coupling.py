"""Clebsch-Gordan coefficients and 3j symbols.

Cases are always held as the doubled labels of a Clebsch-Gordan coefficient. A 3j symbol has the opposite m3.
"""

import math

import numpy as np

from cg_verify.reference.coupling import NAMES, doubled_3j, doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.reference.labels import halved
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.symbols import arrays, bulk
from cg_verify.symbols.arrays import Cases, Floats, Mask


def size(labels: Labels) -> int:
    """The largest j, doubled."""
    return max(labels[:3])


def smallness(labels: Labels) -> tuple[int, ...]:
    """A sort key that puts the easiest case to read first."""
    return size(labels), sum(map(abs, labels[:3])), sum(map(abs, labels[3:])), *(-twice for twice in labels)


def broken_rule(labels: Labels) -> str | None:
    """The first selection rule that the labels break, if any."""
    j1, j2, j3, m1, m2, m3 = labels
    rules = {
        "negative j": min(j1, j2, j3) < 0,
        "m sum": m1 + m2 != m3,
        "parity of j1+j2+J": (j1 + j2 + j3) & 1,
        "parity of j-m": (j1 - m1 | j2 - m2 | j3 - m3) & 1,
        "triangle": not abs(j1 - j2) <= j3 <= j1 + j2,
        "|m| > j": abs(m1) > j1 or abs(m2) > j2 or abs(m3) > j3,
    }
    return next((rule for rule, broken in rules.items() if broken), None)


class Coupling:
    """⟨j1 m1, j2 m2 | j3 m3⟩."""

    title = "Clebsch-Gordan coefficients"
    notation = "<{0} {3}, {1} {4} | {2} {5}>"
    m3_sign = 1
    has_m_sum = True
    """Whether m1 + m2 = m3 is a selection rule, and so whether the paper's claims speak of these values."""

    def as_passed(self, labels: Labels) -> Labels:
        """The labels that the library sees. Applying this twice changes nothing."""
        return Labels(*labels[:5], self.m3_sign * labels[5])

    def all_as_passed(self, cases: Cases) -> Cases:
        return cases if self.m3_sign > 0 else arrays.with_m3_negated(cases)

    def name(self, labels: Labels) -> str:
        """
        >>> Coupling().name(Labels(1, 1, 2, 1, 1, 2)), ThreeJ().name(Labels(1, 1, 2, 1, 1, 2))
        ('<1/2 1/2, 1/2 1/2 | 1 1>', '3j(1/2 1/2 1; 1/2 1/2 -1)')
        """
        return self.notation.format(*map(halved, self.as_passed(labels)))

    def as_input(self, labels: Labels) -> dict[str, int | str]:
        return dict(zip(NAMES, map(halved, self.as_passed(labels)), strict=True))

    def exact(self, labels: Labels) -> SignedRoot:
        return doubled_cg(*labels)

    def floats(self, cases: Cases, power: int, running: int | None) -> Floats:
        """The values of valid cases times (2·j3+1)^(power/2), correctly rounded."""
        return bulk.floats(cases, power, running)

    def rough_factor(self, labels: Labels) -> float:
        """The symbol over the Clebsch-Gordan coefficient."""
        return 1.0

    def are_entries(self, cases: Cases) -> Mask:
        """Which places of a block no rule on the m sets to zero."""
        return np.asarray(cases[:, 3] + cases[:, 4] == cases[:, 5])

    def blocks(self, cases: Cases) -> Cases:
        """Those places, in the blocks of these cases."""
        return arrays.blocks(cases)

    def block_entries(self, two_j1: int, two_j2: int, two_j3: int) -> list[Labels]:
        """The same for one block, in ascending order of the m."""
        entries = self.blocks(arrays.coupled(two_j1, two_j2, two_j3, 0, 0))
        return sorted(map(Labels._make, entries.tolist()))


class ThreeJ(Coupling):
    """(−1)^(j1−j2−m3) ⟨j1 m1, j2 m2 | j3 −m3⟩ / √(2·j3+1)."""

    title = "3j symbols"
    notation = "3j({0} {1} {2}; {3} {4} {5})"
    m3_sign = -1

    def exact(self, labels: Labels) -> SignedRoot:
        return doubled_3j(*self.as_passed(labels))

    def floats(self, cases: Cases, power: int, running: int | None) -> Floats:
        values = bulk.floats(cases, power - 1, running)
        return np.where((cases[:, 0] - cases[:, 1] + cases[:, 5]) & 2, -values, values)

    def rough_factor(self, labels: Labels) -> float:
        return (-1 if (labels.two_j1 - labels.two_j2 + labels.two_m3) & 2 else 1) / math.sqrt(labels.two_j3 + 1)
