"""The selection rules and the sort order of a single Clebsch-Gordan coefficient, in doubled labels."""

from collections.abc import Sequence


def size(labels: Sequence[int]) -> int:
    """Returns the largest doubled j."""
    return max(labels[:3])


def smallness(labels: Sequence[int]) -> tuple[int, ...]:
    """Returns a sort key that puts the simplest case first."""
    return size(labels), sum(map(abs, labels[:3])), sum(map(abs, labels[3:])), *(-twice for twice in labels)


def selection_rules(labels: Sequence[int]) -> dict[str, object]:
    """Returns each selection rule by name, with a true value if the labels break it."""
    j1, j2, j3, m1, m2, m3 = labels
    return {
        "negative j": min(j1, j2, j3) < 0,
        "m sum": m1 + m2 != m3,
        "parity of j1+j2+J": (j1 + j2 + j3) & 1,
        "parity of j-m": ((j1 - m1) | (j2 - m2) | (j3 - m3)) & 1,
        "triangle": not abs(j1 - j2) <= j3 <= j1 + j2,
        "|m| > j": abs(m1) > j1 or abs(m2) > j2 or abs(m3) > j3,
    }


def broken_rule(labels: Sequence[int]) -> str | None:
    """Returns the first selection rule that the labels break, or None if they are valid."""
    return next((rule for rule, broken in selection_rules(labels).items() if broken), None)
