"""6j and 9j symbols and Racah's W, which change the order in which three or four angular momenta are coupled."""

from collections.abc import Sequence
from typing import Any

from cg_verify.errors import NINE_J_LABEL, InputError
from cg_verify.reference.coupling import ZERO, small_labels
from cg_verify.reference.labels import Label, doubled, halved
from cg_verify.reference.recoupling_kernel import nine_j_square, six_j_square
from cg_verify.reference.signed_root import SignedRoot, root_of

SPINS = tuple(f"j{place}" for place in range(1, 10))
_PLAIN = {int, float}


def read_spins(labels: Sequence[Any], names: Sequence[str] = SPINS) -> list[int]:
    """The labels, doubled. Raises an error that names a label if it is not acceptable."""
    if set(map(type, labels)) <= _PLAIN and min(labels) >= 0:
        try:
            return list(map(small_labels().__getitem__, labels))
        except KeyError:
            pass
    twice = list(map(doubled, names, labels))
    for name, value in zip(names, twice, strict=False):
        if value < 0:
            raise InputError(f"{name} must not be negative, but is {halved(value)}")
    return twice


def is_triad(a: int, b: int, c: int) -> bool:
    """Whether V(c) occurs in V(a) ⊗ V(b)."""
    return a - b <= c <= a + b and b - a <= c and not (a + b + c) & 1


def doubled_6j(a: int, b: int, c: int, d: int, e: int, f: int) -> SignedRoot:
    """`wigner_6j` for doubled labels, unchecked. A negative j gives zero."""
    if is_triad(a, b, c) and is_triad(a, e, f) and is_triad(d, b, f) and is_triad(d, e, c):
        return root_of(*six_j_square(a, b, c, d, e, f))
    return ZERO


def doubled_w(a: int, b: int, c: int, d: int, e: int, f: int) -> SignedRoot:
    """`racah_w` for doubled labels, unchecked."""
    value = doubled_6j(a, b, e, d, c, f)
    return -value if (a + b + c + d) & 2 else value


def doubled_9j(*labels: int) -> SignedRoot:
    """`wigner_9j` for doubled labels, unchecked."""
    rows = labels[:3], labels[3:6], labels[6:]
    if all(map(is_triad, *rows)) and all(map(is_triad, labels[::3], labels[1::3], labels[2::3])):
        return root_of(*nine_j_square(*labels))
    return ZERO


def wigner_6j(j1: Label, j2: Label, j3: Label, j4: Label, j5: Label, j6: Label) -> SignedRoot:
    """The 6j symbol {j1 j2 j3; j4 j5 j6}.

    It is zero unless (j1, j2, j3), (j1, j5, j6), (j4, j2, j6) and (j4, j5, j3) are triangles with whole sums.
    Labels and errors are as for `clebsch_gordan`.

    >>> print(wigner_6j(1, 1, 1, 1, 1, 1), wigner_6j("1/2", "1/2", 1, 1, 1, "1/2"))
    1/6 -1/3
    """
    return doubled_6j(*read_spins((j1, j2, j3, j4, j5, j6)))


def racah_w(a: Label, b: Label, c: Label, d: Label, e: Label, f: Label) -> SignedRoot:
    """Racah's W(a b c d; e f) = (−1)^(a+b+c+d) {a b e; d c f}.

    >>> print(racah_w(3, 3, 3, 3, 3, 3))
    -1/14
    """
    return doubled_w(*read_spins((a, b, c, d, e, f), "abcdef"))


def wigner_9j(
    j1: Label, j2: Label, j3: Label, j4: Label, j5: Label, j6: Label, j7: Label, j8: Label, j9: Label
) -> SignedRoot:
    """The 9j symbol {j1 j2 j3; j4 j5 j6; j7 j8 j9}.

    It is zero unless each row and each column is a triangle with a whole sum.

    >>> print(wigner_9j(1, 1, 1, 1, 1, 1, 1, 1, 0))
    1/18
    """
    labels = read_spins((j1, j2, j3, j4, j5, j6, j7, j8, j9))
    NINE_J_LABEL.enforce("a label", max(labels) / 2)
    return doubled_9j(*labels)
