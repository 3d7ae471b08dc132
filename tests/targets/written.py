"""Right functions, written in many ways, and wrong ones that resemble them."""

import functools
from itertools import product

from sound import block, cg, span, three_j


def steps(least, most):
    return [least + n for n in range(int(most - least) + 1)]


def with_option(l1, m1, l2, m2, L, check=True):
    return cg(l1, l2, L, m1, m2, m1 + m2)


def optional_total(j1, j2, J, m1, m2, digits=15, M=None):
    return cg(j1, j2, J, m1, m2, m1 + m2 if M is None else M)


def letters(a, b, c, d=0, e=0, f=0, cache=None):
    return three_j(a, b, c, d, e, f)


def keywords(*, two_m2, two_j2, two_M, two_J, two_m1, two_j1):
    return cg(*(twice / 2 for twice in (two_j1, two_j2, two_J, two_m1, two_m2, two_M)))


def any_keywords(**labels):
    return cg(**labels)


def misnamed(j1, m1, j2, m2, j3, m3):
    return cg(j1, m1, j2, m2, j3, m3)


def one_tuple(labels):
    return cg(*labels)


def rows(js, ms):
    return three_j(*js, *ms)


def nested(states):
    return cg(*(j for j, _ in states), *(m for _, m in states))


def vectors(tj1, tj2, tj3, tm1, tm2, tm3):
    import numpy as np

    return np.array([cg(*row) for row in np.stack([tj1, tj2, tj3, tm1, tm2, tm3], axis=1) / 2])


def with_error(j1, j2, j3, m1, m2, m3):
    return cg(j1, j2, j3, m1, m2, m3), 1e-16


def _packing(function):
    return functools.wraps(function)(lambda *labels: function(labels))


@_packing
def decorated(labels):
    return cg(*labels)


def over_j(j1, m1, j2, m2):
    return {j: cg(j1, j2, j, m1, m2, m1 + m2) for j in steps(max(abs(j1 - j2), abs(m1 + m2)), j1 + j2)}


def over_j_padded(a, b, c, d):
    return [cg(a, b, j, c, d, c + d) for j in steps(abs(a - b), a + b)]


def over_j_in_a_work_array(j2, j3, m1, m2, m3):
    least, most = max(abs(j2 - j3), abs(m1)), j2 + j3
    return [three_j(j, j2, j3, m1, m2, m3) for j in steps(least, most)] + [7.0], least, most


def over_j_with_labels(tj1, tj2, tm1, tm2):
    family = over_j(tj1 / 2, tm1 / 2, tj2 / 2, tm2 / 2)
    return [2 * j for j in family], list(family.values())


def over_m_with_bounds(l1, l2, l3, m1):
    least, most = max(-l2, -l3 - m1), min(l2, l3 - m1)
    return least, most, [three_j(l1, l2, l3, m1, m, -m1 - m) for m in steps(least, most)]


def over_m1(j1, j2, J, M):
    return [cg(j1, j2, J, m, M - m, M) for m in steps(max(-j1, M - j2), min(j1, M + j2))]


def over_m1_3j(j1, j2, j3, m3):
    return [three_j(j1, j2, j3, m, -m3 - m, m3) for m in span(j1)]


def zero_m(l1, l2, l3):
    return three_j(l1, l2, l3, 0, 0, 0)


def total_first(J, j1, j2):
    import numpy as np

    return np.array(block(j1, j2, J), float).transpose(2, 0, 1)


def matrix(j1, j2, j3):
    return [[cg(j1, j2, j3, m1, m2, m1 + m2) for m2 in span(j2)] for m1 in span(j1)]


def _complex_from_real(l, m, real):
    if abs(m) != abs(real):
        return 0
    sign = (-1) ** abs(m)
    entries = {(True, True): 1, (True, False): -1j, (False, True): sign, (False, False): sign * 1j}
    return (-1j) ** l * (entries[m < 0, real > 0] / 2**0.5 if m else 1)


def _real_entry(l1, l2, l3, a, b, c):
    total = 0
    for m1, m2 in product({a, -a}, {b, -b}):
        change = _complex_from_real(l1, m1, a) * _complex_from_real(l2, m2, b)
        total += change * _complex_from_real(l3, m1 + m2, c).conjugate() * cg(l1, l2, l3, m1, m2, m1 + m2)
    return total.real


def real(l1, l2, l3, scale=1):
    return [[[scale * _real_entry(l1, l2, l3, a, b, c) for c in span(l3)] for b in span(l2)] for a in span(l1)]


def real_of_norm_one(l1, l2, l3):
    return real(l1, l2, l3, abs(2 * l3 + 1) ** -0.5)


class Table:
    def __init__(self, size=10):
        self.size = size

    def __call__(self, j1, j2, j3, m1, m2, m3):
        return cg(j1, j2, j3, m1, m2, m3)

    def method(self, *labels):
        return self(*labels)

    @classmethod
    def of_class(cls, *labels):
        return cls()(*labels)


class Sized(Table):
    def __init__(self, size):
        self.size = size


def exchanged(j1, j2, j3, m1, m2, m3):
    return cg(j2, j1, j3, m2, m1, m3)


def ignores_total(j1, j2, j3, m1, m2, m3=None):
    return cg(j1, j2, j3, m1, m2, m1 + m2)


def ends_early(l1, l2, l3, m1):
    least, most, values = over_m_with_bounds(l1, l2, l3, m1)
    return least, most - 1, values


def twice(j1, m1, j2, m2, j3, m3):
    return 2 * cg(j1, j2, j3, m1, m2, m3)


def signed_squares(first, second, total):
    return (value := nested((first, second, total))) * abs(value)


def scaled_family(l1, l2, l3, m1):
    least, most, values = over_m_with_bounds(l1, l2, l3, m1)
    return least, most, [value * (2 * l1 + 1) ** 0.5 for value in values]


def squares(*labels):
    return cg(*labels) ** 2


def needs_more(j1, j2, j3, m1, m2, m3, table):
    return table[j1, j2, j3, m1, m2, m3]


def sums(first, second, total):
    return sum(first) + sum(second) * sum(total)


def not_loaded(j1, j2, j3, m1, m2, m3):
    raise RuntimeError("load the table first")
