"""Values in bulk are the very floats that exact values round to, whichever way they are computed."""

import numpy as np
import pytest

from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import root_of
from cg_verify.symbols import arrays
from cg_verify.symbols.registry import COUPLINGS
from cg_verify.symbols.sweeps import Sweeps


def assert_exact(symbol, cases, power=0, running=None):
    def alone(labels):
        factor = (labels.two_j3 + 1) ** abs(power)
        return float(symbol.exact(labels) * (root_of(factor, 1) if power > 0 else root_of(1, factor)))

    cases = cases[np.random.RandomState(0).permutation(len(cases))]
    assert len(cases)
    assert symbol.floats(cases, power, running).tolist() == [alone(Labels(*row)) for row in cases.tolist()]


def drawn(two_j, number):
    cases = Sweeps(np.random.RandomState(two_j), two_j, 1, 10 * number).uniform()
    return cases[arrays.are_valid(cases)][:number]


@pytest.mark.parametrize("power", [-1, 0, 1])
@pytest.mark.parametrize("name", COUPLINGS)
def test_blocks(name, power):
    symbol = COUPLINGS[name]
    step = 1 if symbol.has_m_sum else 2
    small = [arrays.triangles(two_j, step, {}, None) for two_j in range(0, 7, step)]
    exchanged = arrays.of([Labels(22, 16, 12, 0, 0, 0), Labels(16, 22, 12, 0, 0, 0)])
    assert_exact(symbol, symbol.blocks(np.concatenate([*small, exchanged])), power)


@pytest.mark.parametrize("running", [0, 1, 2, arrays.M2])
@pytest.mark.parametrize("name", ["cg", "3j"])
def test_families(name, running):
    with_zeros = arrays.of([Labels(60, 60, 60, 0, 0, 0), Labels(41, 41, 40, 1, -1, 0)])
    cases = np.concatenate([drawn(9, 20), drawn(121, 6), with_zeros])
    assert_exact(COUPLINGS[name], arrays.families(cases, running), running=running)


def test_a_family_that_passes_through_underflow():
    cases = arrays.families(arrays.of([Labels(1200, 1200, 0, 1200, -1200, 0)]), 2)
    magnitudes = abs(COUPLINGS["cg"].floats(cases, 0, 2))
    assert (magnitudes == 0).any()
    assert ((magnitudes > 0) & (magnitudes < np.finfo(float).tiny)).any()
    assert_exact(COUPLINGS["cg"], cases, running=2)


@pytest.mark.parametrize("name", ["cg", "3j"])
def test_a_mixture_of_lone_values_repeats_and_parts_of_blocks_and_families(name):
    lone = drawn(301, 30)
    parts = [lone, lone[:5], arrays.blocks(drawn(15, 4))[::3], arrays.families(drawn(90, 3), 2)[::2]]
    assert_exact(COUPLINGS[name], np.concatenate(parts), running=2)


@pytest.mark.parametrize("name", COUPLINGS)
def test_no_cases(name):
    assert COUPLINGS[name].floats(arrays.of([]), 0, None).tolist() == []
