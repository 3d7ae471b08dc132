"""The suite can fail."""

import pytest

from cg_verify.check.faults import FAULTS, FaultRun, grid, sweep
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.registry import CLAIMS
from cg_verify.claims.theory import Theory

KEYS = tuple(claim.key(statement) for claim in CLAIMS.values() for statement in claim.checks)


def test_every_fault_is_caught_and_every_statement_catches_one():
    caught = {fault: set(FaultRun(CheckSettings(), KEYS, fault).run()) for fault in FAULTS}
    assert [fault for fault, keys in caught.items() if not keys] == []
    assert set(KEYS) - set().union(*caught.values()) == set()
    assert len({key.split("/")[0] for key in KEYS}) == 46


def test_without_a_fault_nothing_is_caught():
    for keys, m, n in grid(list(KEYS), 2):
        assert not any(tally.failures for tally in sweep(keys, Theory(), m, n).values())


@pytest.mark.parametrize("only", ["eq-7.1", "prop-4.8"])
def test_the_matrix_is_in_the_report(cli, only):
    cli("check", "--faults", "--only", only, "--max-weight", 2, "--samples", 0)
    rows = {fault["id"]: fault["caught_by"] for fault in cli.report()["faults"]}
    assert list(rows) == list(FAULTS)
    assert rows["one-wrong-entry"] == (["eq-7.1"] if only == "eq-7.1" else [])
    assert "one-wrong-entry" in (cli.folder / "reports/latest/index.html").read_text(encoding="utf-8")
