"""An audit as pytest tests."""

from pathlib import Path
from typing import Any

import pytest

from cg_verify import api
from cg_verify.audit.extras import theorems
from cg_verify.audit.present import check_results
from cg_verify.ci_commands import defused
from cg_verify.gate.config import configured, project_of
from cg_verify.pytest_plugin import SECTION, VERDICT
from cg_verify.report import wording
from cg_verify.report.model import Report
from cg_verify.text import printable

__all__ = ["audit_tests"]


def assert_passed(report: Report, name: str) -> None:
    __tracebackhide__ = True
    if name == VERDICT:
        if report.verdict != "pass":
            pytest.fail(defused(report.summary), pytrace=False)
        return
    result = next((result for result in report.results if result.id == name), None)
    if result is None or result.status == "skipped":
        pytest.skip(result.message if result else "Not applicable to a table.")
    if result.known:
        pytest.xfail(wording.known_because(report, result))
    if result.status != "pass":
        pytest.fail(defused(wording.explanation(report, result)), pytrace=False)


def _notes(report: Report) -> list[str]:
    """What is worth knowing even if every test passes."""
    remarks = [f"Remark on {remark.route}: {remark.text}" for remark in report.remarks]
    return [defused(printable(line)) for line in remarks + wording.baseline_lines(report)]


def audit_tests(target: Any = None, *more_targets: Any, **settings: Any) -> Any:
    """A test function with one case for the verdict, and one for each check and theorem that applies.

    Assign it to a test's name. The targets are as for `api.audit`. The audit runs once, when its first test does.
    Settings override those of pyproject.toml.
    """
    claims = dict.fromkeys(key.partition("/")[0] for key in theorems.applicable())
    listed = target if isinstance(target, list | tuple) else [target]
    targets = [each for each in (*listed, *more_targets) if each is not None]

    @pytest.mark.cg_verify
    @pytest.mark.parametrize("check", [*check_results.CHECKS, *claims, VERDICT])
    def test(check: str, request: pytest.FixtureRequest, _cg_verify_once: Any) -> None:
        name = request.node.nodeid.partition("[")[0]

        def run() -> Report:
            given = settings | {"target": targets} if targets else settings
            chosen = configured("audit", given, project_of(request.path, request.config.rootpath))
            folder: Path | None = request.config.getoption("cg_report")
            own_folder = f"{request.path.stem}.{request.node.originalname}"
            chosen["out"] = folder / own_folder if folder else settings.get("out")
            return api.audit(**chosen)

        report = _cg_verify_once(name, run)
        if notes := _notes(report):
            request.node.add_report_section("call", SECTION, "\n".join(f"{name}: {note}" for note in notes))
        assert_passed(report, check)

    return test
