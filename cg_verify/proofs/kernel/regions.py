"""Regions of integer points, cut out by linear forms.

A question about a form is answered by the current region. If the region allows both answers, it is split
and the computation is run again in each half. So ordinary Python code, branches included, runs on symbols.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from math import gcd
from typing import TypeVar

from cg_verify.proofs.kernel.forms import UNOPENED, Form, ProofError

Row = tuple[int, ...]
"""The coefficients of some variables, then the constant. It stands for "this is ≥ 0"."""

T = TypeVar("T")


class _Undecided(BaseException):
    """No `except Exception` in a declaration can swallow it."""


def _rows(constraints: frozenset[Form]) -> list[Row]:
    names = sorted({name for form in constraints for name, _ in form.linear})
    multiples = [(dict(form.linear), form.constant) for form in constraints]
    return [(*[linear.get(name, 0) for name in names], constant) for linear, constant in multiples]


@lru_cache(maxsize=1 << 14)
def is_empty(constraints: frozenset[Form]) -> bool:
    """True only if at no integer point all are ≥ 0. This is Fourier-Motzkin elimination, rounding as it goes."""
    rows = _rows(constraints)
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

    def __init__(self, constraints: Iterable[Form] = (), known: dict[Form, bool] | None = None) -> None:
        self.constraints = tuple(constraints)
        self._set = frozenset(self.constraints)
        self._answers: dict[Form, bool | None] = {**(known or {}), **dict.fromkeys(self.constraints, True)}

    def excludes(self, *forms: Form) -> bool:
        """True only if at none of its points these are all ≥ 0."""
        return is_empty(self._set.union(forms))

    def answer(self, form: Form) -> bool | None:
        """Whether the form is ≥ 0: True everywhere, False nowhere, or None if neither could be shown."""
        if not form.linear:
            return form.constant >= 0
        if form not in self._answers:
            self._answers[form] = self.excludes(-form - 1) or (False if self.excludes(form) else None)
        return self._answers[form]

    def with_(self, form: Form) -> "Region":
        known = {each: answer for each, answer in self._answers.items() if answer is not None}
        return Region((*self.constraints, form), known | {-form - 1: False})

    def __str__(self) -> str:
        return ", ".join(f"{form} >= 0" for form in self.constraints) or "everywhere"


_CURRENT: ContextVar[Region] = ContextVar("region")


def current() -> Region:
    return _CURRENT.get()


@contextmanager
def inside(region: Region) -> Iterator[None]:
    token = _CURRENT.set(region)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def decide(form: Form) -> bool:
    """Whether the form is ≥ 0, splitting the current region if that is not settled."""
    found = current().answer(form)
    if found is not None:
        return found
    if any(name.startswith(UNOPENED) for name, _ in form.linear):
        raise ProofError("a branch depends on the variable of a sum")
    raise _Undecided(form)


def cases(region: Region, compute: Callable[[], T]) -> Iterator[tuple[Region, T]]:
    """Regions that together cover this one, each with what the computation gives there."""
    waiting = [region]
    while waiting:
        part = waiting.pop()
        try:
            with inside(part):
                result = compute()
        except _Undecided as undecided:
            (form,) = undecided.args
            waiting += [part.with_(-form - 1), part.with_(form)]
            continue
        yield part, result
