"""Every definition that a proof may cite. They are stated here, so that no change to a claim can change one.

Each may use the functions above it. One that uses itself has a measure that shows that the recursion ends. The tests
compare each with the code that the exhaustive checks run.
"""

from itertools import product

from cg_verify.proofs.kernel.certificate import Certificate


def _defined(function: str, variables: str, given: str | None, body: str, measure: str | None = None) -> Certificate:
    return Certificate(variables=variables, given=given, left=f"{function}({variables})", right=body, induction=measure)


_SUMMAND = "0 <= k <= min(m, n)"
_AT_WEIGHT = f"{_SUMMAND} and k <= p <= m+n-k and max(0, p-n) <= a <= min(m, p) and max(0, p-n) <= b <= min(m, p)"
_TRIADS, _COLUMNS = ("A1", "A2", "A3", "A4"), ("B1", "B2", "B3")


def _over(form: str, *names: tuple[str, ...], between: str = "*") -> str:
    """The form, for every choice of one name from each group."""
    return between.join(form.format(*choice) for choice in product(*names))


SOLVED = "C"
"""This one is defined as the solution of a system, so it needs a proof that there is one."""

DEFINITIONS = {
    # Proposition 4.7. Outside (3.1), c and C are zero.
    "c": _defined("c", "m, n, k, i, j", "in_range(m, n, k, i, j)", "first_sum(m, n, k, i, j)"),
    # Definition 4.3, in coordinates.
    SOLVED: Certificate(
        variables="m, n, i, j, i2",
        given="0 <= i <= m and 0 <= j <= n and 0 <= i2 <= m and 0 <= i+j-i2 <= n",
        left="sum(0, min(m, n, i+j, m+n-i-j), c(m, n, t, i, j)*C(m, n, t, i2, i+j-i2))",
        right="delta(i, i2)",
    ),
    # (9.6), with the norms (9.4) and (9.5).
    "unitary": _defined(
        "unitary",
        "m, n, k, i, j",
        "in_range(m, n, k, i, j)",
        "sqrt(factorial(i+j-k)*D(m, n, k)*factorial(m-i)*factorial(n-j)"
        "/(factorial(m+n-i-j-k)*factorial(i)*factorial(j)))*C(m, n, k, i, j)",
    ),
    # Definition 4.2: the coordinates of the vector of Proposition 4.1, after f has been applied i+j−k times.
    "lowered": _defined(
        "lowered",
        "m, n, k, i, j",
        f"{_SUMMAND} and 0 <= i <= m and 0 <= j <= n and i+j >= k",
        "sign(i)*binom(m-i, k-i)*binom(n-k+i, i) if i+j == k else "
        "(lowered(m, n, k, i-1, j) if i > 0 else 0) + (lowered(m, n, k, i, j-1) if j > 0 else 0)",
        "i+j",
    ),
    # Steps 2 to 4 of Theorem 6.1: row i and column q of its matrix, counted from zero.
    "pascal_entry": _defined(
        "pascal_entry",
        "m, n, k, i, q",
        f"{_SUMMAND} and 0 <= i <= m and 0 <= q <= m+n-2*k",
        "sign(i)*binom(m-i, k-i)*binom(n-k+i, i) if q == 0 else 0 if q+k-i > n else "
        "pascal_entry(m, n, k, i, q-1) + (pascal_entry(m, n, k, i-1, q-1) if i > 0 else 0)",
        "q",
    ),
    # The second half of Theorem 6.1.
    "rotated_entry": _defined(
        "rotated_entry",
        "m, n, k, i, q",
        f"{_SUMMAND} and 0 <= i <= m and 0 <= q <= m+n-2*k",
        "pascal_entry(m, n, k, m-i, m+n-2*k-q)/(sign(k)*D(m, n, k))",
    ),
    # LA.2: the power i−a of e takes f^i φ_n to this multiple of f^a φ_n.
    "raised": _defined(
        "raised", "n, a, i", "0 <= a <= i <= n", "1 if a == i else (a+1)*(n-a)*raised(n, a+1, i)", "i-a"
    ),
    # The coordinate at f^a φ_n of exp(f) exp(−e) f^i φ_n.
    "half_weyl": _defined(
        "half_weyl",
        "n, a, i",
        "0 <= a <= n and 0 <= i <= n",
        "sum(0, min(a, i), sign(i-t)*raised(n, t, i)/(factorial(i-t)*factorial(a-t)))",
    ),
    # The same for w = exp(−e) exp(f) exp(−e).
    "weyl": _defined(
        "weyl",
        "n, a, i",
        "0 <= a <= n and 0 <= i <= n",
        "sum(a, n, sign(t-a)*raised(n, a, t)/factorial(t-a)*half_weyl(n, t, i))",
    ),
    # (2.4) and (2.5): over all ways of pairing the factors of x^(n−i) y^i with those of x^(n−a) y^a, the product of
    # their determinants. The first factor is paired first.
    "permanent": _defined(
        "permanent",
        "n, i, a",
        "0 <= i <= n and 0 <= a <= n",
        "1 if n == 0 else (a*permanent(n-1, i, a-1) if a > 0 else 0) if i < n else "
        "(-(n-a)*permanent(n-1, i-1, a) if a < n else 0)",
        "n",
    ),
    # (10.2) and (10.4): entry (a, b) of the product of the factors for the first r summands, with M as in 10.1.
    "partial_projector": _defined(
        "partial_projector",
        "m, n, k, p, r, a, b",
        f"{_AT_WEIGHT} and 0 <= r <= min(m, n, p, m+n-p)+1",
        "delta(a, b) if r == 0 else partial_projector(m, n, k, p, r-1, a, b) if r == k+1 else ("
        "((a+1)*(m-a) + (p-a+1)*(n-p+a) - (m+n-p-r+1)*(p-r+2))*partial_projector(m, n, k, p, r-1, a, b)"
        " + ((a+1)*(m-a)*partial_projector(m, n, k, p, r-1, a+1, b) if a < min(m, p) else 0)"
        " + ((p-a+1)*(n-p+a)*partial_projector(m, n, k, p, r-1, a-1, b) if a > max(0, p-n) else 0)"
        ")/((r-1-k)*(m+n+2-k-r))",
        "r",
    ),
    "projector_entry": _defined(
        "projector_entry", "m, n, k, p, a, b", _AT_WEIGHT, "partial_projector(m, n, k, p, min(m, n, p, m+n-p)+1, a, b)"
    ),
    # Racah's formula for the 6j symbol whose spins add up to the A over its triads, and to the B over two columns.
    "six_j": _defined(
        "six_j",
        "A1, A2, A3, A4, B1, B2, B3",
        f"A1+A2+A3+A4 == B1+B2+B3 and {_over('{} <= {}', _TRIADS, _COLUMNS, between=' and ')}",
        f"sqrt({_over('factorial({1}-{0})', _TRIADS, _COLUMNS)}/({_over('factorial({}+1)', _TRIADS)}))"
        f"*({_over('factorial({})', _TRIADS)}/({_over('factorial({})', _COLUMNS)}))"
        f"*sum(0, B1+B2+B3, sign(t)*(t+1)*{_over('binom(t, {})', _TRIADS)}*{_over('binom({}, t)', _COLUMNS)})",
    ),
    # An abbreviation for lemmas: the sum in that formula, scaled to an integer. No claim is stated in it.
    "six_j_sum": _defined(
        "six_j_sum",
        "a, b, d, k, l, q",
        None,
        "sum(0, l, sign(t)*binom(a+b+d-q+1-t, a+b-k+1)*binom(k, t)*binom(a-k, q-k-l+t)*binom(b-k, l-t))",
    ),
    # The 9j symbol {a b c; d e f; g h i}, as the sum over x = b+f−2t of {a b c; f i x} {d e f; b x h} {a d g; h i x}.
    # The labels are doubled: c = a+b−2k, f = d+e−2l, g = a+d−2m, h = b+e−2n and i = a+b+d+e−2q.
    "nine_j": _defined(
        "nine_j",
        "a, b, d, e, k, l, m, n, q",
        "0 <= k <= a and k <= b and 0 <= l <= d and l <= e and 0 <= m <= a and m <= d and 0 <= n <= b and n <= e"
        " and k+l <= q <= a+b-k+l and q <= d+e+k-l and m+n <= q <= a+d-m+n and q <= b+e+m-n",
        "sum(max(0, q-l-a, n-l), min(b, d+e-2*l, q-l, b+d+e-l-q, d+n-l, b+e-n-l), sign(b+d+e)*(b+d+e-2*l-2*t+1)"
        "*six_j(a+b-k, a+b+d+e-q-l-t, b+d+e-2*l-t, a+b+d+e-q-l-k, a+b+d+e-q-l, a+2*b+d+e-q-l-k-t, a+b+d+e-2*l-k-t)"
        "*six_j(d+e-l, b+d+e-l-t-n, b+e-n, b+d+e-2*l-t, b+d+e-l-t, b+d+2*e-2*l-n-t, b+d+e-l-n)"
        "*six_j(a+d-m, a+b+d+e-q-l-t, b+d+e-n-l-t, a+b+d+e-q-n-m, a+b+d+e-q-n, a+b+2*d+e-q-m-l-t, a+b+d+e-n-m-l-t))",
    ),
}
