"""Every claim of the suite."""

from cg_verify.claims.recoupling import gaunt, nine_j, six_j, six_j_identities
from cg_verify.claims.recoupling.theory import Recoupling
from cg_verify.claims.suite import Suite

RECOUPLING = Suite(
    {
        "The 6j symbol and Racah's W": six_j.CLAIMS,
        "Identities of 6j symbols": six_j_identities.CLAIMS,
        "The 9j symbol": nine_j.CLAIMS,
        "Gaunt coefficients": gaunt.CLAIMS,
    },
    "`cg-verify list claims --suite recoupling` shows them all.",
    Recoupling,
)
