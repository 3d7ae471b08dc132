"""Sets of case numbers as short text, so that a later run can tell old failures from new ones."""

import base64
import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

LONGEST = 1 << 26
LEVELS = 100
"""Errors are recorded to this many steps in a power of ten."""
LEAST_DECADE = -330


def of_point(point: Sequence[int]) -> int:
    """One number for a tuple of indices or labels. Neighbours get close numbers, which pack well."""
    number = 1
    for value in point:
        number = (number << 24) + value + (1 << 23)
    return number


def _deflated(numbers: Iterable[int]) -> str:
    """In hexadecimal, deflated and in base 64."""
    return base64.b64encode(zlib.compress(" ".join(f"{number:x}" for number in numbers).encode(), 9)).decode()


def _inflated(text: str) -> list[int]:
    inflater = zlib.decompressobj()
    try:
        words = inflater.decompress(base64.b64decode("".join(text.split()), validate=True), LONGEST)
    except zlib.error as error:
        raise ValueError(str(error)) from None
    if not inflater.eof:
        raise ValueError("the list of cases is cut short")
    return [int(word, 16) for word in words.split()]


def pack(numbers: Iterable[int]) -> str:
    """The gaps between the sorted numbers.

    >>> sorted(unpack(pack([7, 3, 4])))
    [3, 4, 7]
    """
    return _deflated(b - a for a, b in pairwise([0, *sorted(set(numbers))]))


def unpack(text: str) -> set[int]:
    """Raises ValueError if the text is damaged."""
    return set(accumulate(_inflated(text)))


class Size(NamedTuple):
    """How bad one failure is."""

    level: int
    """The error on a logarithmic scale. Zero if the answer had no number."""
    gross: bool

    @classmethod
    def of(cls, error: float | None, gross: bool) -> "Size":
        return cls(round(LEVELS * (math.log10(error) - LEAST_DECADE)) if error else 0, gross)

    @property
    def error(self) -> float:
        return 10 ** min(self.level / LEVELS + LEAST_DECADE, 308)


def pack_sizes(sizes: Mapping[int, Size]) -> str:
    """The sizes, in the order of their cases' numbers."""
    return _deflated(2 * sizes[number].level + sizes[number].gross for number in sorted(sizes))


def unpack_sizes(cases: str, text: str) -> dict[int, Size]:
    """Raises ValueError if either text is damaged.

    >>> sizes = {7: Size.of(1e-9, False), 3: Size.of(None, True)}
    >>> unpack_sizes(pack(sizes), pack_sizes(sizes)) == sizes
    True
    """
    numbers, codes = sorted(unpack(cases)), _inflated(text)
    if len(numbers) != len(codes):
        raise ValueError("the list of errors does not fit the list of cases")
    return {number: Size(code >> 1, bool(code & 1)) for number, code in zip(numbers, codes, strict=True)}
