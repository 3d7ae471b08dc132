"""The exact value and the name of a case, for each quantity that a route can give.

Cases are always held as the labels of a Clebsch-Gordan coefficient. A 3j symbol has the opposite m3.
"""

from functools import lru_cache
from itertools import product

from cg_verify.reference.coupling import NAMES, ZERO, doubled_3j, doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.reference.labels import halved
from cg_verify.reference.signed_root import SignedRoot, root_of

_POWERS_OF_I = (1, 1j, -1, -1j)


def as_passed(quantity: str, labels: Labels) -> Labels:
    """The labels that the library sees. Applying this twice changes nothing."""
    return Labels(*labels[:5], -labels[5]) if quantity == "3j" else labels


def size(labels: Labels) -> int:
    """The largest j, doubled."""
    return max(labels[:3])


def smallness(labels: Labels) -> tuple[int, ...]:
    """A sort key that puts the easiest case to read first."""
    return size(labels), sum(map(abs, labels[:3])), sum(map(abs, labels[3:])), *(-twice for twice in labels)


def name(quantity: str, labels: Labels) -> str:
    """
    >>> name("cg", Labels(1, 1, 2, 1, 1, 2)), name("3j", Labels(1, 1, 2, 1, 1, 2))
    ('<1/2 1/2, 1/2 1/2 | 1 1>', '3j(1/2 1/2 1; 1/2 1/2 -1)')
    """
    layout = "<{0} {3}, {1} {4} | {2} {5}>" if quantity == "cg" else quantity + "({0} {1} {2}; {3} {4} {5})"
    return layout.format(*map(halved, as_passed(quantity, labels)))


def as_input(quantity: str, labels: Labels) -> dict[str, int | str]:
    return dict(zip(NAMES, map(halved, as_passed(quantity, labels)), strict=True))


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


@lru_cache(maxsize=1 << 16)
def exact(quantity: str, labels: Labels) -> SignedRoot:
    if quantity == "real":
        return _real_basis(labels)
    return doubled_3j(*as_passed(quantity, labels)) if quantity == "3j" else doubled_cg(*labels)


def block_entries(quantity: str, two_j1: int, two_j2: int, two_j3: int) -> list[Labels]:
    """The entries of a block that no rule on the m sets to zero."""
    entries = []
    for m1, m2 in product(range(-two_j1, two_j1 + 1, 2), range(-two_j2, two_j2 + 1, 2)):
        sums = sorted({m1 + m2, m1 - m2, m2 - m1, -m1 - m2}) if quantity == "real" else [m1 + m2]
        entries += [Labels(two_j1, two_j2, two_j3, m1, m2, m3) for m3 in sums if abs(m3) <= two_j3]
    return entries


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
