"""A report as the output of a notebook's cell, or of a prompt."""

from html import escape

from cg_verify.report.model import Report


def one_line(report: Report) -> str:
    return f"<Report of {report.subject.name}: {report.verdict}. {report.summary}>"


def cell(report: Report) -> str:
    return f"<p>{escape(report.summary)}</p>"
