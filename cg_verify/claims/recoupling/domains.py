"""Labels that can be coupled. Those of the modules come first, and each later one lies in one triad or in two."""

from dataclasses import dataclass, replace
from typing import Any

from cg_verify.claims.domains import Bounds, Domain, Point


@dataclass(frozen=True)
class Couplings(Domain):
    """Its variables go up in steps of two, except those named in `single`.

    Parity is nothing that a proof can speak of, so a statement that is to be proved ranges over a plain `Domain`.
    """

    single: tuple[str, ...] = ()

    def values(self, name: str, before: Point) -> range:
        return super().values(name, before)[:: 1 if name in self.single else 2]

    def extended(self, latex: str, **bounds: Bounds) -> "Couplings":
        """The new variables go up in steps of one."""
        latex = rf"{self.latex},\ {latex}"
        return replace(self, latex=latex, bounds=self.bounds | bounds, single=(*self.single, *bounds))


def couplings(weights: str, **triads: str) -> Couplings:
    """Each keyword is a label, with the pairs of earlier labels that it couples.

    >>> list(couplings("ab", c="ab").points((2, 3)))
    [(2, 3, 1), (2, 3, 3), (2, 3, 5)]
    """
    names = [*weights, *triads]

    def bounds(pairs: str) -> Bounds:
        places = [tuple(map(names.index, pair)) for pair in pairs.split()]
        return lambda *t: ([abs(t[x] - t[y]) for x, y in places], [t[x] + t[y] for x, y in places])

    latex = r",\ ".join(
        rf"\Delta({pair[0]}\,{pair[1]}\,{name})" for name, pairs in triads.items() for pair in pairs.split()
    )
    return Couplings(latex, tuple(weights), {name: bounds(pairs) for name, pairs in triads.items()})


def coupled(*pairs: tuple[int, int]) -> range:
    """The weights that lie in a triad with each pair, if the pairs' sums have one parity."""
    return range(max(abs(x - y) for x, y in pairs), min(x + y for x, y in pairs) + 1, 2)


def projections(weight: int) -> range:
    return range(-weight, weight + 1, 2)


SIX_J = couplings("abd", c="ab", f="bd", e="cd af")
NINE_J = couplings("abde", c="ab", f="de", g="ad", h="be", i="cf gh")
DEPTHS = Domain(
    r"c=a+b-2k,\ f=b+d-2l,\ e=a+b+d-2q,\ \Delta(a\,b\,c),\ \Delta(b\,d\,f),\ \Delta(c\,d\,e),\ \Delta(a\,f\,e)",
    ("a", "b", "d"),
    {
        "k": lambda a, b, d: ([0], [a, b]),
        "l": lambda a, b, d, k: ([0], [b, d]),
        "q": lambda a, b, d, k, l: ([k, l], [a + b - k, d + k, a + l, b + d - l]),
    },
)
"""The same symbols as SIX_J, by integers that have no parity to keep."""
NINE_DEPTHS = Domain(
    rf"c=a+b-2k,\ f=d+e-2l,\ g=a+d-2m,\ h=b+e-2n,\ i=a+b+d+e-2q,\ {NINE_J.latex}",
    ("a", "b", "d", "e"),
    {
        "k": lambda a, b, *_: ([0], [a, b]),
        "l": lambda a, b, d, e, *_: ([0], [d, e]),
        "m": lambda a, b, d, *_: ([0], [a, d]),
        "n": lambda a, b, d, e, *_: ([0], [b, e]),
        "q": lambda a, b, d, e, k, l, m, n: (
            [k + l, m + n],
            [a + b - k + l, d + e + k - l, a + d - m + n, b + e + m - n],
        ),
    },
)
"""Likewise for NINE_J."""


def sums_at(a: Any, b: Any, d: Any, k: Any, l: Any, q: Any) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    """At a point of DEPTHS, the spins added up over abc, aef, dbf and dec, and over abde, bcef and acdf."""
    total = a + b + d
    triads = a + b - k, total - q - l, b + d - l, total - q - k
    return triads, (total - q, total + b - k - l - q, total - k - l)


def labels_of_sums(A1: int, A2: int, A3: int, A4: int, B1: int, B2: int, B3: int) -> Point:
    """The a, b, c, d, e, f that have these sums.

    >>> labels_of_sums(*sum(sums_at(5, 4, 3, 1, 2, 3), ()))
    (5, 4, 7, 3, 6, 3)
    """
    return A1 + A2 - B2, A1 + A3 - B3, A1 + A4 - B1, A3 + A4 - B2, A2 + A4 - B3, A2 + A3 - B1
