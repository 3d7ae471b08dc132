"""Section 8: the generators of Regge's group."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from cg_verify.claims.claim import Claim, Remark, Statement, identity
from cg_verify.claims.domains import BASIS_SQUARED, INDICES, ONCE, Point
from cg_verify.claims.theory import Theory
from cg_verify.reference.regge import MOVES, TABLE, closure, indices_of_symbol

GENERIC: Point = indices_of_symbol((0, 7, 5, 4, 2, 6, 8, 3, 1))
"""Indices whose symbol has nine different entries, so that a symmetry is known by its image there."""


class Generator(NamedTuple):
    """One of Propositions 8.1-8.4: left · c(image) = right · c, for the pair that `factors` gives."""

    image: Callable[..., Point]
    factors: Callable[..., tuple[Any, Any]]

    def relation(self, v: Theory, *t: int) -> tuple[Any, Any]:
        left, right = self.factors(v, *t)
        return left * v.c(*self.image(*t)), right * v.c(*t)


GENERATORS = {
    "8.1": Generator(TABLE["C12"], lambda v, m, n, k, i, j: (1, v.sign(k))),
    "8.2": Generator(
        lambda m, n, k, i, j: (m, n - k + i, i, k, i + j - k),
        lambda v, m, n, k, i, j: (v.binom(m - k + j, m - k), v.binom(m - k + j, m - i)),
    ),
    "8.3": Generator(
        TABLE["R13"],
        lambda v, m, n, k, i, j: (
            v.multinomial(m + n - k, m - k, n - k),
            v.sign(i) * v.multinomial(m + n - k, m - i, n - j),
        ),
    ),
    "8.4": Generator(
        TABLE["R23"],
        lambda v, m, n, k, i, j: (
            v.multinomial(m + n - k, i, j),
            v.sign(k) * v.multinomial(m + n - k, m - i, n - j),
        ),
    ),
}


def reached(maps: dict[str, Callable[..., Point]]) -> dict[Point, tuple[str, ...]]:
    """The images of the generic indices under the group that the maps generate, each with its word."""
    return closure(GENERIC, {name: partial(lambda move, t: move(*t), move) for name, move in maps.items()})


def is_the_move(name: str, v: Theory, *t: int) -> tuple[Any, Any]:
    return v.regge_symbol(*v.table[name](*t)), MOVES[name](v.regge_symbol(*t))


def weyl_action(v: Theory, n: int, i: int, i2: int) -> tuple[Any, Any]:
    """The coordinate at f^i2 φ_n."""
    return v.weyl(n, i2, i), v.delta(i2, n - i) * v.ratio(v.sign(i) * v.factorial(i), v.factorial(n - i))


def after_moves(v: Theory, names: str, t: Point) -> Point:
    for name in names.split():
        t = v.table[name](*t)
    return t


def as_titled(v: Theory, *t: int) -> tuple[Any, Any]:
    """Whether either order of the two moves is the index map."""
    return GENERATORS["8.2"].image(*t) in (after_moves(v, "Transpose R23", t), after_moves(v, "R23 Transpose", t)), True


TITLE = Remark(
    "The proposition is titled Transpose∘R23. Its index map is R23∘Transpose∘R23, and neither order of the two moves "
    "gives it.",
    Statement("as-titled", "The map of the title", INDICES, as_titled),
    Statement(
        "three-moves",
        "R23, Transpose and R23 again",
        INDICES,
        lambda v, *t: (after_moves(v, "R23 Transpose R23", t), GENERATORS["8.2"].image(*t)),
    ),
)


def same_indices(v: Theory, m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
    total = m + n - k
    factor = v.ratio(v.multinomial(total, m - i, n - j), v.multinomial(total, i, j) * v.D(m, n, k))
    return v.C(m, n, k, i, j), factor * v.c(m, n, k, i, j)


def generator(number: str, title: str, *formula: str, notes: tuple[Remark, ...] = ()) -> Claim:
    method = "The coordinate is computed afresh at the indices and at their image."
    statements = identity(INDICES, GENERATORS[number].relation)
    return Claim(f"prop-{number}", title, f"Proposition {number}", formula, method, statements, notes=notes)


CLAIMS = (
    Claim(
        "table-1",
        "The moves of the Regge symbol",
        "(8.1), Table 1",
        (r"R=\begin{Vmatrix}n-k&m-k&k\\i&j&m+n-i-j-k\\m-i&n-j&i+j-k\end{Vmatrix}",),
        "Each row of the table is applied to the indices. The symbol of the result must be the old symbol "
        "with the named rows or columns exchanged. The moves are then composed until nothing new appears.",
        (
            *(Statement(name, f"The row {name}", INDICES, partial(is_the_move, name)) for name in TABLE),
            Statement(
                "order",
                "The moves generate a group of order 72",
                ONCE,
                lambda v: (len(reached(v.table)), 72),
            ),
        ),
    ),
    generator("8.1", "C12: the tensor transpose", r"c_{n,m,k}(j,i)=(-1)^k\,c_{m,n,k}(i,j)"),
    generator(
        "8.2",
        "The modified transpose",
        r"\binom{m-k+j}{m-k}\,c_{m,\,n-k+i,\,i}(k,\,i+j-k)=\binom{m-k+j}{m-i}\,c_{m,n,k}(i,j)",
        notes=(TITLE,),
    ),
    generator(
        "8.3",
        "R13: the first and third rows",
        r"\binom{m+n-k}{m-k,\ n-k,\ k}\,c_{m',n',k'}(i,j)=(-1)^i\binom{m+n-k}{m-i,\ n-j,\ k'}\,c_{m,n,k}(i,j)",
        r"m'=n-k+i,\qquad n'=m-k+j,\qquad k'=i+j-k",
    ),
    generator(
        "8.4",
        "R23: the Weyl group",
        r"\binom{m+n-k}{i,\ j,\ *}\,c_{m,n,k}(m-i,n-j)=(-1)^k\binom{m+n-k}{m-i,\ n-j,\ *}\,c_{m,n,k}(i,j)",
    ),
    Claim(
        "eq-8.6",
        "The action of the Weyl element",
        "(8.6)",
        (
            r"w\,f^i\phi_n=(-1)^i\frac{i!}{(n-i)!}\,f^{n-i}\phi_n,"
            r"\qquad w=\left[\begin{matrix}0&-1\\1&0\end{matrix}\right]",
        ),
        r"The oracle builds $w=\exp(-e)\exp(f)\exp(-e)$ from the three power series, which are finite.",
        identity(BASIS_SQUARED, weyl_action, sample_bound=50),
    ),
    Claim(
        "cor-8.5",
        "C from c at the same indices",
        "Corollary 8.5",
        (r"C_{m,n,k}(i,j)=\frac{\binom{m+n-k}{m-i,\ n-j,\ *}\,c_{m,n,k}(i,j)}{\binom{m+n-k}{i,\ j,\ *}\,D(m,n,k)}",),
        "Both sides are evaluated as exact fractions.",
        identity(INDICES, same_indices),
    ),
)
