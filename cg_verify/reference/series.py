"""The generating function (4.9), expanded by multiplying power series. No binomial formula is used."""

from functools import lru_cache
from itertools import accumulate
from operator import add


@lru_cache(maxsize=256)
def _geometric_power(power: int, order: int) -> list[int]:
    """1/(1−x)^power up to x^order. Dividing by 1−x takes running sums."""
    series = [1] + [0] * order
    for _ in range(power):
        series = list(accumulate(series))
    return series


@lru_cache(maxsize=256)
def _sum_power(power: int) -> list[int]:
    """(x+y)^power, by ascending powers of y."""
    polynomial = [1]
    for _ in range(power):
        polynomial = list(map(add, [*polynomial, 0], [0, *polynomial]))
    return polynomial


def is_defined(m: int, n: int, k: int, i: int, j: int) -> bool:
    """Whether none of the three exponents in (4.9) is negative."""
    return min(i + j - k, m - k + 1, n - k + 1) >= 0


def coefficient(m: int, n: int, k: int, i: int, j: int) -> int:
    """The coefficient of x^j y^i in (x+y)^(i+j−k) / ((1−x)^(m−k+1) (1+y)^(n−k+1)).

    It has a meaning also outside (3.1), as long as none of the three exponents is negative.

    >>> coefficient(3, 4, 1, 2, 1)
    -5
    """
    if not is_defined(m, n, k, i, j):
        raise ValueError(f"(4.9) has a negative exponent at {(m, n, k, i, j)}")
    if k < 0:  # every term has a higher degree than i+j
        return 0
    in_x, in_y = _geometric_power(m - k + 1, k), _geometric_power(n - k + 1, k)
    numerator = _sum_power(i + j - k)
    return sum(
        numerator[i - l] * in_x[k - l] * (-in_y[l] if l & 1 else in_y[l]) for l in range(max(0, k - j), min(k, i) + 1)
    )
