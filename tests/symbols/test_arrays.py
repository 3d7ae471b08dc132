"""Enumerating cases, against plain loops."""

from itertools import product

import numpy as np
import pytest

from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays, racah_terms
from cg_verify.symbols.coupling import Coupling
from cg_verify.symbols.rules import broken_rule, size, smallness
from cg_verify.symbols.sampling import exhaustive

SMALL = exhaustive(7, 1)


def rows(cases):
    return [Labels(*row) for row in cases.tolist()]


def test_the_exhaustive_cases_are_all_the_valid_ones():
    grid = (
        Labels(*js, m1, m2, m1 + m2) for js in product(range(6), repeat=3) for m1, m2 in product(range(-5, 6), repeat=2)
    )
    assert set(exhaustive(5, 1)) == {labels for labels in grid if not broken_rule(labels)}
    assert len(exhaustive(10, 1)) == 11_487


def test_validity_in_bulk_follows_the_rules():
    grid = list(map(Labels._make, product(*[range(-1, 4)] * 3, *[range(-3, 4)] * 3)))
    assert arrays.are_valid(arrays.of(grid)).tolist() == [not broken_rule(labels) for labels in grid]


@pytest.mark.parametrize(("two_j", "step"), [(7, 1), (6, 1), (6, 2), (0, 1)])
def test_the_blocks_at_one_two_j_hold_each_of_its_cases_once(two_j, step):
    triangles = arrays.triangles(two_j, step, {}, None)
    expected = [labels for labels in exhaustive(two_j, step) if size(labels) == two_j]
    assert sorted(rows(arrays.blocks(triangles))) == sorted(expected)
    assert arrays.block_lengths(triangles).sum() == len(expected)


@pytest.mark.parametrize("running", [0, 1, 2, arrays.M2])
def test_a_family_has_every_valid_member_in_order(running):
    def moved(labels, value):
        changed = [value if column == running else twice for column, twice in enumerate(labels[:5])]
        return Labels(*changed, changed[3] + changed[4])

    members = [moved(labels, value) for labels in SMALL[::7] for value in range(-15, 16)]
    assert rows(arrays.families(arrays.of(SMALL[::7]), running)) == [m for m in members if not broken_rule(m)]


def test_both_orders_of_smallness_agree():
    cases = arrays.of(SMALL)[np.random.RandomState(0).permutation(len(SMALL))]
    assert rows(cases[Coupling().by_smallness(cases)]) == sorted(SMALL, key=smallness)


def test_no_two_cases_share_a_key():
    cases = arrays.blocks(np.concatenate([arrays.triangles(two_j, 1, {}, None) for two_j in range(23)]))
    assert len(np.unique(arrays.keys(cases))) == len(cases) > 300_000


def test_neighbours_are_valid_and_mostly_within_the_limit():
    parents = arrays.of([Labels(201, 140, 179, 31, -140, -109)])
    found = racah_terms.neighbours(parents, np.random.RandomState(0), 150, 2_000)
    assert arrays.are_valid(found).all()
    assert np.mean(Coupling().two_js(found) <= 150) > 0.5
    assert np.mean(found[:, 4] == -found[:, 1]) > 0.5  # a stretched m tends to stay so
    assert len(set(rows(found))) > 1_000
