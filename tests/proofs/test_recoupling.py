"""The proofs about 6j and 9j symbols speak of the functions that the reference computes, and prove nothing false."""

import math
import random
from dataclasses import replace
from itertools import islice, product

import pytest

from cg_verify.claims.recoupling.domains import DEPTHS, NINE_DEPTHS, sums_at
from cg_verify.claims.recoupling.registry import RECOUPLING
from cg_verify.claims.recoupling.theory import Recoupling
from cg_verify.proofs.kernel.definitions import DEFINITIONS
from cg_verify.proofs.kernel.forms import ProofError
from cg_verify.proofs.kernel.theorems import prove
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


def test_the_definition_of_the_9j_symbol_does_too(plain):
    v, definition = Recoupling(), DEFINITIONS["nine_j"]
    points = [point for weights in ((1, 2, 3, 2), (3, 1, 0, 4), (2, 3, 3, 1)) for point in NINE_DEPTHS.points(weights)]
    for point in points:
        value = plain(definition.left, dict(zip(definition.names, point, strict=True)))
        assert float(value) == pytest.approx(float(v.nine_j(*point)), rel=1e-12, abs=1e-50), point
    assert len(points) > 100


@pytest.mark.parametrize("key", [key for key in CERTIFICATES if key not in CLAIMED])
def test_a_lemma_is_true_by_an_evaluator_that_shares_no_code_with_the_kernel(key, plain):
    lemma, draw = CERTIFICATES[key], random.Random(key)
    drawn = (tuple(draw.randint(0, 5) for _ in lemma.names) for _ in range(50_000))
    points = list(islice((t for t in drawn if plain(lemma.given, dict(zip(lemma.names, t, strict=True)))), 20))
    assert len(points) == 20
    assert plain.counterexample(lemma, points) is None


@pytest.fixture(scope="module")
def lemmas():
    return Library(CERTIFICATES, RECOUPLING.statements)


@pytest.mark.parametrize("key", CLAIMED)
def test_a_statement_that_is_false_at_one_point_is_rejected(key, lemmas):
    statement, certificate = RECOUPLING.statements[key], CERTIFICATES[key]
    place = random.Random(key).choice(list(statement.domain.points((2,) * len(statement.domain.weights))))

    def relation(v, *point):
        left, right = statement.relation(v, *point)
        return left, right + math.prod(map(v.delta, point, place))

    known = {name: lemmas.theorem(name) for name in certificate.cited}
    with pytest.raises(ProofError, match="not seen to be equal"):
        prove(key, replace(statement, relation=relation), certificate, known)


def test_a_move_that_is_no_symmetry_is_rejected():
    def relation(v, *point):
        (A1, A2, A3, A4), columns = sums_at(*point)
        moved = (A1 + 1, A2 - 1) if min(columns) > A1 else (A1, A2)
        return v.six_j(*moved, A3, A4, *columns), v.six_j(A1, A2, A3, A4, *columns)

    key = "6j-symmetries/identity"
    assert Library(CERTIFICATES, {key: replace(RECOUPLING.statements[key], domain=DEPTHS, relation=relation)}).attempt(
        key
    )
