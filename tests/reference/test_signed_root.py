import decimal
import math
import pickle
from fractions import Fraction

import mpmath
import pytest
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
