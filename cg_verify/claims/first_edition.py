"""The claims as a baseline of the first edition knows them: by their failing cases, and their statements' places.

Only what asks for coefficients is restored. Nothing else can fail on someone's code.
"""

from dataclasses import replace

from cg_verify.claims.claim import Claim, Condition
from cg_verify.claims.registry import SECTIONS
from cg_verify.claims.suite import Suite

_ADDED = ("eq-2.3", "eq-3.2", "eq-3.10", "eq-9.3")
_STATEMENTS = {"prop-3.1": ("basis", "dimensions"), "eq-10.4": ("orthogonal", "complete", "factored")}
_HYPOTHESES = {
    "eq-7.2": Condition(r"i<m\text{ and }k<m", lambda m, n, k, i, j: i < m and k < m),
    "eq-7.3": Condition(r"j<n\text{ and }k<n", lambda m, n, k, i, j: j < n and k < n),
}

INCOMPARABLE = frozenset((*_ADDED, *_STATEMENTS, *_HYPOTHESES))
"""The claims that ask for other values now, so that the same code can fail them in other cases."""


def _restored(claim: Claim) -> Claim:
    if names := _STATEMENTS.get(claim.id):
        checks = {statement.name: statement for statement in claim.checks}
        others = tuple(statement for statement in claim.cross_checks if statement.name not in names)
        return replace(claim, statements=tuple(checks[name] for name in names), cross_checks=others)
    if hypothesis := _HYPOTHESES.get(claim.id):
        first, *rest = claim.statements
        return replace(claim, statements=(replace(first, condition=hypothesis), *rest))
    return claim


FIRST_EDITION = Suite(
    {name: tuple(_restored(claim) for claim in claims if claim.id not in _ADDED) for name, claims in SECTIONS.items()},
    "The baseline is from a release with fewer claims.",
)
