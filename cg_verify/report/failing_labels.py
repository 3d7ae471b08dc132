"""The failing labels of a route and their errors, packed as text for reports and baselines."""

from collections.abc import Iterable, Iterator
from itertools import starmap
from typing import Literal, NamedTuple

import msgspec

from cg_verify.report import numbering
from cg_verify.report.numbering import Size

Source = Literal["planned", "guided", "example"]
"""How a case came to be asked: by the plan, by a search that followed the answers, or as the example of a bug."""


class Group(NamedTuple):
    """What the failures in one list have in common."""

    check: str
    scope: str
    """For plain valid labels, "valid". Otherwise the selection rule that they break, or how else they were asked."""
    pattern: int
    """The place in LABEL_PATTERNS: general labels, a small spin, or stretched ones."""
    band: float
    """The largest j of their band."""
    kind: str
    gross: bool
    source: Source


class Listed(NamedTuple):
    """One failure."""

    level: int
    """Its error on the logarithmic scale of `numbering.Size`. Zero if the answer had no number."""
    is_tiny: int
    """Whether the exact value is so small that zero would have passed."""
    depth: int
    batch: int
    searches: int
    """How many searches had been planned when it was met."""
    labels: tuple[int, ...]
    """Doubled."""

    @property
    def error(self) -> float:
        return Size(self.level, False).error if self.level else 0.0


NUMBERS_BEFORE_LABELS = len(Listed._fields) - 1


class FailureList(NamedTuple):
    """The failures of one group. If they are too many, those with the largest errors are listed."""

    group: Group
    failures: int
    columns: list[list[int]]
    """A list for each number of `Listed`, and then for each label. Columns compress better than rows."""

    def listed(self) -> Iterator[Listed]:
        numbers, labels = self.columns[:NUMBERS_BEFORE_LABELS], zip(*self.columns[NUMBERS_BEFORE_LABELS:], strict=True)
        return starmap(Listed, zip(*numbers, labels, strict=True))

    @property
    def is_complete(self) -> bool:
        return len(self.columns[0]) >= self.failures


def pack(lists: Iterable[FailureList]) -> str:
    data = msgspec.json.encode(sorted(lists))
    return "" if data == b"[]" else numbering.deflate(data)


def unpack(text: str, labels: int) -> list[FailureList]:
    """Read what `pack` wrote, for a symbol with so many labels. Raises ValueError if the text is damaged.

    >>> one = FailureList(Group("ladder", "valid", 0, 8, "crash", True, "planned"), 1, [[0], [0], [1], [9], [0], [16]])
    >>> unpack(pack([one]), 1) == [one]
    True
    """
    if not text:
        return []
    try:
        lists = msgspec.json.decode(numbering.inflate(text), type=list[FailureList])
    except msgspec.DecodeError as error:
        raise ValueError(str(error)) from None
    for each in lists:
        lengths = set(map(len, each.columns))
        if len(each.columns) != NUMBERS_BEFORE_LABELS + labels or len(lengths) != 1 or 0 in lengths:
            raise ValueError("a list of failing labels has the wrong shape")
    return lists
