"""A plain evaluator that shares no code with the kernel, and the library, proved once."""

import ast
import math
import os
import re
from fractions import Fraction
from functools import cache, partial

import pytest
import sympy

from cg_verify.proofs.kernel import regions
from cg_verify.proofs.kernel.definitions import DEFINITIONS
from cg_verify.proofs.library import Library

SCALE = 10**80
"""A root is rounded to a multiple of 1/SCALE. All else is exact."""
TOLERANCE = Fraction(1, 10**50)


class AsPython(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div | ast.Pow):
            node.left = ast.Call(ast.Name("Fraction", ast.Load()), [node.left], [])
        return node

    def visit_Call(self, node):
        self.generic_visit(node)
        if node.func.id != "sum":
            return node
        index, first, last, term = ["t", *map(ast.unparse, node.args)][-4:]
        return ast.parse(f"sum(({term}) for {index} in range({first}, ({last}) + 1))", mode="eval").body


@cache
def compiled(text):
    return compile(ast.unparse(AsPython().visit(ast.parse(" ".join(text.split()), mode="eval"))), "formula", "eval")


def binom(a, b):
    return math.comb(a, b) if a >= 0 and b >= 0 else 0


def sqrt(square):
    return Fraction(math.isqrt(math.floor(square * SCALE**2)), SCALE)


def in_range(m, n, k, i, j):
    return 0 <= i <= m and 0 <= j <= n and 0 <= k <= min(m, n) and k <= i + j <= m + n - k


@cache
def series(m, n, k, i, j):
    """The coefficient of x^j y^i in (4.9), with one factor after another taken off."""
    if min(i + j - k, m - k + 1, n - k + 1) < 0:
        raise ValueError("a negative exponent")

    @cache
    def at(top, minus, plus, x, y):
        if min(x, y) < 0:
            return 0
        if top:
            return at(top - 1, minus, plus, x - 1, y) + at(top - 1, minus, plus, x, y - 1)
        if minus:
            return at(0, minus - 1, plus, x, y) + at(0, minus, plus, x - 1, y)
        return at(0, 0, plus - 1, x, y) - at(0, 0, plus, x, y - 1) if plus else int(x == y == 0)

    return at(i + j - k, m - k + 1, n - k + 1, j, i)


class Plain:
    """Formulas, run by Python on fractions. What is undefined raises ArithmeticError or ValueError."""

    def __init__(self):
        self.functions = {"Fraction": Fraction, "binom": binom, "sqrt": sqrt, "factorial": math.factorial}
        self.functions |= {"in_range": in_range, "series": series}
        sums = {
            "first_sum": "binom(i+j-k, i-t)*binom(m-t, k-t)*binom(n-k+t, t)",
            "second_sum": "binom(i+j-k, i-t)*binom(m-i, k-t)*binom(n-j, t)",
            "racah_sum": "binom(k, t)*binom(m-k, i-t)*binom(n-k, j-k+t)",
        }
        for name, variables, body in [
            ("sign", "a", "1 - 2*(a % 2)"),
            ("delta", "a, b", "1 if a == b else 0"),
            ("between", "a, b, d", "1 if a <= b <= d else 0"),
            ("multinomial", "a, b, d", "binom(a, b+d)*binom(b+d, b)"),
            ("D", "m, n, k", "binom(m+n-k+1, k)*binom(m+n-2*k, m-k)"),
            *((name, "m, n, k, i, j", f"sum(0, k, sign(t)*{term})") for name, term in sums.items()),
        ]:
            self.functions[name] = cache(partial(self._defined, variables, "True", body))
        for name, each in DEFINITIONS.items():
            self.functions[name] = cache(partial(self._defined, each.variables, each.given or "True", each.right))
        inside = self.functions["c"]
        self.functions["c"] = lambda *t: inside(*t) if in_range(*t) else 0
        self.functions["C"] = lambda *t: self._solved(*t) if in_range(*t) else 0
        self._inverse = cache(self._inverse)

    def _defined(self, variables, given, body, *point):
        values = dict(zip(variables.split(", "), point, strict=True))
        if not self(given, values):
            raise ValueError("outside the definition")
        return self(body, values)

    def _inverse(self, m, n, p):
        rows, c = range(max(0, p - n), min(m, p) + 1), self.functions["c"]
        return sympy.Matrix([[c(m, n, k, i, p - i) for k in range(len(rows))] for i in rows]).inv()

    def _solved(self, m, n, k, i, j):
        return Fraction(str(self._inverse(m, n, i + j)[k, i - max(0, i + j - n)]))

    def __call__(self, text, values):
        return eval(compiled(text), self.functions | values)

    @staticmethod
    def equal(a, b):
        return abs(a - b) < TOLERANCE

    def counterexample(self, stated, points):
        """A point within a certificate's own hypothesis where its equation is false or undefined."""
        for point in points:
            values = dict(zip(stated.variables.split(", "), point, strict=True))
            try:
                if self(stated.given or "True", values) and not self.equal(
                    self(stated.left, values), self(stated.right, values)
                ):
                    return values
            except (ArithmeticError, ValueError):
                return values
        return None


SLIPS = {
    r"(?<![\w.])\d+": lambda text: [str(int(text) + 1), str(abs(int(text) - 1))],
    r"\b[abijkmnprtxy]\b(?![(,])": lambda text: [f"({text}+1)", f"({text}-1)", f"(-{text})", f"(2*{text})"],
    r"\b[abijkmnprtxy](?=,)": lambda text: [f"{text}+1", f"{text}-1"],
    r"(?<=[\w) ])[-+]": lambda text: ["+" if text == "-" else "-"],
    r"[<>=]=|[<>]": lambda text: [other for other in ("<", "<=", ">", ">=", "!=") if other != text],
    r"\band\b": lambda text: ["or"],
}


@pytest.fixture(scope="session")
def slip():
    def slip(text, draw):
        """The formula with one small mistake."""
        places = [(found, options) for pattern, options in SLIPS.items() for found in re.finditer(pattern, text)]
        if not places:
            return f"({text})+1"
        found, options = draw.choice(places)
        return text[: found.start()] + draw.choice(options(found[0])) + text[found.end() :]

    return slip


@pytest.fixture(scope="session")
def plain():
    return Plain()


@pytest.fixture(scope="session")
def effort():
    """What multiplies the number of generated cases."""
    return int(os.environ.get("CG_VERIFY_SOUNDNESS", "1"))


@pytest.fixture(scope="session")
def called_empty():
    """The systems of inequalities that the proofs in `library` took to have no solution."""
    return set()


@pytest.fixture(scope="session")
def library(called_empty):
    found, is_empty = Library(), regions.is_empty

    def recorded(constraints):
        if verdict := is_empty(constraints):
            called_empty.add(constraints)
        return verdict

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regions, "is_empty", recorded)
        for key in found.certificates:
            found.attempt(key)
    return found


@pytest.fixture(scope="session")
def known(library):
    return {key: library.theorem(key) for key in library.certificates}
