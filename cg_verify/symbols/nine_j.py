"""9j symbols."""

import numpy as np

from cg_verify.reference.recoupling import SPINS, doubled_9j
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.symbols.symbol import Case, Draw
from cg_verify.symbols.triads import Recoupling

COST, COST_PER_TWO_J, COST_PER_TWO_J_SQUARED = 30.0, 3.0, 0.04
"""The coefficients of `costs`, in microseconds. Released plans depend on them."""


class NineJ(Recoupling):
    """The 9j symbol {j1 j2 j3; j4 j5 j6; j7 j8 j9}."""

    title = "9j symbols"
    notation = "9j({0} {1} {2}; {3} {4} {5}; {6} {7} {8})"
    names = SPINS
    triads = (0, 1, 2), (3, 4, 5), (6, 7, 8), (0, 3, 6), (1, 4, 7), (2, 5, 8)
    exhaustive_two_j, default_max_j = 3, 100
    phases = "(-1)^(j1+j2+j3+j4+j5+j6+j7+j8+j9)", "(-1)^(2j9)", "-1"
    scales = ("sqrt((2j3+1)(2j6+1)(2j7+1)(2j8+1))",)
    normalising = 2, 5, 6, 7
    natural_size = "1/sqrt((2a+1)(2b+1)(2c+1)(2d+1)) for the largest four that share a row or a column with one label"

    def exact(self, labels: Case) -> SignedRoot:
        return doubled_9j(*labels)

    def costs(self, cases: Cases) -> Floats:
        two_js = self.two_js(cases)
        return np.asarray(COST + two_js * (COST_PER_TWO_J + COST_PER_TWO_J_SQUARED * two_js))

    def zeros(self, draw: Draw) -> Cases:
        """Draws symbols with two equal rows and an odd sum of labels.

        They vanish, because exchanging two rows multiplies the symbol by −1 to the power of that sum.
        """
        cases = self.uniform(draw)
        cases[:, 3:6] = cases[:, :3]
        cases[:, 6:] &= ~1  # two equal j couple only to an integer
        return np.asarray(cases[cases.sum(1) % 4 == 2])
