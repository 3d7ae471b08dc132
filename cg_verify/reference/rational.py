"""The public functions in the paper's indices: argument checks around the private routines."""

import operator
import reprlib
from collections.abc import Sequence
from fractions import Fraction

from cg_verify.errors import FORMULA_WEIGHT, MATRIX_WEIGHT, PROJECTOR_WEIGHT, WEIGHT, InputError, Limit
from cg_verify.reference import kernel, pascal, projectors
from cg_verify.reference.formulas import PAPER
from cg_verify.reference.indices import in_range
from cg_verify.reference.signed_root import SignedRoot, fraction

_INT = {int}


def _integers(limit: Limit, names: str, *values: int) -> Sequence[int]:
    """The arguments as plain ints. The first two are the weights m and n."""
    if {*map(type, values)} == _INT and values[0] <= limit.most >= values[1]:
        return values
    found = []
    for name, value in zip(names, values, strict=True):
        try:
            found.append(operator.index(value))
        except TypeError:
            raise InputError(f"{name} must be an integer, not {reprlib.repr(value)}") from None
    limit.enforce("m", found[0])
    limit.enforce("n", found[1])
    return found


def _summand(limit: Limit, m: int, n: int, k: int) -> Sequence[int]:
    m, n, k = found = _integers(limit, "mnk", m, n, k)
    if not 0 <= k <= min(m, n):
        raise InputError(f"the indices must satisfy 0 <= k <= min(m, n), but m = {m}, n = {n} and k = {k}")
    return found


def coordinate(m: int, n: int, k: int, i: int, j: int) -> int:
    """c of Definition 4.2: the coordinate of f^i φ_m ⊗ f^j φ_n in f^(i+j−k) φ_mnk. Zero outside (3.1).

    >>> [coordinate(3, 4, 1, i, 3 - i) for i in range(4)]
    [3, 2, -5, -4]
    """
    indices = _integers(WEIGHT, "mnkij", m, n, k, i, j)
    return kernel.coordinate(*indices) if in_range(*indices) else 0


def rational_cg(m: int, n: int, k: int, i: int, j: int) -> Fraction:
    """C of Definition 4.3, which is (−1)^k c(m−i, n−j) / D. Zero outside (3.1).

    >>> rational_cg(3, 4, 1, 0, 3)
    Fraction(9, 70)
    """
    m, n, k, i, j = _integers(WEIGHT, "mnkij", m, n, k, i, j)
    if not in_range(m, n, k, i, j):
        return Fraction(0)
    return fraction(PAPER.sign(k) * kernel.coordinate(m, n, k, m - i, n - j), PAPER.D(m, n, k))


def normalizer(m: int, n: int, k: int) -> int:
    """D(m, n, k) = binom(m+n−k+1, k) · binom(m+n−2k, m−k), for 0 ≤ k ≤ min(m, n).

    >>> normalizer(3, 4, 1)
    70
    """
    return int(PAPER.D(*_summand(WEIGHT, m, n, k)))


def coordinate_matrix(m: int, n: int, k: int) -> list[list[int]]:
    """The (m+1) by (m+n−2k+1) matrix of Theorem 6.1, for 0 ≤ k ≤ min(m, n). Entry [i][i+j−k] is c(i, j).

    >>> coordinate_matrix(3, 4, 3)
    [[1, 1], [-2, -1], [3, 1], [-4, -1]]
    """
    return pascal.coordinate_matrix(*_summand(MATRIX_WEIGHT, m, n, k))


def rational_cg_matrix(m: int, n: int, k: int) -> list[list[Fraction]]:
    """The second matrix of Theorem 6.1. Entry [i][i+j−k] is C(i, j).

    >>> rational_cg_matrix(3, 4, 3)[0]
    [Fraction(1, 10), Fraction(2, 5)]
    """
    return pascal.rational_cg_matrix(*_summand(MATRIX_WEIGHT, m, n, k))


def first_sum(m: int, n: int, k: int, i: int, j: int) -> int:
    """c by the triple-binomial sum of Proposition 4.7, term by term. Zero outside (3.1)."""
    indices = _integers(FORMULA_WEIGHT, "mnkij", m, n, k, i, j)
    return PAPER.first_sum(*indices) if in_range(*indices) else 0


def second_sum(m: int, n: int, k: int, i: int, j: int) -> int:
    """c by the triple-binomial sum of Proposition 9.2, term by term. Zero outside (3.1)."""
    indices = _integers(FORMULA_WEIGHT, "mnkij", m, n, k, i, j)
    return PAPER.second_sum(*indices) if in_range(*indices) else 0


def wigner_formula(m: int, n: int, k: int, i: int, j: int) -> SignedRoot:
    """C' by Wigner's formula, Proposition 3.2, term by term. Zero outside (3.1).

    >>> print(wigner_formula(3, 4, 1, 1, 1))
    -sqrt(1/35)
    """
    indices = _integers(FORMULA_WEIGHT, "mnkij", m, n, k, i, j)
    return PAPER.wigner_formula(*indices) if in_range(*indices) else SignedRoot(0)


def racah_formula(m: int, n: int, k: int, i: int, j: int) -> SignedRoot:
    """C' by Racah's formula, Proposition 9.1, term by term. Zero outside (3.1)."""
    indices = _integers(FORMULA_WEIGHT, "mnkij", m, n, k, i, j)
    return PAPER.racah_formula(*indices) if in_range(*indices) else SignedRoot(0)


def projector(m: int, n: int, k: int, p: int) -> list[list[Fraction]]:
    """(10.4): the projector onto V(m+n−2k) in the basis B_p, by ascending i, for k ≤ p ≤ m+n−k.

    >>> [str(entry) for entry in projector(3, 4, 1, 3)[0]]
    ['27/70', '9/70', '-3/14', '-9/70']
    """
    m, n, k, p = _integers(PROJECTOR_WEIGHT, "mnkp", *_summand(PROJECTOR_WEIGHT, m, n, k), p)
    if not k <= p <= m + n - k:
        raise InputError(f"p must lie between k = {k} and m+n-k = {m + n - k}, but is {p}")
    rows = projectors.projector(PAPER, m, n, k, p)
    return [[fraction(entry.numerator, entry.denominator) for entry in row] for row in rows]
