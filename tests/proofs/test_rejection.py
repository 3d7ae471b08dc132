"""Each kind of unsound argument, beside a sound one where that shows why it is rejected."""

import copy
import pickle
from dataclasses import replace

import msgspec
import pytest

from cg_verify.check import proving
from cg_verify.check.results import Findings
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Condition, Statement
from cg_verify.claims.domains import BASIS, PRODUCTS
from cg_verify.claims.registry import CLAIMS
from cg_verify.claims.tally import Tally
from cg_verify.errors import InputError
from cg_verify.proofs.kernel import theorems
from cg_verify.proofs.kernel.certificate import Certificate, Step
from cg_verify.proofs.kernel.definitions import DEFINITIONS
from cg_verify.proofs.kernel.forms import ProofError
from cg_verify.proofs.kernel.theorems import Theorem
from cg_verify.proofs.library import Library, declared, shipped


def lemma(left, right, given=None, **more):
    return msgspec.convert({"variables": "m, k", "left": left, "right": right, "given": given} | more, Certificate)


def why(certificate, **others):
    """The reason for rejecting it, or nothing."""
    rejected = Library({"lemma": certificate, **others}).attempt("lemma")
    return rejected.args[1] if rejected else ""


def declaration(relation, holds=None, domain=PRODUCTS, steps=()):
    statement = Statement("", "", domain, relation, holds and Condition("", holds))
    return theorems.prove("self", statement, Certificate(steps=steps), {})


@pytest.mark.parametrize(
    "given",
    [
        *("(k, 2) > (m, 1)", "[m] == [k]", "m", "m*k - k*m", "(m > 0) + (k > 0) > 0", "not k", "m and k", "True"),
        *("m in (1, 2)", "m is k", "m/2 > 0", "binom(m, k) > 0", "'a' < 'b'", "m.real > 0", "m > 0.5"),
    ],
)
def test_a_hypothesis_must_be_a_condition_on_integers(given):
    with pytest.raises(InputError, match=r"^given: "):
        lemma("0", "0", given).statement("")


@pytest.mark.parametrize("left", ["m > 0", "binom(m/2, 1)", "2**(1/2)", "__import__('os')", "sum(m, 0, 1, m)", "m, k"])
def test_a_side_must_be_a_number(left):
    with pytest.raises(InputError, match=r"^left: "):
        lemma(left, "0").statement("")


@pytest.mark.parametrize(
    ("left", "right", "unsafe", "safe"),
    [
        ("k/k", "1", "k >= 0", "k > 0"),
        ("k*binom(m, 0)/k", "binom(m, 0)", "k == 0", "k == 1"),
        ("m/(m/k)", "k", "m > 0", "m > 0 and k < 0"),
        ("0*(1/k)", "0", None, "k != 0"),
        ("1/k", "1/k", None, "k != 0"),
        ("(1/k)**0", "1", None, "k != 0"),
        ("delta(k, 1)/k", "delta(k, 1)", None, "k != 0"),
        ("binom(m, k)/binom(m, k)", "1", "m >= 0 and k >= 0", "0 <= k <= m"),
        ("factorial(m)", "m*factorial(m-1)", "m >= 0", "m > 0"),
        ("sqrt(k*k)", "k", "k != 0", "k > 0"),
        ("sqrt(k)**2", "k", None, "k > 0"),
        ("sum(k, m, 1/t)", "sum(k, m, 1/t)", "k >= 0", "k > 0"),
        ("series(m, m, 0, k, 0)", "series(m, m, 0, k, 0)", "m >= 0", "m >= 0 and k >= 0"),
        ("0*raised(m, 0, k)", "0", "k >= 0", "0 <= k <= m"),
        ("0*unitary(m, m, k, k, 0)", "0", "k >= 0", "0 <= k <= m"),
        ("binom(m, k)", "binom(m-1, k) + binom(m-1, k-1)", "m >= 0", "m > 0"),
    ],
)
def test_an_identity_needs_its_hypothesis_even_if_the_trouble_cancels(left, right, unsafe, safe):
    assert why(lemma(left, right, unsafe))
    assert not why(lemma(left, right, safe))


@pytest.mark.parametrize(
    ("reason", "certificate"),
    [
        ("measure", lemma("1", "0", "m >= 0", steps=[{"use": "lemma", "at": "m, k"}], induction="m")),
        ("measure", lemma("1", "0", steps=[{"use": "lemma", "at": "m-1, k"}], induction="m")),
        ("measure", lemma("1", "0", steps=[{"use": "lemma", "at": "m-1, k"}])),
        ("not seen", lemma("1", "0", "m >= 0", steps=[{"use": "lemma", "at": "m-1, k"}], induction="m")),
        ("all integers", lemma("1", "0", steps=[{"use": "lemma/vandermonde", "at": "1, 1, 1", "index": "2*x"}])),
        ("branch", lemma("1", "0", steps=[{"use": "lemma/vandermonde", "at": "1, 1, 1", "index": "abs(x)"}])),
        ("none of the", lemma("1", "0", steps=[{"sum": "x", "telescope": "1", "over": "1, x"}])),
        ("not seen", lemma("1", "0", steps=[{"sum": "x", "telescope": "1", "over": "1, m"}])),
        ("must be x", lemma("sum(0, 1, m)", "0", steps=[{"sum": "m"}])),
        ("more than one", lemma("sum(0, 1, t)*sum(0, 1, 1-t)", "0", steps=[{"sum": "x"}])),
        ("never holds", lemma("1", "0", "m < 0 < m")),
        ("no such theorem", lemma("0", "0", presupposes=["nothing"])),
    ],
)
def test_an_unsound_step(reason, certificate):
    assert reason in why(certificate)


def test_a_pole_in_a_telescoping_term():
    key = "prop-7.2/identity"
    *first, last = shipped()[key].steps
    G = "sign(x)*binom(i+j-k, i-x)*binom(m-x, k-x)*binom(n-k+x, x)*x*(m-x+1)*(i+j-k+1)/(i-x+1)"
    assert Library({key: Certificate(steps=(*first, msgspec.structs.replace(last, telescope=G)))}).attempt(key)


@pytest.mark.parametrize(
    "on_the_diagonal",
    [
        lambda m, n: m == n,
        lambda m, n: (m != n) is False,
        lambda m, n: not m - n,
        lambda m, n: m in (n, -1),
        lambda m, n: (m, 1) == (n, 1),
        lambda m, n: (m, 0) < (n, 1) and [n, 0] < [m, 1],
    ],
)
def test_a_question_about_a_symbol_splits_the_region(on_the_diagonal):
    def holds(m, n):
        return m > n or on_the_diagonal(m, n)

    assert declaration(lambda v, m, n: (v.between(0, n, m), 1), holds)
    with pytest.raises(ProofError, match="not seen"):
        declaration(lambda v, m, n: (v.delta(m, n), 0), holds)


@pytest.mark.parametrize("look", [hash, str, repr, int, float, range, "{}".format, lambda m: m in {0}, lambda m: m % 2])
def test_a_symbol_does_not_show_its_spelling(look):
    with pytest.raises(ProofError, match="a symbol cannot"):
        declaration(lambda v, m, n: (0, 0), lambda m, n: look(m))


def test_a_declaration_cannot_swallow_a_split():
    def holds(m, n):
        try:
            return m >= n
        except Exception:
            return False

    assert declaration(lambda v, m, n: (v.between(0, n, m), 1), holds)


def test_keys_that_are_spelled_differently_may_be_one_basis_vector():
    def coordinate(v, n, i):
        return v.module(n).basis(i)[n - i,], 0

    assert declaration(coordinate, lambda n, i: 2 * i != n, BASIS)
    with pytest.raises(ProofError, match="not seen"):
        declaration(coordinate, None, BASIS)


@pytest.mark.parametrize("steps", [(), (Step(sum="x"),), (Step(sum="x"), Step(sum="y"))])
def test_an_inner_sum_does_not_capture_the_outer_index(steps):
    def relation(v, m, n):
        return v.sum(0, m, lambda a: v.sum(0, n, lambda b: a)), v.sum(0, m, lambda a: v.sum(0, n, lambda b: b))

    with pytest.raises(ProofError, match="not seen"):
        declaration(relation, steps=steps)


def test_a_claim_cannot_change_the_definition_that_it_restates(known):
    key = "eq-4.5/identity"
    statement = declared()[key]
    tripled = replace(statement, relation=lambda *t: (statement.relation(*t)[0], 3 * statement.relation(*t)[1]))
    with pytest.raises(ProofError, match="not seen"):
        theorems.prove(key, tripled, shipped()[key], known)


@pytest.mark.parametrize("citing", [{"steps": [{"use": "lemma", "at": "m, k"}]}, {"presupposes": ["lemma"]}])
def test_a_cycle_through_another_name(citing):
    assert "circular" in why(lemma("1", "0", steps=[{"use": "alias", "at": "m, k"}]), alias=lemma("1", "0", **citing))


@pytest.mark.parametrize("name", ["definition/C", "eq-4.5/identity", "thm-4.10/identity"])
def test_that_the_coefficients_exist_cannot_rest_on_their_definition(name, known):
    honest = shipped()["definition/C"]
    with pytest.raises(ProofError, match="cannot rest on its definition"):
        theorems.define_by_solution(
            msgspec.structs.replace(honest, presupposes=("alias",)), known | {"alias": known[name]}
        )


@pytest.mark.parametrize(
    ("witness", "reason"),
    [
        ("C(m, n, k, i, j)", "cannot use C"),
        ("unitary(m, n, k, i, j)", "defined after it"),
        ("c(m, n, k, m-i, n-j)/D(m, n, k)", "not seen"),
        ("sign(k)/D(m, n, k)*c(m, n, k, m-i, n-j)*k/k", "pole"),
    ],
)
def test_a_wrong_witness(witness, reason, known):
    with pytest.raises(ProofError, match=reason):
        theorems.define_by_solution(msgspec.structs.replace(shipped()["definition/C"], witness=witness), known)


def test_the_coefficients_are_not_defined_without_a_witness():
    with pytest.raises(ProofError, match="have a solution"):
        theorems.define("C")


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("1 + raised(n, a, i)", "measure"),
        ("1 + raised(n, a-1, i)", "measure"),
        ("sum(0, 1, raised(n, a+t, i))", "variable of a sum"),
        ("weyl(n, a, i)", "defined after it"),
        ("1/(i-a)", "pole"),
        ("raised(n, a+1, i)", "outside the range"),
    ],
)
def test_a_definition_must_end_and_be_defined(body, reason, monkeypatch):
    monkeypatch.setitem(DEFINITIONS, "raised", msgspec.structs.replace(DEFINITIONS["raised"], right=body))
    with pytest.raises(ProofError, match=reason):
        theorems.define("raised")


def test_only_the_kernel_makes_a_theorem():
    true, false = lemma("1", "1"), lemma("1", "0", steps=[{"use": "cited", "at": "m, k"}])
    real = theorems.prove("", true.statement(""), true, {})

    class Pretender(Theorem):
        statement, rests_on = false.statement(""), frozenset()

    with pytest.raises(TypeError, match="only the kernel"):
        Theorem()
    with pytest.raises(AttributeError):
        object.__setattr__(real, "statement", Pretender.statement)
    for forged in copy.copy(real), pickle.loads(pickle.dumps(real)), *map(object.__new__, (Theorem, Pretender)):
        with pytest.raises(ProofError, match="which is not proved"):
            theorems.prove("", false.statement(""), false, {"cited": forged})


def test_a_rejected_lemma_takes_down_all_that_rests_on_it(monkeypatch):
    broken = msgspec.structs.replace(shipped()["lemma/pascal"], steps=())
    monkeypatch.setitem(shipped(), "lemma/pascal", broken)
    claims, settings = [CLAIMS["eq-4.4"], CLAIMS["prop-8.1"]], CheckSettings()
    findings = Findings(settings)
    findings.exhaustive.update({claim.key(each): Tally(1) for claim in claims for each in claim.statements})
    results = [findings.result(claim) for claim in claims]
    (block,) = proving.plan(claims, settings)
    proving.add_proofs(claims, results, block.run())
    assert [(result.status, "proved" in result.evidence) for result in results] == [("error", False), ("pass", True)]
    assert "lemma/pascal" in results[0].message
