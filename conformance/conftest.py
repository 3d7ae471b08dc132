"""Runs the check once, for the claims whose tests were selected."""

import pytest

from cg_verify import api
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.registry import CLAIMS


def pytest_addoption(parser):
    group = parser.getgroup("cg-verify")
    group.addoption("--cg-max-weight", metavar="N", type=int, default=CheckSettings.max_weight, help="as --max-weight")
    group.addoption("--cg-impl", metavar="FILE_OR_MODULE", help="check this implementation in place of ours")


@pytest.fixture(scope="session")
def results(request, _cg_verify_once):
    items = [item for item in request.session.items if "results" in getattr(item, "fixturenames", ())]
    chosen = {item.callspec.params.get("claim", "regge-72") for item in items}
    only = () if chosen == set(CLAIMS) else [name for name in CLAIMS if name in chosen]
    out, weight, impl = map(request.config.getoption, ("cg_report", "cg_max_weight", "cg_impl"))
    report = _cg_verify_once("conformance", lambda: api.check(only=only, max_weight=weight, impl=impl, out=out))
    return {result.id: result for result in report.results}
