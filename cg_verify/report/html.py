"""The report as pages that need no network and no JavaScript."""

from functools import cache
from itertools import groupby

import jinja2

from cg_verify.report import answers, bars, comparison, groups, remarks, wording
from cg_verify.report.bugs import bugs
from cg_verify.report.graphs import draw
from cg_verify.report.mathml import math, prose
from cg_verify.report.model import Report, Survey
from cg_verify.report.plots import error_plot, is_in_doubt
from cg_verify.report.reach import THIN_BLOCKS_ONLY
from cg_verify.text import counted

STATUS = {
    "pass": ("✓", "pass"),
    "fail": ("✗", "fail"),
    "error": ("!", "error"),
    "skipped": ("–", "skipped"),
    "incomplete": ("!", "incomplete"),
    "not run": ("–", "not run"),
}
"""A sign and a word for each status, so that colour is never the only cue."""


@cache
def templates() -> jinja2.Environment:
    """Return the Jinja environment, with the filters and helpers that the templates use."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cg_verify.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    environment.filters.update(math=math, prose=prose, counted=counted, number="{:,}".format)
    environment.filters.update(
        bugs=bugs,
        answers=answers.answers,
        tolerance=answers.tolerance,
        gathered=remarks.gathered,
        remark_lines=remarks.lines,
        baseline_lines=wording.baseline_lines,
        known_because=wording.known_because,
        place=wording.place,
        kind=wording.kind,
        figure=wording.figure,
        seconds=wording.seconds,
        share=wording.share,
    )
    environment.globals.update(
        STATUS=STATUS, error_plot=error_plot, is_in_doubt=is_in_doubt, draw=draw, bars=bars, comparison=comparison
    )
    environment.globals.update(groups=groups, THIN_BLOCKS_ONLY=THIN_BLOCKS_ONLY)
    return environment


def index_page(report: Report, alone: bool = False) -> str:
    """Render the overview. In a survey it stands `alone`, with no pages of claims to link to."""
    sections = [(name, list(group)) for name, group in groupby(report.results, lambda result: result.section)]
    return templates().get_template(f"{report.kind}.html").render(report=report, sections=sections, alone=alone)


def pages(report: Report) -> dict[str, str]:
    """Render the overview and a page for each result, by file name."""
    results, template = report.results, templates().get_template("claim.html")
    found = {
        f"claims/{result.id}.html": template.render(report=report, result=result, before=before, after=after)
        for before, result, after in zip([None, *results], results, [*results[1:], None], strict=False)
    }
    return found | {"index.html": index_page(report)}


def survey_page(survey: Survey, reports: dict[str, Report]) -> str:
    comparisons = comparison.comparisons(survey, reports)
    return templates().get_template("survey.html").render(survey=survey, comparisons=comparisons)
