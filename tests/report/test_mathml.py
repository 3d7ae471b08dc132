from xml.etree.ElementTree import fromstring

import pytest

from cg_verify.proofs.latex import latex
from cg_verify.report.mathml import math


def test_a_long_formula_is_cut_outside_its_brackets_and_loses_nothing():
    formula = fromstring(math("=".join([r"(a+b-c)\,(d+e)+f"] * 6), "block"))
    pieces = ["".join(piece.itertext()).replace("\N{MINUS SIGN}", "-") for piece in formula]
    assert pieces[:4] == ["(a+b-c)", "(d+e)", "+f", "=(a+b-c)"]
    assert "".join(pieces) == "=".join(["(a+b-c)(d+e)+f"] * 6)


@pytest.mark.parametrize(
    ("text", "shown"),
    [("n < k", "<"), ("n > k", ">"), ("top_row // 2", "⌊"), ("n if n % 2 != 0 else abs(k)", "≠")],
)
def test_a_short_formula_is_one_row(text, shown):
    (row,) = fromstring(math(latex(text)))
    assert shown in "".join(row.itertext())
