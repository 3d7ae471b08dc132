"""Figures and names as every view shows them."""

import math

from cg_verify.report.model import FORBIDDEN_CHECKS, KINDS, REMARKS, Counterexample, Report, Result
from cg_verify.text import counted, printable

LONGEST_VALUE, LONGEST_DETAIL = 200, 400


def versioned(name: str, version: str) -> str:
    return name if version == "unknown" else f"{name} {version}"


def kind(name: str) -> str:
    text = (KINDS | REMARKS).get(name, name)
    return text[:1].upper() + text[1:]


def circumstance(check: str) -> str:
    """What was unusual about the labels of a check, if anything."""
    if check in FORBIDDEN_CHECKS:
        return " on forbidden labels"
    return " with labels of another type" if check == "label-types" else ""


def figure(value: float | None) -> str:
    """
    >>> figure(0.4999), figure(1234.5), figure(3.14e-16), figure(None)
    ('0.5', '1,234', '3.1e-16', '–')
    """
    if value is None:
        return "–"
    return (
        f"{value:,.0f}"
        if 10 <= value < 1e5
        else f"{value:.2g}".replace("e+", "e").replace("e0", "e").replace("e-0", "e-")
    )


def reach(j: float | None) -> str:
    return "none" if j is None else f"{j:g}"


def error_note(error: float | None) -> str:
    return f" (error {figure(error)})" if error else ""


def amount(values: int) -> str:
    """Rounded down.

    >>> amount(47719), amount(9_280_000)
    ('47,719 values', '9.2 million values')
    """
    return counted(values, "value") if values < 10**6 else f"{values // 10**5 / 10:g} million values"


def seconds(value: float | None) -> str:
    """
    >>> seconds(2.5e-6), seconds(0.123)
    ('2.5 µs', '123 ms')
    """
    if value is None:
        return "–"
    scale, unit = (1e6, "µs") if value < 1e-3 else (1e3, "ms") if value < 1 else (1, "s")
    return f"{figure(value * scale)} {unit}"


def share(part: int, whole: int) -> str:
    """Rounded down, so that 100% means all.

    >>> share(9999, 10000), share(3, 3)
    ('99.9%', '100%')
    """
    return f"{math.floor(1000 * part / whole) / 10:g}%" if whole else "–"


def place(example: Counterexample) -> str:
    return (
        example.case or ", ".join(f"{name} = {value}" for name, value in example.input.items()) or "the printed example"
    )


def example_text(example: Counterexample) -> str:
    """The values, a line of detail if there is one, and the reproducer."""
    got, expected = printable(example.got, LONGEST_VALUE), printable(example.expected, LONGEST_VALUE)
    values = f"{place(example)}: got {got}, expected {expected}{error_note(example.error)}"
    reproducer = (f"  {line}" for line in example.reproduce.splitlines())
    return "\n".join(filter(None, (values, printable(example.detail, LONGEST_DETAIL), *reproducer)))


def explanation(report: Report, result: Result) -> str:
    """Why a result is not a pass, as plain text, with counterexamples and their reproducers."""
    if result.status != "fail":
        return " ".join(
            [result.message, *(f"{place(example)}: {example.got}" for example in result.counterexamples[:5])]
        )
    lines = [f"{result.title}: {counted(result.failures, 'failure')} in {counted(result.cases, 'case')}."]
    lines += filter(None, [result.advice])
    lines += [
        f"Not in the baseline: {line}"
        for line in (report.baseline.new if report.baseline else ())
        if f" in {result.id}:" in line
    ]
    for example in result.counterexamples[:5]:
        what = f"{kind(example.kind)} in {example.route} at" if example.kind else "At"
        values = f"got {example.got}, expected {example.expected}{error_note(example.error)}"
        lines += ["", f"{what} {place(example)}: {values}. {example.detail}".rstrip()]
        lines += [f"    {line}" for line in example.reproduce.splitlines()]
    return "\n".join(lines)


def known_because(report: Report, result: Result) -> str:
    reasons = dict.fromkeys(
        finding.reason for finding in report.findings if finding.check == result.id and finding.reason
    )
    return f"Known, in the baseline. {' '.join(reasons)}".rstrip()


def baseline_lines(report: Report) -> list[str]:
    if report.baseline is None:
        return []
    return [
        *(f"New: {line}" for line in report.baseline.new),
        *(f"No longer checked: {line}" for line in report.baseline.gaps),
        *(f"Fixed, so renew the baseline: {line}" for line in report.baseline.fixed),
        *filter(None, [report.baseline.hint]),
    ]
