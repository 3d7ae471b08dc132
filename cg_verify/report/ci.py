"""The formats that CI systems read: JUnit XML, a Markdown summary and a badge."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from cg_verify.report import answers, comparison, groups, markdown, remarks, survey_tables, wording
from cg_verify.report.bugs import bugs
from cg_verify.report.model import Report, Result, Survey, Verdict
from cg_verify.text import counted, printable

MARKER = "<!-- cg-verify -->\n"
NAMES = ("junit.xml", "summary.md", "badge.svg")
MAX_FAILURES_SHOWN, MAX_BASELINE_LINES = 10, 30
MAX_JUNIT_TEXT, MAX_JUNIT_MESSAGE = 20_000, 300
BADGE_COLOURS = {"pass": "#2b7a43", "fail": "#b3261e", "incomplete": "#8a6100"}
KNOWN_FAILURES_COLOUR = "#6b7320"
# Widths in the badge, in pixels.
LABEL_WIDTH, PADDING, CHARACTER_WIDTH = 66, 14, 6.6


class Item(NamedTuple):
    """One test case, as CI shows it: a result of a report, or a library of a survey."""

    name: str
    title: str
    status: str
    """pass, fail, error, skipped or known."""
    text: str


class RunSummary(NamedTuple):
    """All that the CI formats show of a run. A report and a survey are both reduced to this."""

    kind: str
    subject: str
    """The name without its version, so that a test keeps its history from one release to the next."""
    title: str
    verdict: Verdict
    summary: str
    items: list[Item]
    remarks: list[str]
    properties: dict[str, str]
    badge: str
    overview: list[str]
    """Blocks of Markdown."""
    bugs: list[tuple[str, str]]
    """The title and text of each new bug. The summary shows these instead of the failed items, which repeat them."""


def _badge_text(report: Report) -> str:
    weakest = min((route for route in report.routes if route.trusted_j), key=lambda route: route.reach, default=None)
    text: str = report.verdict
    if report.verdict == "pass" and any(result.known for result in report.results):
        text = "known failures only"
    elif report.verdict == "pass" and weakest:
        text = f"pass to j = {weakest.trusted_j:g}"
    if report.settings.get("where"):
        text += " in a region"
    gathered = remarks.gathered(report)
    return f"{text}, {counted(len(gathered), 'remark')}" if gathered else text


def _readings(report: Report) -> dict[str, str]:
    """Return how each route was read, by its name."""
    return {route.name: route.signature for route in report.routes if route.signature}


def _overview(report: Report) -> Iterator[str]:
    """Yield blocks of Markdown: the changes since the baseline, the readings, and a table of each group's routes."""
    yield markdown.bullets(wording.baseline_lines(report)[:MAX_BASELINE_LINES])
    if readings := _readings(report):
        yield markdown.table(["Route", "Read as"], readings.items())
    answered = [route for route in report.routes if answers.answers(report, route)]
    for group, routes in groups.grouped(answered).items():
        cells = ([route.name, *answers.answers(report, route).values(), answers.tolerance(route)] for route in routes)
        if groups.need_headings(answered):
            yield f"### {group.title}"
        yield markdown.table(["Route", *answers.QUESTIONS, "Tolerance"], cells)
    if answered:
        values = wording.amount(sum(route.values_judged for route in report.routes))
        yield f"{wording.depth(report.depth, report.batches)}: {values} judged."


def _item(report: Report, result: Result) -> Item:
    if result.known:
        return Item(result.id, result.title, "known", wording.known_because(report, result))
    return Item(result.id, result.title, result.status, wording.explanation(report, result))


def of_report(report: Report) -> RunSummary:
    items = [_item(report, result) for result in report.results]
    # The verdict can rest on something that is no single result's, such as a route that has vanished.
    expected_status = {"fail": "fail", "incomplete": "error"}.get(report.verdict)
    if expected_status and not any(item.status == expected_status for item in items):
        items.append(Item("verdict", "The run as a whole", expected_status, report.summary))
    subject = report.subject
    new_bugs = [] if subject.is_table else bugs(finding for finding in report.findings if not finding.known)
    properties = {"version": subject.version} | ({"depth": str(report.depth)} if report.depth else {})
    return RunSummary(
        kind=report.kind,
        subject=subject.name,
        title=wording.versioned(subject.name, subject.version),
        verdict=report.verdict,
        summary=report.summary,
        items=items,
        remarks=remarks.lines(report),
        properties=properties | {f"reading of {name}": reading for name, reading in _readings(report).items()},
        badge=_badge_text(report),
        overview=list(_overview(report)),
        bugs=[(bug.title, bug.as_text()) for bug in new_bugs],
    )


def of_survey(survey: Survey, reports: dict[str, Report]) -> RunSummary:
    """Summarize a survey. An item is named after its library alone, unless the survey has several releases of it."""
    releases = Counter(entry.name for entry in survey.entries)
    named = [(e.name if releases[e.name] == 1 else e.folder or e.name, e) for e in survey.entries]
    items = [
        Item(name, e.version, e.status if e.status in ("pass", "fail") else "error", e.summary) for name, e in named
    ]
    passed = f"{sum(item.status == 'pass' for item in items)} of {len(items)} pass"
    return RunSummary(
        kind="survey",
        subject="libraries",
        title="libraries",
        verdict=survey.verdict,
        summary=f"{passed}.",
        items=items,
        remarks=[f"{name}: {remark}" for name, entry in named for remark in entry.remarks],
        properties={f"version of {name}": entry.version for name, entry in named},
        badge=passed,
        overview=[survey_tables.in_full(comparison.comparisons(survey, reports))],
        bugs=[],
    )


def junit(run: RunSummary) -> str:
    """Write junit.xml. A known failure is a skipped test case."""
    tags = {"fail": "failure", "error": "error", "skipped": "skipped", "known": "skipped"}
    found = [tags.get(item.status) for item in run.items]
    counts = {"tests": str(len(found)), "failures": str(found.count("failure")), "errors": str(found.count("error"))}
    root = ElementTree.Element("testsuites", counts, name="cg-verify")
    name = printable(f"cg-verify {run.kind} {run.subject}")
    # GitLab keeps one of the cases that share a class and a name, so the class names the subject.
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, skipped=str(found.count("skipped")), time="0")
    properties = ElementTree.SubElement(suite, "properties")
    for key, value in (*run.properties.items(), *(("remark", remark) for remark in run.remarks)):
        ElementTree.SubElement(properties, "property", name=printable(key), value=printable(value))
    for item, tag in zip(run.items, found, strict=True):
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=printable(item.name), time="0")
        if tag:
            text = printable(item.text, MAX_JUNIT_TEXT)
            outcome = ElementTree.SubElement(case, tag, message=text.partition("\n")[0][:MAX_JUNIT_MESSAGE])
            if tag != "skipped":
                outcome.text = text
    if run.remarks:
        lines = (f"Remark: {printable(remark)}" for remark in run.remarks)
        ElementTree.SubElement(suite, "system-out").text = "\n".join(lines)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{MARKER}{ElementTree.tostring(root, "unicode")}\n'


def _failures(run: RunSummary) -> Iterator[str]:
    """Yield blocks of Markdown: the first few bugs and failed items in full, then the names of the rest."""
    bad = [item for item in run.items if item.status in ("fail", "error")]
    shown = [item for item in bad if item.status == "error" or not run.bugs][:MAX_FAILURES_SHOWN]
    sections = [(f"{item.name} ({item.title}): {item.status}", item.text) for item in shown]
    for title, text in (*run.bugs[:MAX_FAILURES_SHOWN], *sections):
        yield f"### {markdown.plain(title)}"
        yield markdown.fenced(text)
    for heading, names in (
        ("More findings", [title for title, _ in run.bugs[MAX_FAILURES_SHOWN:]]),
        ("Failing checks" if run.bugs else "Also failing", [item.name for item in bad if item not in shown]),
        ("Known", [item.name for item in run.items if item.status == "known"]),
    ):
        if names:
            yield f"{heading}: {markdown.plain(', '.join(names))}."


def summary(run: RunSummary) -> str:
    """Write summary.md."""
    sign = {"pass": "✅", "fail": "❌", "incomplete": "⚠️"}[run.verdict]
    statuses = ("pass", "fail", "known", "error", "skipped")
    counts = [str(sum(item.status == status for item in run.items)) for status in statuses]
    blocks = [
        f"## {sign} cg-verify {run.kind}: {markdown.plain(run.title)}: {run.verdict}",
        markdown.plain(run.summary),
        *run.overview,
        markdown.bullets(f"Remark: {remark}" for remark in run.remarks),
        markdown.table(statuses, [counts], statuses),
        *_failures(run),
    ]
    return MARKER + "\n\n".join(filter(None, blocks)) + "\n"


def badge(run: RunSummary) -> str:
    """Draw badge.svg."""
    colour = KNOWN_FAILURES_COLOUR if run.badge.startswith("known") else BADGE_COLOURS[run.verdict]
    left, right = LABEL_WIDTH, PADDING + round(CHARACTER_WIDTH * len(run.badge))
    return (
        f'{MARKER}<svg xmlns="http://www.w3.org/2000/svg" width="{left + right}" height="20" role="img" '
        f'aria-label="cg-verify: {run.badge}">\n'
        f'<rect width="{left}" height="20" fill="#44484f"/>'
        f'<rect x="{left}" width="{right}" height="20" fill="{colour}"/>\n'
        '<g fill="#fff" text-anchor="middle" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">'
        f'<text x="{left / 2}" y="14">cg-verify</text>'
        f'<text x="{left + right / 2}" y="14">{run.badge}</text></g>\n</svg>\n'
    )


def files(run: RunSummary) -> dict[str, str]:
    """Return the text of each CI file, by its name."""
    return dict(zip(NAMES, (junit(run), summary(run), badge(run)), strict=True))
