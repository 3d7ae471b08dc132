"""One test for each claim about 6j, 9j, Racah and Gaunt coefficients, in a small range."""

import pytest

from cg_verify import api
from cg_verify.claims.recoupling.registry import RECOUPLING

SMALL = {"max_weight": 1, "samples": 3}


@pytest.fixture(scope="session")
def recoupling(request, _cg_verify_once):
    if request.config.getoption("cg_impl"):
        pytest.skip("this suite checks the reference only")
    items = [item for item in request.session.items if "recoupling" in getattr(item, "fixturenames", ())]
    only = [item.callspec.params["claim"] for item in items]
    report = _cg_verify_once("recoupling", lambda: api.check(suite="recoupling", only=only, **SMALL))
    return {result.id: result for result in report.results}


@pytest.mark.parametrize("claim", RECOUPLING.claims)
def test_claim(recoupling, claim):
    result = recoupling[claim]
    assert result.status == "pass", [example.reproduce for example in result.counterexamples] or result.message
