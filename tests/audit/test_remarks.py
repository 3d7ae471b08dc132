"""One rule for every route: what fails, what is a remark, and what the verdict's sentence owns up to."""

import re

import pytest

from cg_verify.report.bugs import leading

IS_NUMPY = "type(j1).__module__ == 'numpy'"


def found(report):
    sounds_like_a_pass = report.summary.startswith(("No ", "Every ")) and "for valid labels" not in report.summary
    assert report.verdict == "pass" or not sounds_like_a_pass
    return {(finding.check, finding.kind) for finding in leading(report.findings)}


def test_a_tiny_value_with_the_wrong_sign_fails(altered):
    report = altered("if abs(value) < 1e-15: value = -value", max_j=60)
    (finding,) = leading(report.findings)
    assert (finding.kind, finding.gross) == ("wrong-sign", True)
    assert finding.example.error < 2e-15
    assert report.routes[0].usable_j == report.routes[0].trusted_j < finding.smallest_j


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("factor", "kind"), [(0, "tiny-zero"), (3, "tiny-inaccurate")])
def test_tiny_values_that_are_lost_are_a_remark_with_the_threshold(altered, factor, kind):
    report = altered(f"if abs(value) < 1e-17: value *= {factor}", max_j=60, samples=50)
    (remark,) = report.remarks
    assert (report.verdict, report.routes[0].trusted_j, remark.kind) == ("pass", 60, kind)
    threshold = float(re.search(r"as large as (\S+)", remark.text)[1])
    assert 1e-18 < abs(float(remark.example.expected.split()[0])) <= threshold <= 1e-17


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("line", "exception"),
    [("return misspelt", "NameError"), ("count += 1", "UnboundLocalError"), ("raise RecursionError", "RecursionError")],
)
def test_a_slip_on_forbidden_labels_is_no_clean_refusal(altered, line, exception):
    report = altered(f"if forbidden: {line}")
    assert found(report) == {("forbidden", "internal-error")}
    assert len(leading(report.findings)) == 1
    assert (list(report.routes[0].exceptions), report.routes[0].trusted_j) == ([exception], 2)


def test_every_other_exception_is_shown_and_an_accidental_one_is_a_remark(altered):
    report = altered(
        "if min(j1, j2, j3) < 0: raise ValueError('negative')",
        "if m1 + m2 != m3: return {}[m3]",
        "if j3 > j1 + j2: return [][0]",
        "if forbidden: return 1 / 0",
    )
    accidental, (route,) = {"IndexError", "KeyError", "ZeroDivisionError"}, report.routes
    assert (report.verdict, set(route.exceptions)) == ("pass", {"ValueError", *accidental})
    assert all(name in route.bad_input for name in route.exceptions)
    assert [remark.kind for remark in report.remarks] == ["accidental-exception"] * 3
    assert {name for name in accidental for remark in report.remarks if name in remark.text} == accidental


@pytest.mark.parametrize("spins", ["integers", "halves"])
def test_a_clean_refusal_of_a_type_is_a_remark(altered, spins):
    report = altered(f"if {IS_NUMPY}: raise TypeError('plain numbers only')", spins=spins, max_j=1)
    assert (report.verdict, {remark.kind for remark in report.remarks}) == ("pass", {"type-refused"})
    assert all("NumPy" in remark.text and "TypeError" in remark.text for remark in report.remarks)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("line", "kind"),
    [
        (f"if {IS_NUMPY} and j == 2: raise TypeError('plain numbers only')", "refusal"),
        (f"if {IS_NUMPY}: return misspelt", "refusal"),
        (f"if {IS_NUMPY} and j == 2: value += 3", "wrong-value"),
    ],
)
def test_a_type_fails_if_it_is_refused_at_times_or_by_a_slip_or_answered_wrongly(altered, line, kind):
    report = altered(line)
    assert (found(report), report.remarks) == ({("label-types", kind)}, [])
    assert report.routes[0].trusted_j == 2


def test_one_float32_zero_loosens_nothing(altered):
    single_zero = "import numpy", "if not value: return numpy.float32(0)"
    (route,) = altered(*single_zero).routes
    assert (route.status, route.precision, route.atol, route.rtol) == ("pass", "double", 1e-13, 1e-10)
    assert "loosened" not in route.answer
    assert found(altered(*single_zero, "if j == 2: value += 1e-8")) == {("exhaustive", "wrong-value")}


@pytest.mark.parametrize(
    ("function", "settings", "tolerance"),
    [("single", {}, "1e-06 + 0.0001*|exact|"), ("cg", {"rtol": 1e-5}, "1e-13 + 1e-05*|exact|")],
)
def test_a_loosened_tolerance_is_part_of_the_verdict(audit, function, settings, tolerance):
    report = audit(f"sound:{function}", max_j=1, **settings)
    assert report.verdict == "pass"
    assert f"loosened to {tolerance}" in report.summary


def test_doubles_that_look_like_float32_get_the_hint(altered):
    rounded = "import struct", "(value,) = struct.unpack('f', struct.pack('f', value))"
    report = altered(*rounded)
    assert (report.verdict, report.routes[0].usable_j) == ("fail", 2)
    assert "--precision single" in report.summary
    assert altered(*rounded, precision="single").verdict == "pass"
    assert "--precision" not in altered("if (j1, m1) == (2, 1): value *= 1 + 3e-8").summary
