"""The size and the selection rules of one Clebsch-Gordan coefficient, in doubled labels."""

from collections.abc import Sequence


def size(labels: Sequence[int]) -> int:
    """The largest j, doubled."""
    return max(labels[:3])


def smallness(labels: Sequence[int]) -> tuple[int, ...]:
    """A sort key that puts the easiest case to read first."""
    return size(labels), sum(map(abs, labels[:3])), sum(map(abs, labels[3:])), *(-twice for twice in labels)


def selection_rules(labels: Sequence[int]) -> dict[str, object]:
    """For each, whether the labels break it."""
    j1, j2, j3, m1, m2, m3 = labels
    return {
        "negative j": min(j1, j2, j3) < 0,
        "m sum": m1 + m2 != m3,
        "parity of j1+j2+J": (j1 + j2 + j3) & 1,
        "parity of j-m": (j1 - m1 | j2 - m2 | j3 - m3) & 1,
        "triangle": not abs(j1 - j2) <= j3 <= j1 + j2,
        "|m| > j": abs(m1) > j1 or abs(m2) > j2 or abs(m3) > j3,
    }


def broken_rule(labels: Sequence[int]) -> str | None:
    """The first selection rule that the labels break, if any."""
    return next((rule for rule, broken in selection_rules(labels).items() if broken), None)
