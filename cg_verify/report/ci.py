"""The formats that CI systems read: JUnit XML, a Markdown summary and a badge."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from cg_verify.report import answers, comparison, groups, markdown, remarks, survey_tables, wording
from cg_verify.report.bugs import bugs
from cg_verify.report.model import Report, Survey, Verdict
from cg_verify.text import counted, printable

MARKER = "<!-- cg-verify -->\n"
NAMES = ("junit.xml", "summary.md", "badge.svg")
SHOWN = 10


class Item(NamedTuple):
    name: str
    title: str
    status: str
    """pass, fail, error, skipped or known."""
    text: str


class Digest(NamedTuple):
    """What a report and a survey have in common."""

    kind: str
    subject: str
    """With no version, so that a test keeps its history from one release to the next."""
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
    """Titles and texts. They stand in for the failed items, which would repeat them."""


def _badge_text(report: Report) -> str:
    reach = min((route for route in report.routes if route.trusted_j), key=lambda route: route.reach, default=None)
    text: str = report.verdict
    if report.verdict == "pass" and any(result.known for result in report.results):
        text = "known failures only"
    elif report.verdict == "pass" and reach:
        text = f"pass to j = {reach.trusted_j:g}"
    said = remarks.gathered(report)
    return f"{text}, {counted(len(said), 'remark')}" if said else text


def _overview(report: Report) -> Iterator[str]:
    yield markdown.bullets(wording.baseline_lines(report)[: 3 * SHOWN])
    answered = [route for route in report.routes if answers.answers(report, route)]
    for group, routes in groups.grouped(answered).items():
        cells = ([route.name, *answers.answers(report, route).values(), answers.tolerance(route)] for route in routes)
        yield f"### {group.title}" * groups.need_headings(answered)
        yield markdown.table(["Route", *answers.QUESTIONS, "Tolerance"], cells)
    if answered:
        values = wording.amount(sum(route.values_judged for route in report.routes))
        yield f"Depth {report.depth}: {values} judged."


def of_report(report: Report) -> Digest:
    items = [
        Item(r.id, r.title, "known", wording.known_because(report, r))
        if r.known
        else Item(r.id, r.title, r.status, wording.explanation(report, r))
        for r in report.results
    ]
    # The verdict can rest on something that is no single result's, such as a route that has vanished.
    due = {"fail": "fail", "incomplete": "error"}.get(report.verdict)
    if due and not any(item.status == due for item in items):
        items.append(Item("verdict", "The run as a whole", due, report.summary))
    subject = report.subject
    unknown = [] if subject.is_table else bugs(finding for finding in report.findings if not finding.known)
    return Digest(
        kind=report.kind,
        subject=subject.name,
        title=wording.versioned(subject.name, subject.version),
        verdict=report.verdict,
        summary=report.summary,
        items=items,
        remarks=remarks.lines(report),
        properties={"version": subject.version} | ({"depth": str(report.depth)} if report.depth else {}),
        badge=_badge_text(report),
        overview=list(_overview(report)),
        bugs=[(bug.title, bug.as_text()) for bug in unknown],
    )


def of_survey(survey: Survey, reports: dict[str, Report]) -> Digest:
    """A case is named after its library alone, unless the survey has several releases of that."""
    releases = Counter(entry.name for entry in survey.entries)
    named = [(e.name if releases[e.name] == 1 else e.folder or e.name, e) for e in survey.entries]
    items = [
        Item(name, e.version, e.status if e.status in ("pass", "fail") else "error", e.summary) for name, e in named
    ]
    passed = f"{sum(item.status == 'pass' for item in items)} of {len(items)} pass"
    return Digest(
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


def junit(digest: Digest) -> str:
    tags = {"fail": "failure", "error": "error", "skipped": "skipped", "known": "skipped"}
    found = [tags.get(item.status) for item in digest.items]
    counts = {"tests": str(len(found)), "failures": str(found.count("failure")), "errors": str(found.count("error"))}
    root = ElementTree.Element("testsuites", counts, name="cg-verify")
    name = printable(f"cg-verify {digest.kind} {digest.subject}")
    # GitLab keeps one of the cases that share a class and a name, so the class names the subject.
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, skipped=str(found.count("skipped")), time="0")
    properties = ElementTree.SubElement(suite, "properties")
    for key, value in (*digest.properties.items(), *(("remark", remark) for remark in digest.remarks)):
        ElementTree.SubElement(properties, "property", name=printable(key), value=printable(value))
    for item, tag in zip(digest.items, found, strict=True):
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=printable(item.name), time="0")
        if tag:
            text = printable(item.text, 20_000)
            ElementTree.SubElement(case, tag, message=text.partition("\n")[0][:300]).text = (
                None if tag == "skipped" else text
            )
    if digest.remarks:
        said = (f"Remark: {printable(remark)}" for remark in digest.remarks)
        ElementTree.SubElement(suite, "system-out").text = "\n".join(said)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{MARKER}{ElementTree.tostring(root, "unicode")}\n'


def _failures(digest: Digest) -> Iterator[str]:
    bad = [item for item in digest.items if item.status in ("fail", "error")]
    shown = [item for item in bad if item.status == "error" or not digest.bugs][:SHOWN]
    sections = [(f"{item.name} ({item.title}): {item.status}", item.text) for item in shown]
    for title, text in (*digest.bugs[:SHOWN], *sections):
        yield f"### {markdown.plain(title)}"
        yield markdown.fenced(text)
    for heading, names in (
        ("More findings", [title for title, _ in digest.bugs[SHOWN:]]),
        ("Failing checks" if digest.bugs else "Also failing", [item.name for item in bad if item not in shown]),
        ("Known", [item.name for item in digest.items if item.status == "known"]),
    ):
        if names:
            yield f"{heading}: {markdown.plain(', '.join(names))}."


def summary(digest: Digest) -> str:
    sign = {"pass": "✅", "fail": "❌", "incomplete": "⚠️"}[digest.verdict]
    statuses = ("pass", "fail", "known", "error", "skipped")
    counts = [str(sum(item.status == status for item in digest.items)) for status in statuses]
    blocks = [
        f"## {sign} cg-verify {digest.kind}: {markdown.plain(digest.title)}: {digest.verdict}",
        markdown.plain(digest.summary),
        *digest.overview,
        markdown.bullets(f"Remark: {remark}" for remark in digest.remarks),
        markdown.table(statuses, [counts], statuses),
        *_failures(digest),
    ]
    return MARKER + "\n\n".join(filter(None, blocks)) + "\n"


def badge(digest: Digest) -> str:
    colour = {"pass": "#2b7a43", "fail": "#b3261e", "incomplete": "#8a6100"}[digest.verdict]
    colour = "#6b7320" if digest.badge.startswith("known") else colour
    left, right = 66, 14 + round(6.6 * len(digest.badge))
    return (
        f'{MARKER}<svg xmlns="http://www.w3.org/2000/svg" width="{left + right}" height="20" role="img" '
        f'aria-label="cg-verify: {digest.badge}">\n'
        f'<rect width="{left}" height="20" fill="#44484f"/>'
        f'<rect x="{left}" width="{right}" height="20" fill="{colour}"/>\n'
        '<g fill="#fff" text-anchor="middle" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">'
        f'<text x="{left / 2}" y="14">cg-verify</text>'
        f'<text x="{left + right / 2}" y="14">{digest.badge}</text></g>\n</svg>\n'
    )


def files(digest: Digest) -> dict[str, str]:
    return dict(zip(NAMES, (junit(digest), summary(digest), badge(digest)), strict=True))
