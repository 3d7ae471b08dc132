import re
from fractions import Fraction
from itertools import product
from math import factorial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cg_verify import clebsch_gordan, coordinate, coordinate_matrix, rational_cg, reference
from cg_verify.check.sampling import points
from cg_verify.claims.domains import INDICES
from cg_verify.claims.registry import CLAIMS
from cg_verify.reference.indices import Indices, in_range, indices_at


@given(points(INDICES, 0, 150))
def test_every_route_gives_the_same_value(t):
    m, n, k, i, j = t
    assert type(coordinate(*t)) is int
    assert coordinate(*t) == reference.first_sum(*t) == reference.second_sum(*t)
    assert coordinate(*t) == coordinate_matrix(m, n, k)[i][i + j - k]
    unitary = clebsch_gordan(*(Fraction(twice, 2) for twice in Indices(*t).labels()))
    assert unitary == reference.wigner_formula(*t) == reference.racah_formula(*t)
    assert unitary * unitary == coordinate(*t) * rational_cg(*t)
    assert type(rational_cg(*t).numerator) is int


@given(st.tuples(*[st.integers(-2, 5)] * 5).filter(lambda t: not in_range(*t)))
def test_zero_outside_the_range(t):
    routes = (coordinate, rational_cg, reference.first_sum, reference.second_sum, reference.wigner_formula)
    assert [route(*t) for route in (*routes, reference.racah_formula)] == [0] * 6


def test_the_range_has_the_known_size():
    assert sum(1 for m, n in product(range(9), repeat=2) for _ in indices_at(m, n)) == 7809


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (coordinate, (3, 4, 1.5, 0, 0), "k must be an integer"),
        (coordinate, (10**12, 4, 1, 0, 1), "limit of 2,000,000"),
        (coordinate_matrix, (3, 4, 4), "k <= min"),
        (coordinate_matrix, (10**5, 4, 4), "limit of 1,000"),
        (reference.projector, (3, 4, 2, 1), "p must lie between"),
        (reference.regge_group()[5].factor, (3, 4, 1, 0, 0), "do not satisfy"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)


def test_projector_is_c_times_capital_c():
    expected = [
        [coordinate(5, 3, 2, a, 4 - a) * rational_cg(5, 3, 2, b, 4 - b) for b in range(1, 5)] for a in range(1, 5)
    ]
    assert reference.projector(5, 3, 2, 4) == expected


def from_latex(latex, t):
    text = re.sub(r"(\([^()]*\)|\w)!", r"factorial(\1)", latex.replace(r"\,", "*").replace("\\ ", ""))
    text = re.sub(r"\\frac\{(.*)\}\{(.*)\}", r"*Fraction(\1, \2)", text)
    text = re.sub(r"\^\{(.*?)\}", r"**(\1)", text).lstrip("*").replace("2k", "2*k")
    return eval(text, {"factorial": factorial, "Fraction": Fraction}, dict(zip("mnkij", t, strict=True)))


@pytest.mark.parametrize("t", [(9, 11, 4, 3, 6), (7, 4, 3, 2, 2), (6, 6, 1, 5, 2)])
def test_the_maps_and_factors_that_the_report_prints_are_true(t):
    assert coordinate(*t)
    for g, statement in zip(reference.regge_group(), CLAIMS["regge-72"].statements, strict=True):
        image, factor = (from_latex(latex, t) for latex in statement.facts.values())
        assert (image, factor) == (g(*t), g.factor(*t))
        assert coordinate(*image) == factor * coordinate(*t)
