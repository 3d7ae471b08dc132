"""The seeded faults of the recoupling suite. As in `faults.py`, a docstring describes each in the report."""

from typing import Any

from cg_verify.claims.recoupling.theory import NINE_J_GROUP, SIX_J_GROUP, Recoupling
from cg_verify.claims.theory import Theory
from cg_verify.oracle import Sl2
from cg_verify.reference.pi_root import PiRoot
from cg_verify.reference.recoupling_kernel import nine_j_square, six_j_square
from cg_verify.reference.signed_root import root_of


class MissingPhase(Recoupling):
    """The 6j symbol lacks the phase (−1)^(a+b+d+e), and so is Racah's W."""

    def wigner_6j(self, *labels: int) -> Any:
        a, b, _, d, e, _ = labels
        return super().wigner_6j(*labels) * self.sign((a + b + d + e) // 2)


class UnitarySymbol(Recoupling):
    """The 6j symbol has the extra factor √((2c+1)(2f+1))."""

    def wigner_6j(self, *labels: int) -> Any:
        return super().wigner_6j(*labels) * self.root((labels[2] + 1) * (labels[5] + 1))


class OneWrongSymbol(Recoupling):
    """{1/2 1/2 1; 1 1 1/2} is 1/3 instead of −1/3."""

    def wigner_6j(self, *labels: int) -> Any:
        return super().wigner_6j(*labels) * (-1 if labels == (1, 1, 2, 2, 2, 1) else 1)


class UncheckedParity(Recoupling):
    """Where all labels are equal, 6j and 9j symbols do not ask whether each triad has a whole sum."""

    def wigner_6j(self, *labels: int) -> Any:
        return root_of(*six_j_square(*labels)) if min(labels) == max(labels) else super().wigner_6j(*labels)

    def wigner_9j(self, *labels: int) -> Any:
        return root_of(*nine_j_square(*labels)) if min(labels) == max(labels) else super().wigner_9j(*labels)


class UnsignedW(Recoupling):
    """W is the 6j symbol, without its phase."""

    def racah_w(self, *labels: int) -> Any:
        a, b, c, d, e, f = labels
        return self.wigner_6j(a, b, e, d, c, f)


class NormalisedSymbol(Recoupling):
    """The 9j symbol has the extra factor √((2c+1)(2f+1)(2g+1)(2h+1))."""

    def wigner_9j(self, *labels: int) -> Any:
        _, _, c, _, _, f, g, h, _ = labels
        return super().wigner_9j(*labels) * self.root((c + 1) * (f + 1) * (g + 1) * (h + 1))


class MissingHalfSpinSign(Recoupling):
    """The 9j symbol's sum over x lacks the sign (−1)^2x."""

    def wigner_9j(self, *labels: int) -> Any:
        return super().wigner_9j(*labels) * self.sign(labels[0] + labels[8])


class WrongCouplingPhase(Recoupling):
    """Clebsch-Gordan coefficients and 3j symbols have an extra sign where m1 < 0 and j3 > 0."""

    def cg(self, a: int, b: int, c: int, x: int, y: int) -> Any:
        return super().cg(a, b, c, x, y) * (-1 if x < 0 and c else 1)

    def wigner_3j(self, *labels: int) -> Any:
        return super().wigner_3j(*labels) * (-1 if labels[3] < 0 and labels[2] else 1)


class ConjugatedHarmonic(Recoupling):
    """The Gaunt coefficient has its third harmonic conjugated."""

    def gaunt(self, *labels: int) -> PiRoot:
        value = super().gaunt(*labels[:5], -labels[5])
        return -value if labels[5] % 2 else value


class SignedRealHarmonics(Recoupling):
    """The real harmonics with m < 0 keep the Condon-Shortley phase (−1)^m."""

    def real_gaunt(self, *labels: int) -> PiRoot:
        value = super().real_gaunt(*labels)
        return -value if sum(m for m in labels[3:] if m < 0) % 2 else value


class ShortSum(Recoupling):
    """Every sum stops one term early."""

    @staticmethod
    def sum(first: int, last: int, term: Any) -> Any:
        return Theory.sum(first, last - 1, term)

    def total(self, terms: Any) -> Any:
        return super().total([term for term in terms if term][:-1])


class RepeatedSymmetry(Recoupling):
    """Each list of symmetries has the identity in place of its last element."""

    six_j_group = (*SIX_J_GROUP[:-1], SIX_J_GROUP[0])
    nine_j_group = (*NINE_J_GROUP[:-1], NINE_J_GROUP[0])


class _WrongE(Sl2):
    def e(self, n: int, i: int) -> tuple[int, int]:
        return i - 1, i * (n - i + 2)


class WrongEAction(Recoupling):
    """In the oracle, e multiplies by i(n−i+2) instead of i(n−i+1)."""

    sl2 = _WrongE()


THEORIES = (
    *(MissingPhase, UnitarySymbol, OneWrongSymbol, UncheckedParity, UnsignedW, NormalisedSymbol, MissingHalfSpinSign),
    *(WrongCouplingPhase, ConjugatedHarmonic, SignedRealHarmonics, ShortSum, RepeatedSymmetry, WrongEAction),
)
