"""The pytest plugin. Every pytest run loads it, so it imports nothing of ours until a test asks."""

from __future__ import annotations  # pytest 6 does not export the types named here

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from cg_verify.report.model import Report

SECTION, VERDICT = "cg-verify", "verdict"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("cg-verify").addoption(
        "--cg-report", metavar="DIR", type=Path, help="write cg-verify's report here"
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "cg_verify: one check or theorem of a cg-verify audit")


def _has_verdict_beside_it(item: pytest.Item) -> bool:
    verdict = f"{item.nodeid.partition('[')[0]}[{VERDICT}]"
    return item.nodeid != verdict and any(other.nodeid == verdict for other in item.session.items)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item: pytest.Item, nextitem: pytest.Item | None) -> bool | None:
    """Runs a check of an audit, and leaves it out of the results if it does not apply. Only the audit can tell that.

    A check that was selected without its verdict is shown as skipped.
    """
    if not (item.get_closest_marker("cg_verify") and _has_verdict_beside_it(item)):
        return None
    from _pytest.runner import runtestprotocol

    reports = runtestprotocol(item, log=False, nextitem=nextitem)
    is_left_out = [report.skipped and "Not applicable" in str(report.longrepr) for report in reports]
    if any(is_left_out) and not any(report.failed for report in reports):
        item.session.testscollected -= 1
        return True
    item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
    for report in reports:
        item.ihook.pytest_runtest_logreport(report=report)
    item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
    return True


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    """Each audit's notes, once. They travel with the tests' reports, and so also come from pytest-xdist's workers."""
    reports = (report for group in terminalreporter.stats.values() for report in group)
    sections = (section for report in reports for section in getattr(report, "sections", ()))
    if notes := sorted({text for title, text in sections if title == f"Captured {SECTION} call"}):
        terminalreporter.section(SECTION)
        terminalreporter.line("\n".join(notes))


@pytest.fixture(scope="session")
def _cg_verify_once(tmp_path_factory: pytest.TempPathFactory) -> Callable[[str, Callable[[], Report]], Report]:
    """Does each named run once, also across the workers of pytest-xdist. Bad input fails every test of the run."""
    from filelock import FileLock

    from cg_verify.ci_commands import defused
    from cg_verify.errors import InputError
    from cg_verify.report import jsonfile

    base = tmp_path_factory.getbasetemp()
    folder = base.parent if "PYTEST_XDIST_WORKER" in os.environ and base.name.startswith("popen-") else base
    done: dict[str, Any] = {}

    def once(name: str, run: Callable[[], Report]) -> Report:
        if name not in done:
            shared = folder / f"cg-verify-{hashlib.sha256(name.encode()).hexdigest()[:16]}.json"
            with FileLock(shared.with_suffix(".lock")):
                try:
                    if not shared.exists():
                        shared.write_text(jsonfile.encode(run(), -1), encoding="utf-8")
                    done[name] = jsonfile.load(shared)
                except InputError as error:
                    done[name] = defused(f"cg-verify: {error}")
        if isinstance(done[name], str):
            pytest.fail(done[name], pytrace=False)
        report: Report = done[name]
        return report

    return once
