"""Works out what the other numeric columns hold, beside the column of values that a layout was inferred from."""

import math
import re
from collections.abc import Sequence
from statistics import median_high

from cg_verify.reference.pi_root import PiRoot, Value
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols.symbol import Case

UNSIGNED = "squares without signs"
DERIVED = {"cg": "Clebsch-Gordan coefficients", "3j": "3j symbols", UNSIGNED: UNSIGNED}
"""What such a column may hold instead of the layout's own quantity."""
NOISE = 1e-3
"""A column that is mostly smaller holds errors or tolerances."""
BITS_OF_PI = 4096
"""A square with π in it is computed to so many bits, which is over 1,200 digits."""

_COMPARISON_NAME = re.compile(
    r"expect|comput|calc|actual|obtain|\bgot\b|\bref|output|\b(?:ours|mine|theirs|new|old|lib\w*)\b"
)
_RESULT_NAME = re.compile(r"expected|computed|calculated|actual|obtained|^got$")
_MAY_BE_ZERO = re.compile(r"^im|imag|resid|delta|dev|abs|rel|eps|phase|Δ|δ|-")
_ERROR_MARK = re.compile(r"#[A-Z/]+[0!?]*|\*{3,}|-?nan\(\w*\)|-?1\.#\w+")


def signed_square_of(exact: Value) -> SignedRoot:
    """Returns x·|x| as a number in its own right, for a column of rounded squares."""
    if isinstance(exact, PiRoot):
        exact = exact.bounds(BITS_OF_PI)[0]
    return root_of(exact._numerator * abs(exact._numerator), exact._denominator**2)


def derived(exact: Value, labels: Case, how: str) -> Value:
    """Returns what a column of this kind should hold, where the layout's own quantity is `exact`."""
    if how == UNSIGNED:
        return abs(signed_square_of(exact))
    sign, size = -1 if (labels[0] - labels[1] + labels[5]) & 2 else 1, abs(labels[2]) + 1
    return exact * (root_of(sign, size) if how == "3j" else root_of(sign * size, 1))


def is_comparison_name(name: str) -> bool:
    """Tells whether the name is one that a comparison gives to either of its sides."""
    return bool(_COMPARISON_NAME.search(name.lower().replace("_", " ")))


def is_result_name(name: str) -> bool:
    """Tells whether a column of this name must hold numbers. One called `reference` may as well be for citations."""
    return bool(_RESULT_NAME.search(name.lower()))


def may_vanish(name: str) -> bool:
    """Tells whether a column of this name, or of none, may well be all zeros."""
    return not name or bool(_MAY_BE_ZERO.search(name.lower()))


def is_broken(cell: str) -> bool:
    """Tells whether the cell is what a spreadsheet or a compiler prints for a number that it does not have."""
    return bool(_ERROR_MARK.fullmatch(cell.strip()))


def _is_rescaled(entries: Sequence[tuple[Case, float, float]]) -> bool:
    """Tells whether most entries are the exact values times a constant and a power of √(2J+1)."""
    entries = [entry for entry in entries if entry[2] and math.isfinite(entry[1])]
    for power in (-1, 1, 0, -2, 2) if entries else ():
        ratios = [abs(got / exact) * (labels[2] + 1) ** (power / 2) for labels, got, exact in entries]
        usual = median_high(ratios)
        near = [entry for entry, ratio in zip(entries, ratios, strict=True) if abs(ratio - usual) < usual / 100]
        if usual > NOISE and 3 * len(near) > 2 * len(entries) and len({abs(got) for _, got, _ in near}) > 2:
            return True
    return False


def suspicion(entries: Sequence[tuple[Case, float, float]], like_labels: bool, unit: float) -> str:
    """Says why a column that does not follow the exact values still looks like coefficients. Empty if it does not.

    Each entry has the labels, the column's number and the exact value. `unit` is their natural size.
    """
    finite = [got for _, got, _ in entries if math.isfinite(got)]
    if 2 * len(finite) < len(entries):
        return "holds NaN or other marks of a failed computation"
    if like_labels or not finite:
        return ""
    if _is_rescaled(entries):
        return "follows the coefficients at another scale"
    inside = [got for got in finite if NOISE * unit < abs(got) <= 1]
    sizes = {round(abs(exact) / unit, 3) for _, _, exact in entries}
    familiar = {round(abs(got) / unit, 3) for got in inside}
    bounded = 2 * len(inside) > len(finite) and 10 * sum(abs(got) > 1 for got in finite) <= len(finite)
    has_known_magnitudes = 2 * len(familiar & sizes) > len(familiar) > 2
    if bounded and (min(inside) < 0 < max(inside) or has_known_magnitudes):
        return "looks like coefficients, but not those of its rows"
    return ""
