"""Figures and names as every view shows them."""

import math

from cg_verify.report.model import FORBIDDEN_CHECKS, KINDS, REMARKS, Counterexample, Report, Result
from cg_verify.text import counted, printable

LONGEST_VALUE, LONGEST_DETAIL = 200, 400
MAX_EXAMPLES_SHOWN = 5


def versioned(name: str, version: str) -> str:
    return name if version == "unknown" else f"{name} {version}"


def kind(name: str) -> str:
    """Name a kind of failure or remark in prose, with a capital."""
    text = (KINDS | REMARKS).get(name, name)
    return text[:1].upper() + text[1:]


def circumstance(check: str) -> str:
    """Say what was unusual about the labels of a check, if anything, as the end of a sentence."""
    if check in FORBIDDEN_CHECKS:
        return " on forbidden labels"
    return " with labels of another type" if check == "label-types" else ""


def figure(value: float | None) -> str:
    """Format a measured number briefly: as a whole number from 10 to 100,000, and otherwise to two digits.

    >>> figure(0.4999), figure(1234.5), figure(3.14e-16), figure(None)
    ('0.5', '1,234', '3.1e-16', '–')
    """
    if value is None:
        return "–"
    if 10 <= value < 1e5:
        return f"{value:,.0f}"
    return f"{value:.2g}".replace("e+", "e").replace("e0", "e").replace("e-0", "e-")


def reach(j: float | None) -> str:
    """Format the j up to which a route passed."""
    return "none" if j is None else f"{j:g}"


def depth(rounds: int | None, batches: int | None) -> str:
    """Say how far an audit got.

    >>> depth(3, None), depth(3, 7)
    ('Depth 3', 'Depth 3, up to its batch 7')
    """
    return f"Depth {rounds}" if batches is None else f"Depth {rounds}, up to its batch {batches}"


def error_note(error: float | None) -> str:
    return f" (error {figure(error)})" if error else ""


def amount(values: int) -> str:
    """Format a number of values, rounded down.

    >>> amount(47719), amount(9_280_000)
    ('47,719 values', '9.2 million values')
    """
    return counted(values, "value") if values < 10**6 else f"{values // 10**5 / 10:g} million values"


def seconds(value: float | None) -> str:
    """Format a time in the unit that suits it.

    >>> seconds(2.5e-6), seconds(0.123)
    ('2.5 µs', '123 ms')
    """
    if value is None:
        return "–"
    if value < 1e-3:
        return f"{figure(value * 1e6)} µs"
    if value < 1:
        return f"{figure(value * 1e3)} ms"
    return f"{figure(value)} s"


def share(part: int, whole: int) -> str:
    """Format a percentage, rounded down so that 100% means all.

    >>> share(9999, 10000), share(3, 3)
    ('99.9%', '100%')
    """
    return f"{math.floor(1000 * part / whole) / 10:g}%" if whole else "–"


def place(example: Counterexample) -> str:
    """Name the input at which a counterexample fails."""
    return (
        example.case or ", ".join(f"{name} = {value}" for name, value in example.input.items()) or "the printed example"
    )


def example_text(example: Counterexample) -> str:
    """Write out a counterexample: the values, a line of detail if there is one, and the reproducer."""
    got, expected = printable(example.got, LONGEST_VALUE), printable(example.expected, LONGEST_VALUE)
    values = f"{place(example)}: got {got}, expected {expected}{error_note(example.error)}"
    reproducer = (f"  {line}" for line in example.reproduce.splitlines())
    return "\n".join(filter(None, (values, printable(example.detail, LONGEST_DETAIL), *reproducer)))


def explanation(report: Report, result: Result) -> str:
    """Explain in plain text why a result is not a pass, with counterexamples and their reproducers."""
    examples = result.counterexamples[:MAX_EXAMPLES_SHOWN]
    if result.status != "fail":
        return " ".join([result.message, *(f"{place(example)}: {example.got}" for example in examples)])
    lines = [f"{result.title}: {counted(result.failures, 'failure')} in {counted(result.cases, 'case')}."]
    if result.advice:
        lines.append(result.advice)
    if report.baseline:
        lines += [f"Not in the baseline: {line}" for line in report.baseline.new if f" in {result.id}:" in line]
    for example in examples:
        what = f"{kind(example.kind)} in {example.route} at" if example.kind else "At"
        values = f"got {example.got}, expected {example.expected}{error_note(example.error)}"
        lines += ["", f"{what} {place(example)}: {values}. {example.detail}".rstrip()]
        lines += [f"    {line}" for line in example.reproduce.splitlines()]
    return "\n".join(lines)


def known_because(report: Report, result: Result) -> str:
    """Say that a result's failures are known, with the reasons that the baseline gives."""
    reasons = dict.fromkeys(
        finding.reason for finding in report.findings if finding.check == result.id and finding.reason
    )
    return f"Known, in the baseline. {' '.join(reasons)}".rstrip()


def baseline_lines(report: Report) -> list[str]:
    """List what has changed since the baseline, if the run had one."""
    if report.baseline is None:
        return []
    return [
        *(f"New: {line}" for line in report.baseline.new),
        *(f"No longer checked: {line}" for line in report.baseline.gaps),
        *(f"Fixed, so renew the baseline: {line}" for line in report.baseline.fixed),
        *filter(None, [report.baseline.hint]),
    ]
