"""The bands of j that an audit samples, and for which its report gives figures."""

from functools import cache

SMALL_TWO_J = 12
"""Cases up to this doubled j count as small. The first round has every Clebsch-Gordan coefficient up to here."""
BAND_ENDS = (
    2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100, 125, 150, 200, 250, 300, 400, 500, 650, 800, 1000,
)  # fmt: skip
"""The largest j of each band, not doubled. Beyond these, each is half as large again as the one before."""


def sampled_bands(max_two_j: int, exhaustive_two_j: int = SMALL_TWO_J) -> list[tuple[int, int]]:
    """The bands between the exhaustive cases and the largest j. A band (a, b) holds the cases with a < 2j ≤ b."""
    js = list(BAND_ENDS)
    while 2 * js[-1] < max_two_j:
        js.append(js[-1] * 3 // 2)
    ends = [end for end in [*(2 * j for j in js if 2 * j < max_two_j), max_two_j] if end > exhaustive_two_j]
    return list(zip([exhaustive_two_j, *ends], ends, strict=False))


@cache
def band_ends(max_two_j: int, exhaustive_two_j: int) -> tuple[int, ...]:
    """The largest doubled j of every band. Among the exhaustive cases, each whole j ends one."""
    return *range(2, exhaustive_two_j + 1, 2), *(end for _, end in sampled_bands(max_two_j, exhaustive_two_j))
