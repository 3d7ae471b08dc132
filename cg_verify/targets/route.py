"""Declarations of how a library is called."""

from dataclasses import dataclass, field
from functools import cached_property

from cg_verify.symbols.coupling import Coupling
from cg_verify.symbols.region import Region, Where
from cg_verify.symbols.registry import COUPLINGS, LABEL_NAMES, SYMBOLS, Quantity
from cg_verify.symbols.symbol import Shape, Symbol

USUAL_BLOCK_ENTRIES = 120_000
REAL_BASIS = (
    "Real-basis tensors are compared with T[a,b,c] = sum of Q[m1,a] Q[m2,b] conj(Q[m3,c]) <l1 m1, l2 m2 | l3 m3>. "
    "Q is the library's change of basis: (-i)^l times Q[0,0] = 1 and, for m > 0, Q[-m,m] = 1/sqrt(2), "
    "Q[-m,-m] = -i/sqrt(2), Q[m,m] = (-1)^m/sqrt(2), Q[m,-m] = i(-1)^m/sqrt(2). That fixes the sign of every block; "
    "none is left free."
)


@dataclass(frozen=True)
class Route:
    """One public way of getting values from a library.

    `call` is a Python expression with the labels as {j1} ... {m3}. The same text is run and is shown in
    reproducers. The labels that it leaves out decide what one call gives:

    - none, or one m: a value. The m left out follows from the other two.
    - one j (and perhaps an m): a family over that j, ascending.
    - {m2} and {m3}: a family over m2, ascending.
    - every m: a block, indexed [m1][m2][m3] with each m ascending.

    The labels of 6j and 9j symbols and of W are {j1} ... {j9}, and leaving one out gives a family.
    """

    name: str
    call: str
    quantity: Quantity = "cg"
    """Which symbol it gives. "real" means Clebsch-Gordan coefficients in the basis of real spherical harmonics."""
    doubled: bool = False
    """Whether the labels are passed as 2j and 2m."""
    integers: bool = False
    """Whether the route is for integer labels only."""
    fractions: bool = False
    """Whether halves are passed as Fractions instead of floats."""
    single: bool = False
    """Whether the values have single precision."""
    convention: str = "condon-shortley"
    values: str = "result"
    """An expression in `result`, what the call returned, for the value or the array of values."""
    first: str | None = None
    """For a family, an expression for the running label at its first value. By default, the least allowed."""
    last: str | None = field(default=None, kw_only=True)
    """With `first`, an expression for the last label that the result states. Values beyond it are left out."""
    labels: str | None = field(default=None, kw_only=True)
    """For a family that lists its running labels, in any order, an expression for them. It overrules `first`."""
    setup: str = ""
    """Statements to run after the adapter's own. If they fail, this release lacks the route."""
    documented_j: int | None = None
    """The largest j argument that the library's own documentation promises."""
    fixed: tuple[tuple[str, float], ...] = ()
    """Labels that the route does not take, because they have one value, as in (("m1", 0),)."""
    block_entries: int = USUAL_BLOCK_ENTRIES
    """The most entries in a block that is asked for. Only the usual cap is raised from round to round."""
    arrays: bool = False
    """Whether the library promises to take NumPy arrays of labels, and to broadcast them."""
    own_results: bool = False
    """Whether it promises that a returned array is the caller's, to keep and to change."""
    threads: bool = False
    """Whether it promises that several threads may call it at once."""
    slow_above: int | None = None
    """Overrides the adapter's `slow_above` for a slower route. Its first round is exhaustive only up to this j."""
    reach: int | None = None
    """Overrides the symbol's default largest j, for a route that takes seconds a call beyond it."""
    _where: Where | None = field(default=None, kw_only=True, repr=False)
    """Set by an audit, for a route that is to be called only inside a region."""

    def __post_init__(self) -> None:
        if self.name.split() != [self.name] or ":" in self.name:
            raise ValueError(f"a route's name must be one word with no colon, not {self.name!r}")
        if self.quantity not in SYMBOLS:
            raise ValueError(f"a route's quantity must be one of {', '.join(SYMBOLS)}, not {self.quantity!r}")
        if not set(self.known) <= set(self.symbol.names) or self.symbol.call_of(self.known) is None:
            raise ValueError(f"the labels {', '.join(self.given)} determine no value, family or block")
        if self.fixed and self.quantity not in COUPLINGS and self._where is None:
            raise ValueError(f"a route for {self.symbol.title} cannot fix labels")
        if self.symbol.whole_only:
            object.__setattr__(self, "integers", True)
        if self.last and not self.first:
            raise ValueError("a route that declares a family's last label must declare its first too")
        if self.arrays and self.shape != "value":
            raise ValueError(f"only a route that gives single values can declare arrays, not one for a {self.shape}")

    @property
    def symbol(self) -> Symbol:
        return SYMBOLS[self.quantity]

    @property
    def coupling(self) -> Coupling:
        """The symbol of a route that gives blocks, or whose values the paper speaks of."""
        return COUPLINGS[self.quantity]

    @cached_property
    def region(self) -> Region | None:
        """The valid cases that the route may be asked, if the user has restricted them."""
        return self._where and self._where.region(self.symbol, self.step, self.fixed)

    @cached_property
    def given(self) -> tuple[str, ...]:
        """The labels that the call takes, in its own order."""
        present = [name for name in LABEL_NAMES if f"{{{name}}}" in self.call]
        return tuple(sorted(present, key=lambda name: self.call.index(f"{{{name}}}")))

    @cached_property
    def known(self) -> tuple[str, ...]:
        """The labels that the call takes or the route fixes."""
        return (*self.given, *dict(self.fixed))

    @cached_property
    def _shape_and_running(self) -> tuple[Shape, str | None]:
        found = self.symbol.call_of(self.known)
        assert found
        return found

    @cached_property
    def running(self) -> str | None:
        """The label that a family runs over."""
        return self._shape_and_running[1]

    @cached_property
    def running_column(self) -> int | None:
        return self.symbol.names.index(self.running) if self.running else None

    @property
    def exhaustive_two_j(self) -> int:
        """The doubled j up to which its first round has every valid case."""
        return min(self.symbol.exhaustive_two_j, 2 * (self.slow_above or self.symbol.exhaustive_two_j))

    @property
    def step(self) -> int:
        """The distance between its doubled labels."""
        return 2 if self.integers else 1

    @cached_property
    def shape(self) -> Shape:
        return self._shape_and_running[0]

    def describe(self) -> str:
        """Describe the route in one line, for reports and baselines.

        >>> Route("f", "f({j1}, {m1}, {j2}, {m2}, {j3}, {m3})", doubled=True).describe()
        'Clebsch-Gordan coefficients from (j1, m1, j2, m2, j3, m3); doubled labels; integers and halves'
        """
        shape = {"value": "", "family": f", a family over {self.running}", "block": ", a whole block"}
        fixed = "".join(f", {name} = {value:g}" for name, value in self.fixed)
        halves = "integers and halves (as Fractions)" if self.fractions else "integers and halves"
        return (
            f"{self.symbol.title} from ({', '.join(self.given)}){shape[self.shape]}{fixed}; "
            f"{'doubled' if self.doubled else 'plain'} labels; {'integers only' if self.integers else halves}"
        )


@dataclass(frozen=True)
class Adapter:
    """How to install and call one library."""

    name: str
    package: str
    """Its name for pip, under which its version is looked up."""
    setup: str
    """Statements that import and initialise it. {max_j} and {max_two_j} stand for the largest label to come."""
    routes: tuple[Route, ...]
    version: str | None = None
    """An expression for the version, if pip does not know it."""
    system_install: str | None = None
    """The command that installs it, if pip cannot."""
    private_home: bool = False
    """Whether it writes into the home folder, and so is given a throw-away one."""
    slow_above: int | None = None
    """The j above which calls take so long that fewer are made."""
    note: str = ""
    """What a reader of the report should know, such as a change of basis."""


def call_in_order(function: str, order: str) -> str:
    """Write a route's call of a function that takes the labels in this order.

    >>> call_in_order("f", "j1,j2,j3")
    'f({j1}, {j2}, {j3})'
    """
    return f"{function}({', '.join(f'{{{name}}}' for name in order.split(','))})"


def labels_of(quantity: Quantity) -> str:
    """All of a symbol's labels in their usual order, for a route's call.

    >>> labels_of("6j")
    '{j1}, {j2}, {j3}, {j4}, {j5}, {j6}'
    """
    return ", ".join(f"{{{name}}}" for name in SYMBOLS[quantity].names)
