"""The likely cause of a wrong entry, where one is evident."""

from collections.abc import Callable, Iterator
from itertools import combinations, product

from gmpy2 import mpq
from numpy import float32

from cg_verify.audit.table.precision import signed_square_of, within
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import Labels
from cg_verify.reference.labels import halved
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.symbols.registry import COUPLINGS
from cg_verify.symbols.rules import broken_rule, size
from cg_verify.tables.cells import Decimal, Value

LARGEST_SEARCHED = 2000
SINGLE = "right to single precision only; --precision single allows that"
DOUBLE_SHOWS = 16
"""The digits that an exact value is usually shown with."""


def _allowance(value: Decimal, exact: SignedRoot) -> str:
    """The least power of ten that covers the error."""
    power = min(value.exponent, 0)
    while not within(value.exact(), exact, mpq(10) ** power):
        power += max(1, -power // 100)
    return f"the error is at most 1e{power}, which --atol 1e{power} allows"


def _neighbours(quantity: str, labels: Labels) -> Iterator[tuple[str, Labels]]:
    """Labels that one slip of the pen would turn into these."""
    passed = COUPLINGS[quantity].as_passed(labels)
    for place, shift in product(range(6), (-2, 2, -1, 1, None)):
        meant = -passed[place] if shift is None else passed[place] + shift
        yield (
            f"one label off: it is the value for {NAMES[place]} = {halved(meant)}",
            passed._replace(**{f"two_{NAMES[place]}": meant}),
        )
    for a, b in combinations(range(6), 2):
        swapped = list(passed)
        swapped[a], swapped[b] = swapped[b], swapped[a]
        yield f"{NAMES[a]} and {NAMES[b]} exchanged", Labels(*swapped)


def likely_cause(
    value: Value,
    labels: Labels,
    quantity: str,
    expected: Callable[[Labels], SignedRoot],
    fits: Callable[[SignedRoot], bool],
) -> str:
    """`fits` tells whether the entry would be right for a given exact value."""
    exact, square = expected(labels), signed_square_of(expected(labels))
    if exact and fits(-exact):
        return "sign only"
    if exact and (fits(square) or fits(abs(square))):
        return "the square instead of the root"
    if isinstance(value, Decimal) and value.significant and exact:
        typed, unit, magnitude = value.exact(), mpq(10) ** min(value.exponent, 0), abs(float(exact))
        for slack, cause in (
            (unit / 2, "fewer digits than the rest of its column"),
            (unit * 3 / 2 * (value.significant > 2), "the last digit is not correctly rounded"),
            (mpq(1e-15 * magnitude), "right to double precision only"),
            (mpq(2e-7 * magnitude), SINGLE),
        ):
            if within(typed, exact, slack):
                is_float32 = value.significant > 7 and abs(abs(typed) - mpq(float(float32(magnitude)))) <= unit / 2
                if cause == SINGLE or (is_float32 and value.significant < DOUBLE_SHOWS):
                    return SINGLE
                return cause if "fewer" in cause else f"{cause}; {_allowance(value, exact)}"
    if size(labels) <= LARGEST_SEARCHED:
        for cause, passed in _neighbours(quantity, labels):
            if (other := expected(COUPLINGS[quantity].as_passed(passed))) and fits(other):
                return cause
    rule = COUPLINGS[quantity].has_m_sum and broken_rule(labels)
    return f"the labels break a selection rule ({rule})" if rule else ""
