"""The sizes that the first round visits. The size of a case is its largest j, doubled."""

from functools import cache

EXHAUSTIVE = 12
"""The first round has every coefficient up to this size. For any symbol, sizes up to here count as small."""
RUNGS = (
    2,
    3,
    4,
    5,
    6,
    7,
    8,
    10,
    12,
    15,
    20,
    25,
    30,
    40,
    50,
    60,
    80,
    100,
    125,
    150,
    200,
    250,
    300,
    400,
    500,
    650,
    800,
    1000,
)
"""Plain j. Beyond these, each rung is half as large again as the one before."""


def ladder(top: int, exhaustive: int = EXHAUSTIVE) -> list[tuple[int, int]]:
    """Bands of sizes (above, top], from the end of the exhaustive range up to this size."""
    rungs = list(RUNGS)
    while 2 * rungs[-1] < top:
        rungs.append(rungs[-1] * 3 // 2)
    tops = [size for size in [*(2 * j for j in rungs if 2 * j < top), top] if size > exhaustive]
    return list(zip([exhaustive, *tops], tops, strict=False))


@cache
def bands(top: int, exhaustive: int) -> tuple[int, ...]:
    """The top size of each band for which figures are given."""
    return *range(2, exhaustive + 1, 2), *(end for _, end in ladder(top, exhaustive))
