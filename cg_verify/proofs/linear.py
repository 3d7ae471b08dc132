"""Linear forms in integer indices, and regions cut out by them.

A comparison of forms is answered by the current region. If the region allows both answers, it is split
and the computation is run again in each half. So ordinary Python code, branches included, runs on symbols.
"""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from functools import lru_cache
from math import gcd
from operator import add
from typing import Any, TypeVar

VARIABLES = ("m", "n", "r", "s", "k", "k2", "p", "i", "i2", "j", "l", "a", "b", "x", "y", "t")
BOUND = "t"
"""The variable of a sum that has not been opened."""

Row = tuple[int, ...]
"""The coefficients of the variables, then the constant. As a constraint, it means "this is ≥ 0"."""

T = TypeVar("T")


class ProofError(Exception):
    """A certificate does not establish its statement."""


class _UndecidedError(Exception):
    pass


def row(form: "Form | int") -> Row:
    return form.row if isinstance(form, Form) else (0,) * len(VARIABLES) + (form,)


def form_of(entries: Iterable[int]) -> Any:
    """A form, or a plain int if it has no variable."""
    found = tuple(entries)
    return Form(found) if any(found[:-1]) else found[-1]


class Form:
    """An integer combination of variables. `==` means "is the same form"; the orderings ask the region."""

    __slots__ = ("_hash", "row")

    def __init__(self, entries: Row) -> None:
        self.row, self._hash = entries, hash(entries)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.row == other.row

    def __add__(self, other: Any) -> Any:
        return form_of(map(add, self.row, row(other))) if isinstance(other, Form | int) else NotImplemented

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Form):
            from cg_verify.proofs.terms import Terms

            return Terms.of(self) * other
        return form_of(entry * other for entry in self.row) if isinstance(other, int) else NotImplemented

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __ge__(self, other: Any) -> bool:
        return decide(self - other)

    def __gt__(self, other: Any) -> bool:
        return decide(self - other - 1)

    def __le__(self, other: Any) -> bool:
        return decide(other - self)

    def __lt__(self, other: Any) -> bool:
        return decide(other - self - 1)

    def __str__(self) -> str:
        """Positive terms first. This is also LaTeX."""
        names = [*(name.replace("2", "'") for name in VARIABLES), ""]
        terms = sorted(
            (entry for entry in zip(self.row, names, strict=True) if entry[0]), key=lambda e: (not e[1], e[0] < 0)
        )
        return "".join(f"{value:+}"[: 1 if name and abs(value) == 1 else None] + name for value, name in terms).lstrip(
            "+"
        )


def variable(name: str) -> Form:
    return Form(tuple(int(place == VARIABLES.index(name)) for place in range(len(VARIABLES) + 1)))


def coefficient(form: Form | int, name: str) -> int:
    return row(form)[VARIABLES.index(name)]


def substitute(form: Any, name: str, value: Form | int) -> Any:
    multiple = coefficient(form, name)
    return form + (value - variable(name)) * multiple if multiple else form


@lru_cache(maxsize=1 << 14)
def is_empty(constraints: frozenset[Row]) -> bool:
    """True only if no integer point meets them all. This is Fourier-Motzkin elimination, rounding as it goes."""
    rows: Iterable[Row] = zip(
        *(column for column in zip(*constraints, (*[0] * len(VARIABLES), 1), strict=True) if any(column)), strict=True
    )
    while True:
        tightest: dict[Row, int] = {}
        for entries in rows:
            linear, constant = entries[:-1], entries[-1]
            if not (common := gcd(*linear)):
                if constant < 0:
                    return True
                continue
            if common > 1:
                linear, constant = tuple(entry // common for entry in linear), constant // common
            tightest[linear] = min(constant, tightest.get(linear, constant))
        if not tightest:
            return False
        pairs = [(sum(e > 0 for e in column), sum(e < 0 for e in column)) for column in zip(*tightest, strict=True)]
        place = min((up * down - up - down, place) for place, (up, down) in enumerate(pairs) if up or down)[1]
        full = [(*linear, constant) for linear, constant in tightest.items()]
        lower, upper = [r for r in full if r[place] > 0], [r for r in full if r[place] < 0]
        rows = [r for r in full if not r[place]]
        rows += [tuple([x * -b[place] + y * a[place] for x, y in zip(a, b, strict=True)]) for a in lower for b in upper]


class Region:
    """The integer points at which some forms are all ≥ 0."""

    def __init__(self, constraints: tuple[Any, ...] = (), known: dict[Any, bool] | None = None) -> None:
        self.constraints = constraints
        self._rows = frozenset(map(row, constraints))
        self._answers: dict[Any, bool | None] = {**(known or {}), **dict.fromkeys(constraints, True)}

    def answer(self, form: Any) -> bool | None:
        """Whether the form is ≥ 0: True everywhere, False nowhere, or None if neither could be shown."""
        if isinstance(form, int):
            return form >= 0
        if form not in self._answers:
            if coefficient(form, BOUND):
                raise ProofError("a branch depends on the variable of a sum")
            always = is_empty(self._rows | {row(-form - 1)})
            self._answers[form] = always or (False if is_empty(self._rows | {form.row}) else None)
        return self._answers[form]

    def with_(self, form: Any) -> "Region":
        known = {each: answer for each, answer in self._answers.items() if answer is not None}
        return Region((*self.constraints, form), known | {-form - 1: False})

    def __str__(self) -> str:
        return ", ".join(f"{form} >= 0" for form in self.constraints) or "everywhere"


_CURRENT: ContextVar[Region] = ContextVar("region")


def answer(form: Any) -> bool | None:
    return _CURRENT.get().answer(form)


def decide(form: Any) -> bool:
    """Whether the form is ≥ 0, splitting the current region if that is not settled."""
    found = form >= 0 if isinstance(form, int) else answer(form)
    if found is None:
        raise _UndecidedError(form)
    return found


def cases(region: Region, compute: Callable[[], T]) -> Iterator[tuple[Region, T]]:
    """Regions that together cover this one, each with what the computation gives there."""
    waiting = [region]
    while waiting:
        token = _CURRENT.set(part := waiting.pop())
        try:
            result = compute()
        except _UndecidedError as undecided:
            (form,) = undecided.args
            waiting += [part.with_(-form - 1), part.with_(form)]
            continue
        finally:
            _CURRENT.reset(token)
        yield part, result
