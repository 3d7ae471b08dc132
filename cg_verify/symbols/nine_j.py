"""9j symbols."""

import numpy as np

from cg_verify.reference.recoupling import SPINS, doubled_9j
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.symbols.symbol import Case, Draw
from cg_verify.symbols.triads import Recoupling

COST, COST_PER_SIZE, COST_PER_SIZE_SQUARED = 30.0, 3.0, 0.04


class NineJ(Recoupling):
    """{j1 j2 j3; j4 j5 j6; j7 j8 j9}."""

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
        sizes = self.two_js(cases)
        return np.asarray(COST + sizes * (COST_PER_SIZE + COST_PER_SIZE_SQUARED * sizes))

    def zeros(self, draw: Draw) -> Cases:
        """Exchanging two rows multiplies the symbol by −1 to the sum of its labels. So two equal rows may cancel it."""
        cases = self.uniform(draw)
        cases[:, 3:6] = cases[:, :3]
        cases[:, 6:] &= ~1
        return np.asarray(cases[cases.sum(1) % 4 == 2])
