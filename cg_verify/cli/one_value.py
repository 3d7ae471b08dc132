"""Printing one coefficient. It starts quickly, so it asks the reference and not `symbols`, which loads NumPy."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from cg_verify.errors import NINE_J_LABEL, InputError
from cg_verify.reference import zeros
from cg_verify.reference.coupling import doubled_3j, doubled_cg, read_labels
from cg_verify.reference.gaunt_coefficients import doubled_gaunt, doubled_real_gaunt, read_whole
from cg_verify.reference.labels import halved
from cg_verify.reference.pi_root import Value
from cg_verify.reference.recoupling import doubled_6j, doubled_9j, doubled_w, read_spins


class Printable(NamedTuple):
    notation: str
    read: Callable[..., Sequence[int]]
    exact: Callable[..., Value]
    reasons_for_zero: Callable[[Any], list[str]]


def _read_six(*typed: str) -> list[int]:
    return read_spins(typed)


def _read_nine(*typed: str) -> list[int]:
    labels = read_spins(typed)
    NINE_J_LABEL.enforce("a label", max(labels) / 2)
    return labels


_TWO_ROWS = "({0} {1} {2}; {3} {4} {5})"
PRINTABLE = {
    "cg": Printable("<{0} {3}, {1} {4} | {2} {5}>", read_labels, doubled_cg, zeros.reasons_for_zero),
    "3j": Printable(f"3j{_TWO_ROWS}", read_labels, doubled_3j, partial(zeros.reasons_for_zero, three_j=True)),
    "6j": Printable(f"6j{_TWO_ROWS}", _read_six, doubled_6j, zeros.reasons_for_zero_6j),
    "racah-w": Printable(
        "W({0} {1} {2} {3}; {4} {5})", _read_six, doubled_w, partial(zeros.reasons_for_zero_6j, triads=zeros.W_TRIADS)
    ),
    "9j": Printable("9j({0} {1} {2}; {3} {4} {5}; {6} {7} {8})", _read_nine, doubled_9j, zeros.reasons_for_zero_9j),
    "gaunt": Printable(f"gaunt{_TWO_ROWS}", read_whole, doubled_gaunt, zeros.reasons_for_zero_gaunt),
    "real-gaunt": Printable(
        f"real-gaunt{_TWO_ROWS}", read_whole, doubled_real_gaunt, partial(zeros.reasons_for_zero_gaunt, real=True)
    ),
}


def print_value(typed: list[str], quantity: str, digits: int = 30) -> None:
    notation, read, exact_of, reasons_for_zero = PRINTABLE[quantity]
    if len(typed) != (count := notation.count("{")):
        flag = f" --{quantity}" * (quantity != "cg")
        raise InputError(f"value{flag} takes {count} labels, not {len(typed)}")
    labels = read(*typed)
    exact = exact_of(*labels)
    decimal = exact.to_decimal(digits)
    print(f"{notation.format(*map(halved, labels))} = {exact}")
    print(f"decimal  {decimal}")
    print(f"double   {float(exact)!r}")
    if not exact:
        for reason in reasons_for_zero(labels):
            print(f"zero     {reason}")
