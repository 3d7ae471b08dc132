"""Clebsch-Gordan coefficients in the basis of real spherical harmonics."""

from itertools import product
from typing import Any

import numpy as np

from cg_verify.reference.coupling import ZERO, doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols import arrays, bulk
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.coupling import Coupling
from cg_verify.symbols.symbol import REAL_M_SUM, SPINS_AND_PROJECTIONS, Case

_POWERS_OF_I = (1, 1j, -1, -1j)


def _real_to_complex(l: int, m: int, real: int) -> complex:
    """Returns the entry [m, real] of the change of basis, times √2 unless m = 0. It is a power of i.

    Real harmonics are cosines for a positive index and sines for a negative one, all times (−i)^l.
    """
    entry: complex = 1
    if m < 0:
        entry = 1 if real > 0 else -1j
    elif m > 0:
        entry = (-1) ** m * (1 if real > 0 else 1j)
    return entry * _POWERS_OF_I[-l % 4]


def _real_to_complex_in_bulk(l: Integers, m: Integers, real: Integers) -> Any:
    """Looks up `_real_to_complex` for arrays. It depends only on l modulo 4, on signs, and on the parity of m."""
    table = np.array([_real_to_complex(*key) for key in product(range(4), range(-2, 3), (-1, 1))]).reshape(4, 5, 2)
    reduced_m = np.sign(m) * (2 - m % 2)  # from −2 to 2, with the same sign and parity
    return table[l % 4, reduced_m + 2, (real > 0).astype(int)]


def _exact_value(labels: Case) -> SignedRoot:
    """Computes Σ Q1[m1, a] Q2[m2, b] conj(Q3[m3, c]) ⟨l1 m1, l2 m2 | l3 m3⟩, where each Q is a change of basis.

    Only the terms of ±(m1, m2, m3) are not zero, and their coefficients are equal up to sign.
    """
    l1, l2, l3, a, b, c = (twice // 2 for twice in labels)
    total, magnitude = 0j, ZERO
    for m1, m2 in product({a, -a}, {b, -b}):
        if abs(m1 + m2) == abs(c):
            value = doubled_cg(2 * l1, 2 * l2, 2 * l3, 2 * m1, 2 * m2, 2 * (m1 + m2))
            phase = _real_to_complex(l1, m1, a) * _real_to_complex(l2, m2, b)
            total += phase * _real_to_complex(l3, m1 + m2, c).conjugate() * (1 if value == abs(value) else -1)
            magnitude = abs(value)
    nonzero_ms = sum(m != 0 for m in (a, b, c))
    return magnitude * int(total.real) * root_of(1, 2**nonzero_ms)


class RealBasis(Coupling):
    """The coefficient that couples real harmonics. Libraries return it only in whole blocks."""

    title = "Real-basis coefficients"
    notation = "real({0} {1} {2}; {3} {4} {5})"
    has_m_sum = False

    def exact(self, labels: Case) -> SignedRoot:
        return _exact_value(labels)

    def floats(self, cases: Cases, power: int, running: int | None) -> Floats:
        """Computes the sum of `_exact_value` for arrays. Its terms are equal in size, so adding them rounds nothing."""
        l1, l2, l3, a, b, c = cases.T // 2
        nonzero = np.count_nonzero(cases[:, 3:], axis=1)
        rows, terms, weights = [], [], []
        for sign1, sign2 in product((1, -1), repeat=2):
            m1, m2 = sign1 * a, sign2 * b
            distinct = ((sign1 > 0) | (a != 0)) & ((sign2 > 0) | (b != 0))
            used = np.flatnonzero(distinct & (abs(m1 + m2) == abs(c)))
            phase = _real_to_complex_in_bulk(l1, m1, a) * _real_to_complex_in_bulk(l2, m2, b)
            phase *= _real_to_complex_in_bulk(l3, m1 + m2, c).conjugate()
            rows.append(used)
            terms.append(2 * arrays.coupled(l1, l2, l3, m1, m2)[used])
            weights.append((phase.real / np.where(nonzero, 2, 1))[used])
        row, term, weight = np.concatenate(rows), np.concatenate(terms), np.concatenate(weights)
        # Each non-zero m brings a factor 1/√2. Two are in the weight, and a third goes under the root.
        for divisor, chosen in ((1, nonzero[row] < 3), (2, nonzero[row] == 3)):
            weight[chosen] *= bulk.floats(term[chosen], power, divisor=divisor)
        return np.bincount(row, weight, len(cases)).astype(float)

    def are_entries(self, cases: Cases) -> Mask:
        a, b, c = cases.T[3:]
        return np.asarray((abs(a + b) == abs(c)) | (abs(a - b) == abs(c)))

    @property
    def validity(self) -> str:
        return f"{SPINS_AND_PROJECTIONS} and {REAL_M_SUM}"

    def keep_the_rules(self, cases: Cases) -> Mask:
        has_triangle = arrays.are_valid(arrays.one_of_each_block(cases))
        are_projections = (abs(cases[:, 3:]) <= cases[:, :3]).all(1) & ~(cases & 1).any(1)
        return np.asarray(has_triangle & are_projections & self.are_entries(cases))

    def blocks(self, cases: Cases) -> Cases:
        signs = [(1, 1, 1, 1, sign2, sign3) for sign2, sign3 in product((1, -1), repeat=2)]
        entries = (arrays.blocks(cases)[:, None] * signs).reshape(-1, 6)
        return entries[arrays.first_rows(arrays.keys(entries))]

    def every_case(self, max_two_j: int, step: int) -> list[Labels]:
        triples = dict.fromkeys(case[:3] for case in super().every_case(max_two_j, step))
        return [labels for triple in triples for labels in self.block_entries(*triple)]

    def neighbours(self, parents: Cases, random: np.random.RandomState, max_two_j: int, number: int) -> Cases:
        """Draws cases in blocks near those of the parents.

        Only a parent's block matters, so one that is invalid in the complex basis is replaced by another of its block.
        """
        parents = np.where(arrays.are_valid(parents)[:, None], parents, arrays.one_of_each_block(parents))
        return super().neighbours(parents, random, max_two_j, number)
