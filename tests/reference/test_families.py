"""Families and scaled blocks equal the single exact values, rounded, bit for bit."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import gmpy2
import numpy
import pytest

from cg_verify import SignedRoot, clebsch_gordan, clebsch_gordan_family, wigner_3j, wigner_3j_family
from cg_verify.errors import FORMULA_WEIGHT
from cg_verify.reference import blocks, families
from cg_verify.reference.coupling import doubled_cg
from cg_verify.reference.families import M2, doubled_family
from cg_verify.reference.indices import indices_of

RUNNING = (0, 1, 2, M2)
POWERS = (-2, -1, 0, 1)
PUBLIC = [(clebsch_gordan_family, clebsch_gordan, 1), (wigner_3j_family, wigner_3j, -1)]


def bits(values):
    return [value.hex() for value in values]


def members(labels, running):
    """Found by trying every value of the running label."""
    reach = sum(labels[:3])
    tried = ((*labels[:running], twice, *labels[running + 1 : 5]) for twice in range(-reach, reach + 1))
    return [member for five in tried if indices_of(*(member := (*five, five[3] + five[4])))]


def expected(labels, running, power=0):
    return [
        float(doubled_cg(*member) * SignedRoot(Fraction(member[2] + 1) ** power)) for member in members(labels, running)
    ]


def drawn(seed, largest):
    draw = random.Random(seed)
    while True:
        j1, j2, j3 = (draw.randint(0, largest) for _ in range(3))
        m1, m2 = (draw.choice([-j, j, j & 1, draw.randrange(-j, j + 1, 2)]) for j in (j1, j2))
        if indices_of(*(labels := (j1, j2, j3, m1, m2, m1 + m2))):
            return labels


@pytest.mark.parametrize("running", RUNNING)
@pytest.mark.parametrize("power", POWERS)
def test_every_small_family_from_each_of_its_members(running, power):
    for j1, j2, j3 in product(range(7), repeat=3):
        for m1, m2 in product(range(-j1, j1 + 1, 2), range(-j2, j2 + 1, 2)):
            if indices_of(*(labels := (j1, j2, j3, m1, m2, m1 + m2))):
                assert bits(doubled_family(labels, running, power)) == bits(expected(labels, running, power)), labels


@pytest.mark.parametrize("running", RUNNING)
@pytest.mark.parametrize("seed", range(8))
def test_large_families(running, seed):
    labels, power = drawn(seed, 2000 if seed < 2 else 500), POWERS[seed % len(POWERS)]
    assert bits(doubled_family(labels, running, power)) == bits(expected(labels, running, power))


@pytest.mark.parametrize("running", RUNNING)
def test_a_zero_that_no_rule_explains_is_exact(running):
    labels = (6, 6, 4, 4, -4, 0)
    assert doubled_family(labels, running)[members(labels, running).index(labels)].hex() == (0.0).hex()


@pytest.mark.parametrize(
    ("labels", "running"),
    [
        ((2400, 2400, 2400, 2400, -2400, 0), 2),
        ((2401, 2401, 2400, -2399, 2399, 0), 2),
        ((2400, 2400, 2400, 0, 2400, 2400), 0),
        ((2400, 2400, 4800, 2400, 0, 2400), M2),
    ],
)
def test_ends_pass_through_subnormals_to_zero(labels, running):
    values = doubled_family(labels, running)
    assert bits(values) == bits(expected(labels, running))
    assert 0 in values
    assert any(0 < abs(value) < sys.float_info.min for value in values)


def test_j1_starts_at_zero():
    labels = (0, 301, 301, 0, 77, 77)
    values = doubled_family(labels, 0)
    assert values[0] == 1
    assert bits(values) == bits(expected(labels, 0))


@pytest.mark.parametrize("running", RUNNING)
def test_values_too_near_a_tie_are_found_exactly(running, monkeypatch):
    monkeypatch.setattr(families, "_SQUARE_ABOVE", gmpy2.mpfr(1.5))
    monkeypatch.setattr(families, "_BELOW", gmpy2.mpfr(0.5))
    labels = (21, 30, 25, 3, -8, -5)
    assert bits(doubled_family(labels, running, -1)) == bits(expected(labels, running, -1))


def test_the_callers_context_and_other_threads_do_not_matter():
    def in_a_poor_context(labels):
        with gmpy2.context(precision=5, round=gmpy2.RoundUp, emax=10, trap_inexact=True) as context:
            values = doubled_family(labels, 2)
            assert gmpy2.get_context().precision == context.precision == 5
        return values

    cases = [drawn(seed, 200) for seed in range(16)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(in_a_poor_context, cases)) == [expected(labels, 2) for labels in cases]


@pytest.mark.parametrize("margin", [blocks.MARGIN_BITS, 2])
@pytest.mark.parametrize("scale", [1, 12, gmpy2.mpq(1, 12)])
@pytest.mark.parametrize(("m", "n", "top"), [(7, 10, 11), (8, 6, 8), (1200, 1, 1199)])
def test_scaled_blocks(m, n, top, scale, margin, monkeypatch):
    monkeypatch.setattr(blocks, "MARGIN_BITS", margin)
    assert blocks.doubled_block(m, n, top, scale) == [
        [float(doubled_cg(m, n, top, m1, m2, m1 + m2) * SignedRoot(scale)) for m2 in range(-n, n + 1, 2)]
        for m1 in range(-m, m + 1, 2)
    ]


@pytest.mark.parametrize(("family", "single", "sign"), PUBLIC)
@pytest.mark.parametrize("running", RUNNING)
def test_public_families_hold_just_the_allowed_labels(family, single, sign, running):
    js, ms = [0, 0.5, 1, 1.5], [-1.5, -1, -0.5, 0, 0.5, 1]
    choices = [js, js, js, ms, ms, ms]
    for place in (M2, M2 + 1) if running == M2 else (running,):
        choices[place] = [None]
    for given in product(*choices):
        due = {}
        for twice in range(-6, 7):
            labels = [*given[:running], twice / 2, *given[running + 1 :]]
            if running == M2:
                labels[5] = sign * (labels[3] + labels[4])
            if indices_of(*(round(2 * label) for label in (*labels[:5], sign * labels[5]))):
                due[twice / 2] = float(single(*labels))
        found = family(*given)
        assert (list(found), bits(found.values())) == (list(due), bits(due.values())), given


def test_a_3j_symbol_that_underflows_keeps_its_sign():
    found = wigner_3j_family(1200, 1200, 2400, 1200, None, None)
    assert bits(found.values()) == bits(float(wigner_3j(1200, 1200, 2400, 1200, m, -1200 - m)) for m in found)


@pytest.mark.parametrize("family", [clebsch_gordan_family, wigner_3j_family])
def test_label_types(family):
    found = family("3/2", numpy.int64(2), None, Fraction(1, 2), numpy.float64(-1), "-1/2")
    assert found == family(1.5, 2, None, 0.5, -1, -0.5)
    assert (
        family("3/2", numpy.int64(2), Fraction(5, 2), "1/2", None, None) == family(1.5, 2, 2.5, 0.5, None, None) != {}
    )


@pytest.mark.parametrize("family", [clebsch_gordan_family, wigner_3j_family])
@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ((1, 1, 1, 0, 0, 0), "has it for no label"),
        ((None, None, 1, 0, 0, 0), "has it for j1, j2"),
        ((1, 1, 1, 0, None, 0), "has it for m2"),
        ((1, -1, None, 0, 0, 0), "j2 must not be negative"),
        ((1, 1, None, 0.3, 0, 0), "m1 must be an integer or a half-integer"),
        ((None, 1, (FORMULA_WEIGHT.most + 1) / 2, 0, 0, 0), r"2\*j3 is beyond the limit"),
    ],
)
def test_refusals(family, labels, message):
    with pytest.raises(ValueError, match=message):
        family(*labels)
