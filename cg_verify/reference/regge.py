"""Regge's group of Section 8, acting on the nine entries of the Regge symbol (8.1)."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import TypeVar

from cg_verify.errors import InputError
from cg_verify.reference.formulas import PAPER
from cg_verify.reference.indices import Indices, in_range

Symbol = tuple[int, ...]
"""A Regge symbol, row by row."""

T = TypeVar("T", bound=Hashable)


def symbol(m: int, n: int, k: int, i: int, j: int) -> Symbol:
    """(8.1). Its entries are all non-negative exactly when (3.1) holds."""
    return n - k, m - k, k, i, j, m + n - i - j - k, m - i, n - j, i + j - k


def indices_of_symbol(entries: Symbol) -> Indices:
    return Indices(entries[3] + entries[6], entries[4] + entries[7], entries[2], entries[3], entries[4])


def closure(start: T, moves: Mapping[str, Callable[[T], T]], most: int = 1000) -> dict[T, tuple[str, ...]]:
    """Everything that the moves reach from the start, each with a shortest list of moves.

    The search stops once it has more than `most` things, so that wrong moves cannot keep it running.
    """
    words: dict[T, tuple[str, ...]] = {start: ()}
    queue = [start]
    for reached in queue:
        for name, move in moves.items():
            if (image := move(reached)) not in words and len(words) <= most:
                words[image] = (*words[reached], name)
                queue.append(image)
    return words


MOVES: dict[str, Callable[[Symbol], Symbol]] = {
    "C12": lambda s: (s[1], s[0], s[2], s[4], s[3], s[5], s[7], s[6], s[8]),
    "Transpose": lambda s: s[0::3] + s[1::3] + s[2::3],
    "R13": lambda s: s[6:] + s[3:6] + s[:3],
    "R23": lambda s: s[:3] + s[6:] + s[3:6],
}

TABLE: dict[str, Callable[..., tuple[int, ...]]] = {
    "C12": lambda m, n, k, i, j: (n, m, k, j, i),
    "Transpose": lambda m, n, k, i, j: (m, m + n - i - k, m - i, m - k, j),
    "R13": lambda m, n, k, i, j: (n - k + i, m - k + j, i + j - k, i, j),
    "R23": lambda m, n, k, i, j: (m, n, k, m - i, n - j),
}
"""Table 1, with each row in the order (m, n, k, i, j)."""


@dataclass(frozen=True)
class ReggeSymmetry:
    """Permute the rows and the columns of the Regge symbol, then transpose it or not.

    Calling a symmetry g maps the indices t to g(t), and c(g(t)) = g.factor(t) · c(t).

    >>> g = next(g for g in regge_group() if g.name == "R123-C213")
    >>> g(3, 4, 1, 1, 2), g.factor(3, 4, 1, 1, 2)
    (Indices(m=4, n=3, k=1, i=2, j=1), Fraction(-1, 1))
    """

    _places: Symbol
    """For each place in the new symbol, the place in the old one that fills it."""

    def _parts(self) -> tuple[list[int], list[int], bool]:
        transposed = self._places[0] // 3 != self._places[1] // 3
        places = MOVES["Transpose"](self._places) if transposed else self._places
        return [place // 3 for place in places[::3]], [place % 3 for place in places[:3]], transposed

    @property
    def name(self) -> str:
        """The new order of the rows, that of the columns, and T if the result is transposed."""
        rows, columns, transposed = self._parts()
        order = ["".join(str(line + 1) for line in lines) for lines in (rows, columns)]
        return f"R{order[0]}-C{order[1]}" + ("-T" if transposed else "")

    @property
    def odd(self) -> bool:
        """Whether the two permutations together are odd. If so, the factor contains (−1)^(m+n−k)."""
        return sum(a > b for lines in self._parts()[:2] for a, b in combinations(lines, 2)) % 2 == 1

    def __call__(self, m: int, n: int, k: int, i: int, j: int) -> Indices:
        entries = symbol(m, n, k, i, j)
        return indices_of_symbol(tuple([entries[place] for place in self._places]))

    def factor(self, m: int, n: int, k: int, i: int, j: int) -> Fraction:
        """c(g(t)) / c(t), for indices t that satisfy (3.1). It is defined also where c(t) is zero."""
        if not in_range(m, n, k, i, j):
            raise InputError(f"the indices {(m, n, k, i, j)} do not satisfy (3.1)")
        sign = PAPER.sign(m + n - k) if self.odd else 1
        return Fraction(sign * PAPER.regge_weight(m, n, k, i, j), PAPER.regge_weight(*self(m, n, k, i, j)))


@cache
def regge_group() -> tuple[ReggeSymmetry, ...]:
    """The group that the four moves of Table 1 generate, with the identity first.

    >>> len(regge_group())
    72
    """
    group = [ReggeSymmetry(places) for places in closure(tuple(range(9)), MOVES)]
    return tuple(sorted(group, key=lambda g: (g.name.endswith("T"), g.name)))


def orbit_representatives(total: int, least: int) -> Iterator[Indices]:
    """One index tuple from each orbit of symbols with this line sum m+n−k and this smallest entry.

    Every symbol is least + a[r+c] + b[r−c] at row r and column c (modulo 3), for unique triples a and
    b that each contain a zero. The group permutes a, permutes b and exchanges the two.
    """
    rest = total - 3 * least
    for a0 in range(rest + 1):
        for a1 in range(min(a0, rest - a0) + 1):
            for b1 in range((rest - a0 - a1) // 2 + 1):
                a, b = (a0, a1, 0), (rest - a0 - a1 - b1, b1, 0)
                if a >= b:
                    yield indices_of_symbol(
                        tuple(least + a[(r + c) % 3] + b[(r - c) % 3] for r in range(3) for c in range(3))
                    )
