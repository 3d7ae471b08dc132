"""Runs the check once, for the claims whose tests were selected."""

from pathlib import Path

import pytest

from cg_verify.check.runner import run_check
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.registry import CLAIMS
from cg_verify.errors import InputError
from cg_verify.report import files


def pytest_addoption(parser):
    group = parser.getgroup("cg-verify conformance")
    group.addoption("--cg-report", metavar="DIR", type=Path, help="write the report of `cg-verify check` here")
    group.addoption("--cg-max-weight", metavar="N", type=int, default=CheckSettings.max_weight)
    group.addoption("--cg-impl", metavar="FILE_OR_MODULE", help="check this implementation in place of ours")


@pytest.fixture(scope="session")
def results(request):
    items = [item for item in request.session.items if "results" in getattr(item, "fixturenames", ())]
    chosen = {item.callspec.params.get("claim", "regge-72") for item in items}
    only = () if chosen == set(CLAIMS) else tuple(name for name in CLAIMS if name in chosen)
    folder, weight, impl = map(request.config.getoption, ("cg_report", "cg_max_weight", "cg_impl"))
    try:
        if folder:
            files.reserve(folder, chosen)
        report = run_check(CheckSettings(only=only, max_weight=weight, impl=impl))
        if folder:
            files.write(report, folder)
    except InputError as error:
        pytest.exit(str(error), returncode=2)
    return {result.id: result for result in report.results}
