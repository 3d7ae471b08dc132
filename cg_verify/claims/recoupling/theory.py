"""The values that the relations of this suite are written in."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import permutations, product
from typing import Any

from cg_verify.claims.recoupling.domains import labels_of_sums
from cg_verify.claims.theory import REMEMBERED, Theory
from cg_verify.oracle import couplings, sphere
from cg_verify.reference.coupling import doubled_3j, doubled_cg
from cg_verify.reference.formulas import Number
from cg_verify.reference.gaunt_coefficients import doubled_gaunt, doubled_real_gaunt
from cg_verify.reference.pi_root import PiRoot
from cg_verify.reference.recoupling import doubled_6j, doubled_9j, doubled_w
from cg_verify.reference.surds import Surd

SIX_J_GROUP = tuple(product(permutations(range(4)), permutations(range(3))))
"""The new order of the four sums over triads, and of the three over pairs of columns."""
NINE_J_GROUP = tuple(product((False, True), permutations(range(3)), permutations(range(3))))
"""Whether the symbol is transposed, and the new order of its rows and of its columns."""


class Recoupling(Theory):
    six_j_group = SIX_J_GROUP
    nine_j_group = NINE_J_GROUP

    def __init__(self, digits: int = 100) -> None:
        super().__init__(digits)
        for name in ("cg", "wigner_3j", "wigner_6j", "wigner_9j"):
            setattr(self, name, lru_cache(REMEMBERED)(getattr(self, name)))

    # The values under test.

    def cg(self, a: int, b: int, c: int, x: int, y: int) -> Number:
        """⟨a x, b y | c x+y⟩."""
        return doubled_cg(a, b, c, x, y, x + y)

    def wigner_3j(self, *labels: int) -> Number:
        return doubled_3j(*labels)

    def wigner_6j(self, *labels: int) -> Number:
        return doubled_6j(*labels)

    def six_j(self, *sums: int) -> Number:
        """The same by its seven sums. In a proof this is the function that the kernel defines."""
        return self.wigner_6j(*labels_of_sums(*sums))

    def racah_w(self, *labels: int) -> Number:
        return doubled_w(*labels)

    def wigner_9j(self, *labels: int) -> Number:
        return doubled_9j(*labels)

    def nine_j(self, a: int, b: int, d: int, e: int, k: int, l: int, m: int, n: int, q: int) -> Number:
        """The same at a point of NINE_DEPTHS. In a proof this is the function that the kernel defines."""
        rows = a, b, a + b - 2 * k, d, e, d + e - 2 * l
        return self.wigner_9j(*rows, a + d - 2 * m, b + e - 2 * n, a + b + d + e - 2 * q)

    def gaunt(self, *labels: int) -> PiRoot:
        return doubled_gaunt(*(2 * label for label in labels))

    def real_gaunt(self, *labels: int) -> PiRoot:
        return doubled_real_gaunt(*(2 * label for label in labels))

    # The oracle.

    def overlap(self, *labels: int) -> Number:
        """⟨(a b)c, d; e | a, (b d)f; e⟩."""
        return self.root(couplings.recoupling_square(self.sl2, *labels))

    def oracle_6j(self, *labels: int) -> Number:
        return self.root(couplings.six_j_square(self.sl2, *labels))

    def oracle_9j(self, *labels: int) -> Number:
        return self.root(couplings.nine_j_square(self.sl2, *labels))

    def integral(self, *labels: int) -> PiRoot:
        return PiRoot(self.root(sphere.gaunt_square(*labels)))

    def real_integral(self, *labels: int) -> PiRoot:
        return PiRoot(self.root(sphere.real_gaunt_square(*labels)))

    # Arithmetic.

    def phase(self, *labels: int) -> Number:
        """−1 to the sum of the spins, which must be whole."""
        half, is_odd = divmod(sum(labels), 2)
        if is_odd:
            raise ArithmeticError("the exponent of a phase is not whole")
        return self.sign(half)

    def total(self, terms: Iterable[Any]) -> Surd:
        return Surd(term for value in terms if value for term in Surd.of(value).terms.items())
