"""Labels beside a value, in code and markup: a right file passes, and a spoiled one never does."""

import json
import random

import pytest

from cg_verify.errors import InputError
from cg_verify.gate import baseline, config
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive

LABELS = [labels for labels in exhaustive(3, 1) if min(labels[:2]) > 0 and SYMBOLS["cg"].exact(labels)]
NAMES = ("j1", "j2", "j3", "m1", "m2", "m3")

# The suffix, the text before, a record, and the text after. In a record, L is the labels, a to f each of them,
# V the value, N minus the value, and P/Q its square, with the sign S.
FORMS = {
    "struct": ("c", "struct row { int j1,m1,j2,m2,J,M; double v; } t[] = {", "{<L>, <V>},", "};"),
    "nested": ("cpp", "std::map<Key, double> t{", "{{<L>}, <S>std::sqrt(<P>.0/<Q>)},", "};"),
    "flat": ("c", "static const double t[] = {", "<L>, <V>,", "};"),
    "subscripts": ("c", "double cg[9][9][9][9][9][9];\nvoid f() {", "cg[<a>][<b>][<c>][<d>][<e>][<f>] = <V>L;", "}"),
    "designated": ("c", "row t[] = {", "{.j1=<a>, .j2=<b>, .J=<c>, .m1=<d>, .m2=<e>, .M=<f>, .v=<V>},", "};"),
    "macro": ("c", "int f() {", "CHECK(n, coupling, (<L>, &out), <V>, 1e-14, OK);", "return 0; }"),
    "out": ("c", "void f() {", "assert(cg(<L>, &x) == 0); assert(fabs(x - (<V>)) < 1e-9);", "}"),
    "near": ("cc", "TEST(A, B) {", "EXPECT_NEAR(lib::cg(<L>),\n <V>, 1e-12);", "}"),
    "value first": ("cc", "TEST(A, B) {", "ASSERT_NEAR(<V>, clebsch(<L>), 1e-12);", "}"),
    "catch": ("cpp", "", "REQUIRE(cg(<L>) == Approx(<V>).epsilon(1e-9));", ""),
    "sum": ("c", "", "assert(fabs(cg(<L>) + <N>) < 1e-12);", ""),
    "data": ("f", "C     TABLE\n      BLOCK DATA", "\n      DATA CG(<L>)\n     &  /<V>D0/", "\n      END"),
    "flat data": ("f", "      DATA T /", "\n     1 <L>, <V>D0,", "\n     2 /"),
    "free": ("f90", "program p", "call check(cg(<L>), & ! next\n & <V>_dp);", "end"),
    "reshape": ("f90", "t = reshape((/ &", "<L>, <V>d0, &\n", "/), (/7, 12/))"),
    "approx": ("py", "def test():", "\n    assert cg(<L>) == pytest.approx(<V>, abs=1e-9)", ""),
    "rounded": ("py", "", "\nassert round(cg(<L>), 16) == <V>", ""),
    "reversed": ("py", "", "\nassert <V> == cg(<L>)", ""),
    "unittest": ("py", "", "\nself.assertAlmostEqual(float(CG(<L>).doit()), <V>, places=7)", ""),
    "variable": ("py", "", "\ngot = cg(<L>)\nassert np.isclose(got, <V>)", ""),
    "keywords": ("py", "", "\nadd(value=<V>, M=<f>, J=<c>, j1=<a>, m1=<d>, j2=<b>, m2=<e>, tol=1e-9)", ""),
    "sympy": ("py", "T = {", "(<L>): <S>sympy.sqrt(Rational(<P>, <Q>)),", "}"),
    "nested keys": ("py", "T = {", "(<a>, <b>, <c>): {<d>: {(<e>, <f>): <V>}},", "}"),
    "strings": ("c", "const char *t[] = {", '"<a> <b> <c> <d> <e> <f> <V>",', "};"),
    "printed": ("txt", "", "\n(<L>) <V>", ""),
    "two values": ("txt", "", "\nCG(<L>) = <S>sqrt(<P>/<Q>) = <V>", ""),
    "string keys": ("py", "T = {", "'<L>': <V>,", "}"),
    "cases": ("py", "@pytest.mark.parametrize('v,a,b,c,d,e,f', [", "(<V>, <L>),", "])\ndef test(): pass"),
    "julia": ("jl", "@testset begin", "\n@test clebschgordan(<L>) ≈ <S>sqrt(<P>//<Q>) atol=1e-12", "\nend"),
    "rtol": ("jl", "", "\n@test <V> ≈ cg(<L>) rtol=1e-6", ""),
    "pairs": ("jl", "t = Dict(", "(<L>) => <S>√(<P>/<Q>),", ")"),
    "matrix": ("jl", "t = [", "<a> <b> <c> <d> <e> <f> <V>;", "]"),
    "rust": ("rs", "#[test]\nfn t<'a>() {", "assert_relative_eq!(cg(<L>), <V>_f64, epsilon = 1e-9);", "}"),
    "method": ("rs", "const T: &[Row] = &[", "([<L>], <S>(<P>.0_f64 / <Q>.0).sqrt()),", "];"),
    "rules": ("wl", "(* table *) {", "ClebschGordan[{<a>, <d>}, {<b>, <e>}, {<c>, <f>}] -> <V>`16.,", "}"),
    "lists": ("txt", "{", "{<L>,\n <S>Sqrt[<P>/<Q>]},", "}"),
    "html": ("html", "<h1>Table</h1><table>", "<tr><td><a><td><b><td><c><td><d><td><e><td><f><td><V>", "</table>"),
}
NOISE = {
    "c": "\nint days[] = {31, 28, 31, 30, 31, 30, 31};\nint g(int j) { return cg(j, j, 0, j, -j, 0) * 2; }\n",
    "py": "\nwhen = datetime(2020, 1, 1, 0, 0, 0)\nprint(cg(1, 1, 2, 0, 0, 0))\nraise SystemExit(9)\n",
}


def record(form, labels, sign=1):
    exact = SYMBOLS["cg"].exact(labels) * sign
    square = abs(exact.signed_square)
    fields = dict(zip("abcdef", labels, strict=True)) | {
        "L": ", ".join(map(str, labels)),
        "S": "-" * (float(exact) < 0),
    }
    for name, text in (fields | {"V": float(exact), "N": -float(exact)}).items():
        form = form.replace(f"<{name}>", str(text))
    return form.replace("<P>", str(square.numerator)).replace("<Q>", str(square.denominator))


def written(form, seed, spoil=False, extra=""):
    rng = random.Random(seed)
    suffix, before, one, after = FORMS[form]
    chosen, wrong = rng.sample(LABELS, 12), rng.randrange(12)
    gap = "" if suffix in ("f", "f90") and "\n" in one[:1] + one[-1] else rng.choice([" ", "\n"])
    body = gap.join(record(one, labels, -1 if spoil and n == wrong else 1) for n, labels in enumerate(chosen))
    return f"{before}\n{body}{extra}\n{after}{NOISE.get(suffix, '')}", f"table.{suffix}"


@pytest.mark.parametrize("form", FORMS)
def test_the_right_file_passes_and_the_spoiled_one_fails_once(audit, form):
    for seed in (form, form * 2):
        right, wrong = (audit(*written(form, seed, spoil)) for spoil in (False, True))
        assert (right.verdict, right.results[1].cases) == ("pass", 12), right.summary
        assert (wrong.verdict, wrong.results[1].failures) == ("fail", 1), wrong.summary


def test_a_wrong_value_is_pointed_to(audit):
    text, name = written("near", 1, spoil=True)
    example = audit(text, name).results[1].counterexamples[0]
    assert text.split("\n")[example.input["line"] - 1][example.input["column"] - 1 :].startswith(example.got)


@pytest.mark.parametrize(
    ("form", "extra"),
    [
        ("approx", "\n    assert cg(j, 2, 4, 0, 0, 0) == approx(0.5)"),
        ("approx", "\n    assert cg(2, 2, 4, 0, 0, 0) == approx(x + 1)"),
        ("approx", "\n    assert 2 * cg(2, 2, 4, 0, 0, 0) == approx(1.63299)"),
        ("approx", "\n    assert abs(cg(2, 2, 0, 0, 0, 0)) == approx(0.57735)"),
        ("approx", "\n    # assert cg(2, 2, 4, 0, 0, 0) == approx(0.5123)"),
        ("near", "\nEXPECT_NEAR(lib::cg(2, 2, 4, 0, 0, 0), wanted, 1e-12);"),
        ("struct", "\n{2, 2, TWO, 0, 0, 0, 0.8165},"),
        ("struct", "\n{2, 2, 4, 0, 0, 0, f(2)},"),
        ("struct", "\n{2, 2, 4, 0, 0, 0, sqrt(2/3)},"),
        ("struct", "\n{2, 2, 4, 0, 0, 0},"),
        ("struct", "\n{2, 2, 4, 0.8165},"),
        ("struct", "\n/* {2, 2, 4, 0, 0, 0,\n 0.5123}, */"),
        ("flat", "\n// 2, 2, 4, 0, 0, 0, 0.5123,"),
        ("flat", " 2, 2, 4, 0, 0, 0, X,"),
        ("approx", "\n    assert pow(cg(2, 2, 4, 0, 0, 0), 2) == 0.66667"),
        ("html", "\n<!-- <tr><td>2<td>2<td>4<td>0<td>0<td>0<td>0.5123 -->\n"),
    ],
)
def test_a_record_that_cannot_be_confirmed_is_accounted_for(audit, form, extra):
    report = audit(*written(form, 3, extra=extra))
    assert report.verdict == "incomplete", report.summary


def test_each_function_is_a_section(audit):
    text = "assert six_j(1, 1, 1, 1, 1, 1) == 0.16667\n"
    for labels in LABELS[::3]:
        text += record("assert cg(<L>) == <V>\n", labels)
        text += f"assert wigner3j{(*labels[:5], -labels[5])} == {float(SYMBOLS['3j'].exact(labels))}\n"
    report = audit(text, "test_it.py")
    assert (report.verdict, len(report.routes), report.results[1].not_run) == ("pass", 3, 0)


@pytest.mark.parametrize(
    "line",
    [
        "EXPECT_NE(cg(2, 2, 4, 0, 0, 0), 0.0);",
        'printf("%f %d", cg(2, 2, 4, 0, 0, 0), 1);',
        "assert(cg(j, 0, j, 0, 0, 0) == f(j));",
        "cg(1, 1, 0.3, 0, 0, 0);",
        "TEST(s, hypergeometric, (1, 1, 1, 0.5, &r), 0.69315, TOL);",
    ],
)
def test_code_around_records_is_not_data(audit, line):
    report = audit(*written("near", 5, extra=line))
    assert (report.verdict, report.results[1].cases) == ("pass", 12), report.summary


def test_values_listed_after_their_labels(audit):
    values = [float(SYMBOLS["cg"].exact(labels)) for labels in LABELS]
    text = f"LABELS = {list(map(tuple, LABELS))}\nEXPECTED = {values}\n"
    assert audit(text, "lists.py").verdict == "pass"
    assert audit(text.replace("0.7071", "0.7072", 1), "lists.py").verdict == "fail"


def test_one_array_for_each_column(audit):
    columns = dict(zip(NAMES, zip(*LABELS, strict=True), strict=True))
    columns["f"] = [float(SYMBOLS["cg"].exact(labels)) for labels in LABELS]
    text = "".join(f"double {name}_vec[N] = {{{', '.join(map(str, cells))}}};\n" for name, cells in columns.items())
    assert audit(text, "values.c").verdict == "pass"
    assert audit(text.replace("0.7071", "0.7072", 1), "values.c").verdict == "fail"


@pytest.mark.parametrize(("mark", "verdict"), [("* ", "fail"), ("# ", "incomplete"), ("!", "incomplete")])
def test_a_row_is_not_lost_as_a_comment(audit, mark, verdict):
    one = "<a> <b> <c> <d> <e> <f> <V>\n"
    text = "# 2024 01 05 12 30 00\n# 1 2 3 4 5 6 7\n" + "".join(record(one, labels) for labels in LABELS)
    assert audit(text + mark + record(one, LABELS[0])).verdict == "pass"
    assert audit(text + mark + record(one, LABELS[0], -1)).verdict == verdict


@pytest.mark.parametrize(
    "around", ["// made today\n{}", "/* a */ {} // b", "```json\n{}\n```", "Here:\n```\n{}\n```\n"]
)
def test_json_inside_comments_and_fences(audit, around):
    rows = [dict(zip(NAMES, labels, strict=True), cg=float(SYMBOLS["cg"].exact(labels))) for labels in LABELS]
    report = audit(around.format(json.dumps(rows, indent=1)), "table.json")
    assert (report.verdict, report.results[1].cases) == ("pass", len(LABELS))


def test_python_without_records_is_told_how_to_name_a_function(audit):
    with pytest.raises(InputError, match=r"name its function, as in mine\.py:cg"):
        audit("def cg(j1, j2, j3, m1, m2, m3):\n    return 0.0\n", "mine.py")


def test_html_cells_may_span_rows(audit):
    head = "<table><tr><th>j<sub>1</sub><th>j<sub>2</sub><th>J<th>m<sub>1</sub><th>m<sub>2</sub><th>M<th>CG"
    rows = "<tr><td rowspan=2 colspan=2>1<td>2<td>0<td>0<td>0<td>&radic;(2/3)<tr><td>0<td>0<td>0<td>0<td>&minus;0.57735"
    assert audit(head + rows, "page.html").verdict == "pass"
    assert audit(head + rows.replace("&minus;", ""), "page.html").findings[0].example.case.startswith("line 1, row 3")
    with pytest.raises(InputError, match="span too many"):
        audit("<tr><td colspan=200 rowspan=200>1" * 1000, "page.html")


def test_deep_nesting_is_refused(audit):
    with pytest.raises(InputError, match="nesting"):
        audit("f(" * 100_000, "deep.c")


def test_settings_and_baselines_in_other_encodings(tmp_path):
    path = tmp_path / "pyproject.toml"
    path.write_text("[tool.cg-verify]\njobs = 1\n", encoding="utf-16")
    assert config.configured("audit", {}, tmp_path) == {"jobs": 1}
    path.write_text("# é\n", encoding="cp1252")
    for read in (lambda: config.configured("audit", {}, tmp_path), lambda: baseline.load(path)):
        with pytest.raises(InputError, match="not UTF-8, from line 1"):
            read()
