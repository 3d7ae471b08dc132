"""A library's bar and row, over all its routes."""

import math
import runpy

import pytest

from cg_verify.report import bars, comparison, plots, reach
from cg_verify.report.model import Accuracy, Finding, Report, RouteResult, Subject, Survey, SurveyEntry


def route(name="f", certain=10, accurate=1000, usable=1000, tried=1000, error=1e-16, not_run=0, **others):
    return RouteResult(
        name=name,
        answer="",
        exhaustive_j=certain,
        trusted_j=accurate,
        usable_j=usable,
        tried_j=tried,
        accuracy=[Accuracy(tried or 1, 5, not_run=not_run, worst_absolute=error)],
        **{"status": "pass", "atol": 1e-13, "rtol": 1e-10} | others,
    )


def finding(j, kind="wrong-value", name="f", check="search", **others):
    return Finding(name, check, kind, 1, j, **others)


def bar(routes, findings=()):
    found = bars.stretches(reach.of_routes(routes, findings), 1000)
    assert [stretch.start for stretch in found] == [0, *(stretch.end for stretch in found[:-1])]
    return ", ".join(f"{'thin ' if stretch.thin else ''}{stretch.kind} {stretch.end:g}" for stretch in found)


def comparisons(**libraries):
    common = {"schema_version": 1, "verdict": "fail", "command": "", "environment": {}}
    blank = common | {"kind": "audit", "summary": "", "settings": {}, "results": []}
    reports = {
        name: Report(subject=Subject(name, "1"), routes=routes, findings=findings, **blank)
        for name, (routes, findings) in libraries.items()
    }
    entries = [SurveyEntry(name, "fail", "", folder=name) for name in libraries]
    return comparison.comparisons(Survey(entries=entries, **common), reports)


def rows(**libraries):
    return comparisons(**libraries)[0].rows


def test_each_frontier_is_the_least_over_the_routes_that_failed():
    routes = [route("f", 12, 28), route("g", 15, 90, 90), route("h", 20)]
    findings = [finding(29), finding(91, "wrong-sign", "g", gross=True)]
    assert bar(routes, findings) == "certain 12, accurate 28, usable 90, wrong 1000"


def test_a_route_of_fixed_labels_shortens_nothing():
    assert bar([route(), route("spin", 1, 1, 1, 1)]) == "certain 10, accurate 1000"


def test_but_its_failure_does_even_at_its_last_size():
    routes = [route(), route("spin", 1, 0.5, 0.5, 1)]
    assert bar(routes, [finding(1, name="spin", gross=True)]) == "certain 0.5, wrong 1000"


def test_blocks_are_not_tried_beyond_where_they_were_seen():
    blocks = route("g", 8, 150, 150, 150, shape="block", full_blocks_j=24)
    assert bar([blocks]) == "certain 8, accurate 24, thin accurate 150, untried 1000"
    assert bar([blocks, route()]) == "certain 8, accurate 1000"
    assert rows(both=([blocks, route()], []))[0].notes == ["full blocks tried to j = 24"]


def test_an_unfinished_route_is_neither_right_nor_wrong():
    late = route("g", 6, 30, 30, 30, not_run=4, status="error")
    assert bar([route(), late]) == "certain 6, accurate 30, untried 1000"
    assert bar([route(), RouteResult(name="g", status="error", answer="")]) == "untried 1000"


def test_what_lies_between_a_gap_and_a_failure_was_not_tried():
    found = bar([route("f", 6, 30, 30, not_run=4)], [finding(400, "crash", gross=True)])
    assert found == "certain 6, accurate 30, untried 400, wrong 1000"


def test_a_rule_that_lapses_is_wrong_and_one_never_kept_is_a_note():
    nonzero = finding(None, "nonzero", check="forbidden", gross=True)
    assert bar([route("f", 10, 40, 40)], [nonzero]) == "certain 10, accurate 40, wrong 1000"
    later = finding(400, gross=True)
    assert bar([route("f", 10, 40, 40)], [nonzero, later]) == "certain 10, accurate 40, wrong 1000"
    assert bar([route()], [nonzero]) == "certain 10, accurate 1000"
    assert rows(lax=([route()], [nonzero]))[0].notes == ["non-zero value on forbidden labels"]


@pytest.mark.parametrize(("usable", "j"), [(999.5, 1000), (None, 0)])
def test_a_failure_at_an_end_of_the_axis_is_seen(usable, j):
    found = reach.of_routes([route("f", 10, usable, usable)], [finding(j, gross=True)])
    (wrong,) = (piece for piece in bars.pieces(found, 1000) if piece.stretch.kind == "wrong")
    assert wrong.width >= bars.LEAST_WIDTH
    assert math.isclose(wrong.x + wrong.width, 100)


def test_small_errors_rank_above_gross_ones_that_start_later():
    found = rows(
        signs=([route("f", 20, 96, 96, error=1.4)], [finding(97, "wrong-sign", gross=True)]),
        nan=([route("f", 20, 400, 400)], [finding(401, "not-finite", gross=True)]),
        noisy=([route("f", 20, 28, error=2e-12)], [finding(29)]),
        slow=([route(certain=6)], []),
        fast=([route(certain=20)], []),
    )
    assert [(row.name, *row.figures, *row.notes) for row in found] == [
        ("fast", "20", "≥ 1000", "≥ 1000", "1e-16"),
        ("slow", "6", "≥ 1000", "≥ 1000", "1e-16"),
        ("noisy", "20", "28", "≥ 1000", "2e-12"),
        ("nan", "20", "400", "400", "NaN or inf", "NaN or infinity"),
        ("signs", "20", "96", "96", "1.4", "wrong sign"),
    ]


def test_single_precision_shows_its_tolerance_and_is_not_held_against_other_routes():
    single = route("g", error=3e-8, precision="single", atol=1e-6, rtol=1e-4)
    both, only = rows(only=([single], []), both=([route(), single], []))
    assert (both.worst_error, both.notes) == (1e-16, ["single precision in g (atol 1e-06, rtol 0.0001)"])
    assert (only.worst_error, only.notes) == (3e-8, ["single precision (atol 1e-06, rtol 0.0001)"])


def test_the_documented_range_is_named_only_if_no_failure_lies_inside():
    routes, beyond = [route("f", 10, 183, documented_j=165)], finding(184, documented_range="beyond")
    assert rows(a=(routes, [beyond]))[0].notes == ["values fail only beyond the documented j = 165"]
    assert rows(a=(routes, [beyond, finding(190, documented_range="inside")]))[0].notes == []


def test_each_group_of_symbols_has_its_own_rows_and_axis(checkout):
    six, nine = route("six", 3, 20, 42, 300, quantity="6j"), route("nine", 1.5, 100, 100, 100, quantity="9j")
    racah = route("w", 3, 300, 300, 300, quantity="racah-w")
    crash = finding(43, "crash", "six", gross=True)
    found = comparisons(whole=([route(), six, racah], [crash]), part=([nine], []))
    assert found[0].rows[0].figures == rows(alone=([route()], []))[0].figures
    assert [(each.group.id, comparison.largest_j(each), [(r.name, r.notes) for r in each.rows]) for each in found] == [
        ("cg", 1000, [("whole", [])]),
        ("6j", 300, [("whole", ["crash"])]),
        ("9j", 100, [("part", [])]),
    ]
    compact = runpy.run_path(str(checkout / "tools/update_readme.py"))["compact"]
    assert "| whole | 3 / 20 / 42 |  |\n| part |  | 1.5 / ≥ 100 / ≥ 100 |" in compact(found)
    assert "1e-13·size + 1e-10·|exact|" in comparison.key(found[1])


def test_a_route_with_a_shorter_reach_is_not_vouched_for_by_its_neighbour():
    routes = [route("f", 4, 300, 300, 300, quantity="gaunt"), route("g", 4, 30, 30, 30, quantity="real-gaunt")]
    (row,) = rows(a=(routes, []))
    assert (row.figures[1:3], row.notes) == (["≥ 30", "≥ 30"], ["g tried to j = 30"])


def test_an_error_below_the_unscaled_tolerance_is_plotted_where_it_lies():
    nine = route(tried=100, error=5e-14, quantity="9j")
    nine.accuracy[0].failures = 1
    plot = plots.error_plot(nine, 100)
    assert plot.marks[0].label == "j = 100: worst error 5e-14"
    assert plot.marks[0].y < plot.band[2]
