"""The projection operators of Section 10. Arguments are unchecked."""

from cg_verify.reference.formulas import Formulas, Number

Matrix = list[list[Number]]


def weight_basis(m: int, n: int, p: int) -> range:
    """The i of each vector f^i φ_m ⊗ f^(p−i) φ_n in the basis B_p."""
    return range(max(0, p - n), min(m, p) + 1)


def summands_at(m: int, n: int, p: int) -> range:
    """The k of each summand V(m+n−2k) that has the weight m+n−2p."""
    return range(min(m, n, p, m + n - p) + 1)


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right, strict=True))
    return [[sum(a * b for a, b in zip(row, column, strict=True) if a) for column in columns] for row in left]


def ef_matrix(paper: Formulas, m: int, n: int, p: int) -> Matrix:
    """M = [ef] in the basis B_p, by the tridiagonal formula."""
    basis = weight_basis(m, n, p)
    return [
        [paper.tridiagonal(m, n, i, p - i)[row - i + 1] if abs(row - i) <= 1 else 0 for i in basis] for row in basis
    ]


def projector(paper: Formulas, m: int, n: int, k: int, p: int) -> Matrix:
    """(10.4): the product of (M − λ'I)/(λ − λ') over the other summands' eigenvalues λ'."""
    matrix = ef_matrix(paper, m, n, p)
    size = range(len(matrix))
    result = [[paper.delta(a, b) for b in size] for a in size]
    gaps = 1
    for other in summands_at(m, n, p):
        if other != k:
            shift = paper.eigenvalue(m, n, other, p)
            result = product([[matrix[a][b] - shift * paper.delta(a, b) for b in size] for a in size], result)
            gaps *= paper.eigenvalue(m, n, k, p) - shift
    return [[paper.ratio(entry, gaps) for entry in row] for row in result]
