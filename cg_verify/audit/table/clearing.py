"""Checks many rows at once, in floating point.

This only passes rows that are plainly right. Any other row is then judged alone, in exact arithmetic.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from cg_verify.audit.judge.printed_digits import BEYOND_DOUBLE, DOUBLE_DIGITS, Column
from cg_verify.audit.judge.tolerance import Tolerance
from cg_verify.symbols.arrays import Cases, Floats, Mask
from cg_verify.tables.cells import read_label
from cg_verify.tables.layout import Layout

MAX_BULK_TWO_J = 4000
"""Rows with a larger doubled label are judged alone."""
SMALLEST_DOUBLE = 1e-290
"""Below this, a double cannot stand for the exact value."""
MARGIN = 1 - 1e-9
"""Shrinks each tolerance, so that a borderline row is judged alone."""
ROUNDING = 2.0**-51
"""More than the relative error of two roundings to a double."""


class _LabelCache(dict[str, int]):
    """Maps a cell's text to twice its label. A text that is no small label maps to more than `MAX_BULK_TWO_J`."""

    def __missing__(self, text: str) -> int:
        label = read_label(text)
        self[text] = label if label is not None and abs(label) <= MAX_BULK_TWO_J else MAX_BULK_TWO_J + 1
        return self[text]


def read_cases(layout: Layout, columns: Sequence[Sequence[str]]) -> tuple[Cases, Mask]:
    """Reads the labels of whole columns, as `Layout.labels_of` does for a row. The mask says which rows were read."""
    found, known, read = {}, _LabelCache(), np.ones(len(columns[0]), bool)
    for name, number in layout.labels:
        twice = np.fromiter(map(known.__getitem__, columns[number]), np.int64, len(read))
        read &= twice <= MAX_BULK_TWO_J
        if name in layout.doubled:
            read &= twice & 1 == 0
            twice >>= 1
        found[name] = -twice if name == "m3" and layout.quantity == "3j" else twice
    if "m3" not in found:
        found["m3"] = found["m1"] + found["m2"]
    for one, other in (("m1", "m2"), ("m2", "m1")):
        if one not in found:
            found[one] = found["m3"] - found[other]
    return np.stack([found[name] for name in ("j1", "j2", "j3", "m1", "m2", "m3")], axis=1), read


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def read_numbers(texts: Sequence[str]) -> Floats:
    """Reads a column as doubles. Only short decimals, which `float` and `read_value` read alike, are not NaN."""
    joined = "\n".join(texts).lower()
    if "_" in joined or not joined.isascii():
        return np.full(len(texts), np.nan)
    plain = joined.replace(",", ".").replace("d", "e").split("\n")
    if len(plain) != len(texts):
        return np.full(len(texts), np.nan)
    try:
        numbers = np.fromiter(map(float, plain), float, len(plain))
    except ValueError:
        numbers = np.fromiter(map(_number, plain), float, len(plain))
    for row in np.flatnonzero(np.fromiter(map(len, plain), int, len(plain)) >= BEYOND_DOUBLE).tolist():
        if len(plain[row].partition("e")[0].lstrip(" +-0.")) >= BEYOND_DOUBLE:
            numbers[row] = np.nan
    return numbers


def _exponent(text: str) -> float:
    """Returns the power of ten of a decimal's last printed digit."""
    mantissa, _, power = text.strip().lower().replace("d", "e").replace(",", ".").partition("e")
    return float(power or 0) - len(mantissa.partition(".")[2])


def errors_of_right(texts: Sequence[str], exact: Floats, column: Column, tolerance: Tolerance, strict: bool) -> Floats:
    """Returns each cell's error where `is_right` is sure to hold, and NaN elsewhere."""
    errors, sizes = abs(read_numbers(texts) - exact), abs(exact)
    noisy = (exact == 0) | (not strict or (column.significant or 0) >= DOUBLE_DIGITS)
    slack = (tolerance.rtol - ROUNDING) * sizes + np.where(noisy, tolerance.atol, 0.0)
    rounded = np.isfinite(errors) & (errors > slack * MARGIN)
    if rounded.any() and column.significant is not None and column.decimals is not None and not column.is_exact:
        own = np.fromiter(map(_exponent, compress(texts, rounded.tolist())), float)
        leading = np.floor(np.log10(np.maximum(sizes[rounded], SMALLEST_DOUBLE) * MARGIN)) + 1
        usual = np.maximum(-column.decimals, np.minimum(leading, 0) - column.significant)
        slack[rounded] += 10.0 ** np.minimum(own, usual) / 2
    return np.where((errors <= slack * MARGIN) & ((sizes > SMALLEST_DOUBLE) | (exact == 0)), errors, np.nan)
