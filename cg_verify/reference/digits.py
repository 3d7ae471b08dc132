"""Correctly rounded decimal digits of √(top/bottom), and Python's format specifications for them."""

import re
from typing import Any

from gmpy2 import isqrt_rem, mpz

from cg_verify.errors import DIGITS

_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?)(?P<no_minus_zero>z?)(?P<alternate>#?)(?P<zeros>0?)"
    r"(?P<width>\d*)(?P<grouping>[,_]?)(?:\.(?P<precision>\d+))?(?P<style>[eEfFgG%]?)",
    re.DOTALL,
)
DEFAULT_PRECISION = 6
SMALLEST_PLAIN_EXPONENT = -4
TEN = mpz(10)


def _scaled(top: Any, bottom: Any, places: int) -> tuple[Any, bool]:
    """The whole part of √(top/bottom)·10^places, and whether that is all of it."""
    quotient, lost = divmod(top * TEN ** max(2 * places, 0), bottom * TEN ** max(-2 * places, 0))
    root, rest = isqrt_rem(quotient)
    return root, not (lost or rest)


def rounded(top: Any, bottom: Any, places: int) -> Any:
    """The integer nearest to √(top/bottom)·10^places, ties to even."""
    halves, is_exact = _scaled(4 * top, bottom, places)
    whole = halves >> 1
    return whole + 1 if halves & 1 and (whole & 1 or not is_exact) else whole


def significant(top: Any, bottom: Any, count: int) -> tuple[str, int]:
    """The first digits of √(top/bottom), and the power of ten of the first.

    >>> significant(2, 100, 4), significant(9999, 100, 2)
    (('1414', -1), ('10', 1))
    """
    if not top:
        return "0" * count, 0
    enough = 3 + (mpz(bottom).num_digits() - mpz(top).num_digits()) // 2
    exponent = len(str(_scaled(top, bottom, enough)[0])) - 1 - enough
    text = str(rounded(top, bottom, count - 1 - exponent))
    return text[:count], exponent + len(text) - count


def _fixed(top: Any, bottom: Any, places: int) -> tuple[str, str]:
    text = str(rounded(top, bottom, places)).zfill(places + 1)
    return text[: len(text) - places], text[len(text) - places :]


def _pieces(top: Any, bottom: Any, style: str, precision: int) -> tuple[str, str, str]:
    """What stands before the point, the digits after it, and what follows them."""
    if style == "%":
        return *_fixed(top * 100**2, bottom, precision), "%"
    if style == "f":
        return *_fixed(top, bottom, precision), ""
    count = precision + 1 if style == "e" else max(precision, 1)
    text, exponent = significant(top, bottom, count)
    # With no style a digit must follow the point, which leaves one fewer before it.
    if style != "e" and SMALLEST_PLAIN_EXPONENT <= exponent < (count if style else count - 1):
        return *_fixed(top, bottom, count - 1 - exponent), ""
    return text[0], text[1:], f"e{exponent:+03}"


def formatted(top: Any, bottom: Any, spec: str) -> str | None:
    """The signed root of top/bottom as a float would be shown. None if the specification asks for no digits.

    >>> formatted(-1, 2, ".20f"), formatted(2, 10**800, ".2e"), formatted(1, 2, ">12")
    ('-0.70710678118654752440', '1.41e-400', None)
    """
    asked = _SPEC.fullmatch(spec)
    if asked is None:
        raise ValueError(f"invalid format specifier {spec!r} for a SignedRoot")
    if not (asked["style"] or asked["precision"]):
        return None
    style, precision = asked["style"].lower(), int(asked["precision"] or DEFAULT_PRECISION)
    DIGITS.enforce("the precision", precision)
    whole, decimals, suffix = _pieces(abs(top), bottom, style, precision)
    is_negative = top < 0 and bool((whole + decimals).strip("0") or not asked["no_minus_zero"])
    sign = "-" if is_negative else asked["sign"].strip("-")
    if style in ("g", "") and not asked["alternate"]:
        decimals = decimals.rstrip("0") or ("" if style or suffix else "0")
    point = "." if decimals or asked["alternate"] else ""
    tail = point + decimals + (suffix.upper() if asked["style"].isupper() else suffix)
    fill = asked["fill"] or asked["zeros"] or " "
    align = asked["align"] or ("=" if asked["zeros"] else ">")
    width = int(asked["width"] or 0)
    if align == "=":
        room = max(width - len(sign) - len(tail), 1)
        return f"{sign}{int(mpz(whole)):{fill}={room}{asked['grouping']}}{tail}"
    return format(f"{sign}{int(mpz(whole)):{asked['grouping']}}{tail}", f"{fill}{align}{width or ''}")


def padded(text: str, spec: str) -> str:
    """A number's exact text, with the sign and the alignment that are asked for.

    >>> padded("sqrt(2)", "+10"), padded("-1/2", "*<6")
    ('  +sqrt(2)', '-1/2**')
    """
    asked = _SPEC.fullmatch(spec)
    if asked is None or any(asked.group("no_minus_zero", "alternate", "zeros", "grouping")) or asked["align"] == "=":
        raise ValueError(f"the format specifier {spec!r} needs a precision or a style, such as .6f, for a SignedRoot")
    sign = "" if text.startswith("-") else asked["sign"].strip("-")
    return format(sign + text, f"{asked['fill'] or ' '}{asked['align'] or '>'}{asked['width']}")
