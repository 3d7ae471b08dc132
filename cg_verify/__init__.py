"""Exact Clebsch-Gordan coefficients, and a harness that checks the theory and other people's code.

The theory is that of Donley and Kim, *A rational theory of Clebsch-Gordan coefficients*.
Statement and equation numbers throughout the package are that paper's.
"""

from cg_verify.reference import (
    SignedRoot,
    clebsch_gordan,
    coordinate,
    coordinate_matrix,
    rational_cg,
    wigner_3j,
)

__version__ = "0.1.0"

__all__ = ["SignedRoot", "clebsch_gordan", "coordinate", "coordinate_matrix", "rational_cg", "wigner_3j"]
