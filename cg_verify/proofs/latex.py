"""Formulas in LaTeX. They have been type-checked, so no text of a user's gets in but names and whole numbers."""

import ast
import re

from cg_verify.proofs.kernel.language import COEFFICIENTS, SUMS, USUAL_INDEX, parsed

GREEK = ("alpha", "beta", "gamma", "epsilon", "lambda", "mu", "nu", "rho", "sigma", "tau")
_BY_SUMMAND = dict(zip([*COEFFICIENTS, *SUMS], ("c", "C", "C'", "S", "T", "S'", "G"), strict=True))
_BY_SUMMAND |= {"lowered": "F", "pascal_entry": "A", "rotated_entry": "B"}
_CALLS = {
    "binom": r"\binom{{{0}}}{{{1}}}",
    "multinomial": r"\binom{{{0}}}{{{1},\ {2},\ *}}",
    "sign": "(-1)^{{{0}}}",
    "delta": r"\delta_{{{0},{1}}}",
    "between": r"[{0}\le {1}\le {2}]",
    "sqrt": r"\sqrt{{{0}}}",
    "abs": "|{0}|",
    "in_range": r"({0},{1},{2},{3},{4})\text{{ in (3.1)}}",
    "raised": "E_{{{0}}}({1},{2})",
    "half_weyl": "U_{{{0}}}({1},{2})",
    "weyl": "W_{{{0}}}({1},{2})",
    "permanent": r"\operatorname{{per}}_{{{0}}}({1},{2})",
    "partial_projector": "Q_{{{0},{1},{2},{3}}}^{{{4}}}({5},{6})",
    "projector_entry": "P_{{{0},{1},{2},{3}}}({4},{5})",
    "six_j": "R({0},{1},{2},{3};{4},{5},{6})",
    "six_j_sum": "Z_{{{0},{1},{2}}}({3},{4},{5})",
    "nine_j": "X_{{{0},{1},{2},{3}}}({4},{5},{6},{7},{8})",
    **{name: symbol + "_{{{0},{1},{2}}}({3},{4})" for name, symbol in _BY_SUMMAND.items()},
}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Lt: "<", ast.LtE: r"\le ", ast.Gt: ">", ast.GtE: r"\ge "}
_SIGNS |= {ast.Eq: "=", ast.NotEq: r"\ne "}

CASES, EITHER, BOTH, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(8)
"""How tightly each kind of formula holds together."""


def name(variable: str) -> str:
    r"""
    >>> print(name("k2"), name("j1"), name("mu"), name("top_row"))
    k' j_{1} {\mu} \text{top\_row}
    """
    if re.fullmatch(r"[ijk]2", variable):
        return f"{variable[0]}'"
    if found := re.fullmatch(r"([A-Za-z])_?([0-9]*)", variable):
        return f"{found[1]}_{{{found[2]}}}" if found[2] else found[1]
    return rf"{{\{variable}}}" if variable in GREEK else r"\text{" + variable.replace("_", r"\_") + "}"


def _starts_with_minus(node: ast.expr) -> bool:
    """Whether a product's first factor is a negated one that holds together, so that the sign can stand before all."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return _starts_with_minus(node.left)
    return isinstance(node, ast.UnaryOp)


class _Writer:
    def __init__(self, primes: bool) -> None:
        self._primes = primes

    def _name(self, variable: str) -> str:
        return name(variable if self._primes else re.sub(r"^([ijk])2$", r"\1_2", variable))

    def text(self, node: ast.expr, least: int = CASES) -> str:
        text, tightness = self._written(node)
        if tightness >= least:
            return text
        is_tall = re.search(r"\\(sum|frac|binom|begin)", text)
        return rf"\left({text}\right)" if is_tall else f"({text})"

    def _binary(self, left: ast.expr, operation: ast.operator, right: ast.expr) -> tuple[str, int]:
        match operation:
            case ast.Mult():
                is_negated = _starts_with_minus(left)
                first, second = self.text(left, SUM if is_negated else PRODUCT), self.text(right, PRODUCT)
                return first + (r"\cdot " if second[0].isdigit() else r"\,") + second, SUM if is_negated else PRODUCT
            case ast.Div():
                return rf"\frac{{{self.text(left)}}}{{{self.text(right)}}}", PRODUCT
            case ast.FloorDiv():
                return rf"\lfloor {self.text(left, PRODUCT)}/{self.text(right)}\rfloor ", ATOM
            case ast.Mod():
                return rf"({self.text(left, ATOM)}\text{{ mod }}{self.text(right)})", ATOM
            case ast.Pow():
                return f"{{{self.text(left, ATOM)}}}^{{{self.text(right)}}}", POWER
        after = SUM if isinstance(right, ast.Call) else PRODUCT
        return self.text(left, SUM) + _SIGNS[type(operation)] + self.text(right, after), SUM

    def _call(self, function: str, arguments: list[ast.expr]) -> tuple[str, int]:
        texts = [self.text(argument) for argument in arguments]
        if function == "sum":
            index, first, last = [USUAL_INDEX, *texts][-4:-1]
            return rf"\sum_{{{index}={first}}}^{{{last}}}{self.text(arguments[-1], PRODUCT)}", SUM
        if function == "factorial":
            return f"{self.text(arguments[0], ATOM)}!", POWER
        if function in _CALLS:
            return _CALLS[function].format(*texts), POWER if function == "sign" else ATOM
        return (function if function == "D" else rf"\{function}") + f"({','.join(texts)})", ATOM

    def _cases(self, node: ast.expr) -> str:
        if not isinstance(node, ast.IfExp):
            return rf"{self.text(node)}&\text{{otherwise}}"
        return rf"{self.text(node.body)}&\text{{if }}{self.text(node.test, EITHER)}\\{self._cases(node.orelse)}"

    def _written(self, node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.BinOp(left, operation, right):
                return self._binary(left, operation, right)
            case ast.UnaryOp(ast.Not(), operand):
                return rf"\text{{not }}{self.text(operand, SUM)}", COMPARISON
            case ast.UnaryOp(_, operand):
                return "-" + self.text(operand, PRODUCT), SUM
            case ast.Compare(first, operations, others):
                links = (_SIGNS[type(o)] + self.text(side, SUM) for o, side in zip(operations, others, strict=True))
                return self.text(first, SUM) + "".join(links), COMPARISON
            case ast.BoolOp(ast.Or(), items):
                return r"\text{ or }".join(self.text(item, COMPARISON) for item in items), EITHER
            case ast.Tuple(items) | ast.BoolOp(_, items):
                return r",\ ".join(self.text(item, COMPARISON) for item in items), BOTH
            case ast.IfExp(test, body, ast.Constant(0)) if not isinstance(body, ast.IfExp):
                return rf"[{self.text(test)}]\,{self.text(body, PRODUCT)}", PRODUCT
            case ast.IfExp():
                return rf"\begin{{cases}}{self._cases(node)}\end{{cases}}", CASES
            case ast.Call(ast.Name(function), arguments):
                return self._call(function, arguments)
            case ast.Name(variable):
                return self._name(variable), ATOM
        return str(int(ast.literal_eval(node))), ATOM


def latex(text: str | None, primes: bool = True) -> str:
    r"""With `primes`, i2, j2 and k2 are the paper's i′, j′ and k′.

    >>> print(latex("sign(k2)/D(m, n, k2)*(i+1)"))
    \frac{(-1)^{k'}}{D(m,n,k')}\,(i+1)
    >>> print(latex("-3*n*k - -2*k + n*-k + (n-1 if k > 0 else 0)"))
    -3\,n\,k-(-2\,k)+n\,(-k)+[k>0]\,(n-1)
    """
    return _Writer(primes).text(parsed(str(text)))
