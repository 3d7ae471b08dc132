"""A report as the output of a notebook's cell, or of a prompt."""

from cg_verify.report import answers, groups, wording
from cg_verify.report.model import Report
from cg_verify.text import printable

LONGEST_NAME, LONGEST_SUMMARY = 80, 240
MAX_ITEMS_SHOWN = 8
"""The limit on the bugs, the failing claims or the rows of a table that a cell lists."""


def _clipped(text: str, length: int) -> str:
    line = " ".join(printable(text).split())
    return line if len(line) <= length else f"{line[: length - 3]}..."


def _title(report: Report) -> str:
    subject = wording.versioned(report.subject.name, report.subject.version)
    return f"{report.kind} of {_clipped(subject, LONGEST_NAME)}"


def one_line(report: Report) -> str:
    """Give the subject, the verdict and the summary on one line, as the report's repr."""
    return f"<Report, {_title(report)}: {report.verdict}. {_clipped(report.summary, LONGEST_SUMMARY)}>"


def cell(report: Report) -> str:
    """Render HTML for a cell. It has no script, no link and no id, and its styles apply to itself alone."""
    from cg_verify.report import html  # jinja2 is slow to load

    template = html.templates().get_template("notebook.html")
    # Only the first route of each group is unfolded, so those that failed come first.
    routes = sorted(report.routes, key=lambda route: route.status != "fail")
    return template.render(
        report=report,
        grouped=groups.grouped(routes),
        headed=groups.need_headings(routes),
        title=_title(report),
        shown=MAX_ITEMS_SHOWN,
        facts=answers.facts,
        example_text=wording.example_text,
    ).strip()
