"""The proofs about 6j symbols speak of the function that the reference computes, and prove nothing false."""

import random
from dataclasses import replace
from itertools import product

import pytest

from cg_verify.claims.recoupling.domains import DEPTHS, sums_at
from cg_verify.claims.recoupling.registry import RECOUPLING
from cg_verify.claims.recoupling.theory import Recoupling
from cg_verify.proofs.kernel.definitions import DEFINITIONS
from cg_verify.proofs.library import LEMMA, Library, certificates_in

CERTIFICATES = certificates_in("recoupling")
CLAIMED = [key for key in CERTIFICATES if not key.startswith(LEMMA)]


def test_the_definition_gives_the_references_values(plain):
    v, definition = Recoupling(), DEFINITIONS["six_j"]
    points = [point for weights in product((0, 1, 2, 5), repeat=3) for point in DEPTHS.points(weights)]
    for point in [*points, (40, 51, 37, 20, 18, 41)]:
        sums = sum(sums_at(*point), ())
        value = plain(definition.left, dict(zip(definition.names, sums, strict=True)))
        assert float(value) == pytest.approx(float(v.six_j(*sums)), rel=1e-12, abs=0), point
    assert len(points) > 500


@pytest.mark.parametrize("key", CLAIMED)
def test_a_statement_that_is_false_at_one_point_is_rejected(key):
    statement = RECOUPLING.statements[key]
    place = random.Random(key).choice(list(statement.domain.points((2,) * len(statement.domain.weights))))

    def relation(v, *point):
        left, right = statement.relation(v, *point)
        return left, right + int(all(a == b for a, b in zip(point, place, strict=True)))

    rejected = Library(CERTIFICATES, {key: replace(statement, relation=relation)}).attempt(key)
    assert rejected.args[0] == key
    assert "not seen to be equal" in rejected.args[1]


def test_a_move_that_is_no_symmetry_is_rejected():
    def relation(v, *point):
        (A1, A2, A3, A4), columns = sums_at(*point)
        moved = (A1 + 1, A2 - 1) if min(columns) > A1 else (A1, A2)
        return v.six_j(*moved, A3, A4, *columns), v.six_j(A1, A2, A3, A4, *columns)

    key = "6j-symmetries/identity"
    assert Library(CERTIFICATES, {key: replace(RECOUPLING.statements[key], domain=DEPTHS, relation=relation)}).attempt(
        key
    )
