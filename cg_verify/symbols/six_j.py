"""6j symbols and Racah's W."""

import numpy as np

from cg_verify.reference.recoupling import SPINS, doubled_6j, doubled_w
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.symbols.symbol import Case, Draw
from cg_verify.symbols.triads import Recoupling

COST, COST_PER_TWO_J, COST_PER_TWO_J_SQUARED = 12.0, 0.2, 0.0002
"""The coefficients of `costs`, in microseconds. Released plans depend on them."""
ZERO_SEARCH_WIDTH = 16
"""How many values of two_j are searched for zeros, because not every one has a zero of the known kind."""


class SixJ(Recoupling):
    """The 6j symbol {j1 j2 j3; j4 j5 j6}."""

    title = "6j symbols"
    notation = "6j({0} {1} {2}; {3} {4} {5})"
    names = SPINS[:6]
    triads = (0, 1, 2), (0, 4, 5), (3, 1, 5), (3, 4, 2)
    exhaustive_two_j, default_max_j = 6, 300
    phases = "(-1)^(j1+j2+j4+j5)", "-1"
    scales = ("sqrt((2j3+1)(2j6+1))",)
    normalising = 2, 5
    natural_size = "1/sqrt((2a+1)(2b+1)) for the largest pair a, b that shares no triad"

    def exact(self, labels: Case) -> SignedRoot:
        return doubled_6j(*labels)

    def costs(self, cases: Cases) -> Floats:
        two_js = self.two_js(cases)
        return np.asarray(COST + two_js * (COST_PER_TWO_J + COST_PER_TWO_J_SQUARED * two_js))

    def zeros(self, draw: Draw) -> Cases:
        """Returns symbols {a b c; 1 c b} with a(a+1) = b(b+1) + c(c+1), which vanish."""
        a, b = np.meshgrid(
            range(draw.two_j, max(0, draw.two_j - ZERO_SEARCH_WIDTH), -1), range(1, draw.two_j), indexing="ij"
        )
        rest = a * (a + 2) - b * (b + 2)
        c = np.rint(np.sqrt(np.maximum(rest, 0) + 1)).astype(int) - 1
        cases = np.stack([a, b, c, np.full_like(a, 2), c, b], axis=-1)[c * (c + 2) == rest]
        return np.repeat(cases.astype(np.int64), 2, axis=0)


class RacahW(SixJ):
    """Racah's coefficient W(j1 j2 j3 j4; j5 j6) = (−1)^(j1+j2+j3+j4) {j1 j2 j5; j4 j3 j6}."""

    title = "Racah's W coefficients"
    notation = "W({0} {1} {2} {3}; {4} {5})"
    triads = (0, 1, 4), (0, 2, 5), (1, 3, 5), (2, 3, 4)
    phases = "(-1)^(j1+j2+j3+j4)", "-1"
    scales = ("sqrt((2j5+1)(2j6+1))",)
    normalising = 4, 5

    def exact(self, labels: Case) -> SignedRoot:
        return doubled_w(*labels)

    def zeros(self, draw: Draw) -> Cases:
        return super().zeros(draw)[:, [0, 1, 4, 3, 2, 5]]
