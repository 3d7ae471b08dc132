"""The formats that CI systems read: JUnit XML, a Markdown summary and a badge."""

import re
from typing import NamedTuple
from xml.etree import ElementTree

from cg_verify.report import wording
from cg_verify.report.model import Report, Survey, Verdict
from cg_verify.text import printable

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
    title: str
    verdict: Verdict
    summary: str
    items: list[Item]
    remarks: list[str]
    badge: str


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
    reach = min((route for route in report.routes if route.trusted_j), key=lambda route: route.reach, default=None)
    badge: str = report.verdict
    if report.verdict == "pass" and any(result.known for result in report.results):
        badge = "known failures only"
    elif report.verdict == "pass" and reach:
        badge = f"pass to j = {reach.trusted_j:g}"
    title = f"{report.subject.name} {report.subject.version}".removesuffix(" unknown")
    return Digest(report.kind, title, report.verdict, report.summary, items, wording.baseline_lines(report), badge)


def of_survey(survey: Survey) -> Digest:
    items = [
        Item(e.folder or e.name, e.version, e.status if e.status in ("pass", "fail") else "error", e.summary)
        for e in survey.entries
    ]
    passed = f"{sum(item.status == 'pass' for item in items)} of {len(items)} pass"
    return Digest("survey", "libraries", survey.verdict, f"{passed}.", items, [], passed)


def junit(digest: Digest) -> str:
    tags = {"fail": "failure", "error": "error", "skipped": "skipped", "known": "skipped"}
    found = [tags.get(item.status) for item in digest.items]
    counts = {"tests": str(len(found)), "failures": str(found.count("failure")), "errors": str(found.count("error"))}
    root = ElementTree.Element("testsuites", counts, name="cg-verify")
    name = printable(f"cg-verify {digest.kind} {digest.title}")
    # GitLab keeps one of the cases that share a class and a name, so the class names the subject.
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, skipped=str(found.count("skipped")), time="0")
    for item, tag in zip(digest.items, found, strict=True):
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=printable(item.name), time="0")
        if tag:
            text = printable(item.text, 20_000)
            ElementTree.SubElement(case, tag, message=text.partition("\n")[0][:300]).text = (
                None if tag == "skipped" else text
            )
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{MARKER}{ElementTree.tostring(root, "unicode")}\n'


def _plain(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(
        r"[\\`*_\[\]<>|&~$!#@]|(?<=\w):(?=[\w/])|(?<=www)\.",
        lambda found: f"&#{ord(found[0])};",
        " ".join(printable(text).split()),
    )


def markdown(digest: Digest) -> str:
    sign = {"pass": "✅", "fail": "❌", "incomplete": "⚠️"}[digest.verdict]
    lines = [
        f"## {sign} cg-verify {digest.kind}: {_plain(digest.title)}: {digest.verdict}",
        "",
        _plain(digest.summary),
        "",
    ]
    lines += [f"- {_plain(remark)}" for remark in digest.remarks[: 3 * SHOWN]]
    statuses = ("pass", "fail", "known", "error", "skipped")
    counts = [str(sum(item.status == status for item in digest.items)) for status in statuses]
    lines += ["", *(f"| {' | '.join(row)} |" for row in (statuses, ["---:"] * len(statuses), counts))]
    bad = [item for item in digest.items if item.status in ("fail", "error")]
    for item in bad[:SHOWN]:
        text = printable(item.text, 3000)
        fence = "`" * max(3, 1 + max(map(len, re.findall("`*", text))))
        lines += ["", f"### {_plain(item.name)} ({_plain(item.title)}): {item.status}", "", f"{fence}text", text, fence]
    for heading, rest in (
        ("Also failing", bad[SHOWN:]),
        ("Known", [item for item in digest.items if item.status == "known"]),
    ):
        lines += ["", f"{heading}: {_plain(', '.join(item.name for item in rest))}."] if rest else []
    return MARKER + "\n".join(lines) + "\n"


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
    return dict(zip(NAMES, (junit(digest), markdown(digest), badge(digest)), strict=True))
