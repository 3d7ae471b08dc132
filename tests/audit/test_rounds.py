"""The clock decides only where a fixed sequence of batches ends."""

import os
import shlex
import textwrap
from collections import Counter
from itertools import permutations, product
from pathlib import Path

import msgspec
import pytest

from cg_verify import api
from cg_verify.audit import clock
from cg_verify.audit.opening import Pin
from cg_verify.audit.plans.first_look import FIRST_LOOK_BATCHES
from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.gate.diff import diff

RARE = "if not forbidden and j >= 21 and chance(labels) < 0.01: value += 1e-7 * j"
LOGGED = (
    "import fast\nlogged = fast.logged(fast.cg)\ndef cg(j1, j2, j3, m1, m2, m3): return logged(j1, j2, j3, m1, m2, m3)"
)


def untimed(report):
    data = msgspec.to_builtins(report)
    for row in (row for route in data["routes"] for row in route["accuracy"]):
        del row["seconds_per_call"]
    return data


def logged_calls():
    """The doubled labels of the calls since the last look."""
    found = Counter(tuple(map(int, line.split())) for line in Path("calls.log").read_text().splitlines())
    os.truncate("calls.log", 0)
    return found


@pytest.fixture
def time_runs_out(monkeypatch):
    """Replaces the time by the number of calls in calls.log, so that no test depends on the machine's speed."""

    def elapsed(self):
        log = Path("calls.log")
        return len(log.read_text().splitlines()) if log.exists() else 0

    monkeypatch.setattr(clock.Clock, "elapsed", property(elapsed))
    monkeypatch.setattr(clock, "GRACE_SHARE", 0)


@pytest.mark.slow
def test_a_depth_gives_the_same_report_for_any_jobs(altered):
    alone, together = (altered(RARE, max_j=40, depth=2, jobs=jobs) for jobs in (1, 2))
    assert "search" in {finding.check for finding in alone.findings}
    assert untimed(alone) == untimed(together)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("calls", [400, 9_000, 25, 60, 2_500, 30_000])
def test_a_run_that_the_budget_ends_is_repeated_exactly_by_its_command(altered, library, time_runs_out, calls):
    count = "with open('calls.log', 'a') as file: print(file=file)"
    budgeted = altered(count, RARE, "if j == 3 and m1 == -3: value = -value", max_j=40, budget=calls, jobs=2)
    position = {name: budgeted.settings[name] for name in ("depth", "batches", "shrink")}
    assert position["batches"] is not None
    library(*shlex.split(budgeted.command)[1:], "--jobs", 1, code={"pass": 0, "fail": 1}[budgeted.verdict])
    again = library.report()
    for row in (row for route in again["routes"] for row in route["accuracy"]):
        del row["seconds_per_call"]
    assert again == untimed(budgeted)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("wrong_at", [300, 1_000, 3_000])
def test_a_failure_in_the_batch_that_the_clock_interrupts_is_not_dropped(altered, time_runs_out, wrong_at):
    """The function finds one case wrong just as the time runs out, and remembers which."""
    lines = f"""
    with open('calls.log', 'a') as file: print(file=file)
    if value and not os.path.exists('chosen') and os.path.getsize('calls.log') >= {wrong_at}:
        open('chosen', 'w').write(repr(labels))
        open('calls.log', 'a').write(20_000 * chr(10))
    if os.path.exists('chosen') and eval(open('chosen').read()) == labels: value += 1
    """
    report = altered(textwrap.dedent(lines), max_j=40, budget=10_000)
    assert (report.verdict, report.depth) == ("fail", 1)


def test_the_first_look_has_every_check_and_the_largest_j(library, audit):
    library.write("mine.py", LOGGED)
    audit("mine:cg", max_j=1000, batches=0)
    detection = logged_calls().total()
    report = audit("mine:cg", max_j=1000, batches=FIRST_LOOK_BATCHES)
    checked = {result.id for result in report.results if result.cases}
    assert {
        "convention",
        "exhaustive",
        "ladder",
        "hard-cases",
        "forbidden",
        "label-types",
        "repeat",
        "calling",
    } < checked
    assert (report.verdict, report.routes[0].tried_j) == ("pass", 1000)
    assert "stopped in its first round" in report.summary
    assert (detection, logged_calls().total() - detection) == (7, 8)


@pytest.mark.parametrize("settings", [{"budget": 0}, {"batches": 0}, {"batches": FIRST_LOOK_BATCHES - 1}])
def test_a_run_without_its_whole_first_look_is_incomplete(altered, settings):
    report = altered(max_j=8, **settings)
    assert (report.verdict, report.routes[0].out_of_time) == ("incomplete", True)
    assert "Every value" not in report.summary


def test_a_budget_that_ends_during_detection_is_incomplete(library, audit, time_runs_out):
    library.write("mine.py", LOGGED)
    report = audit("mine:cg", budget=2)
    assert (report.verdict, report.summary[:18]) == ("incomplete", "The budget ran out")


@pytest.mark.slow
def test_a_hang_in_the_last_call_is_reported_and_not_dropped(altered):
    report = altered("if j > 500: __import__('time').sleep(600)", max_j=1000, budget=2, startup_timeout=4, timeout=4)
    assert (report.verdict, report.findings[0].kind) == ("fail", "time-out")


def test_every_branch_of_a_small_spin_is_met_at_large_j_within_a_few_thousand_calls(library, audit):
    library.write("mine.py", LOGGED)
    audit("mine:cg", max_j=60, batches=35)
    calls, met = logged_calls(), set()
    for labels in (labels for labels in calls if max(labels[:3]) >= 110):
        for small, a, b in permutations(range(3)):
            met.add((small, a, labels[small], labels[b] - labels[a], labels[small + 3]))
    branches = [(spin, *pair) for spin in range(5) for pair in product(range(-spin, spin + 1, 2), repeat=2)]
    assert {(small, a, *branch) for small, a, _ in permutations(range(3)) for branch in branches} <= met
    assert calls.total() < 5_000  # a quarter of a second, at 50 µs a call


@pytest.mark.slow
@pytest.mark.parametrize("function", ["cg", "over_j"])
@pytest.mark.parametrize("depth", [1, 2])
def test_a_depth_covers_no_less_than_under_the_first_edition_of_the_plan(library, function, depth):
    library.write("mine.py", f"import fast\nf = fast.logged(fast.{function})")
    order = {"cg": "j1,j2,j3,m1,m2,m3", "over_j": "j1,j2,m1,m2"}[function]
    settings = AuditSettings("mine:f", max_j=25, depth=depth, order=order, spins="integers", samples=50)
    (old, old_calls), (new, new_calls) = ((run_audit(settings, 1, pin=Pin(plan=n)), logged_calls()) for n in (1, 2))
    climbed = sum(part.cases for result in old.results for part in result.parts if "climbing" in part.title)
    assert len(old_calls.keys() - new_calls.keys()) <= climbed  # a climb starts from what has been seen
    for before, after in zip(old.results, new.results, strict=True):
        assert after.status == before.status or before.status == "skipped"
        assert after.cases >= before.cases or after.id == "search"
    assert new.routes[0].values_judged >= old.routes[0].values_judged
    assert diff(old, new)[0] == "pass"


@pytest.mark.slow
def test_a_narrow_window_of_flat_triangles_is_found_in_the_first_round(altered):
    window = "if j3 == j1 + j2 > 400 and m1 == j1 and 0.615 < j1 / j3 < 0.625: value *= 1.001"
    report = altered(window, max_j=1000, samples=500)
    assert (report.verdict, {finding.kind for finding in report.findings}) == ("fail", {"wrong-value"})


@pytest.mark.slow
def test_a_bug_on_a_thin_line_is_followed_into_every_band_above(altered):
    report = altered("if (j1, j2 - j3, m1, m2) == (3, 2, 1, -2) and not forbidden: value = 0.0", max_j=100)
    assert all(row.failures for row in report.routes[0].accuracy if row.j >= 6)  # at j = 5 the value is zero


@pytest.mark.slow
def test_diff_compares_runs_that_stopped_in_the_first_round_on_the_cases_of_both(altered):
    known = "if not forbidden and j >= 3 and chance(labels) < 0.3: value += 1e-6"
    short, long = (altered(known, max_j=20, batches=batches) for batches in (24, 39))
    for pair in ((short, long), (long, short)):
        verdict, sections = diff(*pair)
        assert (verdict, sections["Fixed"]) == ("pass", [])
    worse = altered(known, "if labels == (1, 1, 0, 1, -1, 0): value += 1e-6", max_j=20, batches=39)
    assert diff(short, worse)[0] == "fail"
    late = altered(known, "if labels == (4, 1, 3, 1, 0, 1): value = math.nan", max_j=20, batches=39)
    assert diff(short, late)[0] == "incomplete"


@pytest.mark.slow
def test_a_baseline_pins_the_batch_at_which_its_run_stopped(altered, library):
    altered("if j >= 2 and value: value += 1e-6")
    settings = {"max_j": 20, "spins": "integers", "jobs": 1}
    written = api.audit("altered.py:f", depth=1, batches=28, write_baseline="known.toml", **settings)
    gated = api.audit("altered.py:f", baseline="known.toml", **settings)
    assert (gated.verdict, gated.batches, gated.routes[0].values_judged) == (
        "pass",
        28,
        written.routes[0].values_judged,
    )
    with pytest.raises(api.InputError, match="batches was 28"):
        api.audit("altered.py:f", depth=1, baseline="known.toml", **settings)


@pytest.mark.slow
def test_the_search_stops_when_nothing_is_left(altered):
    assert (altered(max_j=3, budget=600).depth, altered(max_j=3, budget=600).batches) == (1, None)
    report = altered(max_j=7, budget=600)
    assert (report.depth, report.routes[0].exhaustive_j) == (2, 7)


def test_the_time_limit_covers_planning(altered):
    """The whole plan has 23 bands of this many cases each."""
    samples = 20_000
    report = altered(max_j=1000, samples=samples, time_limit=1)
    assert (report.verdict, report.routes[0].out_of_time) == ("incomplete", True)
    assert sum(report.routes[0].outcomes.values()) < 15 * samples


def test_the_time_limit_covers_detection(audit, library):
    library.write("stuck.py", "import time\ndef f(*labels): time.sleep(600)")
    report = audit("stuck:f", time_limit=1, timeout=500, startup_timeout=500)
    assert (report.verdict, report.routes[0].out_of_time, report.routes[0].trusted_j) == ("incomplete", True, None)


def test_a_hang_in_the_first_call_of_a_process_does_not_get_the_time_of_a_start_up(altered):
    """Detection has shown that the function needs no time to compile."""
    report = altered("if j > 500: __import__('time').sleep(600)", max_j=1000, batches=1, shrink=0, timeout=0.5)
    assert report.findings[0].kind == "time-out"
    assert "120" not in report.findings[0].example.got


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("ignored", [5, 4, 3])
def test_a_cache_whose_key_lacks_one_m_is_found_in_a_short_run(altered, ignored):
    key = f"key, cache = labels[:{ignored}] + labels[{ignored + 1}:], vars(math).setdefault('cache', {{}})"
    report = altered(key, "value = cache.get(key, 0.0) if forbidden else cache.setdefault(key, value)", batches=34)
    assert (report.verdict, report.findings[0].check) == ("fail", "forbidden")
