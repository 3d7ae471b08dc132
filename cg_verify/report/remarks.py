"""Remarks gathered so that each is said once."""

import re
from typing import NamedTuple

from cg_verify.report.model import Counterexample, Report, RouteRemark

_REFUSAL = re.compile(r"Labels as (.+) (are refused with .+)")


class Gathered(NamedTuple):
    """The remarks of one kind that hold for the same routes."""

    kind: str
    routes: list[str]
    text: str
    example: Counterexample | None


def _joined(texts: list[str]) -> str:
    """Join the sentences of several remarks. Refusals that differ only in the type of label become one.

    >>> _joined(["Labels as floats are refused with TypeError.", "Labels as Fractions are refused with TypeError."])
    'Labels as floats, or as Fractions, are refused with TypeError.'
    """
    refusals = [found for found in map(_REFUSAL.fullmatch, texts) if found]
    all_refused_alike = len(refusals) == len(texts) and len({found[2] for found in refusals}) == 1
    if len(texts) == 1 or not all_refused_alike:
        return " ".join(texts)
    return f"Labels as {', or as '.join(found[1] for found in refusals)}, {refusals[0][2]}"


def gathered(report: Report) -> list[Gathered]:
    """Merge the remarks that several routes share, and then those of one kind that hold for the same routes."""
    alike: dict[tuple[str, str], list[RouteRemark]] = {}
    for remark in report.remarks:
        alike.setdefault((remark.kind, remark.text), []).append(remark)
    groups: dict[tuple[str, tuple[str, ...]], list[RouteRemark]] = {}
    for (kind, _), same in alike.items():
        groups.setdefault((kind, tuple(dict.fromkeys(remark.route for remark in same))), []).append(same[0])
    return [
        Gathered(kind, list(routes), _joined([remark.text for remark in group]), group[0].example)
        for (kind, routes), group in groups.items()
    ]


def lines(report: Report) -> list[str]:
    """Give each gathered remark as a line. It names its routes unless it holds for all that ran."""
    ran = sum(route.status != "skipped" for route in report.routes)
    return [
        remark.text if len(remark.routes) == ran else f"{', '.join(remark.routes)}: {remark.text}"
        for remark in gathered(report)
    ]
