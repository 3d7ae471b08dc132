"""Each kind of fault is caught and named, and correct code is not accused."""

import pytest

from cg_verify.report.bugs import leading

SPOT = "<2 1, 2 -1 | 1 0>"
STANDARD = {"order": "j1,j2,j3,m1,m2,m3", "labels": "plain", "quantity": "cg"}


def kinds(report):
    return {(finding.check, finding.kind) for finding in report.findings if finding.kind != "violation"}


def test_a_family_passes_at_larger_sizes(audit):
    report = audit("sound.py:family", max_j=7, samples=20, order="j1 j2 m1 m2", spins="integers")
    assert (report.verdict, report.routes[0].shape, report.routes[0].trusted_j) == ("pass", "family", 7)


def test_decimal_text_is_judged_at_any_precision(audit):
    assert audit("sound:decimal_text", max_j=1, atol=1e-55, rtol=0).verdict == "pass"
    assert kinds(audit("sound:decimal_text", max_j=1, atol=1e-65, rtol=0)) == {("exhaustive", "wrong-value")}


def test_single_precision_is_not_assumed(audit):
    assert audit("sound:single", precision="double").verdict == "fail"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("function", "kind", "words"),
    [
        ("wrong_value", "wrong-value", "-0.316227765"),
        ("wrong_sign", "wrong-sign", "0.316"),
        ("false_zero", "false-zero", "0.0"),
        ("not_finite", "not-finite", "nan"),
        ("no_number", "wrong-value", "None"),
        ("nearly_exact", "wrong-value", "-0.316"),
        ("refusal", "refusal", r"ValueError: <b>no</b> \x1b[31m broken.py"),
        ("abort", "crash", "SIGABRT"),
        ("segfault", "crash", "SIGSEGV"),
        ("exits", "crash", "exit(0)"),
        ("exits_hard", "crash", "exited with code 0"),
        ("hang", "time-out", "no answer within"),
        ("blow_up", "crash", "more than 200 MB"),
    ],
)
def test_one_bad_input_is_found_and_the_audit_goes_on(audit, function, kind, words):
    timeout = 1.5 if function == "hang" else 30
    report = audit(f"broken.py:{function}", timeout=timeout, memory_limit=200, **STANDARD)
    (finding,) = leading(report.findings)
    assert (report.verdict, finding.kind, finding.failures, finding.example.case) == ("fail", kind, 1, SPOT)
    assert words in finding.example.got
    assert finding.example.detail == ""
    assert "not-run" not in report.routes[0].outcomes
    assert report.routes[0].trusted_j == 1.5


def test_theorems_fail_on_wrong_values_and_others_are_not_applicable(audit):
    results = {result.id: result for result in audit("broken:wrong_sign", max_j=4).results}
    for name in ("eq-4.4", "eq-4.5", "eq-4.14", "eq-4.15", "eq-7.1", "eq-7.4", "prop-8.1", "regge-72"):
        assert results[name].status == "fail", name
    assert len(results["regge-72"].parts) == 72
    assert results["prop-4.9"].status == "pass"
    assert (results["sl2-action"].status, results["sl2-action"].message[:14]) == ("skipped", "Not applicable")


@pytest.mark.slow
def test_errors_within_the_tolerance_fail_no_theorem(audit, library):
    library.write("edge.py", "from fast import cg\ndef f(*x): return cg(*x) * (1 + (-1) ** hash(x) * 0.00099)")
    assert audit("edge:f", max_j=10, samples=5, rtol=1e-3, **STANDARD).verdict == "pass"


def test_unsupported_is_no_failure_and_no_pass(audit):
    report = audit("broken:unsupported")
    assert (report.verdict, report.routes[0].outcomes["unsupported"], report.routes[0].trusted_j) == (
        "incomplete",
        1,
        1.5,
    )


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("function", "found"),
    [
        ("ignores_m3", ("forbidden", "nonzero")),
        ("stray_entry", ("forbidden", "nonzero")),
        ("aborts_off_the_triangle", ("forbidden", "crash")),
    ],
)
def test_faults_beside_the_values(audit, function, found):
    report = audit(f"broken:{function}")
    assert report.summary.startswith("Every value for valid labels up to j = 2 is right")
    assert "forbidden labels at" in report.summary
    assert kinds(report) == {found}
    assert report.routes[0].trusted_j == 2


@pytest.mark.slow
@pytest.mark.parametrize("function", ["bad_cache", "spoiled_cache"])
def test_a_bad_cache_is_named_with_the_call_that_spoils_it(audit, reproduce, function):
    example = next(f.example for f in audit(f"broken:{function}", **STANDARD).findings if f.kind == "order-dependent")
    assert example.reproduce.count(f"{function}(") == 2
    assert reproduce(example) == example.got


def test_a_failure_is_shrunk_and_reproduced(audit, reproduce):
    report = audit("broken.py:fails_from_17", max_j=25, samples=3, spins="integers")
    shown = leading(report.findings)
    assert {(finding.kind, finding.smallest_j) for finding in shown} == {("wrong-value", 17)}
    assert reproduce(shown[0].example) == shown[0].example.got
    assert 15 <= report.routes[0].trusted_j < 17
    assert report.summary.startswith(f"Smallest failure found: wrong value at {shown[0].example.case}")


@pytest.mark.slow
def test_a_kind_between_two_sizes_is_met_while_shrinking(audit):
    report = audit("broken:zero_then_nan", max_j=20, samples=1, spins="integers", **STANDARD)
    assert [(f.kind, f.smallest_j) for f in leading(report.findings)] == [("false-zero", 16), ("not-finite", 19)]


@pytest.mark.slow
def test_a_rare_fault_at_one_size_is_caught(audit):
    assert ("ladder", "wrong-value") in kinds(audit("broken:one_in_a_hundred", max_j=25, spins="integers"))


@pytest.mark.slow
def test_restarts_are_bounded(audit):
    report = audit("broken:crashes_from_9", max_j=50, samples=20, max_restarts=6, spins="integers")
    (route,) = report.routes
    assert (route.trusted_j, route.restarts) == (8, 6)
    assert route.outcomes["not-run"] > 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "name"),
    [("other_phase", "(-1)^(j1+j2-J)"), ("other_scale", "1/sqrt(2J+1)"), ("block_signs", "block-sign")],
)
def test_a_convention_is_one_finding_and_passes_once_declared(audit, function, name):
    (finding,) = audit(f"broken:{function}", max_j=3).findings
    assert (finding.kind, finding.failures) == ("convention", 1)
    assert name in finding.example.detail
    declared = STANDARD | {"convention": name}
    assert audit(f"broken:{function}", max_j=7, samples=20, spins="integers", **declared).verdict == "pass"
    assert kinds(audit("sound:cg", **declared)) == (set() if name == "block-sign" else {("convention",) * 2})


@pytest.mark.slow
def test_a_convention_hides_no_bug(audit):
    assert kinds(audit("broken:other_phase_and_a_bug")) == {("convention", "convention"), ("exhaustive", "wrong-sign")}
    assert kinds(audit("broken:wrong_sign", convention="block-sign")) == {("exhaustive", "wrong-sign")}
