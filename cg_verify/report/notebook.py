"""A report as the output of a notebook's cell, or of a prompt."""

from cg_verify.report import answers, groups, html, wording
from cg_verify.report.model import Report
from cg_verify.text import printable

LONGEST_NAME, LONGEST_SUMMARY = 80, 240
SHOWN = 8
"""Of bugs, of failing claims, and of a table's rows."""


def _clipped(text: str, most: int) -> str:
    line = " ".join(printable(text).split())
    return line if len(line) <= most else f"{line[: most - 3]}..."


def _title(report: Report) -> str:
    subject = wording.versioned(report.subject.name, report.subject.version)
    return f"{report.kind} of {_clipped(subject, LONGEST_NAME)}"


def one_line(report: Report) -> str:
    return f"<Report, {_title(report)}: {report.verdict}. {_clipped(report.summary, LONGEST_SUMMARY)}>"


def cell(report: Report) -> str:
    """A fragment with no script, no link and no id, whose styles apply to itself alone."""
    template = html.templates().get_template("notebook.html")
    # Only the first of each group is unfolded, so it is one that went wrong.
    routes = sorted(report.routes, key=lambda route: route.status != "fail")
    return template.render(
        report=report,
        grouped=groups.grouped(routes),
        headed=groups.need_headings(routes),
        title=_title(report),
        shown=SHOWN,
        facts=answers.facts,
        example_text=wording.example_text,
    ).strip()
