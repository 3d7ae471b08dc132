"""What the engine takes for granted of every symbol that has no blocks, against plain loops."""

import math
from itertools import product

import numpy as np
import pytest

from cg_verify.audit.plans.exhaustion import Exhaustion
from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.drawing import random_for
from cg_verify.symbols.registry import COUPLINGS, SYMBOLS
from cg_verify.symbols.symbol import Draw
from cg_verify.targets.route import Route, call_in_order

RECOUPLINGS = ["6j", "racah-w", "9j"]
every_symbol = pytest.mark.parametrize("symbol", [name for name in SYMBOLS if name not in COUPLINGS], indirect=True)
every_recoupling = pytest.mark.parametrize("symbol", RECOUPLINGS, indirect=True)


@pytest.fixture
def symbol(request):
    return SYMBOLS[request.param]


def step_of(symbol):
    return 2 if symbol.whole_only else 1


def valid(symbol, sweep, two_j, number=300):
    cases = sweep(Draw(random_for(0), two_j, step_of(symbol), number))
    return cases[symbol.are_valid(cases) & (symbol.two_js(cases) <= two_j)]


@every_symbol
def test_the_small_cases_are_all_that_keep_the_rules_and_all_that_are_not_zero(symbol):
    max_two_j, step = (2 if len(symbol.names) == 9 else 4), step_of(symbol)
    ranges = [range(0 if name[0] == "j" else -max_two_j, max_two_j + 1, step) for name in symbol.names]
    everything = list(product(*ranges))
    kept = [labels for labels in everything if not symbol.broken_rule(labels)]
    assert list(symbol.every_case(max_two_j, step)) == sorted(kept, key=symbol.smallness)
    assert symbol.are_valid(symbol.array(everything)).tolist() == [not symbol.broken_rule(each) for each in everything]
    assert {labels for labels in everything if symbol.exact(labels)} <= set(kept)
    assert symbol.exact(symbol.small_case)


@pytest.mark.parametrize(("name", "max_two_j", "count"), [("6j", 10, 42_393), ("racah-w", 5, 1_479), ("9j", 4, 9_060)])
def test_exhaustion_has_the_published_number_of_cases(name, max_two_j, count):
    assert len(set(SYMBOLS[name].every_case(max_two_j, 1))) == count


@pytest.mark.parametrize("running", ["j1", "j6"])
def test_families_are_exhausted_without_gaps_or_repeats(running):
    symbol = SYMBOLS["6j"]
    route = Route("f", call_in_order("f", ",".join(name for name in symbol.names if name != running)), "6j")
    exhaustion, found = Exhaustion(route), []
    while exhaustion.exhausted_two_j < 4:
        stretches = exhaustion.advance(4, allowance=500, piece_effort=200)
        found += [tuple(row) for stretch in stretches for row in stretch.cases().tolist()]
    expected = [each for each in symbol.every_case(8, 1) if max(np.delete(each, route.running_column)) <= 4]
    assert sorted(found) == sorted(expected)


@every_symbol
@pytest.mark.parametrize("two_j", [24, 200])
def test_every_sweep_has_cases_near_its_size(symbol, two_j):
    for name, sweep in {**symbol.sweeps, "uniform": symbol.uniform}.items():
        cases = valid(symbol, sweep, two_j)
        assert len(cases) and symbol.two_js(cases).max() >= 0.75 * two_j, name  # noqa: PT018
        if name == "non-trivial zeros":
            assert not symbol.floats(cases[:30], 0, None).any()


@every_recoupling
def test_equal_j_and_a_small_spin_in_every_place_are_swept(symbol):
    assert set(valid(symbol, symbol.nearly_equal, 86)[0]) == {86}
    assert (valid(symbol, symbol.with_small_spins, 86) == 0).any(0).all()
    assert symbol.two_js(valid(symbol, symbol.nearly_equal, 87)).max() == 87


@every_symbol
def test_every_rule_is_broken_and_each_triangle_alone(symbol):
    found = symbol.sampler(step_of(symbol), 0).forbidden(200)
    assert set(found) == set(symbol.rules(symbol.small_case)) - {"half-integer label"}
    for rule, cases in found.items():
        assert len(cases) >= 20
        assert not any(symbol.exact(labels) for labels in cases)
        if rule.startswith("triangle"):
            assert {sum(map(bool, symbol.rules(labels).values())) for labels in cases} == {1}


@every_symbol
def test_neighbours_and_smaller_cases_exist(symbol):
    for sweep in (symbol.uniform, *symbol.sweeps.values()):
        parent = valid(symbol, sweep, 120)[:1]
        near = symbol.neighbours(parent, random_for(1), 100, 2_000)
        assert np.sum(symbol.are_valid(near) & (symbol.two_js(near) <= 100)) > 20
        smaller = symbol.array(symbol.smaller(symbol.at(parent, 0), step_of(symbol)))
        assert (symbol.two_js(smaller[symbol.are_valid(smaller)]) < symbol.two_js(parent)).any()


@every_recoupling
def test_the_natural_size_bounds_the_values_and_is_reached(symbol):
    cases = symbol.array(symbol.every_case(symbol.exhaustive_two_j, 1))
    for power in (0, 1):
        assert abs(symbol.floats(cases, power, None) / symbol.natural_sizes(cases, power)).max() == pytest.approx(1)


@every_recoupling
def test_the_scale_makes_an_orthogonal_matrix(symbol):
    convention, column = Convention.parse(symbol.scales[0]), symbol.normalising[0]
    cases = valid(symbol, symbol.uniform, 12)[:1]
    moving = [column] if len(symbol.normalising) == 2 else list(symbol.normalising[:2])
    row = np.repeat(cases, 25 ** len(moving), axis=0)
    row[:, moving] = list(product(range(25), repeat=len(moving)))
    row = row[symbol.are_valid(row)]
    values = symbol.floats(row, convention.power, None)
    assert math.fsum(values**2) == pytest.approx(1)
    assert values.tolist() == [float(symbol.exact(each) * convention.factor(each)) for each in map(tuple, row.tolist())]
