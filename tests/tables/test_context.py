"""Labels from a heading, from the edges of a grid, and from the left side of an expansion."""

import io
import random
from fractions import Fraction
from itertools import groupby

import openpyxl
import pytest

from cg_verify.symbols.registry import SYMBOLS

PAIRS = [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (1, 2)]
HEADINGS = ["j1 = {}  j2 = {}", "## {} x {}", "{} ⊗ {}", "Table 3: $j_1={}$, $j_2={}$", "# (j1, j2) = ({}, {})"]


def half(twice):
    return str(Fraction(twice, 2))


def root(value):
    return "-" * (value < 0) + f"sqrt({Fraction(value**2).limit_denominator(10**4)})"


def latex(value):
    square = Fraction(value**2).limit_denominator(10**4)
    return "-" * (value < 0) + rf"\sqrt{{\frac{{{square.numerator}}}{{{square.denominator}}}}}"


def coefficients(pair):
    """By (J, M, m1, m2)."""
    totals = range(abs(pair[0] - pair[1]), sum(pair) + 1, 2)
    cases = [labels for total in totals for labels in SYMBOLS["cg"].block_entries(*pair, total)]
    values = {(c[2], c[5], c[3], c[4]): float(SYMBOLS["cg"].exact(c)) for c in cases}
    return {key: value for key, value in sorted(values.items(), reverse=True) if value}


def spaced(rows):
    return "\n".join("".join(f"{cell:>16}" for cell in row) for row in rows)


def markdown(rows):
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def tabular(rows):
    body = [" & ".join(f"${cell}$" if cell else "" for cell in row) + r" \\ \hline" for row in rows]
    return "\n".join([r"\begin{tabular}{rrr}", *body, r"\end{tabular}"])


def html(rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{c}</td>" for c in row) + "</tr>\n" for row in rows) + "</table>"


def commas(rows):
    return "\n".join(",".join(f'"{cell}"' if "," in cell else cell for cell in row) for row in rows)


def listing(values, named):
    return [["m1", "m2", "J", "M", "CG"]] * named + [[*map(half, k[2:] + k[:2]), v] for k, v in values.items()]


def grid(values, form):
    top, side = (list(dict.fromkeys(key[part] for key in values)) for part in (slice(2), slice(2, 4)))
    names = ["J", "M", "m1", "m2"]
    cells = [[values.get(a + b, "") for a in top] for b in side]
    if form == "transposed":
        top, side, names, cells = side, top, names[2:] + names[:2], list(zip(*cells, strict=True))
    if form == "two rows":
        edge = [["", names[n], *(half(key[n]) for key in top)] for n in (0, 1)]
        return edge + [[*map(half, key), *row] for key, row in zip(side, cells, strict=True)]
    pair = lambda key: ", ".join(map(half, key))  # noqa: E731
    edge = ["{2}, {3} \\ {0}, {1}".format(*names), *map(pair, top)]
    return [edge] + [[pair(key), *row] for key, row in zip(side, cells, strict=True)]


def expansions(pair, values, notation):
    left, right, wrap = notation
    lines = []
    for (total, m), terms in groupby(values.items(), lambda item: item[0][:2]):
        names = {"a": half(pair[0]), "b": half(pair[1]), "J": half(total), "M": half(m)}
        kets = [f"{v} ".removeprefix("sqrt(1) ") + right.format(**names, x=half(k[2]), y=half(k[3])) for k, v in terms]
        lines.append(f"{left.format(**names)} = " + f"{wrap}+ ".join(kets).replace("+ -", "- "))
    return "\n".join(lines)


NOTATIONS = [
    ("|{J},{M}>", "|{x},{y}>", " "),
    ("|{J} {M}⟩", "|{a} {x}⟩|{b} {y}⟩", "\n    "),
    ("|{a},{b};{J},{M}>", "|{a},{x};{b},{y}>", " "),
    (r"\ket{{{J},{M}}} &", r"\ket{{{x}}} \otimes \ket{{{y}}}", " \\\\\n & "),
    (r"\left|{J},{M}\right\rangle", r"\left|{a},{b},{x},{y}\right\rangle", " "),
]
WRITERS = [spaced, markdown, tabular, html, commas, "sheet"]


def write(seed, spoil):
    rng = random.Random(seed)
    form = ["list", "bare list", "pairs", "two rows", "transposed", "kets"][seed % 6]
    writer, heading, notation = WRITERS[seed // 6 % 6], rng.choice(HEADINGS), NOTATIONS[seed // 6 % 5]
    spell = rng.choice([root, "{:.6f}".format, *[latex] * (writer is tabular)])
    tables = {pair: coefficients(pair) for pair in rng.sample(PAIRS, 3)}
    if spoil:
        values = rng.choice(list(tables.values()))
        values[rng.choice(list(values))] *= rng.choice([-1, 0.5])
    book, parts = openpyxl.Workbook(), []
    for pair, numbers in tables.items():
        values, title = {key: spell(value) for key, value in numbers.items()}, heading.format(*map(half, pair))
        if form == "kets":
            parts += [title, expansions(pair, values, notation)]
            continue
        rows = listing(values, form == "list") if "list" in form else grid(values, form)
        if writer == "sheet":
            sheet = book.create_sheet(f"j1={pair[0] / 2} j2={pair[1] / 2}")
            for row in rows:
                sheet.append(row)
        else:
            parts += [f"<h2>{title}</h2>" if writer is html else title, writer(rows)]
    file = io.BytesIO()
    book.save(file) if not parts else file.write("\n\n".join(parts).encode())
    return file.getvalue(), sum(map(len, tables.values()))


@pytest.mark.parametrize("seed", range(72))
def test_a_right_file_passes_and_a_spoiled_one_fails_at_one_value(audit, seed):
    content, count = write(seed, spoil=False)
    report = audit(content)
    assert (report.verdict, report.results[1].cases) == ("pass", count), report.summary
    report = audit(write(seed, spoil=True)[0])
    assert (report.verdict, report.results[1].failures) == ("fail", 1), report.summary


RIGHT = {
    "kets on the edges": (
        4,
        "1 x 1/2\n          |3/2,1/2>  |1/2,1/2>\n|1,-1/2>   0.5774   0.8165\n|0,1/2>    0.8165  -0.5774",
    ),
    "expansions in a list": (3, "- |0,0> = 1/√2 |↑↓> - 1/√2 |↓↑>\n- |1,1> = |↑↑>"),
    "a common factor": (
        6,
        "1/2 x 1/2\n"
        "|1,1> = |1/2,1/2>\n"
        "|1,0> = 1/sqrt(2) (|1/2,-1/2> + |-1/2,1/2>)\n"
        "|0,0> = (|1/2,-1/2> - |-1/2,1/2>)/√2\n"
        "|1,-1> = |-1/2,-1/2>",
    ),
    "arrows": (5, "|1,1⟩ = |↑↑⟩\n|1,0⟩ = 1/√2 |↑↓⟩ + 1/√2 |↓↑⟩\n|0,0⟩ = (1/√2)(|↑↓⟩ − |↓↑⟩)"),
    "the inverse": (
        4,
        "|1,0>|1/2,1/2> = sqrt(2/3)|3/2,1/2> - sqrt(1/3)|1/2,1/2>\n"
        "|1,1>|1/2,-1/2> = sqrt(1/3)|3/2,1/2> + sqrt(2/3)|1/2,1/2>",
    ),
    "a caption below": (
        4,
        "\\begin{table}\n"
        "\\begin{tabular}{cc|cc}\n"
        " & $J$ & $\\frac{3}{2}$ & $\\frac12$ \\\\\n"
        "$m_1$ & $m_2$ & & \\\\ \\hline\n"
        "1 & $-\\frac12$ & $\\sqrt{1/3}$ & $\\sqrt{2/3}$ \\\\\n"
        "0 & $\\frac12$ & $\\sqrt{2/3}$ & $-\\sqrt{1/3}$ \\\\\n"
        "\\end{tabular}\n"
        "\\caption{$1 \\otimes \\frac12$}\n"
        "\\end{table}",
    ),
    "m1 against m2": (7, "j1=1, j2=1, J=1\nm1\\m2  1  0  -1\n1  0  0.7071  0.7071\n0  -0.7071  0  0.7071\n-1  -0.7071"),
    "signed squares": (4, "1 x 1/2\t\t3/2\t1/2\n\t\t+1/2\t+1/2\n+1\t-1/2\t1/3\t2/3\n0\t+1/2\t2/3\t-1/3"),
    "nested headings": (
        4,
        "j1 = 1, j2 = 1/2\n"
        "J = 3/2, M = 1/2\n"
        "1 -1/2 0.57735\n"
        "0 1/2 0.81650\n"
        "J = 1/2, M = 1/2\n"
        "m1=1, m2=-1/2: 0.81650\n"
        "m1=0, m2=1/2: -0.57735",
    ),
    "doubled": (3, "2j1=2 2j2=1\n2m1 2m2 2J 2M value\n2 -1 1 1 0.81650\n0 1 1 1 -0.57735\n0 1 3 1 0.81650"),
    "whole rows under a heading": (3, "j1 = 1, j2 = 1\n1 1 2 1 0 1 0.70711\n1 1 2 0 0 0 0.81650\n2 1 3 2 1 3 1.0"),
}


@pytest.mark.parametrize("name", RIGHT)
def test_layouts_of_textbooks(audit, name):
    count, text = RIGHT[name]
    report = audit(text)
    assert (report.verdict, report.results[1].cases) == ("pass", count), report.summary


GRID = (
    "j1=1, j2=1/2, M=1/2\n"
    "\n"
    "| m1, m2 | 3/2 | 1/2 |\n"
    "|-|-|-|\n"
    "| 1, -1/2 | 0.5774 | 0.8165 |\n"
    "| 0, 1/2 | 0.8165 | -0.5774 |\n"
)


def test_a_wrong_cell_is_named_by_line_and_column(audit):
    assert "line 6, column 21" in audit(GRID.replace("-0.5774", "0.5774")).summary


@pytest.mark.parametrize(
    "more",
    [
        "| 0, 1/2 | 0.8165 | -0.5774 | 0.3 |",
        "| ?, 1/2 | 0.8165 | 0.5774 |",
        "| 0, 1/2 | 0.8165 | #REF! |",
        "\n"
        "Spin two with spin one\n"
        "\n"
        "| m1, m2 | 3 | 2 |\n"
        "|-|-|-|\n"
        "| 2, 0 | 0.5774 | 0.8165 |\n"
        "| 1, 1 | 0.8165 | -0.5774 |",
        "\nj1=1 j2=1\nm1 m2 J M cg\n1 1 2 2 1\n\n"
        "Spin two with spin one\n1 0 3 1 0.7303\n0 1 3 1 0.6325\n0 0 3 0 0.7746",
        "| ? | 1/2 | 1/2 |",
        "\n|3/2,1/2> = 0.5774 |1,-1/2> + c |0,1/2>",
        "\n|3/2,1/2> = 0.5774 |1,-1/2> + 0.8165",
        "\nj1=1 j2=1\n1 0 2 1 0.7071\n0 1 2 1 0.7071\n0 0.8165",
    ],
)
def test_what_is_left_out_makes_the_run_incomplete(audit, more):
    assert audit(GRID + more).verdict == "incomplete"


def test_a_grid_without_a_heading_is_not_dropped(audit):
    report = audit(GRID.partition("\n")[2] + "\n" + GRID)
    assert report.verdict == "incomplete"
    assert "j1 = 1, j2 = 1/2" in report.summary
