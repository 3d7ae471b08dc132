"""The ways in which a position in an array can stand for labels."""

import math
import re
from collections.abc import Iterator
from itertools import accumulate, product
from operator import mul
from typing import NamedTuple

import numpy as np

from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.symbols.signatures import AXES, Declared
from cg_verify.tables.cells import read_label
from cg_verify.tables.headings import assignments

_NUMBER = re.compile(r"\d+(?:/2|\.[05](?!\d))?")
_NO_LABEL = re.compile(r"3-?j(?![12])|(?:su|so|float|real|(?<![a-z])[fo])_?\d+|(?<![a-z])[jl][123](?=[_=]\d)", re.I)

Spins = tuple[int, int, int]
"""j1, j2 and J, doubled. Where J runs along an axis, it is the largest."""


class AxisLayout(NamedTuple):
    """Says how the indices of an array stand for labels. The arrays of one file share it."""

    axes: tuple[str, ...]
    m_order: str
    quantity: str
    j_descends: bool = False

    def flags(self) -> str:
        basis = "--basis real" if self.quantity == "real" else f"--basis complex --quantity {self.quantity}"
        return f"--axes {','.join(self.axes)} --m-order {self.m_order} {basis}"

    def describe(self) -> str:
        clauses = [f"arrays with axes ({', '.join(self.axes)})", f"m {self.m_order}"]
        if _runs_over_j(self.axes):
            clauses.append(f"J {'descending' if self.j_descends else 'ascending'}")
        if not _runs_over_m3(self.axes):
            clauses.append("M implied")
        return ", ".join([*clauses, f"{'real' if self.quantity == 'real' else 'complex'} basis"])

    def labels(self, spins: Spins, indices: Integers) -> Cases:
        """Returns the doubled labels at these flat indices, as the symbol itself is written."""
        step = -1 if self.m_order == "descending" else 1
        totals = np.arange(abs(spins[0] - spins[1]), spins[2] + 1, 2)[:: -1 if self.j_descends else 1]
        cases = np.tile(np.array([*spins, 0, 0, 0], np.int64), (len(indices), 1))
        for axis, along in zip(self.axes, np.unravel_index(indices, lengths(self.axes, spins)), strict=True):
            if axis == "j3":
                cases[:, 2] = totals[along]
            elif axis == "jm":
                cases[:, 2] = np.repeat(totals, totals + 1)[along]
                cases[:, 5] = step * np.concatenate([np.arange(-two_j, two_j + 1, 2) for two_j in totals])[along]
            else:
                number = int(axis[1]) - 1
                cases[:, 3 + number] = step * (2 * along - spins[number])
        if not _runs_over_m3(self.axes):
            cases[:, 5] = (cases[:, 3] + cases[:, 4]) * (-1 if self.quantity == "3j" else 1)
        return cases


def _runs_over_j(axes: tuple[str, ...]) -> bool:
    return "jm" in axes or "j3" in axes


def _runs_over_m3(axes: tuple[str, ...]) -> bool:
    return "jm" in axes or "m3" in axes


def lengths(axes: tuple[str, ...], spins: Spins) -> tuple[int, ...]:
    """Returns the length of each axis, for a block with these j."""
    a, b, c = (twice + 1 for twice in spins)
    return tuple({"m1": a, "m2": b, "m3": c, "jm": a * b, "j3": min(a, b)}[axis] for axis in axes)


def positions(declared: Declared) -> list[AxisLayout]:
    """Lists the layouts of the axes that the flags leave open, the likeliest first."""
    quantities = ["real"] if declared.basis == "real" else [declared.quantity] if declared.quantity else ["cg", "3j"]
    if declared.basis is None and declared.quantity != "3j":
        quantities.append("real")
    return [
        AxisLayout(axes, m_order, quantity, j_descends)
        for axes in ([tuple(declared.axes.split(","))] if declared.axes else AXES)
        for quantity in quantities
        for m_order in ([declared.m_order] if declared.m_order else ["ascending", "descending"])
        for j_descends in ((False, True) if _runs_over_j(axes) else (False,))
        if quantity != "real" or _runs_over_m3(axes)
    ]


def _is_triangle(spins: Spins) -> bool:
    return abs(spins[0] - spins[1]) <= spins[2] <= spins[0] + spins[1] and sum(spins) % 2 == 0


def named_spins(name: str, count: int) -> list[tuple[int, ...]]:
    """Returns the doubled j that the last numbers in a name may mean, as j, as 2j or as 2j+1.

    >>> named_spins("w3j_1_1_2", 3), named_spins("J=1, j1=1/2, j2=3/2", 3)
    ([(2, 2, 4), (1, 1, 2), (0, 0, 1)], [(1, 3, 2)])
    """
    stated = assignments(name)[0]
    words = [stated[role].text for role in ("j1", "j2", "j3")[:count] if role in stated]
    if len(words) < count:
        words = _NUMBER.findall(_NO_LABEL.sub(" ", name))
        words = list(words[-1]) if words and len(words) < count == len(words[-1]) else words[-count:]
    twice = tuple(label for label in map(read_label, words) if label is not None)
    if len(twice) < count:
        return []
    if any(label % 2 for label in twice):
        return [twice]
    return [twice, tuple(label // 2 for label in twice), tuple(label // 2 - 1 for label in twice)]


def _has_shape(dimensions: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    """Tells whether the array has these axes, with some that are adjacent perhaps flattened into one."""
    if len(shape) == len(dimensions) or math.prod(dimensions) != math.prod(shape):
        return dimensions == shape
    return set(accumulate(shape, mul)) <= {1, *accumulate(dimensions, mul)}


def _all_spins(axes: tuple[str, ...], size: int) -> Iterator[Spins]:
    """Yields every set of j whose block has this many entries."""
    small = [n for n in range(1, math.isqrt(size) + 1) if size % n == 0]
    for a, b in product(sorted({*small, *(size // n for n in small)}), repeat=2):
        if size % (a * b):
            continue
        if _runs_over_j(axes):
            yield a - 1, b - 1, a + b - 2
        elif "m3" in axes:
            yield a - 1, b - 1, size // (a * b) - 1
        elif a * b == size:
            yield from ((a - 1, b - 1, total) for total in range(abs(a - b), a + b - 1, 2))


def spins_for(name: str, shape: tuple[int, ...], axes: tuple[str, ...]) -> tuple[list[Spins], bool]:
    """Returns the j that give an array this shape, and whether its name states them."""
    fitting = [
        spins
        for spins in _all_spins(axes, math.prod(shape))
        if _is_triangle(spins) and _has_shape(lengths(axes, spins), shape)
    ]
    count = 2 if _runs_over_j(axes) else 3
    meant = named_spins(name, count)
    named = [spins for spins in fitting if spins[:count] in meant]
    return named or fitting, bool(named)
