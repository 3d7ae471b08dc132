"""Writing all the files of a report, or of a survey, into a folder."""

from collections.abc import Iterable
from pathlib import Path

from cg_verify.ci_commands import defused
from cg_verify.report import ci, jsonfile, store
from cg_verify.report.model import Report, Survey


def reserve(folder: Path, ids: Iterable[str] = ()) -> None:
    """Refuse now, rather than after the run, a folder that the report could not be written to."""
    store.reserve(folder, ["report.json", "index.html", *ci.NAMES, *(f"claims/{name}.html" for name in ids)])


def _publish(folder: Path, found: dict[str, str]) -> None:
    store.publish(folder, found | {"summary.md": defused(found["summary.md"])})  # jobs print it, or pass it on


def write(report: Report, folder: Path) -> None:
    """Write a report as JSON, as pages and in the CI formats."""
    from cg_verify.report import html  # jinja2 is slow to load

    _publish(folder, html.pages(report) | ci.files(ci.of_report(report)) | {"report.json": jsonfile.encode(report)})


def write_survey(survey: Survey, reports: dict[str, Report], folder: Path) -> None:
    """Write a survey. Each audit gets just one page and one compact JSON file, which keeps a large survey small."""
    from cg_verify.report import html

    found = {"index.html": html.survey_page(survey, reports), "survey.json": jsonfile.encode(survey)}
    found |= ci.files(ci.of_survey(survey, reports))
    for name, report in reports.items():
        found |= {
            f"{name}/index.html": html.index_page(report, alone=True),
            f"{name}/report.json": jsonfile.encode(report, jsonfile.COMPACT),
        }
    _publish(folder, found)
