"""The values that relations are written in."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import starmap
from operator import mul
from typing import Any

from gmpy2 import mpq

from cg_verify import reference
from cg_verify.oracle import Decomposition, Module, Sl2, Vector, polynomials
from cg_verify.reference import projectors, regge, series
from cg_verify.reference.coupling import doubled_cg
from cg_verify.reference.formulas import Formulas, Number
from cg_verify.reference.indices import Indices, in_range
from cg_verify.reference.surds import Surd

Row = tuple[Any, ...]
"""A function and some indices. Its entry x is function(v, *indices, x)."""

REMEMBERED = 1 << 17
WHOLE_BLOCK = 1 << 20
"""Orthogonality goes through all the values of V(m) ⊗ V(n) many times. This holds them up to weight 100."""
ROWS = 1 << 15
SHARED = (
    *("binom", "multinomial", "D", "first_sum", "second_sum", "racah_sum", "series"),
    *("wigner_formula", "racah_formula", "unitary", "regge_point"),
)
"""Methods whose values several claims ask for."""


class Theory(Formulas):
    """The paper's formulas, the reference's values and the oracle, in exact arithmetic.

    Every relation takes one of these as `v`, and gets all its numbers from it. A subclass therefore
    decides what a claim is judged on: someone else's code, a seeded fault, floats or symbols.
    An instance remembers its values, so it should live for one block of work.
    """

    sl2 = Sl2()
    table = regge.TABLE
    group = regge.regge_group()
    weyl_matrix = ((0, -1), (1, 0))

    def __init__(self, digits: int = 100) -> None:
        self.digits = digits
        self.minima: dict[str, int] = {}
        self.c = lru_cache(WHOLE_BLOCK)(self._c)
        self.C = lru_cache(WHOLE_BLOCK)(self._C)
        self.I = lru_cache(REMEMBERED)(self._I)
        for name in SHARED:
            setattr(self, name, lru_cache(REMEMBERED)(getattr(self, name)))
        self.oracle = lru_cache(2)(lambda m, n: Decomposition(self.sl2, m, n))
        self.pascal = lru_cache(2)(self.coordinate_matrix)
        self.rotated_pascal = lru_cache(2)(self.rational_cg_matrix)
        self.row = lru_cache(ROWS)(self._row)
        self.regge_points = lru_cache(1)(self._regge_points)
        self.P = lru_cache(1024)(self.projector)
        self.weyl_image = lru_cache(1024)(lambda n, i: self.module(n).w(self.module(n).basis(i)))
        self.derived = lru_cache(4)(lambda build: build(self))

    # The values under test. These three are asked for inside (3.1) only.

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        return reference.coordinate(m, n, k, i, j)

    def rational_cg(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        return mpq(reference.rational_cg(m, n, k, i, j))

    def unitary(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        return doubled_cg(*Indices(m, n, k, i, j).labels())

    def _c(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        return self.coordinate(m, n, k, i, j) if in_range(m, n, k, i, j) else 0

    def _C(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        return self.rational_cg(m, n, k, i, j) if in_range(m, n, k, i, j) else 0

    def c_afresh(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """c, to compare with C. The reference makes both from one sum, so this is Proposition 4.7's plain one."""
        return self.first_sum(m, n, k, i, j)

    def _I(self, entries: regge.Symbol) -> Number:
        """The invariant I(R) of a Regge symbol, times (m+n−k)! so that it is an integer."""
        t = regge.indices_of_symbol(entries)
        return self.regge_weight(*t) * self.c(*t)

    def dot(self, first: int, last: int, left: Row, right: Row) -> Number:
        """The sum of left(x) · right(x) from first to last. Orthogonality pairs every row with many others."""
        return sum(map(mul, self.row(first, last, left), self.row(first, last, right)))

    def _row(self, first: int, last: int, row: Row) -> list[Number]:
        entry, *indices = row
        return [entry(self, *indices, x) for x in range(first, last + 1)]

    def regge_point(self, m: int, n: int, k: int, i: int, j: int) -> tuple[regge.Symbol, tuple[Number, Number]]:
        """The symbol R, and sgn(g)^(m+n−k) I(R) for an even and for an odd g. All 72 symmetries share these."""
        R, total = regge.symbol(m, n, k, i, j), m + n - k
        return R, (self.regge_sign(False, total) * self.I(R), self.regge_sign(True, total) * self.I(R))

    def _regge_points(self, points: tuple[tuple[int, ...], ...]) -> tuple[Sequence[Any], Sequence[Any]]:
        """`regge_point` at each point, column by column."""
        symbols, signed = zip(*starmap(self.regge_point, points), strict=True)
        return symbols, tuple(zip(*signed, strict=True))

    @staticmethod
    def between(first: int, value: int, last: int) -> Number:
        return int(first <= value <= last)

    @staticmethod
    def combined(operation: Callable[[Number, Number], Number], left: Number, right: Number) -> Number:
        """A sum, difference or product in a written formula. For a user's formula, its cost is counted here."""
        return operation(left, right)

    def power(self, base: Number, exponent: int) -> Number:
        return mpq(base) ** exponent

    def summable(self, value: Number) -> Number:
        """The same number, in a form that can be added to others if it is a root."""
        return Surd.of(value)

    # What the paper constructs step by step. Here that is done by code, and in a proof by a definition.

    def lowered(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        """A coordinate of f^(i+j−k) φ_mnk."""
        return self.oracle(m, n).c(k, i, j)

    def pascal_entry(self, m: int, n: int, k: int, i: int, q: int) -> Number:
        return self.pascal(m, n, k)[i][q]

    def rotated_entry(self, m: int, n: int, k: int, i: int, q: int) -> Number:
        return self.rotated_pascal(m, n, k)[i][q]

    def raised(self, n: int, a: int, i: int) -> Number:
        """The power i−a of e takes f^i φ_n to this multiple of f^a φ_n."""
        return math.prod(self.sl2.e(n, step)[1] for step in range(a + 1, i + 1))

    def weyl(self, n: int, a: int, i: int) -> Number:
        """The coordinate of w f^i φ_n at f^a φ_n."""
        return self.weyl_image(n, i)[a,]

    def permanent(self, n: int, i: int, a: int) -> Number:
        return polynomials.permanent(n, i, a)

    def projector_entry(self, m: int, n: int, k: int, p: int, a: int, b: int) -> Number:
        """Rows and columns go by the i of their basis vectors."""
        first = max(0, p - n)
        return self.P(m, n, k, p)[a - first][b - first]

    # The rest of the reference.

    def coordinate_matrix(self, m: int, n: int, k: int) -> projectors.Matrix:
        return reference.coordinate_matrix(m, n, k)

    def rational_cg_matrix(self, m: int, n: int, k: int) -> projectors.Matrix:
        return reference.rational_cg_matrix(m, n, k)

    def projector(self, m: int, n: int, k: int, p: int) -> projectors.Matrix:
        return projectors.projector(self, m, n, k, p)

    def series(self, m: int, n: int, k: int, i: int, j: int) -> Number:
        return series.coefficient(m, n, k, i, j)

    def regge_symbol(self, m: int, n: int, k: int, i: int, j: int) -> regge.Symbol:
        return regge.symbol(m, n, k, i, j)

    def regge_sign(self, odd: bool, total: int) -> Number:
        return self.sign(total) if odd else 1

    # Vectors.

    def module(self, *weights: int, action: Sl2 | None = None) -> Module:
        return Module(action or self.sl2, *weights)

    def weight_vector(self, m: int, n: int, k: int, p: int) -> Vector:
        """f^(p−k) φ_mnk, put together from the coordinates under test."""
        return Vector.of(((i, p - i), self.c(m, n, k, i, p - i)) for i in projectors.weight_basis(m, n, p))

    def begin(self) -> None:
        """Start on another statement, which must ask for its values itself so that `uses` counts them."""
        self.minima = {}
        self.row.cache_clear()

    def observe(self, name: str, value: int) -> None:
        """Keep the smallest value seen under this name, for the report."""
        self.minima[name] = min(value, self.minima.get(name, value))

    def uses(self) -> int:
        """How often someone else's code has been asked for a value, remembered ones included."""
        return 0
