"""The clock decides only how many rounds there are."""

import msgspec
import pytest

RARE = "if not forbidden and j >= 21 and chance(labels) < 0.002: value += 1e-7 * j"


def untimed(report):
    data = msgspec.to_builtins(report)
    for row in (row for route in data["routes"] for row in route["accuracy"]):
        del row["seconds_per_call"]
    return data


def test_a_depth_gives_the_same_report_for_any_jobs(altered):
    alone, together = (altered(RARE, max_j=40, depth=2, jobs=jobs) for jobs in (1, 2))
    assert "search" in {finding.check for finding in alone.findings}
    assert untimed(alone) == untimed(together)


def test_a_budgeted_run_is_the_run_at_the_depth_that_it_reports(altered):
    budgeted = altered(RARE, max_j=40, budget=4)
    assert f"--depth {budgeted.depth}" in budgeted.command
    assert untimed(budgeted) == untimed(altered(RARE, max_j=40, depth=budgeted.depth))


def test_the_first_round_is_whole_whatever_the_budget(altered):
    report = altered(max_j=8, budget=0)
    assert (report.verdict, report.depth, report.routes[0].trusted_j) == ("pass", 1, 8)


@pytest.mark.slow
def test_the_search_stops_when_nothing_is_left(altered):
    assert altered(max_j=3, budget=600).depth == 1
    report = altered(max_j=7, budget=600)
    assert (report.depth, report.routes[0].exhaustive_j) == (2, 7)


def test_the_time_limit_covers_planning(altered):
    """The whole plan has 23 rungs of this many cases each."""
    samples = 20_000
    report = altered(max_j=1000, samples=samples, time_limit=1)
    assert (report.verdict, report.routes[0].out_of_time) == ("incomplete", True)
    assert sum(report.routes[0].outcomes.values()) < 15 * samples


def test_the_time_limit_covers_detection(audit, library):
    library.write("stuck.py", "import time\ndef f(*labels): time.sleep(600)")
    report = audit("stuck:f", time_limit=1, timeout=500, startup_timeout=500)
    assert (report.verdict, report.routes[0].out_of_time, report.routes[0].trusted_j) == ("incomplete", True, None)
