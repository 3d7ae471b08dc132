"""Tables of 6j, 9j, Racah and Gaunt coefficients, under the same two rules as any other."""

import io
import json
import random
from functools import cache
from importlib.resources import files

import jsonschema
import numpy as np
import pytest

from cg_verify.cli.one_value import PRINTABLE, print_value
from cg_verify.cli.table import table
from cg_verify.errors import InputError
from cg_verify.reference.labels import halved
from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.registry import QUANTITIES, SYMBOLS
from cg_verify.tables.export import _square

TOPS = {"6j": 4, "racah-w": 4, "9j": 3, "gaunt": 6, "real-gaunt": 6, "3j": 3}
NEW = tuple(TOPS)[:-1]
FLAGS = {"6j": "six_j", "9j": "nine_j", "racah-w": "racah_w", "gaunt": "gaunt", "real-gaunt": "real_gaunt"}
FORMS = {"exact": str, "square": _square, "fixed": lambda x: f"{x:.6f}", "double": lambda x: repr(float(x))}


@cache
def cases(quantity):
    return SYMBOLS[quantity].every_case(TOPS[quantity], 1 + SYMBOLS[quantity].whole_only)


def sample(quantity, count=14, seed=0):
    """Rows of labels and a value. The fourth value is irrational."""
    symbol, rng = SYMBOLS[quantity], random.Random(seed)
    rows = [(symbol.as_passed(labels), symbol.exact(labels)) for labels in rng.sample(cases(quantity), count + 30)]
    irrational = next(row for row in rows if "sqrt" in str(row[1]))
    rows.remove(irrational)
    return [*rows[:3], irrational, *rows[3 : count - 1]]


def written(form, rows):
    lines = []
    for labels, value in rows:
        plain = [f"{twice / 2:g}" for twice in labels]
        spellings = {"L": ", ".join(plain), "S": " ".join(plain), "D": ", ".join(map(str, labels))}
        spellings |= {"V": repr(float(value)), "X": str(value), "T": value.to_latex()}
        spellings["M"] = str(value).replace("sqrt(", "Sqrt[").replace("pi", "Pi").removesuffix(")") + "]" * (
            "q" in str(value)
        )
        line = form
        for key, text in [*spellings.items(), *enumerate(plain, 1)]:
            line = line.replace(f"<{key}>", text)
        lines.append(line)
    return "\n".join(lines)


LAYOUTS = [
    ("6j", "t.csv", "j1,j2,j3,j4,j5,j6,value\n@", "<L>, <V>"),
    ("6j", "t.csv", "j1,j4,j2,j5,j3,j6,6j\n@", "<1>,<4>,<2>,<5>,<3>,<6>,<X>"),
    ("6j", "t.csv", "a,b,e,d,c,f,sixj\n@", "<L>, <V>"),
    ("6j", "t.csv", "j1,j2,j3,l1,l2,l3,x\n@", "<L>, <V>"),
    ("6j", "t.csv", "j1,j2,j12,j3,J,j23,value\n@", "<L>, <V>"),
    ("6j", "t.csv", "two_ja,two_jb,two_jc,two_jd,two_je,two_jf,result\n@", "<D>, <V>"),
    ("racah-w", "t.csv", "a,b,c,d,e,f,W\n@", "<L>, <X>"),
    ("9j", "t.csv", "a,b,c,d,e,f,g,h,i,value\n@", "<L>, <V>"),
    (
        "9j",
        "t.md",
        "| j1 | j2 | j12 | j3 | j4 | j34 | j13 | j24 | J | 9j |\n@",
        "|<1>|<2>|<3>|<4>|<5>|<6>|<7>|<8>|<9>|<X>|",
    ),
    ("gaunt", "t.csv", "l1,m1,l2,m2,l3,m3,value\n@", "<1>,<4>,<2>,<5>,<3>,<6>,<X>"),
    ("gaunt", "t.csv", "l1,l2,l3,m1,m2,gaunt\n@", "<1>,<2>,<3>,<4>,<5>,<V>"),
    ("real-gaunt", "t.tex", "@", r"<1> & <2> & <3> & <4> & <5> & <6> & $<T>$ \\"),
    ("6j", "t.txt", "@", "6j(<1> <2> <3>; <4> <5> <6>) = <X>"),
    ("6j", "t.txt", "@", "{<1> <2> <3>; <4> <5> <6>} = <V>"),
    ("6j", "t.txt", "@", "{<1>, <2>, <3>; <4>, <5>, <6>} = <V>"),
    ("6j", "t.txt", "@", "j1=<1> j2=<2> j3=<3> j4=<4> j5=<5> j6=<6> 6j=<V>"),
    ("9j", "t.txt", "@", "{<1> <2> <3>; <4> <5> <6>; <7> <8> <9>} = <X>"),
    ("racah-w", "t.txt", "@", "W(<1> <2> <3> <4>; <5> <6>) = <V>"),
    ("real-gaunt", "t.txt", "@", "real-gaunt(<1> <2> <3>; <4> <5> <6>) = <X>"),
    ("6j", "t.m", "@", "SixJSymbol[{<1>, <2>, <3>}, {<4>, <5>, <6>}] == <M>"),
    ("9j", "t.m", "@", "NineJSymbol[{<1>, <2>, <3>}, {<4>, <5>, <6>}, {<7>, <8>, <9>}] -> <M>"),
    ("6j", "t.py", "@", "assert wigner_6j(<L>) == <X>"),
    ("9j", "t.py", "@", "assert abs(wigner_9j(<L>, prec=64) - (<V>)) < 1e-12"),
    ("racah-w", "t.py", "@", "assert racah(<L>) == approx(<V>)"),
    ("gaunt", "t.py", "@", "assert gaunt(<L>) == <X>"),
    ("9j", "t.py", "CASES = [\n@\n]", "    (<D>, <V>),"),
    ("9j", "t.py", "KNOWN = {\n@\n}", "    (<L>): <V>,"),
    ("9j", "t.c", "@", "TEST(s, gsl_sf_coupling_9j_e, (<D>, &r), <V>, TOL);"),
    ("9j", "t.c", "@", "check_9j(<D>, <V>, 1e-14);"),
    ("6j", "t.c", "struct row sixj[] = {\n@\n};", "  {<D>, <V>},"),
    ("9j", "t.c", "double rows[] = {\n@\n};", "  <D>, <V>,"),
    ("9j", "t.json", "[\n@\n{}]", "[[<L>], <V>],"),
    ("6j", "t.jsonl", "@", '{"two_j": [<D>], "value": <V>}'),
    ("9j", "t.jsonl", "@", '{"labels": [<L>], "value": <V>}'),
    ("racah-w", "t.jsonl", "@", '{"W": <V>, "a": <1>, "b": <2>, "c": <3>, "d": <4>, "e": <5>, "f": <6>}'),
]


@pytest.mark.parametrize(("quantity", "name", "frame", "form"), LAYOUTS)
def test_each_row_is_judged(audit, quantity, name, frame, form):
    rows = sample(quantity)
    report = audit(frame.replace("@", written(form, rows)), name)
    assert (report.verdict, report.results[1].cases) == ("pass", len(rows)), report.summary
    assert report.routes[0].signature.startswith(SYMBOLS[quantity].title)
    labels, value = rows[3]
    rows[3] = labels, -value
    (example,) = audit(frame.replace("@", written(form, rows)), name).results[1].counterexamples
    assert example.kind == "wrong-sign"
    assert example.case.endswith(SYMBOLS[quantity].name(labels))
    assert example.reproduce == f"cg-verify value {' '.join(map(halved, labels))} --{quantity}"


def random_table(seed, spoil):
    """The text, and the line that may be spoiled."""
    rng, quantity = random.Random(seed), NEW[seed % len(NEW)]
    form, delimiter, doubled = rng.choice(list(FORMS)), rng.choice([",", "\t", ";", "  "]), rng.random() < 0.4
    rows, write = sample(quantity, rng.randint(15, 30), seed), FORMS[form]
    copies, how = rng.choice([1, 1, 2]), rng.choice(["sign", "value", "nan", "zero", "text", "cut"])
    lines = [[*map(str if doubled else halved, labels), *[write(value)] * copies] for labels, value in rows]
    if spoil:
        value = rows[3][1]
        wrong = {"sign": write(-value), "value": write(value * 7 / 8), "nan": "nan", "zero": "0", "text": "O.5"}
        lines[3] = [*lines[3][:-1], wrong[how]] if how in wrong else lines[3][1:]
    names = [*SYMBOLS[quantity].names, *rng.choice([("expected", "computed"), (FLAGS[quantity], "value")])[:copies]]
    top = [["Some values"]] * rng.randint(0, 1) + [names] * rng.randint(0, 1)
    return "\n".join(map(delimiter.join, top + lines)), len(top) + 4, len(rows)


@pytest.mark.parametrize("seed", range(20))
def test_a_right_table_passes_whole_and_a_spoiled_one_never(audit, seed):
    text, _, rows = random_table(seed, False)
    report = audit(text)
    assert (report.verdict, report.results[1].cases) == ("pass", rows), report.summary
    text, line, _ = random_table(seed, True)
    report = audit(text)
    assert report.verdict != "pass"
    assert [example.input["line"] for result in report.results[1:3] for example in result.counterexamples] == [line]


@pytest.mark.parametrize("seed", range(5, 15))
def test_a_right_table_in_an_unknown_order_never_fails(audit, seed):
    quantity = NEW[seed % len(NEW)]
    names = SYMBOLS[quantity].names
    order = random.Random(seed).sample(range(len(names)), len(names))
    text = written(" ".join(f"<{n + 1}>" for n in order) + " <V>", sample(quantity, 25, seed))
    report = audit(text)
    assert report.results[1].failures == 0, report.summary
    assert audit(text, order=",".join(names[n] for n in order), quantity=quantity).verdict == "pass"


@pytest.mark.parametrize("quantity", NEW)
def test_values_that_nothing_explains_are_not_accused(audit, quantity):
    rng = random.Random(0)
    for value in (lambda: f"{rng.uniform(-0.5, 0.5):.6f}", lambda: "0"):
        report = audit("\n".join(f"{' '.join(map(halved, labels))} {value()}" for labels, _ in sample(quantity)))
        assert (report.verdict, report.findings) == ("incomplete", [])


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("6j(1 1 1 1 1 1) = 0.1667", "pass"),
        ("6j(1 1 1 1 1 1) = 0.1668", "fail"),
        ("6j(1 1 3 1 1 1) = 0", "pass"),
        ("6j(1 1 1 1 1) = 0.1667", "incomplete"),
        ("wigner_6j(1, 1, 1, 1, 1, 1, 64)", "incomplete"),
        ("1 1 1 1 1 1 1 1 0 0.05556", "pass"),
        ("{1 1 1; 1 1 1} = 1/5", "fail"),
        ("{1 1 1; 1 -1 0} = 0.4082", "pass"),
        ("1 1 1 1 1 1 0.3", "incomplete"),
        ("j1,j2,j3,j4,j5,j6,value\n1,1,1,1,1,1,0", "fail"),
        ("l1,l2,l3,m1,m2,m3,value\n1,1,2,0,0,0,0.25", "incomplete"),
        ("gaunt(0, 0, 0, 0, 0, 0) = 1/(2*sqrt(pi))", "pass"),
        ("gaunt(0, 0, 0, 0, 0, 0) = 1/2", "fail"),
        ("gaunt(0, 0, 0, 0, 0, 0) = sqrt(pi)/2", "incomplete"),
        ("gaunt(0 0 0 0 0 0) = 0.282094791773878143474039725780", "pass"),
        ("gaunt(0 0 0 0 0 0) = 0.282094791773878143474039725781", "fail"),
        ("gaunt(0.5 0.5 1 0.5 -0.5 0) = 0.1", "incomplete"),
    ],
)
def test_one_row(audit, text, verdict):
    assert audit(text).verdict == verdict


@pytest.mark.parametrize("header", ["a,b,c,d,e,f,value", "j1,j2,j3,j4,j5,j6,value", "These make up a 6j symbol"])
def test_3j_symbols_are_known_under_any_names(audit, header):
    report = audit(header + "\n" + written("<L>, <V>", sample("3j")))
    assert report.verdict == "pass"
    assert report.routes[0].signature.startswith("3j symbols")


def test_symbols_share_a_file_and_flags_reach_those_that_they_suit(audit):
    titled = "\n".join(f"# {SYMBOLS[each].title}\n{written('<S> <V>', sample(each))}" for each in ("3j", *NEW))
    report = audit(titled)
    assert (report.verdict, len(report.routes), report.results[1].cases) == ("pass", 6, 6 * 14), report.summary
    named = "\n".join(written(f"{each}(<S>) = <V>", sample(each)) for each in ("6j", "3j", "9j"))
    assert audit(named, quantity="3j", order="j1,j2,j3,m1,m2,m3").verdict == "pass"
    assert [route.status for route in audit(named, convention="(-1)^(2j1)").routes] == ["fail", "pass", "pass"]
    with pytest.raises(InputError, match="no convention of 6j symbols"):
        audit("6j(1 1 1 1 1 1) = 1/6", convention="(-1)^(2j1)")


@pytest.mark.parametrize(
    ("quantity", "name"),
    [(each, name) for each in NEW[:3] for name in (SYMBOLS[each].phases[0], *SYMBOLS[each].scales)],
)
def test_a_convention_is_named_and_can_be_declared(audit, quantity, name):
    rows = [(labels, value * Convention.parse(name).factor(labels)) for labels, value in sample(quantity, 30)]
    text = written(f"{FLAGS[quantity]}(<S>) = <V>", rows)
    report = audit(text)
    assert (report.verdict, [finding.kind for finding in report.findings]) == ("fail", ["convention"])
    assert name in report.summary
    assert audit(text, convention=name).verdict == "pass"


def test_the_absolute_tolerance_follows_the_natural_size(audit):
    labels = (200, 160, 100, 100, 200, 140, 120, 100, 200)
    name, exact = SYMBOLS["9j"].name(labels), float(SYMBOLS["9j"].exact(labels))
    assert audit(f"{name} = {exact + 1e-18!r}").verdict == "pass"
    assert audit(f"{name} = {exact + 1e-14!r}").verdict == "fail"


def test_a_second_column_of_small_values_is_accounted_for(audit):
    rows = [(160, 160, 160, 160, 160, 160, 160, 160, twice) for twice in range(100, 160, 4)]
    values = [float(SYMBOLS["9j"].exact(labels)) for labels in rows]
    lines = (f"{','.join(map(str, labels))},{values[n]},{values[n - 1]}" for n, labels in enumerate(rows))
    assert "Column 11 was left out".lower() in audit("\n".join(lines)).summary.lower()


@pytest.mark.parametrize(("most", "few"), [("3j", "6j"), ("3j", "gaunt"), ("6j", "3j")])
def test_rows_of_another_symbol_are_not_accused(audit, most, few):
    report = audit(written("<S> <V>", sample(most, 20) + sample(few)[3:4]))
    assert (report.verdict, report.findings) == ("incomplete", [])
    assert f"line 21: {SYMBOLS[few].title} seem to stand among" in report.summary


def test_a_huge_9j_symbol_is_refused(audit):
    with pytest.raises(InputError, match="line 1: a label is beyond the limit of 2,000"):
        audit(f"9j({'20000 ' * 9}) = 1e-9")


def test_arrays_and_grids_are_not_understood(audit):
    six_j, gaunt = SYMBOLS["6j"].exact, SYMBOLS["gaunt"].exact
    matrix = [[float(six_j((4, 4, a, 4, 4, b))) for a in range(0, 10, 2)] for b in range(0, 10, 2)]
    ms = (-2, 0, 2)
    block = [[[float(gaunt((2, 2, 4, a, b, c))) for c in (-4, *ms, 4)] for b in ms] for a in ms]
    archive = io.BytesIO()
    np.savez(archive, sixj=matrix, gaunt_1_1_2=block)
    grid = "\n".join(["j1 = 2, j2 = 2", "j6\\j3,0,1,2,3,4", *(f"{n},{str(row)[1:-1]}" for n, row in enumerate(matrix))])
    beside = json.dumps({"rows": [[1, 1, 2, 0, 0, 0, 0.8165]], "sixj": matrix})
    for content in (archive.getvalue(), grid, beside, json.dumps({"block_1_1_2": block}), f"sixj = {matrix}"):
        for quantity in (None, "6j"):
            report = audit(content, quantity=quantity)
            assert (report.verdict, report.findings) == ("incomplete", []), report.summary


@pytest.mark.parametrize("quantity", NEW)
@pytest.mark.parametrize(("max_j", "vectors"), [("0", False), ("1", False), ("5", True)])
def test_every_export_passes_its_own_audit(audit, capsys, quantity, max_j, vectors):
    for form, frame in (("csv", 1), ("latex", 4), ("json", 2)):
        table(max_j=max_j, vectors=vectors, form=form, **{FLAGS[quantity]: True})
        text = capsys.readouterr().out
        report = audit(text)
        assert (report.verdict, report.results[1].cases) == ("pass", text.count("\n") - frame), report.summary
        assert report.routes[0].signature.startswith(SYMBOLS[quantity].title)
    exported, schema = json.loads(text), json.loads(files("cg_verify.tables").joinpath("table.schema.json").read_text())
    exported["rows"] = exported["rows"][-2:]
    validator = jsonschema.Draft202012Validator(schema)
    assert validator.is_valid(exported)
    assert not validator.is_valid(exported | {"quantity": "cg"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_j": "4", "nine_j": True}, "limit of 3"),
        ({"max_j": "2001", "nine_j": True, "vectors": True}, "limit of 2,000"),
        ({"m": 1, "n": 1, "gaunt": True}, "no weights"),
        ({"max_j": "1", "six_j": True, "nine_j": True}, "only one of --6j and --9j"),
    ],
)
def test_exports_that_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        table(**options)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_value_agrees_with_the_symbol_and_explains_its_zeros(quantity):
    symbol, printable, rng = SYMBOLS[quantity], PRINTABLE[quantity], random.Random(0)
    assert printable.notation == symbol.notation
    step = 1 + symbol.whole_only
    for valid in rng.choices(symbol.every_case(2 * step, step), k=200):
        labels = list(valid)
        labels[rng.randrange(len(labels))] += rng.choice([0, step, 2, 4])
        typed = printable.read(*map(halved, symbol.as_passed(tuple(labels))))
        assert printable.exact(*typed) == symbol.exact(tuple(labels))
        if symbol.broken_rule(tuple(labels)):
            assert not any("accident" in why or "symmetry" in why for why in printable.reasons_for_zero(typed))


@pytest.mark.parametrize(
    ("labels", "quantity", "said"),
    [
        ("1 1 1 3 1 1", "6j", "triangle rule: j6 = 1 is not between |j4 - j2| = 2"),
        ("1 2 2 3 2 2", "6j", "by accident"),
        ("1 1 1 1 1/2 1", "racah-w", "j1 + j2 + j5 = 5/2 is not an integer"),
        ("1 1 1 1 1 1 1 1 1", "9j", "exchange symmetry"),
        ("1 1 1 1 -1 0", "gaunt", "l1 + l2 + l3 = 3 is odd"),
        ("1 1 2 1 -1 0", "real-gaunt", "sines"),
    ],
)
def test_value_names_the_rule(capsys, labels, quantity, said):
    print_value(labels.split(), quantity)
    assert said in capsys.readouterr().out


def test_value_from_the_command_line(cli):
    assert cli("value", "--9j", *[1] * 8, 0).stdout.startswith("9j(1 1 1; 1 1 1; 1 1 0) = 1/18\n")
    assert "decimal  -0.282\n" in cli("value", 1, 0, 1, 1, 0, -1, "--gaunt", "--digits", 3).stdout
    assert "value --9j takes 9 labels, not 6" in cli("value", "--9j", *[1] * 6, code=2).stderr
