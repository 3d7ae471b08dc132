"""sl(2) from its definition: a second route to every coefficient.

Only LA.1-3, the tensor rule (3.3) and the scale c(0, k) = binom(m, k) are taken from the paper.
Nothing is imported from the rest of the package.
"""

from cg_verify.oracle.decomposition import Decomposition
from cg_verify.oracle.module import Module, Sl2, Vector

__all__ = ["Decomposition", "Module", "Sl2", "Vector"]
