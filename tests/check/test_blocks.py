from itertools import product

import pytest

from cg_verify.check.blocks import Orbits, plan
from cg_verify.check.faults import FAULTS
from cg_verify.check.sampling import sample
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Statement
from cg_verify.claims.domains import INDICES
from cg_verify.claims.registry import CLAIMS, STATEMENTS
from cg_verify.claims.tally import evaluate, evaluate_orbits
from cg_verify.claims.theory import Theory
from cg_verify.reference.indices import indices_at


def orbit_blocks(weight):
    blocks = plan([CLAIMS["regge-72"]], CheckSettings(max_weight=weight))
    return [block for block in blocks if isinstance(block, Orbits)]


@pytest.mark.parametrize(("weight", "tuples"), [(0, 1), (8, 7809), (12, 45_045), (20, 460_229), (30, 3_103_968)])
def test_the_plan_covers_the_known_number_of_tuples(weight, tuples):
    assert sum(block.size for block in orbit_blocks(weight)) == tuples


def test_orbits_visit_each_tuple_once(monkeypatch):
    seen = []
    monkeypatch.setitem(STATEMENTS, "spy", Statement("spy", "", INDICES, lambda v, *t: (seen.append(t), None)))
    for block in orbit_blocks(6):
        Orbits(block.settings, ("spy",), block.total, block.least).run()
    assert sorted(seen) == sorted(t for m, n in product(range(7), repeat=2) for t in indices_at(m, n))


def test_whole_orbits_are_judged_as_their_points_are():
    points = tuple(tuple(t) for m, n in product(range(4), repeat=2) for t in indices_at(m, n))
    statements, failing = CLAIMS["regge-72"].statements, set()
    for theory, statement in product([Theory(), *(fault() for fault in FAULTS.values())], statements):
        expected = evaluate(statement, theory, points)
        assert statement.by_orbit(theory, points) == (not expected.failures)
        assert evaluate_orbits(statement, theory, points) == expected
        failing |= {statement.name} if expected.failures else set()
    assert failing >= {statement.name for statement in statements[1:]}  # the first is the identity


def test_the_declared_range_is_the_papers():
    for m, n in product(range(6), repeat=2):
        assert list(INDICES.points((m, n))) == list(indices_at(m, n))


def drawn(seed):
    seen = []
    sample("spy", Statement("spy", "", INDICES, lambda v, *t: (seen.append(t), None)), Theory, 12, 30, seed)
    return seen


def test_samples_are_large_valid_and_seeded():
    points = drawn(1)
    assert points == drawn(1) != drawn(2)
    assert all(t in INDICES and max(t[:2]) > 12 for t in points)
    assert any(m > n + 100 for m, n, *_ in points)
    assert any(n > m + 100 for m, n, *_ in points)


def test_a_failure_is_shrunk():
    tally = sample("spy", Statement("spy", "", INDICES, lambda v, m, *_: (m < 40, True)), Theory, 12, 30, 0)
    assert (tally.failures, tally.smallest[0].point) == (1, (40, 0, 0, 0, 0))
