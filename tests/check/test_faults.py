"""The suite can fail."""

import pytest

from cg_verify.audit.extras import theorems
from cg_verify.check.faults import FAULTS, FaultRun, grid, sweep
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.registry import CLAIMS, PAPER
from cg_verify.claims.theory import Theory
from cg_verify.reference import kernel
from cg_verify.reference.indices import indices_at
from cg_verify.report.model import FIRST_RULES, RULES

KEYS = tuple(claim.key(statement) for claim in CLAIMS.values() for statement in claim.checks)


def test_every_fault_is_caught_and_every_statement_catches_one():
    caught = {fault: set(FaultRun(CheckSettings(), KEYS, fault).run()) for fault in FAULTS}
    assert [fault for fault, keys in caught.items() if not keys] == []
    assert set(KEYS) - set().union(*caught.values()) == set()
    assert len({key.split("/")[0] for key in KEYS}) == 50


def test_without_a_fault_nothing_is_caught():
    for due, m, n in grid({key: PAPER.statements[key] for key in KEYS}, 2):
        assert not any(tally.failures for tally in sweep(due, Theory(), m, n).values())


@pytest.mark.slow
@pytest.mark.parametrize("only", ["eq-7.1", "prop-4.8"])
def test_the_matrix_is_in_the_report(cli, only):
    cli("check", "--faults", "--only", only, "--max-weight", 2, "--samples", 0)
    rows = {fault["id"]: fault["caught_by"] for fault in cli.report()["faults"]}
    assert list(rows) == list(FAULTS)
    assert rows["one-wrong-entry"] == (["eq-7.1"] if only == "eq-7.1" else [])
    assert "one-wrong-entry" in (cli.folder / "reports/latest/index.html").read_text(encoding="utf-8")


def test_theorem_4_10_has_two_routes(monkeypatch):
    """The reference makes both c and C from this sum."""
    monkeypatch.setattr(kernel, "_sum", lambda *_: 7)
    statement = PAPER.statements["thm-4.10/identity"]
    assert sweep({"": statement}, Theory(), 3, 4)[""].failures


def test_an_audit_judges_orthogonality_on_the_librarys_values():
    exact = {t.labels(): (float(Theory().unitary(*t)), 1e-14) for t in indices_at(2, 2)}
    scaled = {labels: (1.001 * value, radius) for labels, (value, radius) in exact.items()}
    for key in ("eq-3.10/rows", "eq-3.10/columns"):
        (right, _), (wrong, _) = (theorems.judge(values, 2, {}, RULES)[key] for values in (exact, scaled))
        assert right.cases == wrong.cases > wrong.failures > right.failures == 0
        assert key not in theorems.judge(exact, 2, {}, FIRST_RULES)
