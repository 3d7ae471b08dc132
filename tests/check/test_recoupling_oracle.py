"""The oracle's 6j, 9j and Gaunt coefficients against SymPy's, which come from closed formulas."""

import pytest
import sympy
from sympy.physics import wigner

from cg_verify.oracle import Sl2, couplings, sphere


def signed_square(value):
    return sympy.simplify(value * abs(value))


@pytest.mark.parametrize(
    "labels",
    [
        (1, 1, 2, 2, 2, 1),
        (3, 4, 5, 2, 3, 4),
        (4, 4, 4, 3, 3, 3),
        (2, 3, 1, 4, 2, 4, 4, 3, 3),
        (1, 2, 3, 2, 1, 1, 3, 1, 2),
    ],
)
def test_recoupling(labels):
    ours, theirs = (
        (couplings.six_j_square, wigner.wigner_6j) if len(labels) == 6 else (couplings.nine_j_square, wigner.wigner_9j)
    )
    expected = signed_square(theirs(*(sympy.Rational(label, 2) for label in labels)))
    assert str(ours(Sl2(), *labels)) == str(expected)


@pytest.mark.parametrize("labels", [(2, 3, 3, 1, -2, 1), (4, 2, 2, 0, 0, 0), (1, 2, 3, -1, -2, 3)])
def test_complex_harmonics(labels):
    expected = signed_square(wigner.gaunt(*labels) * sympy.sqrt(sympy.pi))
    assert str(sphere.gaunt_square(*labels)) == str(expected) != "0"


def test_real_harmonics():
    """√(3/4π) y, twice, and √(15/16π) (x² − y²). The mean of y²(x² − y²) is 1/15 − 1/5."""
    expected = sympy.Rational(3, 4) * sympy.sqrt(sympy.Rational(15, 16)) * 4 * sympy.Rational(-2, 15)
    assert str(sphere.real_gaunt_square(1, 1, 2, -1, -1, 2)) == str(signed_square(expected))
