"""The tuned routes against the plain formulas and the oracle, on both sides of every threshold."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product

import gmpy2
import pytest
from hypothesis import given

from cg_verify import clebsch_gordan, clebsch_gordan_block, coordinate, coordinate_matrix, strategies
from cg_verify.oracle import Decomposition, Sl2
from cg_verify.reference import blocks, kernel
from cg_verify.reference.formulas import PAPER
from cg_verify.reference.indices import in_range, indices_at


def agree(m, n, k, i, j):
    assert in_range(m, n, k, i, j)
    assert coordinate(m, n, k, i, j) == PAPER.first_sum(m, n, k, i, j)
    assert gmpy2.mpq(*kernel.unitary_square(m, n, k, i, j)) == PAPER.wigner_formula(m, n, k, i, j).signed_square


@pytest.mark.parametrize("shift", [-1, 0, 1])
def test_around_the_sizes_of_the_table(shift):
    size = kernel.TABULATED + shift
    for t in [
        (size - 40, 40, 17, size // 2, 21),  # m + n
        *(
            (size + 30, 60, 30, size // 2, 31),
            (60, size + 30, 30, 31, size // 2),
            (size + 9, size + 5, size, size // 2, size // 2 + 4),
        ),
        *((size + 30, 60, 25, 30, 20), (60, size + 30, 25, 20, 30), (size, 90, 40, size - 10, 50)),  # the rows for c
    ]:
        agree(*t)
    m, n, k, i, j = size + 3, 6, 3, size // 2, 2
    oracle = Decomposition(Sl2(), m, n)
    assert coordinate(m, n, k, i, j) == oracle.c(k, i, j)
    assert gmpy2.mpq(*kernel.unitary_square(m, n, k, i, j)) == oracle.unitary_square(k, i, j)


@pytest.mark.parametrize("terms", [0, 1, 2, 3, *(n * kernel.LEAF + shift for n in (1, 2) for shift in (-1, 0, 1, 2))])
def test_around_the_length_of_a_leaf(terms):
    agree(2100, 2000, terms, 1000, 900)
    agree(2100, 2000, 1000, 2100 - terms, 900)


def test_the_long_route_against_the_oracle_at_every_small_index(monkeypatch):
    monkeypatch.setattr(kernel, "TABULATED", -1)
    monkeypatch.setattr(kernel, "LEAF", 2)
    for m, n in product(range(9), repeat=2):
        oracle = Decomposition(Sl2(), m, n)
        for t in indices_at(m, n):
            assert coordinate(*t) == oracle.c(*t[2:])
            assert gmpy2.mpq(*kernel.unitary_square(*t)) == oracle.unitary_square(*t[2:])


@pytest.mark.parametrize("j", [1000, 1000.5, 2**19 - 1, 2**19])
def test_the_short_cuts_for_labels(j):
    labels = (j, 1, j, j - 2, 1, j - 1)
    assert clebsch_gordan(*labels) == clebsch_gordan(*map(Fraction, labels)) != 0


def singly(j1, j2, j3):
    span1, span2 = ([n - j for n in range(int(2 * j) + 1)] for j in (j1, j2))
    return [[float(clebsch_gordan(j1, j2, j3, a, b, a + b)) for b in span2] for a in span1]


@given(strategies.labels(12))
def test_a_block_is_its_single_values(labels):
    assert repr(clebsch_gordan_block(*labels[:3])) == repr(singly(*labels[:3]))  # no negative zeros either


@pytest.mark.parametrize("triple", [(1, 1, 3), (1, 1, 0.5), (0, 0, 0), (50, 50, 61), (500, 3.5, 498.5)])
def test_blocks_at_the_edges(triple):
    assert clebsch_gordan_block(*triple) == singly(*triple)


def test_a_block_falls_back_on_exact_values_near_a_tie(monkeypatch):
    monkeypatch.setattr(blocks, "PRECISION", 53)
    monkeypatch.setattr(blocks, "MARGIN_BITS", 40)
    assert clebsch_gordan_block(7, 5.5, 6.5) == singly(7, 5.5, 6.5)


def test_a_callers_gmpy2_context_changes_nothing():
    expected = singly(4, 3, 2)
    with gmpy2.context(precision=10, round=gmpy2.RoundUp):
        assert clebsch_gordan_block(4, 3, 2) == singly(4, 3, 2) == expected


def test_threads_filling_the_table_at_once():
    kernel.pascal_row.cache_clear()
    cases = [(m, 60, 25, 20, 30) for m in range(30, 200)] * 4
    with ThreadPoolExecutor(8) as threads:
        found = list(threads.map(lambda t: coordinate(*t), cases))
    assert found == [coordinate_matrix(m, n, k)[i][i + j - k] for m, n, k, i, j in cases]
    coordinate(5000, 5000, 2500, 2500, 2500)
    assert kernel.pascal_row.cache_info().currsize <= kernel.TABULATED + 1
