"""What is proved is what the exhaustive checks evaluate."""

import math
from fractions import Fraction
from itertools import product

import pytest

from cg_verify.claims.registry import CLAIMS
from cg_verify.claims.theory import Theory
from cg_verify.proofs.kernel.definitions import DEFINITIONS
from cg_verify.proofs.kernel.forms import constant
from cg_verify.proofs.kernel.language import ELEMENTARY, SUMS
from cg_verify.proofs.kernel.regions import Region, inside
from cg_verify.proofs.kernel.rules import stated
from cg_verify.proofs.kernel.symbolic import Symbolic
from cg_verify.proofs.kernel.terms import Atom
from cg_verify.proofs.library import declared, shipped
from cg_verify.reference.surds import Surd

STATEMENTS = {key: statement for key, statement in declared().items() if key in shipped()}
STEPS_OF = {"half_weyl": "weyl", "partial_projector": "projector_entry"}
"""These have no code of their own, and are tested through the function that they lead to."""
EVERY_INDEX = range(-2, 12)


def real(number):
    return sum(map(float, Surd.of(number).roots()))


def at(form, values):
    return form.constant + sum(multiple * values[name] for name, multiple in form.linear)


def value(expression, values, plain):
    functions = plain.functions | {"linear": int, "step": lambda a: a >= 0, "power": lambda a, b: Fraction(a) ** b}

    def factor(atom):
        if atom.kind == "sum":
            ((name, _),) = atom.arguments[0].linear
            return sum(value(atom.body, values | {name: t}, plain) for t in EVERY_INDEX)
        return float(functions[atom.kind](*(at(form, values) for form in atom.arguments))) ** float(atom.power)

    return sum(
        multiple * math.prod(factor(atom) ** count for atom, count in atoms)
        for atoms, multiple in expression.terms.items()
        if all(factor(atom) for atom, _ in atoms if atom.kind == "step")
    )


def pairs(left, right):
    if isinstance(left, tuple | list):
        return [pair for sides in zip(left, right, strict=True) for pair in pairs(*sides)]
    if isinstance(left, dict):
        return [(real(left.get(key, 0)), real(right.get(key, 0))) for key in left.keys() | right.keys()]
    return [(real(left), real(right))]


def among(some, others):
    """A symbolic vector may give a coordinate twice, or give one that is zero."""
    return all(any(math.dist(a, b) <= 1e-9 * (1 + abs(a[0])) for b in [(0, 0), *others]) for a in some)


def test_every_claim_that_needs_a_proof_has_one(library):
    assert {key: why for key in library.certificates if (why := library.attempt(key))} == {}
    theorems = [claim for claim in CLAIMS.values() if claim.nature == "theorem"]
    assert len(theorems) == 45
    assert {claim.key(each) for claim in theorems for each in claim.statements} == STATEMENTS.keys()


@pytest.mark.parametrize("key", STATEMENTS)
def test_a_symbolic_statement_has_the_points_and_the_values_of_the_check(key, plain, effort):
    statement, v, tried = STATEMENTS[key], Theory(), 0
    domain, branches = statement.domain, stated(statement, Symbolic(strict=True))

    def equations_at(point):
        values = dict(zip(domain.names, point, strict=True))
        return values, [found for part, found in branches if all(at(form, values) >= 0 for form in part.constraints)]

    for weights in product((0, 1, 3) if effort == 1 else range(4), repeat=len(domain.weights)):
        for point in domain.points(weights):
            values, found = equations_at(point)
            assert len(found) == statement.applies_at(point), point
            for equations in found:
                symbolic = [(value(left, values, plain), value(right, values, plain)) for left, right in equations]
                numeric = pairs(*statement.relation(v, *point))
                assert among(symbolic, numeric), point
                assert among(numeric, symbolic), point
                tried += 1
    assert tried


@pytest.mark.parametrize(
    "function", [name for name in DEFINITIONS if name not in (*STEPS_OF, "six_j", "six_j_sum", "nine_j")]
)
def test_a_definition_gives_the_values_of_the_code(function, plain):
    """The plain recursion raises if it ever leaves a definition's range. test_recoupling.py has the rest."""
    definition, v = DEFINITIONS["c" if function == "C" else function], Theory()
    names = definition.names
    grid = product(range(-1, 5), repeat=len(names))
    points = [point for point in grid if plain(definition.given, dict(zip(names, point, strict=True)))]
    assert len(points) > 30
    for point in points:
        assert real(getattr(v, function)(*point)) == pytest.approx(float(plain.functions[function](*point)), rel=1e-12)


def test_the_definitions_without_code_are_steps_of_those_with():
    assert all(step in DEFINITIONS[whole].right for step, whole in STEPS_OF.items())


def test_the_system_that_defines_the_coefficients_holds_for_the_inverse_matrix(plain):
    assert plain.counterexample(DEFINITIONS["C"], product(range(-1, 4), repeat=5)) is None


@pytest.mark.parametrize("function", [*ELEMENTARY, *SUMS, "c", "C"])
def test_a_function_means_the_same_also_outside_the_range(function, plain):
    v, tried = Theory(), 0
    for point in product(range(-1, 4), repeat=ELEMENTARY.get(function, 5)):
        try:
            expected = plain.functions[function](*point)
        except ValueError:
            continue
        tried += 1
        assert getattr(v, function)(*point) == expected, point
        if function in SUMS and sum(point) % 3 == 0:
            with inside(Region()):
                assert value(Symbolic().unfolded(Atom(function, tuple(map(constant, point)))), {}, plain) == expected
    assert tried
