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

SECTION = "cg-verify"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("cg-verify").addoption(
        "--cg-report", metavar="DIR", type=Path, help="write cg-verify's report here"
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "cg_verify: one check or theorem of a cg-verify audit")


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
                    done[name] = f"cg-verify: {error}"
        if isinstance(done[name], str):
            pytest.fail(done[name], pytrace=False)
        report: Report = done[name]
        return report

    return once
