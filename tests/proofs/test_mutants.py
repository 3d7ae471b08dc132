"""Every shipped statement, slightly changed, under its own certificate or a tampered one."""

import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest
from msgspec import structs

from cg_verify.claims.theory import Theory
from cg_verify.errors import InputError
from cg_verify.proofs.kernel.forms import ProofError
from cg_verify.proofs.kernel.theorems import prove
from cg_verify.proofs.library import DEFINITION, LEMMA, declared, shipped

CERTIFICATES = {key: each for key, each in shipped().items() if not key.startswith(DEFINITION)}
LEMMAS = [key for key in CERTIFICATES if key.startswith(LEMMA)]
CLAIMED = {key: statement for key, statement in declared().items() if key in CERTIFICATES}
FORMULAS = ("when", "times", "at", "index", "telescope", "exchange", "over")


@pytest.fixture(scope="module")
def accepted(known):
    def accepted(key, statement, certificate):
        try:
            prove(key, statement or certificate.statement(key), certificate, known)
        except (ProofError, InputError):
            return False
        return True

    return accepted


def tampered(steps, draw, slip):
    """One step is left out, or one of its formulas is changed."""
    if not steps:
        return steps
    place = draw.randrange(len(steps))
    step = steps[place]
    name = draw.choice([name for name in (*FORMULAS, "then") if getattr(step, name) not in (None, (), "1")] + [None])
    if name is None:
        return (*steps[:place], *steps[place + 1 :])
    new = tampered(step.then, draw, slip) if name == "then" else slip(getattr(step, name), draw)
    return (*steps[:place], structs.replace(step, **{name: new}), *steps[place + 1 :])


def changed(left, right, change):
    """The right side of a relation, with its first number changed."""
    if isinstance(right, tuple | list):
        return type(right)([changed(left[0], right[0], change), *right[1:]])
    if hasattr(right, "items"):
        return right + type(right).of([(next((key for key, _ in (left + right).items()), (0,)), change)])
    return right + change


def points_of(statement):
    domain = statement.domain
    points = (point for weights in product(range(4), repeat=len(domain.weights)) for point in domain.points(weights))
    return [point for point in points if statement.applies_at(point)]


def wrong_at(statement, place):
    """False at this point and nowhere else."""

    def relation(v, *point):
        left, right = statement.relation(v, *point)
        return left, changed(left, right, int(all(a == b for a, b in zip(point, place, strict=True))))

    return replace(statement, relation=relation)


def wrong_far_away(statement):
    def relation(v, m, *point):
        left, right = statement.relation(v, m, *point)
        return left, changed(left, right, v.delta(m, 1000))

    return replace(statement, relation=relation)


@pytest.mark.parametrize("key", CLAIMED)
def test_a_statement_that_is_false_at_one_point_is_rejected(key, accepted, effort):
    draw, statement = random.Random(key), CLAIMED[key]
    points = points_of(statement)
    for point in draw.sample(points, min(len(points), effort)):
        assert not accepted(key, wrong_at(statement, point), CERTIFICATES[key]), point
    assert points


@pytest.mark.parametrize("key", ["eq-7.1/identity", "prop-7.2/identity", "prop-8.3/identity", "wigner-racah/exact"])
def test_a_statement_is_rejected_for_being_false_and_not_for_being_changed(key, accepted):
    statement = CLAIMED[key]
    assert not accepted(key, wrong_far_away(statement), CERTIFICATES[key])
    assert accepted(key, wrong_at(statement, (-1, 0, 0, 0, 0)), CERTIFICATES[key])


@pytest.mark.parametrize("key", ["eq-7.1/identity", "prop-7.2/identity", "prop-8.3/identity", "wigner-racah/exact"])
@pytest.mark.parametrize("edge", ["i", "m-i", "n-j", "m-k", "m+n-k-i-j", "i+j-k-1"])
def test_a_statement_that_is_false_only_on_a_boundary_is_rejected(key, edge, accepted, plain):
    def relation(v, *point):
        left, right = CLAIMED[key].relation(v, *point)
        return left, right + v.delta(plain(edge, dict(zip("mnkij", point, strict=True))), 0)

    assert not accepted(key, replace(CLAIMED[key], relation=relation), CERTIFICATES[key])


@pytest.mark.parametrize("key", [key for key, statement in CLAIMED.items() if statement.condition])
def test_a_hypothesis_can_be_dropped_only_if_it_is_not_needed(key, accepted):
    statement, v = CLAIMED[key].as_printed(), Theory()
    if accepted(key, statement, CERTIFICATES[key]):
        assert all(left == right for left, right in (statement.relation(v, *point) for point in points_of(statement)))


def widened(domain, name, below, above):
    def bounds(*before):
        lower, upper = domain.bounds[name](*before)
        return [bound - below for bound in lower], [bound + above for bound in upper]

    return replace(domain, bounds=domain.bounds | {name: bounds})


@pytest.mark.slow
def test_a_range_can_be_widened_only_if_the_statement_still_holds(accepted, effort):
    counts, v = Counter(), Theory()
    for key, statement in CLAIMED.items():
        ways = [(name, *ends) for name in statement.domain.bounds for ends in ((1, 0), (0, 1))]
        for way in random.Random(key).sample(ways, min(len(ways), effort)):
            mutant = replace(statement, domain=widened(statement.domain, *way))
            counts[verdict := accepted(key, mutant, CERTIFICATES[key])] += 1
            for point in points_of(mutant) if verdict else ():
                left, right = mutant.relation(v, *point)
                assert left == right, (key, way, point)
    print("widened ranges, by whether accepted:", dict(counts))
    assert min(counts[True], counts[False]) > counts.total() / 10


@pytest.mark.parametrize(("key", "name"), [("thm-4.10/identity", "i"), ("eq-3.6/components", "k")])
def test_a_function_is_not_taken_on_trust_outside_its_range(key, name, accepted):
    assert not accepted(key, replace(CLAIMED[key], domain=widened(CLAIMED[key].domain, name, 1, 0)), CERTIFICATES[key])


@pytest.mark.parametrize("number", "12345")
def test_the_recurrences_as_printed_are_rejected(number, accepted):
    key = f"eq-7.{number}/identity"
    assert not accepted(key, CLAIMED[key].as_printed(), CERTIFICATES[key])


def test_a_lemma_and_its_mutants_are_accepted_only_if_true(accepted, plain, slip, effort):
    counts = Counter()
    for key in LEMMAS:
        draw, certificate = random.Random(key), CERTIFICATES[key]
        size = len(certificate.names)
        grid = list(product(range(-1, 5) if size < 6 else range(4), repeat=size))
        assert plain.counterexample(certificate, grid) is None, key
        for _ in range(3 * effort):
            part = draw.choice([name for name in ("given", "left", "right") if getattr(certificate, name)])
            mutant = structs.replace(certificate, **{part: slip(getattr(certificate, part), draw)})
            if draw.random() < 0.3:
                mutant = structs.replace(mutant, steps=tampered(mutant.steps, draw, slip))
            counts[verdict := accepted(key, None, mutant)] += 1
            assert not verdict or plain.counterexample(mutant, grid) is None, mutant
    print("mutants of lemmas, by whether accepted:", dict(counts))
    assert counts[False] > counts.total() / 2


def test_tampering_spoils_most_proofs_and_proves_nothing_false(accepted, slip, effort):
    counts = Counter()
    for key, statement in CLAIMED.items():
        draw, certificate = random.Random(key), CERTIFICATES[key]
        points = points_of(statement) if certificate.steps else []
        for _ in range(effort if points else 0):
            mutant = structs.replace(certificate, steps=tampered(certificate.steps, draw, slip))
            counts[verdict := accepted(key, statement, mutant)] += 1
            assert not (verdict and accepted(key, wrong_at(statement, draw.choice(points)), mutant)), mutant
    print("tampered certificates, by whether accepted:", dict(counts))
    assert counts[False] > counts.total() * 0.8
