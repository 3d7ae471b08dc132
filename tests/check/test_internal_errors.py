"""An exception in our own code is never a failed claim, and never a pass."""

import random
from dataclasses import replace

import pytest

from cg_verify.audit.extras import theorems
from cg_verify.check import replay, runner
from cg_verify.check.blocks import grid, sweep, theory_for
from cg_verify.check.results import Findings
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.registry import CLAIMS
from cg_verify.claims.tally import BadCallError, evaluate
from cg_verify.claims.theory import Theory
from cg_verify.errors import InternalError
from cg_verify.reference.indices import indices_at
from cg_verify.report.model import RULES, Subject

ERRORS = (TypeError, ValueError, ZeroDivisionError, OverflowError, KeyError, AssertionError, MemoryError, ImportError)
WEIGHT = 2


def raising(error):
    def function(*_):
        raise error("seeded")

    return function


def outcome(seed, error, also_wrong=False):
    """The verdict and result of a claim, one of whose statements raises at one of its points."""
    draw = random.Random(seed)
    claim = draw.choice([claim for claim in CLAIMS.values() if not claim.remarks and claim.nature == "theorem"])
    statement, findings = draw.choice(claim.checks), Findings(CheckSettings(max_weight=WEIGHT))
    calls = []

    def relation(v, *point):
        calls.append(point)
        if len(calls) == 1:
            raise error("seeded")
        return (0, 1) if also_wrong else statement.relation(v, *point)

    statements = {claim.key(each): each for each in claim.checks}
    statements[claim.key(statement)] = replace(statement, relation=relation)
    for due, m, n in grid(statements, WEIGHT):
        for key, tally in sweep(due, Theory(), m, n).items():
            findings.exhaustive[key].add(tally)
    result = findings.result(claim)
    return *runner._conclusion([result], Subject("reference", "1", is_reference=True)), result, len(calls)


@pytest.mark.parametrize("seed", range(20))
def test_our_exception_makes_a_check_incomplete(seed):
    error = ERRORS[seed % len(ERRORS)]
    verdict, summary, result, _ = outcome(seed, error)
    assert (verdict, result.status, result.failures) == ("incomplete", "error", 0)
    assert "internal error of cg-verify" in summary
    assert f"{error.__name__}: " in summary


@pytest.mark.parametrize("seed", range(5))
def test_it_hides_no_counterexample_and_a_bad_call_still_fails(seed):
    verdict, _, result, calls = outcome(seed, TypeError, also_wrong=True)
    assert (verdict, result.failures) == ("fail", calls - 1)
    verdict, _, result, _ = outcome(seed, BadCallError)
    assert (verdict, result.failures) == ("fail", 1)


@pytest.mark.parametrize("error", ERRORS)
def test_in_a_users_identity_it_is_not_an_undefined_value(tmp_path, monkeypatch, error):
    (path := tmp_path / "mine.toml").write_text('[a]\nvariables = "n"\nleft = "factorial(n-1)*0"\nright = "0"')
    settings = CheckSettings(claims=str(path))
    statement = settings.catalogue.statements["a/own"]
    monkeypatch.setattr(Theory, "factorial", raising(error))
    tally = evaluate(statement, theory_for(settings), [(0,), (1,)])
    assert [failure.got for failure in tally.smallest] == ["undefined: factorial(-1)"]
    assert "at n = 1" in tally.internal_error
    with pytest.raises(InternalError):
        replay.replay("a/own", (1,), settings)


@pytest.mark.parametrize("error", ERRORS)
def test_it_is_no_failure_of_a_library(monkeypatch, error):
    values = {t.labels(): (float(Theory().unitary(*t)), 1e-14) for t in indices_at(1, 1)}
    monkeypatch.setattr(theorems.Ball, "__eq__", raising(error))
    with pytest.raises(InternalError, match="internal error of cg-verify"):
        theorems.judge(values, 1, {}, RULES)
