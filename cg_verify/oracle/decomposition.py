"""V(m) ⊗ V(n) split into its summands by exact linear algebra."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import mpq

from cg_verify.oracle.module import Key, Module, Sl2, Vector


def exact_matrix(columns: Sequence[Vector], basis: Sequence[Key]) -> Any:
    """The vectors as the columns of a sparse SymPy matrix over the rationals."""
    from sympy import QQ
    from sympy.polys.matrices import DomainMatrix

    row_of = {key: row for row, key in enumerate(basis)}
    entries: dict[int, dict[int, Any]] = {}
    for column, vector in enumerate(columns):
        for key, value in vector.items():
            entries.setdefault(row_of[key], {})[column] = QQ(int(value.numerator), int(value.denominator))
    return DomainMatrix(entries, (len(basis), len(columns)), QQ)


def plain_number(value: Any) -> Any:
    """One of SymPy's rationals as ours: an int where it is whole, else an mpq.

    SymPy computes with python-flint, gmpy2 or Python's integers, whichever it finds first, and their types do not
    mix. So numbers go to SymPy as ints, and come back through here.
    """
    top, bottom = int(value.numerator), int(value.denominator)
    return top if bottom == 1 else mpq(top, bottom)


class Decomposition:
    """The summands of V(m) ⊗ V(n). Each vector is computed when first asked for, and then kept.

    >>> Decomposition(Sl2(), 3, 4).vector(1, 3) == {(0, 3): 3, (1, 2): 2, (2, 1): -5, (3, 0): -4}
    True
    """

    def __init__(self, sl2: Sl2, m: int, n: int) -> None:
        self.m, self.n = m, n
        self.module = Module(sl2, m, n)
        self._chains: dict[int, list[Vector]] = {}
        self._inverses: dict[int, list[list[Any]]] = {}
        self._lengths: dict[tuple[int, int], Any] = {}
        # Squared lengths of the f^i φ, if φ has length 1 and e is the adjoint of f.
        self._norms = [[1], [1]]
        for norms, weight in zip(self._norms, (m, n), strict=True):
            for i in range(1, weight + 1):
                norms.append(norms[-1] * sl2.e(weight, i)[1])

    def weight_space(self, p: int) -> list[Key]:
        return [(i, p - i) for i in range(self.m + 1) if 0 <= p - i <= self.n]

    def operator_matrix(self, operator: Callable[[Vector], Vector], source: int, target: int) -> Any:
        images = [operator(self.module.basis(*key)) for key in self.weight_space(source)]
        return exact_matrix(images, self.weight_space(target))

    def _highest(self, k: int) -> Vector:
        kernel = self.operator_matrix(self.module.e, k, k - 1).nullspace().to_list()
        if len(kernel) != 1:
            raise ArithmeticError(f"the kernel of e on B_{k} has dimension {len(kernel)}, not 1")
        scale = mpq(math.comb(self.m, k)) / plain_number(kernel[0][0])
        coordinates = [plain_number(scale * plain_number(x)) for x in kernel[0]]
        return Vector.of(zip(self.weight_space(k), coordinates, strict=True))

    def vector(self, k: int, p: int) -> Vector:
        """f^(p−k) applied to the vector of B_k that e kills."""
        if k not in self._chains:
            self._chains[k] = [self._highest(k)]
        chain = self._chains[k]
        while len(chain) <= p - k:
            chain.append(self.module.f(chain[-1]))
        return chain[p - k]

    def c(self, k: int, i: int, j: int) -> Any:
        return self.vector(k, i + j)[i, j]

    def C(self, k: int, i: int, j: int) -> Any:
        """The multiple of the k-th summand's vector in f^i φ_m ⊗ f^j φ_n, by inverting the change of basis."""
        p = i + j
        if p not in self._inverses:
            basis = self.weight_space(p)
            vectors = [self.vector(summand, p) for summand in range(len(basis))]
            self._inverses[p] = exact_matrix(vectors, basis).inv().to_list()
        return plain_number(self._inverses[p][k][i - max(0, p - self.n)])

    def unitary_square(self, k: int, i: int, j: int) -> Any:
        """The signed square of the same coordinate once every vector is scaled to length 1."""
        left, right = self._norms
        vector = self.vector(k, i + j)
        if (k, i + j) not in self._lengths:
            self._lengths[k, i + j] = sum(x * x * left[a] * right[b] for (a, b), x in vector.items())
        return mpq(vector[i, j] * abs(vector[i, j]) * left[i] * right[j], self._lengths[k, i + j])
