"""Condon-Shortley coefficients and 3j symbols, in angular-momentum labels."""

from cg_verify.errors import InputError
from cg_verify.reference.indices import Labels, indices_of
from cg_verify.reference.kernel import unitary_square
from cg_verify.reference.labels import Label, doubled, halved
from cg_verify.reference.signed_root import SignedRoot, root_of

ZERO = SignedRoot(0)
NAMES = ("j1", "j2", "j3", "m1", "m2", "m3")


def read_labels(*labels: Label) -> Labels:
    """The six labels, doubled. Raises an error that names a label if it is not acceptable."""
    twice = Labels(*map(doubled, NAMES, labels))
    for name, value in zip(NAMES[:3], twice, strict=False):
        if value < 0:
            raise InputError(f"{name} must not be negative, but is {halved(value)}")
    return twice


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
    return doubled_cg(*read_labels(j1, j2, j3, m1, m2, m3))


def wigner_3j(j1: Label, j2: Label, j3: Label, m1: Label, m2: Label, m3: Label) -> SignedRoot:
    """The 3j symbol (−1)^(j1−j2−m3) ⟨j1 m1, j2 m2 | j3 −m3⟩ / √(2·j3+1).

    Labels and edge cases are as for `clebsch_gordan`.

    >>> print(wigner_3j(2, 6, 4, 0, 0, 0))
    sqrt(5/143)
    """
    return doubled_3j(*read_labels(j1, j2, j3, m1, m2, m3))
