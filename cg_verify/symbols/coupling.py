"""Clebsch-Gordan coefficients and 3j symbols.

Cases are always held as the doubled labels of a Clebsch-Gordan coefficient. A 3j symbol has the opposite m3.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType

import numpy as np

from cg_verify.reference.coupling import NAMES, doubled_3j, doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.symbols import arrays, bulk, conventions, racah_terms, sampling, shrinking
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.even_sweeps import EVEN_SWEEPS
from cg_verify.symbols.rules import broken_rule, selection_rules
from cg_verify.symbols.sweeps import SWEEPS, Sweeps
from cg_verify.symbols.symbol import SPINS_AND_PROJECTIONS, Case, Draw, Shape, Sweep, Symbol

COST, COST_PER_TWO_J, COST_PER_TWO_J_AND_TERM = 14.0, 0.04, 0.001
"""The coefficients of `costs`, in microseconds. Released plans depend on them."""
COST_IN_A_BLOCK, COST_IN_A_FAMILY = 3.0, 4.0
"""The microseconds for each value of a whole block or family. Released plans depend on them."""


def _missing_labels(known: Sequence[str]) -> tuple[list[str], list[str]]:
    """Returns the names of the j, and of the m, that a call does not take."""
    return [name for name in NAMES[:3] if name not in known], [name for name in NAMES[3:] if name not in known]


def _sweep(method: Callable[[Sweeps], Cases]) -> Sweep:
    """Turns a method of `Sweeps` into a function of a `Draw`."""
    return lambda draw: method(Sweeps(*draw))


class Coupling(Symbol):
    """The Clebsch-Gordan coefficient ⟨j1 m1, j2 m2 | j3 m3⟩, and the base of the other symbols that come in blocks."""

    title = "Clebsch-Gordan coefficients"
    notation = "<{0} {3}, {1} {4} | {2} {5}>"
    names, spins = NAMES, 3
    exhaustive_two_j, default_max_j = 12, 1000
    small_case = 2, 2, 4, 0, 0, 0
    sweeps: Mapping[str, Sweep] = {name: _sweep(method) for name, method in SWEEPS.items()}
    family_sweeps = MappingProxyType({"flat triangles whose ends underflow": _sweep(Sweeps.underflowing_splits)})
    even_sweeps = MappingProxyType(EVEN_SWEEPS)
    phases, scales = (*conventions.PHASES, conventions.BLOCK_SIGN), tuple(conventions.SCALES)
    is_main = has_m_sum = True
    m3_sign = 1
    """The factor from the m3 of a case to the m3 that the library is given."""

    def as_passed(self, labels: Case) -> Labels:
        return Labels._make((*labels[:5], self.m3_sign * labels[5]))

    def all_as_passed(self, cases: Cases) -> Cases:
        return cases if self.m3_sign > 0 else arrays.with_m3_negated(cases)

    def rules(self, labels: Case) -> dict[str, object]:
        return selection_rules(labels)

    @property
    def validity(self) -> str:
        return f"{SPINS_AND_PROJECTIONS} and m1 + m2 == {self.m3_sign} * m3"

    def are_valid(self, cases: Cases) -> Mask:
        return arrays.are_valid(cases)

    def exact(self, labels: Case) -> SignedRoot:
        return doubled_cg(*labels)

    def floats(self, cases: Cases, power: int, running: int | None) -> Floats:
        return bulk.floats(cases, power, running)

    def costs(self, cases: Cases) -> Floats:
        two_js = np.maximum(self.two_js(cases), 1)
        return np.asarray(COST + two_js * (COST_PER_TWO_J + COST_PER_TWO_J_AND_TERM * racah_terms.count(cases)))

    def costs_in_families(self, cases: Cases) -> float:
        return COST_IN_A_FAMILY

    def costs_of_blocks(self, cases: Cases) -> Floats:
        """Estimates the microseconds for the whole block of each case."""
        return np.asarray(COST_IN_A_BLOCK * arrays.block_lengths(cases))

    def call_of(self, known: Sequence[str]) -> tuple[Shape, str | None] | None:
        """Tells from the missing labels what a call gives. One missing m follows from the other two."""
        missing_js, missing_ms = _missing_labels(known)
        if len(missing_js) <= 1 and len(missing_ms) <= 1:
            return ("family", missing_js[0]) if missing_js else ("value", None)
        if not missing_js and missing_ms == ["m2", "m3"]:
            return "family", "m2"
        if not missing_js and len(missing_ms) == 3:
            return "block", None
        return None

    def can_ask(self, labels: Case, known: Sequence[str]) -> bool:
        rule = broken_rule(labels)
        missing_js, missing_ms = _missing_labels(known)
        if len(missing_ms) == 3:  # a call for a block can break only the rules on the j
            is_broken_by_js = rule != "parity of j-m" and rule == broken_rule((*labels[:3], 0, 0, 0))
            return rule is None or is_broken_by_js
        if missing_js and rule == "parity of j1+j2+J":
            return False  # the family chooses that j's parity itself
        return labels[3] + labels[4] == labels[5] or not missing_ms

    def span(self, cases: Cases, running: int) -> tuple[Integers, Integers]:
        return arrays.span(cases, running)

    def moved_to(self, cases: Cases, running: int, values: Integers) -> Cases:
        return arrays.moved_to(cases, running, values)

    def parts(self, two_j: int, step: int, fixed: Mapping[int, int], free: int | None) -> tuple[Cases, Floats]:
        triangles = arrays.triangles(two_j, step, fixed, free)
        return triangles, self.costs_of_blocks(triangles)

    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        return self.blocks(parts)

    def every_case(self, max_two_j: int, step: int) -> list[Labels]:
        return sampling.exhaustive(max_two_j, step)

    def sampler(self, step: int, *seed: object) -> sampling.Sampler:
        return sampling.Sampler(step, *seed)

    def uniform(self, draw: Draw) -> Cases:
        return Sweeps(*draw).uniform()

    def forbidden(self, draw: Draw) -> Cases:
        return Sweeps(*draw).forbidden()

    def neighbours(self, parents: Cases, random: np.random.RandomState, max_two_j: int, number: int) -> Cases:
        return racah_terms.neighbours(parents, random, max_two_j, number)

    def smaller(self, labels: Case, step: int) -> Iterable[Labels]:
        return shrinking.smaller(Labels(*labels), step)

    def label_patterns(self, cases: Cases) -> Integers:
        return racah_terms.label_patterns(cases)

    def rough_factor(self, labels: Case) -> float:
        """Returns the ratio of this symbol to the Clebsch-Gordan coefficient, as a float."""
        return 1.0

    def are_entries(self, cases: Cases) -> Mask:
        """Tells which positions in a block are allowed by the rule on the sum of the m."""
        return np.asarray(cases[:, 3] + cases[:, 4] == cases[:, 5])

    def blocks(self, cases: Cases) -> Cases:
        """Returns all those positions in the blocks of these cases."""
        return arrays.blocks(cases)

    def block_entries(self, two_j1: int, two_j2: int, two_j3: int) -> list[Labels]:
        """Lists the allowed positions of one block, in ascending order of the m."""
        entries = self.blocks(arrays.coupled(two_j1, two_j2, two_j3, 0, 0))
        return sorted(map(Labels._make, entries.tolist()))


class ThreeJ(Coupling):
    """The 3j symbol, (−1)^(j1−j2−m3) ⟨j1 m1, j2 m2 | j3 −m3⟩ / √(2·j3+1)."""

    title = "3j symbols"
    notation = "3j({0} {1} {2}; {3} {4} {5})"
    m3_sign = -1

    def exact(self, labels: Case) -> SignedRoot:
        return doubled_3j(*self.as_passed(labels))

    def floats(self, cases: Cases, power: int, running: int | None) -> Floats:
        values = bulk.floats(cases, power - 1, running)
        return np.where((cases[:, 0] - cases[:, 1] + cases[:, 5]) & 2, -values, values)

    def rough_factor(self, labels: Case) -> float:
        sign = -1 if (labels[0] - labels[1] + labels[5]) & 2 else 1
        return sign / math.sqrt(labels[2] + 1)
