"""Certificates in words and LaTeX, for the report. Nothing here is trusted."""

import ast

from cg_verify.claims.registry import CLAIMS
from cg_verify.proofs.certificate import Certificate, Step, parsed
from cg_verify.proofs.library import Certificates, cited, in_order
from cg_verify.report.model import Proof, ProofStep

DEFINED = {
    "definition/c": ("the definition of $c$", "This sum is the definition of c in the proofs."),
    "definition/C": ("Definition 4.3", "In coordinates this is the definition of C in the proofs."),
    "definition/unitary": ("the definition (9.6) of $C'$", "This is the definition of C′ in the proofs."),
}
DEFINING_CLAIMS = {"prop-4.7": "definition/c", "def-4.3": "definition/C", "eq-9.6": "definition/unitary"}

_CALLS = {
    "binom": r"\binom{{{0}}}{{{1}}}",
    "multinomial": r"\binom{{{0}}}{{{1},\ {2},\ *}}",
    "factorial": "({0})!",
    "sign": "(-1)^{{{0}}}",
    "delta": r"\delta_{{{0},{1}}}",
    "between": r"[{0}\le {1}\le {2}]",
    "D": "D({0},{1},{2})",
    "sum": r"\sum_{{t={0}}}^{{{1}}}{2}",
    **{name: symbol + "_{{{0},{1},{2}}}({3},{4})" for name, symbol in (("c", "c"), ("C", "C"), ("second_sum", "T"))},
}
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Lt: "<", ast.LtE: r"\le ", ast.Gt: ">", ast.GtE: r"\ge ", ast.Eq: "="}


def _latex(node: ast.expr, factor: bool = False) -> str:
    match node:
        case ast.BinOp(left, ast.Mult(), right):
            return _latex(left, True) + ("" if isinstance(left, ast.Constant) else r"\,") + _latex(right, True)
        case ast.BinOp(left, ast.Div(), right):
            return rf"\frac{{{_latex(left)}}}{{{_latex(right)}}}"
        case ast.BinOp(left, operation, right):
            text = _latex(left) + _SIGNS[type(operation)] + _latex(right, isinstance(operation, ast.Sub))
            return f"({text})" if factor else text
        case ast.UnaryOp(_, operand):
            return "-" + _latex(operand, True)
        case ast.Compare(first, operations, others):
            return _latex(first) + "".join(
                _SIGNS[type(o)] + _latex(side) for o, side in zip(operations, others, strict=True)
            )
        case ast.Tuple(items) | ast.BoolOp(_, items):
            return r",\ ".join(map(_latex, items))
        case ast.Call(ast.Name(name), arguments):
            return _CALLS[name].format(*map(_latex, arguments))
    text = ast.unparse(node)
    return text if text.isdigit() else text.replace("2", "'")


def latex(text: str | None) -> str:
    r"""
    >>> print(latex("sign(k2)/D(m, n, k2)*(i+1)"))
    \frac{(-1)^{k'}}{D(m,n,k')}\,(i+1)
    """
    return _latex(parsed(str(text)))


def name_of(key: str) -> str:
    claim, _, statement = key.partition("/")
    if claim in CLAIMS:
        return claim if statement == "identity" or len(CLAIMS[claim].statements) == 1 else f"{claim} ({statement})"
    return DEFINED[key][0] if key in DEFINED else f"the lemma “{statement}”"


def _sum_steps(step: Step, depth: int) -> list[ProofStep]:
    x = step.sum
    text = f"Write what is left as one sum over all integers ${x}$"
    text += "".join(
        f", with ${x}\\to {latex(index)}$ in the sum at $({latex(at)})$" for at, index in step.indices.items()
    )
    text += f", counting terms outside any sum at ${x}={latex(step.at)}$" if step.at else ""
    steps = [ProofStep(depth, f"{text}. Go on with its summand.")]
    if step.telescope:
        text = f"Subtract $G({x}+1)-G({x})$, which adds up to zero. "
        text += f"$G$ is zero outside $[{latex(step.over)}]$, and inside it is"
        steps.append(ProofStep(depth, text, f"G({x})={latex(step.telescope)}"))
    if step.exchange:
        text = r"Subtract $\sum_y(F(x,y)-F(y,x))$, which adds up to zero. "
        text += f"Both variables range over $[{latex(step.over)}]$, and"
        steps.append(ProofStep(depth, text, f"F(x,y)={latex(step.exchange)}"))
    return steps


def _steps(key: str, steps: tuple[Step, ...], depth: int) -> list[ProofStep]:
    found: list[ProofStep] = []
    for before, step in zip((None, *steps), steps, strict=False):
        found += [ProofStep(depth, "Elsewhere:")] if before and before.when and not step.when else []
        source = (
            "the induction hypothesis" if key in (step.use, step.rewrite) else name_of(step.use or step.rewrite or key)
        )
        at = f" at $({latex(step.at)})$" if step.at else ""
        if step.when:
            found += [ProofStep(depth, f"Where ${latex(step.when)}$:"), *_steps(key, step.then, depth + 1)]
        elif step.use:
            index = f", with its summation index replaced by ${latex(step.index)}$" if step.index else ""
            plain = step.times in ("1", "-1")
            text = f"{'Add' if step.times == '-1' else 'Subtract'} {source}{at}{index}{'.' if plain else ', times'}"
            found.append(ProofStep(depth, text, None if plain else latex(step.times)))
        elif step.rewrite:
            found.append(ProofStep(depth, f"Rewrite by {source}{at}{', read backwards' * step.backwards}."))
        else:
            found += _sum_steps(step, depth)
    otherwise = "Elsewhere, what" if steps and steps[-1].when else "What"
    return [*found, ProofStep(depth, f"{otherwise} is left is zero, as a polynomial in each region.")]


def view(key: str, certificate: Certificate, regions: int) -> Proof:
    idea = [f"By induction on ${latex(certificate.induction)}$."] if certificate.induction else []
    idea += [certificate.idea] if certificate.idea else []
    idea += ["$T$ is the sum of Proposition 9.2."] if "second_sum" in f"{certificate.left}{certificate.right}" else []
    return Proof(
        key,
        regions,
        " ".join(idea),
        _steps(key, certificate.steps, 0),
        f"{latex(certificate.left)}={latex(certificate.right)}" if certificate.left else None,
        latex(certificate.given) if certificate.given else None,
    )


def with_lemmas(keys: list[str], certificates: Certificates) -> list[str]:
    """The statements, then the lemmas that they reach without passing through another claim."""
    found = list(keys)
    for key in found:
        found += [name for name in cited(key, certificates) if name.startswith("lemma/") and name not in found]
    return found


def graph(keys: list[str], certificates: Certificates) -> dict[str, list[str]]:
    """What each claim or lemma cites, with the statements of one claim taken together."""

    def node(key: str) -> str:
        return key.partition("/")[0] if key.partition("/")[0] in CLAIMS else key

    found: dict[str, set[str]] = {}
    for key in in_order(keys, certificates):
        found.setdefault(node(key), set()).update({node(name) for name in cited(key, certificates)} - {node(key)})
    return {name: sorted(sources) for name, sources in sorted(found.items())}
