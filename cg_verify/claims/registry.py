"""Every claim, in the paper's order, and how to find them by name."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from cg_verify.claims import (
    section02,
    section03,
    section04,
    section04_duality,
    section05,
    section06,
    section07,
    section08,
    section08_group,
    section09,
    section10,
)
from cg_verify.claims.claim import Claim, Statement
from cg_verify.errors import InputError, suggestion

SECTIONS: dict[str, tuple[Claim, ...]] = {
    "2. Definitions and notation": section02.CLAIMS,
    "3. Tensor products": section03.CLAIMS,
    "4. Generating functions for weight vectors": section04.CLAIMS + section04_duality.CLAIMS,
    "5. Example": section05.CLAIMS,
    "6. Algorithm with Pascal's recurrence": section06.CLAIMS,
    "7. Recurrence relations": section07.CLAIMS,
    "8. Regge symmetries": section08.CLAIMS + section08_group.CLAIMS,
    "9. Normalization": section09.CLAIMS,
    "10. Projection operator methods": section10.CLAIMS,
}
CLAIMS = {claim.id: claim for claims in SECTIONS.values() for claim in claims}
SECTION_OF = {claim.id: section for section, claims in SECTIONS.items() for claim in claims}

STATEMENTS: dict[str, Statement] = {
    claim.key(statement): statement
    for claim in CLAIMS.values()
    for statement in (*claim.checks, *(s for r in claim.remarks for s in (r.printed, r.corrected)))
    if statement
}
"""By key, such as "eq-7.1/identity". Keys are what is sent to worker processes."""


def select(patterns: Iterable[str]) -> list[Claim]:
    """The claims that match any of the ids or shell patterns, or all if none is given.

    >>> [claim.id for claim in select(["eq-4.1?, table-1"])]
    ['eq-4.13', 'eq-4.14', 'eq-4.15', 'table-1']
    """
    patterns = list(patterns)
    if not patterns:
        return list(CLAIMS.values())
    chosen: set[str] = set()
    for pattern in " ".join(patterns).replace(",", " ").split() or [""]:
        matches = {name for name in CLAIMS if fnmatchcase(name, pattern.lower())}
        if not matches:
            hint = suggestion(pattern, CLAIMS)
            raise InputError(f"no claim matches {pattern!r}.{hint} `cg-verify list claims` shows them all.")
        chosen |= matches
    return [claim for name, claim in CLAIMS.items() if name in chosen]
