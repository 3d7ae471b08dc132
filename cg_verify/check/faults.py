"""Seeded faults: small mistakes that show that every claim can fail.

Each is a theory with one thing wrong. Its name is its id, and its docstring describes it in the report.
"""

import re
from dataclasses import dataclass
from typing import Any

from cg_verify.check import recoupling_faults
from cg_verify.check.blocks import Block, grid, sweep
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.tally import Tally
from cg_verify.claims.theory import Theory
from cg_verify.oracle import Sl2

FAULT_WEIGHT, RECOUPLING_FAULT_WEIGHT = 3, 2
FAULTS: dict[str, type[Theory]] = {}
"""Those of the paper's suite."""


def _id_of(theory: type[Theory]) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", "-", theory.__name__).lower()


def fault(theory: type[Theory]) -> type[Theory]:
    FAULTS[_id_of(theory)] = theory
    return theory


def faults_of(settings: CheckSettings) -> dict[str, type[Theory]]:
    return FAULTS if settings.is_paper else {_id_of(theory): theory for theory in recoupling_faults.THEORIES}


@fault
class WrongSign(Theory):
    """c has an extra factor (−1)^i."""

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self.sign(i) * super().coordinate(m, n, k, i, j)


@fault
class WrongScale(Theory):
    """Every c with k > 0 is doubled."""

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return super().coordinate(m, n, k, i, j) * (2 if k else 1)


@fault
class OneWrongEntry(Theory):
    """c(2, 3, 1; 1, 1) is 0 instead of −1."""

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return super().coordinate(m, n, k, i, j) + ((m, n, k, i, j) == (2, 3, 1, 1, 1))


@fault
class MissingLastWeight(Theory):
    """c is zero at the lowest weight: the range (3.1) ends one step early."""

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return super().coordinate(m, n, k, i, j) if i + j < m + n - k else 0


@fault
class SwappedFactors(Theory):
    """For m > n the two factors are exchanged without the sign (−1)^k."""

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return super().coordinate(m, n, k, i, j) if m <= n else super().coordinate(n, m, k, j, i)


@fault
class UnrotatedCoefficient(Theory):
    """C is taken at (m−i, n−j) instead of (i, j)."""

    def rational_cg(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return super().rational_cg(m, n, k, m - i, n - j)


@fault
class WrongPhase(Theory):
    """C′ has the extra phase (−1)^k."""

    def unitary(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return super().unitary(m, n, k, i, j) * self.sign(k)


@fault
class UnscaledUnitary(Theory):
    """C′ is taken to be the rational C."""

    def unitary(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self.rational_cg(m, n, k, i, j)


@fault
class WrongWeylMatrix(Theory):
    """The matrix w lacks its minus sign."""

    weyl_matrix = ((0, 1), (1, 0))


@fault
class OffByOneBound(Theory):
    """Every sum stops one term early."""

    @staticmethod
    def sum(first: int, last: int, term: Any) -> Any:
        return Theory.sum(first, last - 1, term)

    def dot(self, first: int, last: int, left: Any, right: Any) -> Any:
        return super().dot(first, last - 1, left, right)


@fault
class WrongBinomial(Theory):
    """A binomial coefficient is 1 instead of 0 when its lower entry is −1."""

    @staticmethod
    def binom(a: int, b: int) -> Any:
        return 1 if b == -1 else Theory.binom(a, b)


@fault
class WrongD(Theory):
    """D has binom(m+n−k, k) in place of binom(m+n−k+1, k)."""

    def D(self, m: int, n: int, k: int) -> Any:
        return self.binom(m + n - k, k) * self.binom(m + n - 2 * k, m - k)


@fault
class WrongFactorial(Theory):
    """a! is computed as (a+1)!."""

    @staticmethod
    def factorial(a: int) -> Any:
        return Theory.factorial(a + 1)


@fault
class WrongRacahSum(Theory):
    """Racah's sum has the extra sign (−1)^k."""

    def racah_sum(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self.sign(k) * super().racah_sum(m, n, k, i, j)


@fault
class WrongHighestWeight(Theory):
    """Proposition 4.1's formula lacks its alternating sign."""

    def highest_weight_coordinate(self, m: int, n: int, k: int, l: int) -> Any:
        return abs(super().highest_weight_coordinate(m, n, k, l))


@fault
class WrongSeries(Theory):
    """The generating function has (1−y) in place of (1+y) at the highest weight."""

    def series(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return super().series(m, n, k, i, j) * (self.sign(i) if i + j == k else 1)


@fault
class RepeatedColumn(Theory):
    """Pascal's algorithm writes its first column twice."""

    def coordinate_matrix(self, m: int, n: int, k: int) -> Any:
        return [[row[0], *row] for row in super().coordinate_matrix(m, n, k)]


@fault
class WrongReggeFactor(Theory):
    """The sign (−1)^(m+n−k) goes to the even symmetries instead of the odd ones."""

    def regge_sign(self, odd: bool, total: int) -> Any:
        return super().regge_sign(not odd, total)


@fault
class WrongReggeSymbol(Theory):
    """The Regge symbol has m in place of m−i."""

    def regge_symbol(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return (*super().regge_symbol(m, n, k, i, j)[:6], m, n - j, i + j - k)


@fault
class WrongTableRow(Theory):
    """Table 1 repeats the row R23 under the name Transpose."""

    table = Theory.table | {"Transpose": Theory.table["R23"]}


@fault
class HalfTheGroup(Theory):
    """Regge's group lacks its transposed elements."""

    group = Theory.group[:36]


@fault
class UnscaledProjector(Theory):
    """Each projector is twice what it should be."""

    def projector(self, m: int, n: int, k: int, p: int) -> Any:
        return [[2 * entry for entry in row] for row in super().projector(m, n, k, p)]


@fault
class WrongMultinomial(Theory):
    """A multinomial coefficient is the product of two binomials with the same upper entry."""

    def multinomial(self, total: int, a: int, b: int) -> Any:
        return self.binom(total, a) * self.binom(total, b)


@fault
class SymmetricForm(Theory):
    """The invariant form lacks its sign (−1)^i."""

    def form(self, n: int, a: int, b: int) -> Any:
        return abs(super().form(n, a, b))


@fault
class WrongEigenvalue(Theory):
    """The eigenvalue (10.6) has p−k+2 in place of p−k+1."""

    def eigenvalue(self, m: int, n: int, k: int, p: int) -> Any:
        return (m + n - p - k) * (p - k + 2)


@fault
class WrongTridiagonal(Theory):
    """The tridiagonal formula has its two off-diagonal terms exchanged."""

    def tridiagonal(self, m: int, n: int, i: int, j: int) -> Any:
        return super().tridiagonal(m, n, i, j)[::-1]


class _WrongE(Sl2):
    def e(self, n: int, i: int) -> tuple[int, int]:
        return i - 1, i * (n - i + 2)


class _WrongF(Sl2):
    def f(self, n: int, i: int) -> tuple[int, int]:
        return i + 1, 1


class _WrongH(Sl2):
    def h(self, n: int, i: int) -> tuple[int, int]:
        return i, n - i


@fault
class WrongEAction(Theory):
    """e multiplies by i(n−i+2) instead of i(n−i+1)."""

    sl2 = _WrongE()


@fault
class WrongFAction(Theory):
    """f does not kill the lowest weight vector."""

    sl2 = _WrongF()


@fault
class WrongHAction(Theory):
    """h multiplies by n−i instead of n−2i."""

    sl2 = _WrongH()


@dataclass(frozen=True)
class FaultRun(Block):
    """The statements against one fault, each until it gives two different sides."""

    fault: str

    @property
    def cost(self) -> float:
        return 3000.0 * len(self.keys)

    def run(self) -> dict[str, Tally]:
        caught: dict[str, Tally] = {}
        theory, most = faults_of(self.settings)[self.fault], None if self.settings.is_paper else RECOUPLING_FAULT_WEIGHT
        for due, m, n in grid(self.statements, most or FAULT_WEIGHT):
            tallies = sweep({key: each for key, each in due.items() if key not in caught}, theory(), m, n, most)
            caught |= {key: tally for key, tally in tallies.items() if tally.failures}
        return caught
