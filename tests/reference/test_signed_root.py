import decimal
import math
import operator
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import example, given
from hypothesis import strategies as st

from cg_verify import SignedRoot, clebsch_gordan

positive = st.integers(1, 2**130)


@given(positive, positive, st.integers(-2300, 1800))
@example(1, 2, 0)
def test_float_is_the_nearest_double(top, bottom, power):
    square = Fraction(top, bottom) * Fraction(2) ** power
    x = float(SignedRoot(square))
    below, above = ((Fraction(x) + Fraction(math.nextafter(x, towards))) / 2 for towards in (0, math.inf))
    assert below**2 <= square <= above**2
    assert float(SignedRoot(-square)) == -x


@pytest.mark.parametrize("low", [0.0, 5e-324, 1e-323, 2.225073858507201e-308, 1e-200, 0.1, 1 - 2**-53, 1.0, 2.0**200])
def test_ties_go_to_even_and_near_ties_do_not(low):
    high = math.nextafter(low, math.inf)
    middle = (Fraction(low) + Fraction(high)) / 2
    nudge = middle**2 / 10**60
    assert float(SignedRoot(middle**2)) == float(middle)
    assert (float(SignedRoot(middle**2 - nudge)), float(SignedRoot(middle**2 + nudge))) == (low, high)


def test_a_subnormal_coefficient():
    x = clebsch_gordan(530, 530, 1060, 530, -530, 0)
    assert x.signed_square == Fraction(1, math.comb(2120, 1060))
    assert 0 < float(x) < 2.3e-308
    assert float(x) == float(x.to_decimal(40))


@given(positive, positive, st.integers(1, 60))
@example(1, 16, 1)
@example(99999**2, 10**10, 3)
def test_decimals_are_correctly_rounded(top, bottom, digits):
    wide = decimal.Context(prec=300)
    expected = decimal.Context(prec=digits).plus(wide.sqrt(wide.divide(top, bottom)))
    assert decimal.Decimal(SignedRoot(Fraction(top, bottom)).to_decimal(digits)) == expected


def test_text_and_equality():
    values = [SignedRoot(Fraction(*pair)) for pair in ((0, 1), (1, 1), (-1, 4), (2, 3))]
    assert list(map(str, values)) == ["0", "1", "-1/2", "sqrt(2/3)"]
    assert values[2] == -0.5 == -abs(values[2])
    assert hash(values[2]) == hash(-0.5)
    assert values[3] != float(values[3])
    assert values[3] != math.nan
    assert [eval(repr(x)) for x in values] == pickle.loads(pickle.dumps(values)) == values


def test_text_is_not_bound_by_pythons_limit_on_digits():
    assert len(str(SignedRoot(Fraction(1, 2 * 10**9000)))) > 9000


def test_mpmath_leaves_the_global_precision_alone():
    x = SignedRoot(Fraction(-1, 2))
    value = x.to_mpmath(80)
    assert mpmath.mp.dps == 15
    assert abs(value * value - 0.5) < 1e-79
    assert value < 0
    assert mpmath.mpf(x) == float(x)


squares = st.fractions(-50, 50, max_denominator=40)
ORDERS = (operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt)


def exactly(value):
    return SignedRoot(Fraction(value) * abs(Fraction(value)))


@given(squares, squares | st.integers(-9, 9) | st.floats())
@example(Fraction(1, 2), math.nan)
@example(Fraction(1, 2), -math.inf)
def test_a_rational_root_orders_and_hashes_as_its_fraction(value, other):
    x = exactly(value)
    for relation in ORDERS:
        assert (relation(x, other), relation(other, x)) == (relation(value, other), relation(other, value))
    assert hash(x) == hash(value)


def test_order_is_exact_where_floats_cannot_tell():
    x, above = SignedRoot(Fraction(1, 2)), SignedRoot(Fraction(1, 2) + Fraction(1, 10**60))
    assert sorted([above, 0, x, -x, float(x), -above]) == [-above, -x, 0, x, above, float(x)]
    assert 0 < SignedRoot(Fraction(1, 10**900)) < 5e-324
    assert len({x, x * 3 / 3, x**3 * 2, above}) == 2
    with pytest.raises(TypeError):
        sorted([x, "1"])


@given(squares, squares.filter(bool), st.integers(-4, 4))
@example(Fraction(1, 2), Fraction(-9, 2), 0)
@example(Fraction(-1, 2), Fraction(1, 2), -3)
def test_arithmetic_agrees_with_sympy(a, b, power):
    x, y = SignedRoot(a), SignedRoot(b)
    assert ((x / y).to_sympy(), (y**power).to_sympy()) == (x.to_sympy() / y.to_sympy(), y.to_sympy() ** power)
    for operation in (operator.add, operator.sub):
        got, expected = operation(x, y), operation(x.to_sympy(), y.to_sympy())
        if expected.is_Add:
            assert got == pytest.approx(float(expected.evalf(30)), rel=1e-15, abs=0)
        else:
            assert got.to_sympy() == expected


def test_sums_of_squares_are_exact_and_close_roots_do_not_cancel():
    assert sum(clebsch_gordan(3, 2, 4, m, -m, 0) ** 2 for m in range(-2, 3)) == 1
    assert 1 - SignedRoot(Fraction(1, 4)) == Fraction(1, 2) == 1 / SignedRoot(4)
    assert SignedRoot(10**40 + 1) - 10**20 == pytest.approx(5e-21, rel=1e-15, abs=0)
    for divide in (lambda zero: 1 / zero, lambda zero: zero**-2, lambda zero: SignedRoot(2) / zero):
        with pytest.raises(ZeroDivisionError):
            divide(SignedRoot(0))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow])
@pytest.mark.parametrize("other", [0.3, np.float64(2.5), 1 + 2j])
def test_a_float_gives_a_float(operation, other):
    x = SignedRoot(Fraction(2, 3))
    assert (operation(x, other), operation(other, x)) == (operation(float(x), other), operation(other, float(x)))
    assert isinstance(operation(x, other), float | complex)


def test_wider_numbers_keep_their_precision():
    x = SignedRoot(2)
    assert x * sympy.sqrt(3) + x == sympy.sqrt(6) + sympy.sqrt(2)
    with mpmath.workdps(60):
        assert abs(x * mpmath.mpf(1) - mpmath.sqrt(2)) < 1e-58


@given(squares, st.integers(-2, 3))
@example(Fraction(5, 2), 0)
def test_rounding_is_that_of_a_fraction(value, places):
    for to_whole in (int, round, math.floor, math.ceil, math.trunc, lambda x: round(x, places)):
        assert to_whole(exactly(value)) == to_whole(value)


@given(
    st.floats(allow_nan=False, allow_infinity=False).filter(bool) | st.sampled_from([0.0, 0.5, -0.001, 99.5, 1234.0]),
    st.tuples(
        *map(st.sampled_from, (["", "<", "*^", "=", "0>", "x="], ["", "+", " "], ["", "z"], ["", "#"], ["", "0"])),
        *map(st.sampled_from, (["", "9", "30"], ["", ",", "_"], [".0", ".1", ".4", ".25"], ["", *"eEfFgG"])),
    ).map("".join),
)
def test_formats_are_those_of_a_float(value, spec):
    assert format(exactly(value), spec) == format(value, spec)


def test_formats_go_beyond_a_float():
    x = SignedRoot(Fraction(-1, 2))
    assert f"{x:.30f}" == "-0.707106781186547524400844362105"
    assert f"{x}|{x:12}|{-x:<+12}|{x:.1%}|{x:g}" == "-sqrt(1/2)|  -sqrt(1/2)|+sqrt(1/2)  |-70.7%|-0.707107"
    assert f"{x**4000:.3e}" == "8.710e-603"
    for spec in ("d", "010", ".100000f"):
        with pytest.raises(ValueError, match=r"specifier|limit"):
            format(x, spec)


def test_latex():
    values = [SignedRoot(Fraction(*pair)) for pair in ((0, 1), (-4, 1), (3, 1), (-1, 4), (2, 3))]
    assert [x.to_latex() for x in values] == ["0", "-2", r"\sqrt{3}", r"-\frac{1}{2}", r"\sqrt{\frac{2}{3}}"]
