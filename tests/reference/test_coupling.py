import hashlib
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from sympy.physics import wigner

from cg_verify import clebsch_gordan, wigner_3j
from cg_verify.reference.indices import indices_at


@pytest.mark.parametrize(
    ("most", "rows", "digest"),
    [
        (5, 681, "e74c501299b456a6cb29e4f5714e9061"),
        (10, 11_487, "b6d0770101f4ebdaa9a55d94f07b001f"),
        (20, 259_523, "75ef56391b61e1bb2336e36ac7834216"),
    ],
)
def test_digests_published_by_wigner_symbols(most, rows, digest):
    lines = []
    for j1, j2 in product(range(most + 1), repeat=2):
        for j in range(abs(j1 - j2), min(j1 + j2, most) + 1, 2):
            for m1, m2 in product(range(-j1, j1 + 1, 2), range(-j2, j2 + 1, 2)):
                if abs(m := m1 + m2) <= j:
                    x = clebsch_gordan(j1 / 2, j2 / 2, j / 2, m1 / 2, m2 / 2, m / 2).signed_square
                    lines.append(f"{j1}\t{m1}\t{j2}\t{m2}\t{j}\t{m}\t{x.numerator}/{x.denominator}\n")
    assert (len(lines), hashlib.md5("".join(lines).encode()).hexdigest()) == (rows, digest)


def test_value_published_by_wigxjpf():
    assert wigner_3j(50000, 50000, 50000, 1000, -6000, 5000).to_decimal(15) == "-1.11684391692752e-5"


def test_agrees_with_sympy():
    for m, n in product(range(5), repeat=2):
        for indices in indices_at(m, n):
            *labels, m3 = (sympy.Rational(twice, 2) for twice in indices.labels())
            assert sympy.sympify(clebsch_gordan(*labels, m3)) == wigner.clebsch_gordan(*labels, m3)
            assert wigner_3j(*labels, -m3).to_sympy() == wigner.wigner_3j(*labels, -m3)


@pytest.mark.parametrize(
    "j1",
    [
        *(1.5, Fraction(3, 2), "3/2", " +1.50 ", "15e-1", Decimal("1.5")),
        *(np.float32(1.5), np.float64(1.5), np.longdouble(1.5), sympy.Rational(3, 2), sympy.Float(1.5)),
    ],
)
def test_spellings_of_a_label(j1):
    assert clebsch_gordan(j1, np.int8(2), 2.5, 0.5, sympy.Integer(1), "3/2").signed_square == Fraction(-1, 35)


def test_small_numpy_integers_do_not_overflow():
    assert clebsch_gordan(*map(np.int8, (100, 100, 100, 0, 0, 0))) == clebsch_gordan(100, 100, 100, 0, 0, 0) != 0


@pytest.mark.parametrize(
    "labels",
    [
        (1, 1, 1, 1, 0, 0),
        (1, 1, 3, 0, 0, 0),
        (1, 1, 1, 2, -2, 0),
        (1, 1, 1, 0.5, -0.5, 0),
        (0.5, 0.5, 0.5, 0.5, -0.5, 0),
    ],
)
def test_a_broken_selection_rule_gives_zero(labels):
    assert clebsch_gordan(*labels) == wigner_3j(*labels) == 0


@pytest.mark.parametrize(
    "bad",
    [
        *(-1, -0.5, 0.3, "1/3", "x", "", "1/0", "1e999999999", None, True, 1j, [1], 10**12, 10**5000, 1e300),
        *(float("nan"), float("inf"), sympy.pi, sympy.Symbol("j"), Decimal("1.50000000000000000000001")),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_bad_label_is_named(bad):
    with pytest.raises(ValueError, match=r"^j2 "):
        clebsch_gordan(1, bad, 1, 0, 0, 0)
