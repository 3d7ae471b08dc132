"""Every layout passes when right, and gives away the one row that is wrong."""

import io
import json
from typing import NamedTuple

import openpyxl
import pytest

from cg_verify.reference.labels import halved
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive

LABELS = [labels for labels in exhaustive(4, 1) if min(labels[:2]) > 0][::3]
WRONG = next(n for n, labels in enumerate(LABELS) if n > 20 and "sqrt" in str(SYMBOLS["cg"].exact(labels)))


class Row(NamedTuple):
    two: tuple
    half: list
    plain: list
    cg: object
    three_j: float


def table(spoil):
    for n, labels in enumerate(LABELS):
        sign = -1 if spoil and n == WRONG else 1
        plain = [f"{twice / 2:g}" for twice in labels]
        yield Row(
            labels,
            list(map(halved, labels)),
            plain,
            SYMBOLS["cg"].exact(labels) * sign,
            sign * float(SYMBOLS["3j"].exact(labels)),
        )


def lines(header, row):
    return lambda rows: "\n".join([*header, *map(row, rows)]) + "\n"


def pick(cells, order):
    return [str(cells[int(place)]) for place in order]


def record(r):
    return {
        "J1": r.plain[0],
        "M1": r.two[3] / 2,
        "J2": r.half[1],
        "M2": r.half[4],
        "J": r.half[2],
        "M": r.half[5],
        "CG": float(r.cg),
    }


def nested(rows):
    tree = {}
    for r in rows:
        node = tree
        for key in pick(r.plain, "01342"):
            node = node.setdefault(key, {})
        node[r.plain[5]] = float(r.cg)
    return json.dumps({"version": 2, "data": tree}, indent=1)


def workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Values")
    for cells in (["My coefficients"], [], [None, "j₁", "j₂", "J", "m₁", "m₂", "M", "Value"]):
        sheet.append(cells)
    for r in rows:
        sheet.append([None, *(twice / 2 for twice in r.two), round(float(r.cg), 6)])
    book.save(saved)
    return saved.getvalue()


CSV = lines(["j1,j2,j3,m1,m2,m3,cg"], lambda r: ",".join([*r.plain, repr(float(r.cg))]))
EUROPEAN = lines(
    ["Übersicht 2024;;;;;;", "", "J1;J2;J;M1;M2;M;Wert"],
    lambda r: ";".join([*r.plain, f"{float(r.cg):.5f}"]).replace(".", ",").replace("-", "–"),
)
LAYOUTS = {
    "csv": CSV,
    "bom and crlf": lambda rows: CSV(rows).replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with no mark, and cr": lambda rows: CSV(rows).replace("\n", "\r").encode("utf-16-be"),
    "european utf-16": lambda rows: EUROPEAN(rows).encode("utf-16"),
    "european cp1252": lambda rows: EUROPEAN(rows).encode("cp1252"),
    "quoted, with more columns": lines(
        ["id,two_j1,2j2,2*J,TWO_M1,two m2,2M,exact,decimal,note"],
        lambda r: ",".join(["7", *map(str, r.two), str(r.cg), f'"{float(r.cg):.6g}"'.replace(".", ","), '"a, b"']),
    ),
    "tsv of signed squares": lines([], lambda r: "\t".join([*pick(r.two, "031425"), str(r.cg.signed_square)])),
    "header in a comment": lines(
        ["# 3 2 1 0 made by hand", "# j1 m1 j2 m2 J M value"],
        lambda r: " ".join([*pick(r.half, "031425"), f"{float(r.cg):.4f}  # ok"]),
    ),
    "numbered, no header": lines([], lambda r: " ".join([str(hash(r.two) % 97), *r.plain, f"{float(r.cg):.8e}"])),
    "no M": lines([], lambda r: " ".join([*pick(r.half, "03142"), f"{float(r.cg):.5f}"])),
    "touching fixed width": lines(
        [" THREE-J SYMBOLS"],
        lambda r: "".join(f"{x:2}" for x in (*r.two[:5], -r.two[5])) + f"{r.three_j:14.7E}".replace("E", "D"),
    ),
    "spaces in radicals": lines(
        [], lambda r: " ".join([*r.half, str(r.cg.to_sympy()).replace("*sqrt", " Sqrt").replace("/", " / ")])
    ),
    "bra-ket": lines(
        [],
        lambda r: (
            "⟨{0} {3}, {1} {4}|{2} {5}⟩ = ".format(*r.half)
            + f"{r.cg} = {float(r.cg):.3f}".replace("sqrt", "√").replace("-", "−")
        ),
    ),
    "3j under a title": lines(
        ["Values for a 6j symbol"], lambda r: f"3j({' '.join(r.plain[:5])} {-r.two[5] / 2}) = {r.three_j:.15f}"
    ),
    "mathematica": lines(
        [],
        lambda r: (
            "ClebschGordan[{{{0}, {3}}}, {{{1}, {4}}}, {{{2}, {5}}}] -> ".format(*r.half)
            + str(r.cg).replace("sqrt(", "Sqrt[").replace(")", "]")
        ),
    ),
    "named": lines([], lambda r: "j1={} j2={} J={} m1={} m2={} M={} ".format(*r.half) + f"cg={float(r.cg)}"),
    "c": lines(
        ["static const struct row rows[64] = {"],
        lambda r: "  {{{{{}, {}, {}, {}, {}, {}}}, ".format(*r.two) + f"{float(r.cg):.9f}f}}, /* x */",
    ),
    "c on one line": lambda rows: ", ".join("{" + ", ".join([*map(str, r.two), repr(float(r.cg))]) + "}" for r in rows),
    "markdown": lines(
        ["| j1 | j2 | J | m1 | m2 | M | CG |", "|---|---|---|---|---|---|---|"],
        lambda r: f"| {' | '.join(r.half)} | {r.cg} |",
    ),
    "json records": lambda rows: json.dumps(
        {"title": "x", "rows": [record(r) | ({"by": "me"} if n % 7 else {}) for n, r in enumerate(rows)]}
    ),
    "json lines": lines([], lambda r: json.dumps(record(r))),
    "json arrays": lambda rows: json.dumps([[*r.two, float(r.cg)] for r in rows], indent=1),
    "json arrays, a row to a line": lines([], lambda r: json.dumps([*r.two, float(r.cg)])),
    "json columns": lambda rows: json.dumps({key: [record(r)[key] for r in rows] for key in record(rows[0])}),
    "json with lists": lambda rows: json.dumps(
        [{"two_j": r.two[:3], "two_m": r.two[3:], "value": str(r.cg)} for r in rows]
    ),
    "json joined keys": lambda rows: json.dumps({",".join(r.plain): float(r.cg) for r in rows}),
    "json nested keys": nested,
    "xlsx": workbook,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(audit, layout):
    right, wrong = (audit(LAYOUTS[layout](list(table(spoil)))) for spoil in (False, True))
    assert (right.verdict, right.results[1].cases) == ("pass", len(LABELS)), right.summary
    assert (wrong.verdict, wrong.results[1].failures) == ("fail", 1), wrong.summary
    example = wrong.results[1].counterexamples[0]
    assert (example.kind, example.detail) == ("wrong-sign", "Likely cause: sign only.")
    assert [example.input[name] for name in ("j1", "j2", "j3", "m1", "m2")] == list(map(halved, LABELS[WRONG][:5]))


@pytest.mark.parametrize(
    ("layout", "place"),
    [("csv", f"line {WRONG + 2},"), ("xlsx", f"Values!H{WRONG + 4},"), ("json records", f'$["rows"][{WRONG}],')],
)
def test_a_failure_says_where_it_is(audit, layout, place):
    assert audit(LAYOUTS[layout](list(table(True)))).findings[0].example.case.startswith(place)


def test_a_phase_is_named_and_passes_once_declared(audit):
    rows = [r._replace(cg=r.cg * (-1) ** ((r.two[0] + r.two[1] - r.two[2]) // 2)) for r in table(False)]
    (finding,) = audit(CSV(rows)).findings
    assert "--convention '(-1)^(j1+j2-J)'" in finding.example.detail
    assert audit(CSV(rows), convention="(-1)^(j1+j2-J)").verdict == "pass"
    assert audit(CSV(rows), convention="block-sign").verdict == "pass"


def test_flags_override_inference(audit):
    text = CSV(list(table(False)))
    for flags in ({"quantity": "3j"}, {"values": "signed-squares"}, {"order": "j1,m1,j2,m2,j3,m3"}):
        assert audit(text, **flags).verdict == "fail", flags
    backwards = "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()[1:])
    assert audit(backwards, columns="value,m3,m2,m1,j3,j2,j1").verdict == "pass"


@pytest.mark.parametrize(
    "line",
    [
        "1,1,2,0,0,0,O.8165",
        "1,1,2,0,0,0,",
        "1,1,2,0,0",
        "1,1",
        "1,1,two,nil,nil,nil,0.8165",
        "1,1,2,0.3,0,0,0.5",
        "#REF!,1,2,0,0,0,0.5",
        "1;1;2;0;0;0;0.5",
        "1,1,2,0,0,0,0.816496580927726,1,1,0,0,0,0,9",
        "1,1,2,0,0,0,__import__('os').abort()",
    ],
)
def test_a_damaged_line_is_never_dropped(audit, line):
    report = audit(CSV(list(table(False))) + line)
    assert report.verdict == "incomplete"
    assert report.results[2].counterexamples[0].input == {"line": len(LABELS) + 2}


def test_a_damaged_json_line_is_never_dropped(audit):
    text = LAYOUTS["json lines"](list(table(False)))
    assert audit(text[:-20]).verdict == audit(text + '{"J1": 1, "M1": 0, "J2": 1}').verdict == "incomplete"
