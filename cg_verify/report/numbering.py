"""Sets of case numbers as short text, so that a later run can tell old failures from new ones."""

import base64
import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

MAX_UNPACKED_BYTES = 1 << 26
LEVELS_PER_DECADE = 100
"""Errors are recorded to this many steps in a power of ten."""
LEAST_DECADE, GREATEST_DECADE = -330, 308
"""Powers of ten that span the positive floats."""
BITS_PER_LABEL = 24
LABEL_OFFSET = 1 << (BITS_PER_LABEL - 1)
"""Added to each label, so that negative ones fit too."""


def of_point(point: Sequence[int]) -> int:
    """Turn a tuple of indices or labels into one number. Neighbours get close numbers, which pack well."""
    number = 1
    for value in point:
        number = (number << BITS_PER_LABEL) + value + LABEL_OFFSET
    return number


def deflate(data: bytes) -> str:
    """Compress bytes, and encode them in base 64."""
    return base64.b64encode(zlib.compress(data, 9)).decode()


def inflate(text: str) -> bytes:
    """Undo `deflate`. Raises ValueError if the text is damaged."""
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.b64decode("".join(text.split()), validate=True), MAX_UNPACKED_BYTES)
    except zlib.error as error:
        raise ValueError(str(error)) from None
    if not inflater.eof:
        raise ValueError("the list of cases is cut short")
    return data


def _deflated(numbers: Iterable[int]) -> str:
    return deflate(" ".join(f"{number:x}" for number in numbers).encode())


def _inflated(text: str) -> list[int]:
    return [int(word, 16) for word in inflate(text).split()]


def pack(numbers: Iterable[int]) -> str:
    """Write a set of numbers as short text, by storing the gaps between them.

    >>> sorted(unpack(pack([7, 3, 4])))
    [3, 4, 7]
    """
    return _deflated(b - a for a, b in pairwise([0, *sorted(set(numbers))]))


def unpack(text: str) -> set[int]:
    """Read the numbers that `pack` wrote. Raises ValueError if the text is damaged."""
    return set(accumulate(_inflated(text)))


class Size(NamedTuple):
    """The size of one failure's error, and whether the failure is gross."""

    level: int
    """The error on a logarithmic scale. Zero if the answer had no number."""
    gross: bool

    @classmethod
    def of(cls, error: float | None, gross: bool) -> "Size":
        return cls(round(LEVELS_PER_DECADE * (math.log10(error) - LEAST_DECADE)) if error else 0, gross)

    @property
    def error(self) -> float:
        return 10 ** min(self.level / LEVELS_PER_DECADE + LEAST_DECADE, GREATEST_DECADE)


def pack_sizes(sizes: Mapping[int, Size]) -> str:
    """Write the sizes in the order of their cases' numbers. The lowest bit of each says whether it is gross."""
    return _deflated(2 * sizes[number].level + sizes[number].gross for number in sorted(sizes))


def unpack_sizes(cases: str, text: str) -> dict[int, Size]:
    """Read the size for each case, from the texts of `pack` and `pack_sizes`. Raises ValueError on damage.

    >>> sizes = {7: Size.of(1e-9, False), 3: Size.of(None, True)}
    >>> unpack_sizes(pack(sizes), pack_sizes(sizes)) == sizes
    True
    """
    numbers, codes = sorted(unpack(cases)), _inflated(text)
    if len(numbers) != len(codes):
        raise ValueError("the list of errors does not fit the list of cases")
    return {number: Size(code >> 1, bool(code & 1)) for number, code in zip(numbers, codes, strict=True)}


def pack_batches(batches: Mapping[int, int]) -> str:
    """Pack the batch of the first round in which each case was asked, in the order of the cases' numbers."""
    return _deflated(batches[number] for number in sorted(batches))


def unpack_batches(cases: str, text: str) -> dict[int, int]:
    """Return the batch of each case by its number. Raises ValueError if either text is damaged."""
    return dict(zip(sorted(unpack(cases)), _inflated(text), strict=True))
