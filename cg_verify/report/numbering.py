"""Sets of case numbers as short text, so that a later run can tell old failures from new ones."""

import base64
import zlib
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

LONGEST = 1 << 26


def of_point(point: Sequence[int]) -> int:
    """One number for a tuple of indices or labels. Neighbours get close numbers, which pack well."""
    number = 1
    for value in point:
        number = (number << 24) + value + (1 << 23)
    return number


def pack(numbers: Iterable[int]) -> str:
    """The gaps between the sorted numbers, in hexadecimal, deflated and in base 64.

    >>> sorted(unpack(pack([7, 3, 4])))
    [3, 4, 7]
    """
    gaps = " ".join(f"{b - a:x}" for a, b in pairwise([0, *sorted(set(numbers))]))
    return base64.b64encode(zlib.compress(gaps.encode(), 9)).decode()


def unpack(text: str) -> set[int]:
    """Raises ValueError if the text is damaged."""
    inflater = zlib.decompressobj()
    try:
        gaps = inflater.decompress(base64.b64decode("".join(text.split()), validate=True), LONGEST)
    except zlib.error as error:
        raise ValueError(str(error)) from None
    if not inflater.eof:
        raise ValueError("the list of cases is cut short")
    return set(accumulate(int(gap, 16) for gap in gaps.split()))
