"""Every claim, in the paper's order, and the suites by name."""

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
from cg_verify.claims.claim import Claim
from cg_verify.claims.recoupling.registry import RECOUPLING
from cg_verify.claims.suite import Suite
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
PAPER = Suite(
    SECTIONS, "`cg-verify list claims` shows them all. For 6j, 9j and Gaunt coefficients, add --suite recoupling."
)
CLAIMS, STATEMENTS, SECTION_OF = PAPER.claims, PAPER.statements, PAPER.section_of
SUITES = {"paper": PAPER, "recoupling": RECOUPLING}


def suite_named(name: str) -> Suite:
    if not isinstance(name, str) or name not in SUITES:
        raise InputError(f"there is no suite {name!r}, only {' and '.join(SUITES)}.{suggestion(str(name), SUITES)}")
    return SUITES[name]
