"""Every claim, in the paper's order."""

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
from cg_verify.claims.suite import Suite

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
PAPER = Suite(SECTIONS, "`cg-verify list claims` shows them all.")
CLAIMS, STATEMENTS, SECTION_OF = PAPER.claims, PAPER.statements, PAPER.section_of
