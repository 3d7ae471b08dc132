"""What is false, or not shown, is not proved."""

from dataclasses import replace

import msgspec
import pytest
from cg_verify.proofs.certificate import Certificate, shipped
from cg_verify.proofs.linear import ProofError

from cg_verify.check import proving
from cg_verify.check.results import Findings
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.registry import CLAIMS
from cg_verify.claims.tally import Failure, Tally
from cg_verify.proofs import library

CERTIFICATES = shipped()
STATEMENTS = library.statements(CERTIFICATES)
# The closure's 68 certificates all have one shape, so a few of them stand for the rest.
DISTINCT = [key for n, key in enumerate(CERTIFICATES) if not key.startswith("regge-72") or n % 12 == 0]


def accepted(key, certificate=None, statement=None):
    certificates = CERTIFICATES | ({key: msgspec.convert(certificate, Certificate)} if certificate is not None else {})
    statements = library.statements(certificates) | ({key: statement} if statement else {})
    return isinstance(library.check(key, certificates, statements), int)


def test_every_shipped_certificate_is_accepted_and_established():
    outcomes = {key: library.check(key, CERTIFICATES, STATEMENTS) for key in CERTIFICATES}
    assert {key: why for key, why in outcomes.items() if isinstance(why, str)} == {}
    assert library.established(outcomes, CERTIFICATES) == set(CERTIFICATES)


def tamperings(steps):
    """The steps with one left out, or with one formula changed."""
    for n, step in enumerate(steps):
        changed = [step | {key: f"2*({step[key]})"} for key in ("telescope", "exchange") if step.get(key)]
        changed += [step | {"times": f"-({step['times']})"}] if step.get("use") else []
        changed += [step | {"index": step["index"] + "+1"}] if step.get("index") else []
        changed += [step | {"indices": {}}] if step.get("indices") else []
        changed += [step | {"then": then} for then in tamperings(step["then"])]
        yield [*steps[:n], *steps[n + 1 :]]
        yield from ([*steps[:n], new, *steps[n + 1 :]] for new in changed)


@pytest.mark.parametrize("key", [key for key in DISTINCT if CERTIFICATES[key].steps])
def test_a_tampered_certificate_is_rejected(key):
    data = msgspec.to_builtins(CERTIFICATES[key])
    assert [steps for steps in tamperings(data["steps"]) if accepted(key, data | {"steps": steps})] == []


def altered(key, change):
    """The statement with something added to the first number on its right side."""

    def add(value, extra):
        if isinstance(value, tuple):
            return (add(value[0], extra), *value[1:])
        if isinstance(value, dict):
            return value + type(value)({(-9,): extra})
        return value + extra

    def relation(v, *point):
        left, right = STATEMENTS[key].relation(v, *point)
        return left, add(right, change(v, *point))

    return replace(STATEMENTS[key], relation=relation)


@pytest.mark.parametrize("key", DISTINCT)
def test_a_false_statement_is_rejected(key):
    assert not accepted(key, statement=altered(key, lambda v, *point: 1))


@pytest.mark.parametrize("key", ["eq-7.1/identity", "prop-7.2/identity", "prop-8.3/identity", "wigner-racah/exact"])
@pytest.mark.parametrize("edge", ["i", "m-i", "n-j", "m-k", "m+n-k-i-j", "i+j-k-1", "m-1000"])
def test_a_statement_that_is_false_only_on_a_boundary_is_rejected(key, edge):
    def on_the_edge(v, *point):
        return v.delta(eval(edge, dict(zip("mnkij", point, strict=True))), 0)

    assert not accepted(key, statement=altered(key, on_the_edge))
    assert accepted(key, statement=altered(key, lambda v, m, *_: v.delta(m, -1)))


@pytest.mark.parametrize("number", "12345")
def test_a_dropped_hypothesis_is_rejected(number):
    key = f"eq-7.{number}/identity"
    assert not accepted(key, statement=STATEMENTS[key].as_printed())


def test_a_pole_is_rejected():
    summand = "sign(x)*binom(i+j-k, i-x)*binom(m-x, k-x)*binom(n-k+x, x)"
    data = msgspec.to_builtins(CERTIFICATES["prop-7.2/identity"])
    data["steps"][-1]["telescope"] = f"{summand}*x*(m-x+1)*(i+j-k+1)/(i-x+1)"
    assert not accepted("prop-7.2/identity", data)


@pytest.mark.parametrize(
    ("left", "right", "given", "more"),
    [
        ("m/m", "1", "m >= 0", {}),
        ("binom(m, k)/binom(m, k)", "1", "m >= 0 and k >= 0", {}),
        ("binom(m, k)", "binom(m-1, k) + binom(m-1, k-1)", "m >= 0", {}),
        ("factorial(m)", "m*factorial(m-1)", "m >= 0", {}),
        ("sum(0, m, 1)", "m", "m >= 0", {"steps": [{"sum": "x", "telescope": "x", "over": "0, m", "at": "m"}]}),
        ("1", "0", "m >= 0", {"steps": [{"use": "lemma/x", "at": "m, k"}], "induction": "m"}),
        ("1", "0", None, {"steps": [{"use": "lemma/x", "at": "m-1, k"}], "induction": "m"}),
        (
            "sum(0, m, delta(t, 1))",
            "0",
            None,
            {"steps": [{"use": "lemma/vandermonde", "at": "m, m, k", "index": "2*x"}]},
        ),
        ("1", "0", "m < 0 < m", {}),
        ("__import__('os')", "0", None, {}),
    ],
)
def test_unsound_arguments_are_rejected(left, right, given, more):
    assert not accepted("lemma/x", {"variables": "m, k", "left": left, "right": right, "given": given} | more)


def test_a_cycle_is_rejected():
    circular = msgspec.convert({"steps": [{"use": "prop-9.2/identity", "at": "m, n, k, i, j"}]}, Certificate)
    with pytest.raises(ProofError, match="circular"):
        library.in_order(["eq-7.1/identity"], CERTIFICATES | {"eq-7.1/identity": circular})


def test_a_rejected_lemma_takes_down_all_that_rests_on_it():
    tallies = {key: Tally(1) for key in CERTIFICATES} | {"lemma/pascal": Tally(0, 1, [Failure(0, (), "no", "", True)])}
    claims = [CLAIMS["eq-4.4"], CLAIMS["prop-8.1"]]
    findings = Findings(CheckSettings())
    findings.exhaustive.update({claim.key(claim.statements[0]): Tally(1) for claim in claims})
    results = [findings.result(claim) for claim in claims]
    proving.add_proofs(claims, results, tallies)
    assert [(result.status, "proved" in result.evidence) for result in results] == [("error", False), ("pass", True)]
