"""Clebsch-Gordan coefficients in the basis of real spherical harmonics."""

from itertools import product

from cg_verify.reference.coupling import ZERO, doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols.coupling import Coupling

_POWERS_OF_I = (1, 1j, -1, -1j)


def _real_to_complex(l: int, m: int, real: int) -> complex:
    """The entry [m, real] of the change of basis, times √2 unless m = 0. It is a power of i.

    Real harmonics are cosines for a positive index and sines for a negative one, all times (−i)^l.
    """
    entry = 1 if m == 0 else (1 if real > 0 else -1j) if m < 0 else (-1) ** m * (1 if real > 0 else 1j)
    return entry * _POWERS_OF_I[-l % 4]


def _real_basis(labels: Labels) -> SignedRoot:
    """Σ Q1[m1, a] Q2[m2, b] conj(Q3[m3, c]) ⟨l1 m1, l2 m2 | l3 m3⟩.

    The terms that survive are those of ±(m1, m2, m3), whose coefficients are equal up to sign.
    """
    l1, l2, l3, a, b, c = (twice // 2 for twice in labels)
    total, common = 0j, ZERO
    for m1, m2 in product({a, -a}, {b, -b}):
        if abs(m1 + m2) == abs(c):
            value = doubled_cg(*labels[:3], 2 * m1, 2 * m2, 2 * (m1 + m2))
            phase = _real_to_complex(l1, m1, a) * _real_to_complex(l2, m2, b)
            total += phase * _real_to_complex(l3, m1 + m2, c).conjugate() * (1 if value == abs(value) else -1)
            common = abs(value)
    return common * int(total.real) * root_of(1, 2 ** sum(map(bool, (a, b, c))))


class RealBasis(Coupling):
    title = "Real-basis coefficients"
    notation = "real({0} {1} {2}; {3} {4} {5})"
    has_m_sum = False

    def exact(self, labels: Labels) -> SignedRoot:
        return _real_basis(labels)

    def _m3_choices(self, m1: int, m2: int) -> list[int]:
        return sorted({m1 + m2, m1 - m2, m2 - m1, -m1 - m2})
