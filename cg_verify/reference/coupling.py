"""Condon-Shortley coefficients and 3j symbols, in angular-momentum labels."""

from functools import cache
from typing import Any

from cg_verify.errors import LABEL, InputError
from cg_verify.reference.indices import Labels, indices_of
from cg_verify.reference.kernel import unitary_square
from cg_verify.reference.labels import Label, doubled, halved
from cg_verify.reference.signed_root import SignedRoot, root_of

ZERO = SignedRoot(0)
NAMES = ("j1", "j2", "j3", "m1", "m2", "m3")

_PLAIN = {int, float}
_SAFE_BITS = LABEL.most.bit_length() - 1


@cache
def small_labels() -> dict[float, int]:
    return {twice / 2: twice for twice in range(-2000, 2001)}


def read_labels(*labels: Label) -> Labels:
    """The six labels, doubled. Raises an error that names a label if it is not acceptable."""
    twice = Labels(*map(doubled, NAMES, labels))
    for name, value in zip(NAMES[:3], twice, strict=False):
        if value < 0:
            raise InputError(f"{name} must not be negative, but is {halved(value)}")
    return twice


def _doubled(j1: Any, j2: Any, j3: Any, m1: Any, m2: Any, m3: Any) -> tuple[int, ...]:
    """`read_labels`, with short cuts for the commonest labels: ints and floats of ordinary size."""
    if type(j1) is type(j2) is type(j3) is type(m1) is type(m2) is type(m3) is int:
        if not (j1 | j2 | j3 | abs(m1) | abs(m2) | abs(m3)) >> _SAFE_BITS:
            return j1 + j1, j2 + j2, j3 + j3, m1 + m1, m2 + m2, m3 + m3
    elif {type(j1), type(j2), type(j3), type(m1), type(m2), type(m3)} <= _PLAIN and j1 >= 0 <= j2 and j3 >= 0:
        known = small_labels()
        try:
            return known[j1], known[j2], known[j3], known[m1], known[m2], known[m3]
        except KeyError:
            pass
    return read_labels(j1, j2, j3, m1, m2, m3)


def doubled_cg(two_j1: int, two_j2: int, two_j3: int, two_m1: int, two_m2: int, two_m3: int) -> SignedRoot:
    """`clebsch_gordan` for doubled labels, unchecked. A negative j gives zero."""
    indices = indices_of(two_j1, two_j2, two_j3, two_m1, two_m2, two_m3)
    return ZERO if indices is None else root_of(*unitary_square(*indices))


def doubled_3j(two_j1: int, two_j2: int, two_j3: int, two_m1: int, two_m2: int, two_m3: int) -> SignedRoot:
    """`wigner_3j` for doubled labels, unchecked. A negative j gives zero."""
    indices = indices_of(two_j1, two_j2, two_j3, two_m1, two_m2, -two_m3)
    if indices is None:
        return ZERO
    top, bottom = unitary_square(*indices)
    return root_of(-top if (two_j1 - two_j2 - two_m3) & 2 else top, bottom * (two_j3 + 1))


def clebsch_gordan(j1: Label, j2: Label, j3: Label, m1: Label, m2: Label, m3: Label) -> SignedRoot:
    """⟨j1 m1, j2 m2 | j3 m3⟩ in the Condon-Shortley convention: the paper's C'.

    Labels may be ints, floats, Fractions, strings such as "3/2", or NumPy or SymPy numbers.
    Breaking a selection rule gives zero. A negative j, or a label that is no half-integer,
    raises ValueError.

    >>> print(clebsch_gordan("3/2", 2, 2.5, 0.5, 1, 1.5))
    -sqrt(1/35)
    >>> print(clebsch_gordan(1, 1, 3, 0, 0, 0))
    0
    """
    return doubled_cg(*_doubled(j1, j2, j3, m1, m2, m3))


def wigner_3j(j1: Label, j2: Label, j3: Label, m1: Label, m2: Label, m3: Label) -> SignedRoot:
    """The 3j symbol (−1)^(j1−j2−m3) ⟨j1 m1, j2 m2 | j3 −m3⟩ / √(2·j3+1).

    Labels and edge cases are as for `clebsch_gordan`.

    >>> print(wigner_3j(2, 6, 4, 0, 0, 0))
    sqrt(5/143)
    """
    return doubled_3j(*_doubled(j1, j2, j3, m1, m2, m3))
