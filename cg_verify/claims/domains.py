"""The sets of indices that statements range over.

A domain is declared once, as nested bounds. The same bounds enumerate it, sample it and test whether
a point lies in it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

Point = tuple[int, ...]
Bounds = Callable[..., tuple[Sequence[int], Sequence[int]]]
"""From the variables before it, the lower bounds and the upper bounds on one variable."""


@dataclass(frozen=True)
class Domain:
    latex: str
    weights: tuple[str, ...]
    """The leading variables, which are unbounded: a run decides how far they go."""
    bounds: dict[str, Bounds] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.weights, *self.bounds)

    def extended(self, latex: str, **bounds: Bounds) -> "Domain":
        return Domain(f"{self.latex},\\ {latex}" if self.latex else latex, self.weights, self.bounds | bounds)

    def values(self, name: str, before: Point) -> range:
        lower, upper = self.bounds[name](*before)
        return range(max(lower), min(upper) + 1)

    def points(self, weights: Point) -> Iterator[Point]:
        """Every point with these weights."""
        return self._below(weights, tuple(self.bounds))

    def _below(self, before: Point, names: tuple[str, ...]) -> Iterator[Point]:
        if not names:
            yield before
        elif len(names) == 1:
            yield from [(*before, value) for value in self.values(names[0], before)]
        else:
            for value in self.values(names[0], before):
                yield from self._below((*before, value), names[1:])

    def __contains__(self, point: Point) -> bool:
        start = len(self.weights)
        return all(weight >= 0 for weight in point[:start]) and all(
            point[place] in self.values(name, point[:place]) for place, name in enumerate(self.bounds, start)
        )


ONCE = Domain("", ())
MODULES = Domain("", ("n",))
BASIS = MODULES.extended(r"0\le i\le n", i=lambda n: ([0], [n]))
BASIS_SQUARED = BASIS.extended(r"0\le i'\le n", i2=lambda n, i: ([0], [n]))
PRODUCTS = Domain("", ("m", "n"))
PRODUCT_BASIS = PRODUCTS.extended(r"0\le i\le m,\ 0\le j\le n", i=lambda m, n: ([0], [m]), j=lambda m, n, i: ([0], [n]))
WEIGHT_SPACES = PRODUCTS.extended(r"0\le p\le m+n", p=lambda m, n: ([0], [m + n]))
SUMMANDS = PRODUCTS.extended(r"0\le k\le\min(m,n)", k=lambda m, n: ([0], [m, n]))
END_COORDINATES = SUMMANDS.extended(r"0\le l\le k", l=lambda m, n, k: ([0], [k]))
WEIGHT_VECTORS = SUMMANDS.extended(r"k\le p\le m+n-k", p=lambda m, n, k: ([k], [m + n - k]))
WEIGHT_VECTOR_PAIRS = WEIGHT_VECTORS.extended(
    r"0\le k'\le\min(m,n,p,m+n-p)", k2=lambda m, n, k, p: ([0], [m, n, p, m + n - p])
)
BASIS_PAIRS = PRODUCT_BASIS.extended(
    r"0\le i'\le m,\ 0\le j'=i+j-i'\le n", i2=lambda m, n, i, j: ([0, i + j - n], [m, i + j])
)
INDICES = SUMMANDS.extended(
    r"0\le i\le m,\ 0\le j\le n,\ k\le i+j\le m+n-k",
    i=lambda m, n, k: ([0], [m]),
    j=lambda m, n, k, i: ([0, k - i], [n, m + n - k - i]),
)
"""(3.1)."""
