"""Each sweep reaches what it promises. Labels are doubled, and are those of 3j symbols, whose columns are alike."""

import math
from itertools import permutations, product

import numpy as np
import pytest

from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays, racah_terms
from cg_verify.symbols.coupling import Coupling
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.rules import broken_rule
from cg_verify.symbols.sweeps import SWEEPS, Sweeps

LARGE_TWO_JS = pytest.mark.parametrize(("two_j", "step"), [(150, 2), (301, 1)])


def swept(sweep, two_j, step, number=2_000):
    cases = sweep(Sweeps(np.random.RandomState(0), two_j, step, number))
    return cases[arrays.are_valid(cases) & (Coupling().two_js(cases) <= two_j)]


def symbols(sweep, two_j, step):
    return arrays.with_m3_negated(swept(sweep, two_j, step))


@pytest.mark.parametrize("sweep", [Sweeps.uniform, *SWEEPS.values()])
def test_a_sweep_is_fixed_by_its_seed_and_keeps_to_integers(sweep):
    cases = swept(sweep, 150, 2)
    assert len(cases) > 100
    assert not (cases & 1).any()
    assert np.array_equal(cases, swept(sweep, 150, 2))


@LARGE_TWO_JS
def test_every_branch_of_every_small_spin_in_each_slot(two_j, step):
    expected = {
        (spin, shift, m) for spin in range(0, 5, step) for shift, m in product(range(-spin, spin + 1, 2), repeat=2)
    }
    found = symbols(Sweeps.small_spins, two_j, step)
    assert set(Coupling().two_js(found).tolist()) == {two_j}
    for small, one, other in permutations(range(3)):
        assert {(row[small], row[one] - row[other], row[small + 3]) for row in found.tolist()} >= expected


@LARGE_TWO_JS
def test_every_split_in_each_slot_with_stretched_m(two_j, step):
    found = symbols(Sweeps.splits, two_j, step).tolist()
    for long, a, b in permutations(range(3)):
        flat = [row for row in found if row[long] == row[a] + row[b] == two_j]
        stretched = {row[a] for row in flat if abs(row[a + 3]) == row[a] and abs(row[b + 3]) == row[b]}
        assert stretched == set(range(0, two_j + 1, step))


@pytest.mark.parametrize(("two_j", "step", "decades"), [(300, 2, 40), (1201, 1, 158), (2400, 2, 315)])
def test_the_splits_whose_ends_underflow_are_few_and_in_each_slot(two_j, step, decades):
    def smallest(a):
        return math.log10(math.comb(two_j, a) * (two_j + 1)) / 2

    expected = {a for a in range(0, two_j + 1, step) if abs(smallest(a) - decades) < 3}
    found = symbols(Sweeps.underflowing_splits, two_j, step).tolist()
    assert expected
    for long, a, b in permutations(range(3)):
        flat = [row for row in found if row[long] == row[a] + row[b] == two_j]
        assert {row[a] for row in flat if abs(row[a + 3]) == row[a]} >= expected
    assert len(found) < len(symbols(Sweeps.splits, two_j, step)) / 3


@LARGE_TWO_JS
def test_nearly_equal_j_with_small_m(two_j, step):
    found = symbols(Sweeps.nearly_equal, two_j, step)
    assert found[:, :3].min() >= 0.8 * two_j
    assert abs(found[:, 3:]).max() <= two_j / 3
    gaps = {tuple(row) for row in (two_j - found[:, :3]).tolist()}
    near = [gap for gap in product(range(0, 5, step), repeat=3) if min(gap) == 0 and (two_j + sum(gap)) % 2 == 0]
    assert gaps >= set(near)
    assert (abs(found[:, 3:]).max(1) <= 2).any()


@LARGE_TWO_JS
def test_one_m_stretched_in_each_slot_either_way(two_j, step):
    found = symbols(Sweeps.one_stretched, two_j, step)
    assert ((found[:, :3] - abs(found[:, 3:])).min(1) <= 4).all()
    for slot, sign in product(range(3), (1, -1)):
        others = np.delete(found[:, :3] - abs(found[:, 3:]), slot, axis=1).min(1)
        assert ((sign * found[:, slot + 3] == found[:, slot]) & (others > two_j / 10)).sum() > 100


def decades(labels):
    square = abs(SYMBOLS["3j"].exact(labels).signed_square)
    return (math.log10(int(square.denominator)) - math.log10(int(square.numerator))) / 2


@pytest.mark.parametrize("running", [0, 1, 2, arrays.M2])
def test_family_ends_pass_through_the_thresholds_of_underflow(running):
    two_j = 2400 if running == arrays.M2 else 2000  # with every j up to 1000, no symbol is below 1e-302
    cases = swept(Sweeps.tiny_ends, two_j, 2, 5_000)[:2_000]
    ends = np.concatenate([arrays.moved_to(cases, running, end) for end in arrays.span(cases, running)])
    estimates = racah_terms.decades(ends)
    for threshold in (19, 38, 154, 162, 308, 324):  # of floats, doubles and subnormals, and their square roots
        for side in (-1, 1):
            row = np.argmin(abs(estimates - (threshold + 3 * side)))
            assert 0 < side * (decades(arrays.at(ends, row)) - threshold) < 8, (threshold, side)


def test_the_members_chosen_from_such_families_are_large_enough_to_show_an_error():
    cases = swept(Sweeps.tiny_ends, 600, 2)[:200]
    assert np.mean(abs(SYMBOLS["3j"].floats(cases, 0, None)) > 1e-9) > 0.5


@LARGE_TWO_JS
def test_forbidden_labels_break_every_rule_at_full_size(two_j, step):
    cases = Sweeps(np.random.RandomState(0), two_j, step, 500).forbidden()
    rules = {broken_rule(Labels(*row)) for row in cases.tolist() if max(map(abs, row[:3])) >= two_j - 2}
    parities = {"parity of j1+j2+J", "parity of j-m"} if step == 1 else set()
    assert rules == {"negative j", "m sum", "triangle", "|m| > j"} | parities
