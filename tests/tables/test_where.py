"""--where on tables: only rows inside the region count, and the verdict says how many were left out."""

import io
import random
from functools import cache
from itertools import product

import numpy as np
import pytest

from cg_verify import api
from cg_verify.audit.table import reading
from cg_verify.errors import InputError
from cg_verify.reference.labels import halved
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.tables import batches

MAX_TWO_J = {"cg": 4, "3j": 4, "real": 4, "6j": 4, "racah-w": 4, "9j": 2, "gaunt": 6, "real-gaunt": 4}
COLUMNS = {"real": "cg", "racah-w": "racah_w", "real-gaunt": "real_gaunt"}
# Each condition, and the same in Python on the labels as they are written.
ON_J = {
    "j1 == 1": lambda j: j[0] == 1,
    "j1 + j2 > 1 and j3 <= 1": lambda j: j[0] + j[1] > 1 and j[2] <= 1,
    "not (j2 == 1/2 or j3 % 2 == 0)": lambda j: not (j[1] == 0.5 or j[2] % 2 == 0),
}
ON_M = {"m1 == 0": lambda j: j[3] == 0, "valid and m3 > 0": lambda j: j[5] > 0}


@cache
def entries(quantity="cg"):
    """Maps the doubled labels of each small entry that is not zero, as they are written, to its value."""
    symbol = SYMBOLS[quantity]
    cases = symbol.every_case(MAX_TWO_J[quantity], 2 if symbol.whole_only or quantity == "real" else 1)
    return {tuple(symbol.as_passed(case)): float(exact) for case in cases if (exact := symbol.exact(case))}


def table(values, quantity="cg"):
    header = ",".join([*SYMBOLS[quantity].names, COLUMNS.get(quantity, quantity)])
    return "\n".join([header, *(",".join([*map(halved, labels), repr(x)]) for labels, x in values.items())]) + "\n"


def negated(values, is_chosen):
    return {labels: -value if is_chosen(labels) else value for labels, value in values.items()}


def rows_of(report):
    return next(result for result in report.results if result.id == "rows")


@pytest.mark.parametrize("quantity", MAX_TWO_J)
@pytest.mark.parametrize("seed", range(5))
def test_the_region_is_a_plain_filter(audit, monkeypatch, quantity, seed):
    monkeypatch.setattr(batches, "LINES", 70)
    rng = random.Random(f"{quantity} {seed}")
    conditions = list((ON_J | ON_M if "m1" in SYMBOLS[quantity].names else ON_J).items())
    where, holds = conditions[seed % len(conditions)]
    values = dict(rng.sample(list(entries(quantity).items()), min(rng.choice([55, 300]), len(entries(quantity)))))
    inside = [labels for labels in values if holds([twice / 2 for twice in labels])]
    outside = [labels for labels in values if labels not in inside]
    settings = {"where": where, "basis": "real" if quantity == "real" else None}
    wrong = rng.sample(outside, 3)
    for verdict, failures in (("pass", 0), ("fail", 1)):
        wrong += rng.sample(inside, failures)
        report = audit(table(negated(values, wrong.__contains__), quantity), **settings)
        (route,) = report.routes
        assert (report.verdict, rows_of(report).cases, rows_of(report).failures) == (verdict, len(inside), failures)
        assert sum(row.cases for row in route.accuracy) == route.values_judged == len(inside)
        assert all(where in text for text in (report.summary, route.answer, route.coverage))
        assert f"; {len(outside)} rows lie outside that region." in report.summary


SMALL = "j1,m1,j2,m2,J,M,CG\n1,0,1,0,2,0,0.8165\n1,1,1,-1,2,0,0.4082\n1,0,1,1,1,1,0.7071\n"
SIX_J = "j1,j2,j3,j4,j5,j6,6j\n1,1,1,1,1,1,0.9\n"


def test_the_wording(audit):
    report = audit(SMALL, where="j3 == 2")
    assert report.routes[0].answer == "No failure in 2 rows where j3 == 2; 1 row lies outside that region."
    assert report.routes[0].coverage == "Only rows where j3 == 2 were judged: 2 of 3."
    assert report.summary.startswith(report.routes[0].answer)
    assert audit(SMALL, where="valid").summary.startswith("1 of 3 rows where valid is wrong; the first is")


def test_a_grid(audit):
    grid = "j1 = 1/2, j2 = 1/2\nm1,m2,J=1,J=0\n1/2,-1/2,0.7071,0.7071\n-1/2,1/2,0.7071,0.7071\n1/2,1/2,1,\n"
    assert [audit(grid, where=where).verdict for where in ("j3 == 1", "j3 == 0")] == ["pass", "fail"]


@pytest.mark.parametrize("quantity", ["cg", "real"])
def test_a_dense_array(audit, quantity):
    steps = range(-4, 5, 2)
    array = np.reshape([float(SYMBOLS[quantity].exact((4, 4, 4, *m))) for m in product(steps, repeat=3)], (5, 5, 5))
    array[0, 0, 0] = 0.25
    file = io.BytesIO()
    np.save(file, array)
    reports = [audit(file.getvalue(), "cg_2_2_2.npy", where=where) for where in ("m1 == 0", "m1 == -2", "valid")]
    assert [report.verdict for report in reports] == ["pass", "fail", "pass"]
    assert "25 rows where m1 == 0; 100 rows lie outside" in reports[0].summary


@pytest.mark.parametrize("line", ["1,?,1,0,2,0,0.8165", "1,1,1,0,2,1,0.7.1", "1,1,1,0,2,1", "45323,1,1,0,2,1,0.7"])
@pytest.mark.parametrize("rows", [20, 200])
def test_an_unreadable_line_may_lie_inside(audit, line, rows):
    report = audit(table(dict(list(entries().items())[:rows])) + line, where="j3 == 0")
    assert report.verdict == "incomplete"
    assert "1 line could not be read" in report.summary


def test_a_damaged_row_outside_is_not_judged(audit):
    text = "j1,m1,j2,m2,J,M,exact,decimal\n1,0,1,0,2,0,sqrt(2/3),0.8165\n1,1,1,-1,2,0,sqrt(1/6),0.4082\n"
    assert audit(text + "1,0,1,1,1,1,sqrt(1/2),0.7.1", where="j3 == 2").verdict == "incomplete"


@pytest.mark.parametrize("quantity", MAX_TWO_J)
@pytest.mark.parametrize(("label", "verdict"), [(400_000, "pass"), (-(10**30), "incomplete")])
def test_huge_labels_outside(audit, quantity, label, verdict):
    huge = (label, label, *[0] * (len(SYMBOLS[quantity].names) - 2))
    text = table(dict(list(entries(quantity).items())[:70]) | {huge: 0.5}, quantity)
    report = audit(text, where="valid and j1 < 9", basis="real" if quantity == "real" else None)
    assert (report.verdict, "1 row lies outside" in report.summary) == (verdict, verdict == "pass")


def test_a_section_without_the_label_is_skipped(audit):
    report = audit(SMALL + SIX_J, where="m1 == 1")
    assert (report.verdict, [route.status for route in report.routes]) == ("pass", ["pass", "skipped"])
    for text in (report.summary, report.routes[1].answer):
        assert "--where names m1, but the labels of 6j symbols are" in text
    assert [route.status for route in audit(SMALL + SIX_J, where="j6 == 1").routes] == ["skipped", "fail"]
    assert [route.status for route in audit(SMALL + SIX_J, where="j3 == 2").routes] == ["pass", "skipped"]


@pytest.mark.parametrize(
    ("text", "where", "message"),
    [
        (SMALL, "j6 == 1", "--where names j6, but"),
        (SMALL, "j1 == 7", "no row meets --where 'j1 == 7', of 3 rows"),
        (SMALL + SIX_J, "m1 == 7", "no row meets"),
        (SMALL + "1,?,1,0,2,0,0.8165", "j1 == 7", "1 line could not be read"),
    ],
)
def test_an_empty_region_is_an_error(audit, text, where, message):
    with pytest.raises(InputError, match=message):
        audit(text, where=where)


@pytest.mark.parametrize(("where", "is_inside"), [("m1 == 0", True), ("m1 != 0", False)])
def test_remarks_are_only_on_the_region(audit, where, is_inside):
    labels = 4, 4, 8, 0, 2, 2
    rest = {other: value for other, value in entries().items() if other != labels}
    block = {case: float(SYMBOLS["cg"].exact(case)) for case in SYMBOLS["cg"].block_entries(4, 4, 8) if case != labels}
    row = table({labels: float(SYMBOLS["cg"].exact(labels))}).partition("\n")[2]
    for kind, rows in (("missing-entry", ""), ("repeated-row", 2 * row)):
        report = audit(table(rest | block) + rows, where=where, strict=True)
        assert [remark.kind for remark in report.remarks] == ([kind] if is_inside else [])
        assert report.verdict == ("fail" if is_inside else "pass")


def test_only_the_region_names_a_convention(audit, monkeypatch):
    monkeypatch.setattr(reading, "SAMPLE_SIZE", 20)
    text = table(negated(entries(), lambda labels: labels[:2] == (4, 4) and labels[2] in (2, 4)))
    assert audit(text, where="j1 < 2").findings == []
    findings = audit(text, where="j1 == 2 and j2 == 2 and j3 == 1").findings
    assert [finding.kind for finding in findings] == ["convention"]


def test_only_the_region_decides_the_signs_of_blocks(audit):
    text = table(negated(entries(), lambda labels: labels[3] < 2))
    settings = {"convention": "block-sign", "quantity": "cg"}
    assert audit(text, **settings).verdict == "fail"
    assert audit(text, where="m1 >= 1", **settings).verdict == "pass"


def test_a_narrow_region_does_not_excuse_a_short_value(audit):
    assert audit(SMALL + "2,2,2,-2,2,0,0.5", where="j1 == 2").verdict == "fail"


def test_a_baseline_holds_for_its_region(tmp_path):
    path, known = tmp_path / "table.csv", tmp_path / "known.toml"
    path.write_text(SMALL)
    assert api.audit(str(path), where="m1 == 0", write_baseline=known).verdict == "pass"
    for row, verdict in (("", "pass"), ("1,1,1,0,2,1,-0.7071", "pass"), ("1,0,1,1,2,1,-0.7071", "fail")):
        path.write_text(SMALL + row)
        assert api.audit(str(path), where="m1 == 0", baseline=known).verdict == verdict
    with pytest.raises(InputError, match="where was m1 == 0 and is m1 == 1"):
        api.audit(str(path), where="m1 == 1", baseline=known)
