import hashlib
import math
import pickle
import random
from fractions import Fraction
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy
from sympy.physics import wigner

from cg_verify import PiRoot, SignedRoot, gaunt, racah_w, real_gaunt, wigner_6j, wigner_9j
from cg_verify.reference import recoupling_kernel
from cg_verify.reference.recoupling import doubled_6j, doubled_9j, is_triad
from cg_verify.reference.surds import Surd


def valid_6j(top):
    triads = [t for t in product(range(top + 1), repeat=3) if is_triad(*t)]
    for (a, b, c), (d, e, f) in product(triads, product(range(top + 1), repeat=3)):
        if is_triad(a, e, f) and is_triad(d, b, f) and is_triad(d, e, c):
            yield a, b, c, d, e, f


def valid_9j(top):
    triads = [t for t in product(range(top + 1), repeat=3) if is_triad(*t)]
    return (sum(rows, ()) for rows in product(triads, repeat=3) if all(map(is_triad, *rows)))


@pytest.mark.parametrize(
    ("cases", "function", "top", "rows", "digest"),
    [
        (valid_6j, doubled_6j, 5, 1_479, "26c24e568fc96f1732ebb3130a46f22a"),
        (valid_6j, doubled_6j, 10, 42_393, "f892f4b466e0558179ca870941d0a456"),
        (valid_9j, doubled_9j, 3, 1_616, "4005ef20e2ed8c789917dce99d027bc4"),
        (valid_9j, doubled_9j, 4, 9_060, "92cfc13320e7fd6a34b3970ebef58e06"),
    ],
)
def test_the_digests_of_rufflewinds_wigner_symbols(cases, function, top, rows, digest):
    squares = {labels: function(*labels).signed_square for labels in cases(top)}
    lines = ["\t".join([*map(str, labels), f"{x.numerator}/{x.denominator}\n"]) for labels, x in squares.items()]
    assert (len(lines), hashlib.md5("".join(lines).encode()).hexdigest()) == (rows, digest)


@pytest.mark.parametrize(
    ("function", "labels", "published"),
    [
        (wigner_6j, [600] * 6, -1.03981778344144e-7),
        (wigner_6j, [50_000] * 6, 3.99735184191005e-8),
        (wigner_9j, [200] * 9, 1.27833530054507e-7),
        (wigner_9j, [1000] * 9, 1.74985138559616e-9),
    ],
    ids=["6j-600", "6j-50000", "9j-200", "9j-1000"],
)
def test_the_values_in_the_tests_of_wigxjpf(function, labels, published):
    assert float(function(*labels)) == pytest.approx(published, rel=1e-14, abs=0)


def drawn(function, count, size, seed):
    chance = random.Random(seed)
    while not function(*(labels := [chance.randint(0, size) for _ in range(count)])):
        pass
    return labels


@pytest.mark.parametrize("seed", range(20))
def test_sympy_agrees(seed):
    six, nine = (
        [sympy.Rational(x, 2) for x in drawn(*how, seed)] for how in ((doubled_6j, 6, 60), (doubled_9j, 9, 10))
    )
    assert wigner_6j(*six).to_sympy() == wigner.wigner_6j(*six)
    w = [six[n] for n in (0, 1, 4, 3, 2, 5)]
    assert racah_w(*w).to_sympy() == wigner.racah(*w)
    assert sympy.expand(wigner_9j(*nine).to_sympy() - wigner.wigner_9j(*nine)) == 0


@pytest.mark.parametrize("seed", range(30))
def test_the_recurrence_gives_the_plain_sum_of_6j_symbols(seed):
    a, b, c, d, e, f, g, h, i = labels = drawn(doubled_9j, 9, 40, seed)
    terms = (
        doubled_6j(a, b, c, f, i, x) * doubled_6j(d, e, f, b, x, h) * doubled_6j(g, h, i, x, a, d) * (-1) ** x * (x + 1)
        for x in range(81)
    )
    assert sum(map(Surd.of, terms), Surd([])) == doubled_9j(*labels)


def test_long_sums_agree_with_tabulated_ones(monkeypatch):
    cases = [drawn(doubled_6j, 6, size, seed) for size in (4, 100, 420) for seed in range(15)]
    tabulated = [doubled_6j(*labels) for labels in cases]
    monkeypatch.setattr(recoupling_kernel, "TABULATED", -1)
    assert [doubled_6j(*labels) for labels in cases] == tabulated


def harmonic(l, m, theta, phi, real):
    value = complex(mpmath.spherharm(l, abs(m) if real else m, theta, phi))
    if not real or not m:
        return value
    return (-1) ** m * math.sqrt(2) * (value.real if m > 0 else value.imag)


@pytest.mark.parametrize("function", [gaunt, real_gaunt])
def test_gaunt_coefficients_are_the_integrals(function):
    nodes, weights = np.polynomial.legendre.leggauss(5)
    points = [(math.acos(x), 2 * math.pi * n / 10) for x in nodes for n in range(10)]
    states = [(l, m) for l in range(4) for m in range(-l, l + 1)]
    values = {s: np.array([harmonic(*s, *point, function is real_gaunt) for point in points]) for s in states}
    for one, two, three in product(states, repeat=3):
        integral = (values[one] * values[two] * values[three]) @ np.repeat(weights, 10) * 2 * math.pi / 10
        ls, ms = zip(one, two, three, strict=True)
        assert abs(float(function(*ls, *ms)) - integral) < 1e-14, (ls, ms)


@pytest.mark.parametrize(
    "labels", [(1, 1, 2, -1, -1, 2), (2, 3, 3, -2, 1, -3), (3, 2, 1, 1, 1, 0), (4, 2, 2, 2, -1, -1)]
)
def test_real_harmonics_are_sympys(labels):
    assert sympy.simplify(real_gaunt(*labels).to_sympy() - wigner.real_gaunt(*labels)) == 0


@pytest.mark.parametrize("labels", [(0, 0, 0, 0, 0, 0), (30, 41, 25, 7, -20, 13), (530, 530, 1060, 530, -530, 0)])
def test_a_gaunt_coefficient_is_correctly_rounded(labels):
    value = gaunt(*labels)
    square = value.times_root_pi.signed_square
    with mpmath.workdps(120):
        precise = mpmath.sign(square.numerator) * mpmath.sqrt(abs(square.numerator) / mpmath.pi / square.denominator)
        assert float(value) == float(Fraction(mpmath.nstr(precise, 100))) != 0
        assert Fraction(value.to_decimal(70)) == Fraction(mpmath.nstr(precise, 70))
        assert abs(value.to_mpmath(60) / precise - 1) < 1e-59


def test_a_pi_root_behaves_as_a_number():
    x = gaunt(0, 0, 0, 0, 0, 0)
    assert x == PiRoot(SignedRoot(Fraction(1, 4))) == pickle.loads(pickle.dumps(x)) != float(x)
    assert -x < 0 < x < 2 * x < 0.57
    assert x / 2 * 2 == abs(-x)
    assert (x + 1, 1 - x, x * 2.0, x * x) == (float(x) + 1, 1 - float(x), 2 * float(x), float(x) ** 2)
    assert len({x, x * 1, 0 * x, 0}) == 2
    assert (f"{x:.3e}", f"{-x}", round(x, 2)) == ("2.821e-01", "-sqrt(1/(4*pi))", Fraction(28, 100))
    assert x.to_latex() == r"\sqrt{\frac{1}{4\pi}}"


def test_labels_and_edge_cases_are_those_of_clebsch_gordan():
    assert wigner_6j("1/2", Fraction(1, 2), np.int64(1), 1.0, sympy.Integer(1), np.float32(0.5)) == Fraction(-1, 3)
    assert wigner_6j(1, 1, 3, 1, 1, 1) == wigner_6j(0.5, 1, 1, 1, 1, 1) == wigner_9j(*[0.5] * 9) == 0
    assert gaunt(1, 1, 1, 0, 0, 0) == gaunt(1, 1, 2, 1, 0, 0) == real_gaunt(1, 1, 2, -1, 1, 2) == 0
    for function, labels, message in [
        (wigner_6j, (1, 1, 1, -1, 1, 1), "j4 must not be negative"),
        (wigner_6j, (1, 1, 1, 1, True, 1), "j5 must be an integer or a half-integer"),
        (wigner_6j, (math.nan, 1, 1, 1, 1, 1), "j1 must be an integer or a half-integer"),
        (racah_w, (1, 1, 1, 1, 1, 0.3), "f must be an integer or a half-integer"),
        (wigner_9j, [20_001] * 9, "limit of 20,000"),
        (gaunt, (0.5, 0.5, 1, 0.5, -0.5, 0), "l1 of a spherical harmonic must be an integer"),
        (real_gaunt, (1, -1, 0, 0, 0, 0), "l2 must not be negative"),
    ]:
        with pytest.raises(ValueError, match=message):
            function(*labels)
