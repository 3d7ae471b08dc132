"""Certificates in words and LaTeX, for the report. Nothing here is trusted."""

from collections.abc import Callable, Mapping
from functools import partial

from cg_verify.claims.registry import CLAIMS
from cg_verify.proofs import latex as typesetting
from cg_verify.proofs.kernel.certificate import Step
from cg_verify.proofs.kernel.definitions import DEFINITIONS
from cg_verify.proofs.kernel.language import called
from cg_verify.proofs.kernel.theorems import BINOMIAL_SERIES
from cg_verify.proofs.library import DEFINITION, LEMMA, Proved
from cg_verify.report.model import Proof, ProofStep

Latex = Callable[[str | None], str]

MEANINGS = {
    "c": ("$c$", "Proposition 4.7, whose sum is $S$. Outside (3.1), $c$ and $C$ are zero."),
    "C": ("$C$", "Definition 4.3, in coordinates."),
    "unitary": ("$C'$", "(9.6), with the norms (9.4) and (9.5)."),
    "lowered": ("$F$", "Definition 4.2: the coordinates that applying $f$ to the vector of Proposition 4.1 gives."),
    "pascal_entry": ("$A$", "Steps 2 to 4 of Theorem 6.1, with rows and columns counted from zero."),
    "rotated_entry": ("$B$", "The second half of Theorem 6.1."),
    "raised": ("$E$", r"LA.2: $e^{i-a}$ takes $f^i\phi_n$ to this multiple of $f^a\phi_n$."),
    "half_weyl": ("$U$", r"The coordinate of $\exp(f)\exp(-e)\,f^i\phi_n$ at $f^a\phi_n$."),
    "weyl": ("$W$", r"The same for $w=\exp(-e)\exp(f)\exp(-e)$."),
    "permanent": ("per", "(2.4) and (2.5): the products of determinants, over all pairings of two monomials' factors."),
    "partial_projector": ("$Q$", "The product (10.4) over the first $r$ summands, with $M$ from Proposition 10.1."),
    "projector_entry": ("$P$", "The whole product (10.4)."),
    "six_j": (
        "$R$",
        "Racah's formula for the 6j symbol, with binomials in place of factorials. The $A$ are the sums of the spins "
        "over its four triads, and the $B$ over two of its three columns.",
    ),
    "six_j_sum": ("$Z$", "An abbreviation for the lemmas: the sum in Racah's formula, scaled to an integer."),
    "nine_j": (
        "$X$",
        "The 9j symbol, as a sum over three 6j symbols. Its doubled labels are $a,b,a+b-2k$ in the first row, "
        "$d,e,d+e-2l$ in the second, and $a+d-2m,b+e-2n,a+b+d+e-2q$ in the third.",
    ),
}
"""For each function that the kernel defines, its letter and what the definition says."""
SERIES = "the binomial series (4.6)"


def name_of(key: str) -> str:
    claim, _, statement = key.partition("/")
    if claim in CLAIMS:
        return claim if statement == "identity" or len(CLAIMS[claim].statements) == 1 else f"{claim} ({statement})"
    if key.startswith(DEFINITION):
        return f"the definition of {MEANINGS[statement][0]}"
    return f"the lemma “{statement}”" if key.startswith(LEMMA) else claim


def foundations(functions: frozenset[str]) -> list[str]:
    """What a theorem rests on, in prose."""
    letters = [MEANINGS[function][0] for function in DEFINITIONS if function in functions]
    found = [f"the definition{'s' * (len(letters) > 1)} of {', '.join(letters)}"] if letters else []
    return found + [SERIES] * (BINOMIAL_SERIES in functions)


def _sum_steps(step: Step, depth: int, latex: Latex) -> list[ProofStep]:
    x = latex(step.sum)
    text = f"Write what is left as one sum over all integers ${x}$"
    text += "".join(
        f", with ${x}\\to {latex(index)}$ in the sum at $({latex(at)})$" for at, index in step.indices.items()
    )
    text += f", counting terms outside any sum at ${x}={latex(step.at)}$" if step.at else ""
    steps, over = [ProofStep(depth, f"{text}. Go on with its summand.")], latex(step.over or "0, 0")
    if step.telescope:
        text = f"Subtract $G({x}+1)-G({x})$, which adds up to zero. $G$ is zero outside $[{over}]$, and inside it is"
        steps.append(ProofStep(depth, text, f"G({x})={latex(step.telescope)}"))
    if step.exchange:
        text = rf"Subtract $\sum_y(F(x,y)-F(y,x))$, which adds up to zero. Both variables range over $[{over}]$, and"
        steps.append(ProofStep(depth, text, f"F(x,y)={latex(step.exchange)}"))
    return steps


def _steps(key: str, steps: tuple[Step, ...], depth: int, latex: Latex) -> list[ProofStep]:
    found: list[ProofStep] = []
    for before, step in zip((None, *steps), steps, strict=False):
        found += [ProofStep(depth, "Elsewhere:")] if before and before.when and not step.when else []
        source = (
            "the induction hypothesis" if key in (step.use, step.rewrite) else name_of(step.use or step.rewrite or key)
        )
        at = f" at $({latex(step.at)})$" if step.at else ""
        if step.when:
            found += [ProofStep(depth, f"Where ${latex(step.when)}$:"), *_steps(key, step.then, depth + 1, latex)]
        elif step.use:
            index = f", with its summation index replaced by ${latex(step.index)}$" if step.index else ""
            plain = step.times in ("1", "-1")
            text = f"{'Add' if step.times == '-1' else 'Subtract'} {source}{at}{index}{'.' if plain else ', times'}"
            found.append(ProofStep(depth, text, None if plain else latex(step.times)))
        elif step.rewrite:
            found.append(ProofStep(depth, f"Rewrite by {source}{at}{', read backwards' * step.backwards}."))
        else:
            found += _sum_steps(step, depth, latex)
    otherwise = "Elsewhere, what" if steps and steps[-1].when else "What"
    return [*found, ProofStep(depth, f"{otherwise} is left is zero, as a polynomial in each region.")]


def view(key: str, proved: Proved, is_users: bool = False) -> Proof:
    """A user's own words stay text, and their statement heads the page already."""
    certificate, latex = proved.certificate, partial(typesetting.latex, primes=not is_users)
    idea = [f"By induction on ${latex(certificate.induction)}$."] if certificate.induction else []
    idea += [certificate.idea.replace("$", r"\$") if is_users else certificate.idea]
    if certificate.presupposes:
        idea += [f"That it means what it says rests on {', '.join(map(name_of, certificate.presupposes))}."]
    proof = Proof(key, proved.regions, " ".join(idea).strip(), _steps(key, certificate.steps, 0, latex))
    if key.startswith(LEMMA):
        proof.statement = f"{latex(certificate.left)}={latex(certificate.right)}"
        proof.given = latex(certificate.given) if certificate.given else None
        if "second_sum" in called(str(certificate.left)) | called(str(certificate.right)):
            proof.idea += " $T$ is the sum of Proposition 9.2."
    return proof


def definitions(proved: Mapping[str, Proved]) -> list[Proof]:
    """Those that were used. The one that needs a solution has its proof."""
    found, latex = [], typesetting.latex
    for function, definition in DEFINITIONS.items():
        if outcome := proved.get(key := DEFINITION + function):
            proof = view(key, outcome) if outcome.regions else Proof(key, 0, "", [])
            proof.idea = f"{MEANINGS[function][1]} {proof.idea}".strip()
            proof.statement, proof.given = (
                f"{latex(definition.left)}={latex(definition.right)}",
                latex(definition.given) if definition.given else None,
            )
            found.append(proof)
    return found


def _reached(keys: list[str], proved: Mapping[str, Proved], through: Callable[[str], bool]) -> list[str]:
    found = list(keys)
    for key in found:
        found += [name for name in proved[key].certificate.cited if through(name) and name not in found]
    return found


def with_lemmas(keys: list[str], proved: Mapping[str, Proved]) -> list[str]:
    """The statements, then the lemmas that they reach without passing through another claim or a definition."""
    return _reached(keys, proved, lambda name: name.startswith(LEMMA))


def graph(keys: list[str], proved: Mapping[str, Proved]) -> dict[str, list[str]]:
    """What each claim, lemma or definition cites, with the statements of one claim taken together."""

    def node(key: str) -> str:
        if key.endswith("/own") and key.removesuffix("/own") in CLAIMS:
            return key.replace("/own", " (yours)")
        return key if key.startswith((LEMMA, DEFINITION)) else key.partition("/")[0]

    found: dict[str, set[str]] = {}
    for key in _reached(keys, proved, lambda _: True):
        found.setdefault(node(key), set()).update(set(map(node, proved[key].certificate.cited)) - {node(key)})
    return {name: sorted(sources) for name, sources in sorted(found.items())}
