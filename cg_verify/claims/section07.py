"""Section 7: recurrence relations.

Each recurrence is written for any reading `c` of the coordinates: as zero outside (3.1), or from the
generating function there.
"""

from collections.abc import Callable
from typing import Any

from cg_verify.claims.claim import Claim, Condition, Remark, Statement, identity
from cg_verify.claims.domains import INDICES
from cg_verify.claims.theory import Theory
from cg_verify.reference.indices import in_range

Coordinates = Callable[..., Any]
RightSide = Callable[[Coordinates, int, int, int, int, int], Any]

BELOW_THE_TOP = Condition("i+j>k", lambda m, n, k, i, j: i + j > k)
METHOD = "Both sides are evaluated with $c$ read as zero outside (3.1)."


def pascal(c: Coordinates, m: int, n: int, k: int, i: int, j: int) -> Any:
    return c(m, n, k, i, j - 1) + c(m, n, k, i - 1, j)


def lower_m(c: Coordinates, m: int, n: int, k: int, i: int, j: int) -> Any:
    return c(m - 1, n, k, i, j) + c(m - 1, n - 1, k - 1, i, j - 1)


def lower_n(c: Coordinates, m: int, n: int, k: int, i: int, j: int) -> Any:
    return c(m, n - 1, k, i, j) - c(m - 1, n - 1, k - 1, i - 1, j)


def lower_both(c: Coordinates, m: int, n: int, k: int, i: int, j: int) -> Any:
    return c(m - 1, n, k, i - 1, j) + c(m, n - 1, k, i, j - 1)


def raise_k(c: Coordinates, m: int, n: int, k: int, i: int, j: int) -> Any:
    return c(m + 1, n, k + 1, i, j) - c(m, n + 1, k + 1, i, j)


def reverse(v: Theory, m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
    c, q = v.c, i + j - k
    return (
        (q + 1) * (m + n - 2 * k - q) * c(m, n, k, i, j),
        (i + 1) * (m - i) * c(m, n, k, i + 1, j) + (j + 1) * (n - j) * c(m, n, k, i, j + 1),
    )


def continued(v: Theory) -> Coordinates:
    return lambda *t: v.c(*t) if in_range(*t) else v.series(*t)


def recurrence(
    number: str,
    title: str,
    place: str,
    latex: str,
    right: RightSide,
    condition: Condition,
    why: str,
    *notes: Remark,
) -> Claim:
    """A recurrence that needs a hypothesis. Those that leave (3.1) sideways have a second reading."""
    held = Statement("identity", "Under the hypothesis", INDICES, lambda v, *t: (v.c(*t), right(v.c, *t)), condition)
    statements: tuple[Statement, ...] = (held,)
    text = f"The recurrence needs a hypothesis that is not stated. It holds exactly if ${condition.latex}$. {why}"
    if condition is not BELOW_THE_TOP:
        everywhere = "Everywhere, with terms outside (3.1) read from the generating function (4.9)"
        statements += (Statement("series", everywhere, INDICES, lambda v, *t: (v.c(*t), right(continued(v), *t))),)
        text += " It holds everywhere if terms outside (3.1) are read from the generating function (4.9)."
    formula = (rf"c_{{m,n,k}}(i,j)={latex}",)
    needed = Statement(
        "needed",
        "Without the hypothesis the two sides differ",
        INDICES,
        lambda v, *t: (v.c(*t) == right(v.c, *t), False),
        Condition(rf"\lnot({condition.latex})", lambda *t: not condition.holds(*t)),
    )
    erratum = Remark(text, held.as_printed(), needed=needed)
    return Claim(f"eq-{number}", title, f"{place}, ({number})", formula, METHOD, statements, (), erratum, notes)


AT_THE_TOP = "At $i+j=k$, the highest weight vector, both terms on the right lie outside (3.1)."
SIDEWAYS = "Otherwise the first term on the right lies outside (3.1), where it is read as zero."
OUTER = "Proposition 7.3"

ADDED = Remark(
    "The proof adds (7.2) and (7.3), where the text says (7.1) and (7.2). Their last terms then cancel.",
    corrected=Statement(
        "sum-of-two",
        "(7.2) at $i-1$ plus (7.3) at $j-1$",
        INDICES,
        lambda v, m, n, k, i, j: (
            lower_m(v.c, m, n, k, i - 1, j) + lower_n(v.c, m, n, k, i, j - 1),
            lower_both(v.c, m, n, k, i, j),
        ),
        BELOW_THE_TOP,
    ),
)

CLAIMS = (
    recurrence(
        "7.1",
        "Pascal's recurrence",
        "Proposition 7.1",
        "c_{m,n,k}(i,j-1)+c_{m,n,k}(i-1,j)",
        pascal,
        BELOW_THE_TOP,
        AT_THE_TOP,
    ),
    Claim(
        "prop-7.2",
        "The reverse recurrence",
        "Proposition 7.2",
        (
            r"(i'+1)(m+n-2k-i')\,c_{m,n,k}(i,j)\qquad(i'=i+j-k)",
            r"=(i+1)(m-i)\,c_{m,n,k}(i+1,j)+(j+1)(n-j)\,c_{m,n,k}(i,j+1)",
        ),
        METHOD,
        identity(INDICES, reverse),
    ),
    recurrence(
        "7.2",
        "Outer recurrence in m",
        OUTER,
        "c_{m-1,n,k}(i,j)+c_{m-1,n-1,k-1}(i,j-1)",
        lower_m,
        Condition("i<m", lambda m, n, k, i, j: i < m),
        SIDEWAYS,
    ),
    recurrence(
        "7.3",
        "Outer recurrence in n",
        OUTER,
        "c_{m,n-1,k}(i,j)-c_{m-1,n-1,k-1}(i-1,j)",
        lower_n,
        Condition("j<n", lambda m, n, k, i, j: j < n),
        SIDEWAYS,
    ),
    recurrence(
        "7.4",
        "Outer recurrence in m and n",
        OUTER,
        "c_{m-1,n,k}(i-1,j)+c_{m,n-1,k}(i,j-1)",
        lower_both,
        BELOW_THE_TOP,
        AT_THE_TOP,
        ADDED,
    ),
    recurrence(
        "7.5",
        "Outer recurrence in k",
        OUTER,
        "c_{m+1,n,k+1}(i,j)-c_{m,n+1,k+1}(i,j)",
        raise_k,
        BELOW_THE_TOP,
        AT_THE_TOP,
    ),
)
