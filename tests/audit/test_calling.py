"""Arrays of labels, results that are kept or changed, and threads: remarks, or failures if the route declares them."""

import shutil
import subprocess
import sys

import pytest

from cg_verify.audit.extras import theorems
from cg_verify.audit.runner import Pin, run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.gate import baseline
from cg_verify.gate.diff import diff
from cg_verify.report.model import CALLING_KINDS, FIRST_RULES
from cg_verify.targets import adapters
from cg_verify.targets.route import Adapter, Route

VALUE, FAMILY, BLOCK = "{j1}, {j2}, {j3}, {m1}, {m2}, {m3}", "{j1}, {j2}, {m1}, {m2}", "{j1}, {j2}, {j3}"
EVERY_PROMISE = {"arrays": True, "own_results": True, "threads": True}


@pytest.fixture
def ways(library, checkout, monkeypatch):
    """Audits a function of ways.py or threaded.py as the one route of a library, with these fields."""
    for name in ("ways.py", "threaded.py"):
        shutil.copy(checkout / "tests/audit/fixtures" / name, library.folder)
    monkeypatch.setattr(theorems, "judge", lambda *_: {})  # they take longer than all that is tested here
    monkeypatch.setenv("PYTHONPATH", str(library.folder))

    def run(function, labels=VALUE, pin=None, strict=False, timeout=10, **fields):
        module = "ways" if function in (library.folder / "ways.py").read_text() else "threaded"
        route = Route("f", f"{module}.{function}({labels})", integers=True, **fields)
        monkeypatch.setattr(adapters, "load", lambda _: Adapter("mine", "mine", f"import {module}", (route,)))
        settings = AuditSettings("wigners", max_j=2, samples=5, depth=1, strict=strict, timeout=timeout)
        return run_audit(settings, jobs=1, pin=pin)

    return run


def remarks(report):
    return [remark for remark in report.remarks if remark.kind in CALLING_KINDS]


def check(report):
    return next(result for result in report.results if result.id == "calling")


def alone(example):
    assert "cg_verify" not in example.reproduce
    return subprocess.run([sys.executable, "-c", example.reproduce], capture_output=True, text=True, check=False)


@pytest.mark.parametrize(("function", "labels"), [("locked", VALUE), ("cached_read_only", BLOCK)])
def test_refusing_arrays_a_lock_and_a_read_only_cache_get_no_remark(ways, function, labels):
    report = ways(function, labels)
    assert (report.verdict, remarks(report)) == ("pass", [])
    assert [part.title for part in check(report).parts] == ["f: returned arrays", "f: threads"]


@pytest.mark.parametrize(
    ("function", "labels", "kind", "words"),
    [
        ("in_memory_order", VALUE, "array-wrong", "Transposed"),
        ("recycles", VALUE, "array-wrong", "broadcast together"),
        ("doubles_in_place", VALUE, "array-wrong", "a second time"),
        ("masks_everything", VALUE, "array-wrong", "some forbidden labels"),
        ("reuses", FAMILY, "result-overwritten", "A later call overwrites"),
        ("cached", BLOCK, "result-shared", "has changed a result"),
    ],
)
@pytest.mark.slow_after(2)
def test_a_wrong_value_is_a_remark_whose_reproducer_gives_it(ways, function, labels, kind, words):
    report = ways(function, labels)
    (remark,) = remarks(report)
    assert (report.verdict, remark.kind) == ("pass", kind)
    assert words in remark.text
    *before, got = map(float, alone(remark.example).stdout.split())
    exact = float(remark.example.expected.split()[0])
    assert got == float(remark.example.got) != pytest.approx(exact)
    assert before == pytest.approx([exact] * (kind == "result-overwritten"))


def test_a_route_that_takes_some_arrays_and_refuses_others(ways):
    (remark,) = remarks(ways("refuses_empty"))
    assert (remark.kind, remark.text) == ("array-refused", "Empty arrays of labels raise ValueError.")
    assert "ValueError" in alone(remark.example).stderr


def test_a_race_in_first_calls_is_met_although_they_are_quick(ways):
    report = ways("grows_a_table")
    (remark,) = remarks(report)
    assert (report.verdict, remark.kind) == ("pass", "thread-unsafe")
    exact = pytest.approx(float(remark.example.expected.split()[0]))
    runs = (alone(remark.example).stdout.split() for _ in range(10))
    assert any(float(value) != exact for values in runs for value in values)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("function", "text", "got"),
    [
        ("aborts_on_arrays", "Arrays of labels crash the process.", "SIGABRT"),
        ("hangs_in_threads", "Calls from 8 threads at once hang.", "gave no answer"),
    ],
)
def test_a_crash_or_a_hang_is_contained_and_named(ways, function, text, got):
    report = ways(function, timeout=2)
    (remark,) = remarks(report)
    assert (report.verdict, report.routes[0].restarts, remark.text) == ("pass", 0, text)
    assert got in remark.example.got


@pytest.mark.slow
@pytest.mark.parametrize("function", ["wrong_anyway", "forgets_j3"])
def test_what_is_wrong_in_plain_calls_is_not_blamed_on_the_way(ways, function):
    report = ways(function, own_results=True, threads=True)
    assert (report.verdict, remarks(report), check(report).failures) == ("fail", [], 0)


@pytest.mark.parametrize(
    ("function", "labels", "promise", "kind"),
    [("locked", VALUE, "arrays", "array-refused"), ("cached", BLOCK, "own_results", "result-shared")],
)
def test_a_broken_promise_fails_and_leaves_the_reach_alone(ways, function, labels, promise, kind):
    report = ways(function, labels, **{promise: True})
    assert [(finding.check, finding.kind) for finding in report.findings] == [("calling", kind)]
    assert (report.verdict, check(report).status, remarks(report), report.routes[0].trusted_j) == (
        "fail",
        "fail",
        [],
        2,
    )
    assert report.summary.lower().startswith(CALLING_KINDS[kind])


def test_arrays_that_are_declared_and_cannot_be_tried_are_no_failure_and_no_pass(ways, library):
    library.write("numpy.py", "raise ImportError")
    report = ways("locked", arrays=True)
    assert (report.verdict, report.findings, check(report).status) == ("incomplete", [], "error")
    assert "Arrays of labels could not be tried" in report.summary


def test_only_single_values_can_be_declared_for_arrays():
    with pytest.raises(ValueError, match="not one for a family"):
        Route("f", f"f({FAMILY})", arrays=True)


def judged(report, by, path):
    baseline.write(by, path, None)
    baseline.apply(report, baseline.load(path), path)
    return report.verdict, report.baseline.new, report.baseline.fixed


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("how", [{"threads": True}, {"strict": True}], ids=["declared", "strict"])
def test_a_race_is_neither_new_nor_fixed_for_a_baseline_or_a_diff(ways, tmp_path, how):
    calm, racy = ways("locked", **how), ways("aborts_in_threads", **how)
    assert (calm.verdict, racy.verdict) == ("pass", "fail")
    for old, new in ((calm, racy), (racy, calm)):
        verdict, sections = diff(old, new)
        assert (verdict, sections["Fixed"], bool(sections["Not compared"])) == ("pass", [], new is racy)
        assert judged(new, old, tmp_path / "baseline.toml") == ("pass", [], [])
    assert "SIGABRT" in racy.findings[0].example.got
    assert "several threads" in racy.baseline.hint


def test_other_promises_are_kept_or_broken_for_a_baseline_unless_it_is_of_the_first_edition(ways, tmp_path):
    sound, broken = ways("careful", **EVERY_PROMISE), ways("flattens", **EVERY_PROMISE)
    assert (sound.verdict, remarks(sound), check(sound).status) == ("pass", [], "pass")
    assert [part.title for part in check(sound).parts] == ["f: arrays of labels", "f: returned arrays", "f: threads"]
    (example,) = check(broken).counterexamples
    assert (example.got, example.expected) == ("the shape (12,)", "values in the shape (3, 4)")
    assert alone(example).stdout == "(12,)\n"
    first = ways("flattens", arrays=True, pin=Pin(FIRST_RULES))
    assert (first.verdict, check(first).status, diff(first, broken)[0]) == ("pass", "skipped", "pass")
    path = tmp_path / "baseline.toml"
    assert judged(broken, sound, path)[0] == diff(sound, broken)[0] == "fail"
    assert judged(broken, broken, path) == ("pass", [], [])
    assert "no longer fails" in judged(sound, broken, path)[2][0]
