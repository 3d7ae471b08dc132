"""Makes one report of the reports of several targets."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from msgspec.structs import replace

from cg_verify.report.model import Counterexample, Finding, Part, Report, Result, RouteRemark, Subject, worst

VERDICTS_WORST_FIRST = ("fail", "incomplete", "pass")
NUMBERED_PART = "part-"


def prefixes(targets: Sequence[str], routes: Sequence[Sequence[str]]) -> list[str]:
    """Chooses what to put before the names of each target's routes, so that they say whose they are.

    A function keeps its bare name, unless another has the same.

    >>> prefixes(["a:cg", "b:cg", "a:six_j", "sympy"], [["cg"], ["cg"], ["six_j"], ["gaunt"]])
    ['a.', 'b.', '', 'sympy.']
    """
    if len(targets) == 1:
        return [""]
    uses, found, taken = Counter(chain.from_iterable(routes)), [], set[str]()
    for place, (target, names) in enumerate(zip(targets, routes, strict=True), 1):
        owner, is_function, _ = target.rpartition(":")
        prefix = "" if is_function and all(uses[name] == 1 for name in names) else f"{owner or target}."
        if taken & {prefix + name for name in names}:
            prefix = f"{place}.{prefix}"
        found.append(prefix)
        taken |= {prefix + name for name in names}
    return found


def _examples(report: Report) -> Iterator[Counterexample]:
    """Yields every example once, although several places may hold the same one."""
    parts = [part for result in report.results for part in result.parts]
    found = [example for result in report.results for example in result.counterexamples]
    found += [example for part in parts for example in part.counterexamples]
    found += filter(None, (example for finding in report.findings for example in (finding.example, finding.worst)))
    found += filter(None, (remark.example for remark in report.remarks))
    yield from {id(example): example for example in found}.values()


def _rename_routes(report: Report, prefix: str) -> None:
    for route in report.routes:
        route.name = prefix + route.name
    holders: list[Finding | RouteRemark | Counterexample] = [*report.findings, *report.remarks, *_examples(report)]
    for holder in holders:
        holder.route = holder.route and prefix + holder.route
    for part in (part for result in report.results for part in result.parts if part.id.startswith(NUMBERED_PART)):
        part.title = prefix + part.title
    report.errors = {prefix + name: record for name, record in report.errors.items()}


def _merged_statement(parts: Sequence[Part]) -> Part:
    """Adds up what one statement of a theorem came to on several targets."""
    ran = [part for part in parts if part.cases] or parts
    counts = ("cases", "failures", "exhaustive_cases", "sampled_cases")
    return replace(
        ran[0],
        **{name: sum(getattr(part, name) for part in ran) for name in counts},
        status=worst(part.status for part in ran),
        evidence=sorted({kind for part in ran for kind in part.evidence}),
        counterexamples=[example for part in ran for example in part.counterexamples],
        exhaustive_to=min((part.exhaustive_to for part in ran if part.exhaustive_to is not None), default=None),
        sampled_to=max((part.sampled_to for part in ran if part.sampled_to is not None), default=None),
    )


def _merged_parts(parts: Iterable[Part]) -> list[Part]:
    by_id: dict[str, list[Part]] = {}
    for part in parts:
        name = f"{NUMBERED_PART}{len(by_id) + 1}" if part.id.startswith(NUMBERED_PART) else part.id
        by_id.setdefault(name, []).append(replace(part, id=name))
    return list(map(_merged_statement, by_id.values()))


def _merged_result(results: Sequence[Result]) -> Result:
    ran = [result for result in results if result.status != "skipped"] or results[:1]
    status = worst(result.status for result in ran)
    return replace(
        next(result for result in ran if result.status == status),
        **{name: sum(getattr(result, name) for result in ran) for name in ("cases", "failures", "not_run")},
        evidence=sorted({kind for result in ran for kind in result.evidence}),
        parts=_merged_parts(part for result in ran for part in result.parts),
        counterexamples=[example for result in ran for example in result.counterexamples],
        message=" ".join(dict.fromkeys(result.message for result in ran if result.message)),
    )


def _subject(subjects: Sequence[Subject]) -> Subject:
    versions = {subject.version for subject in subjects}
    return Subject(
        ", ".join(subject.name for subject in subjects),
        versions.pop() if len(versions) == 1 else "unknown",
        is_table=all(subject.is_table for subject in subjects),
        note=" ".join(f"{subject.name}: {subject.note}" for subject in subjects if subject.note),
    )


def _weakness(report: Report) -> tuple[object, ...]:
    reaches = [route.reach for route in report.routes if route.status != "skipped"]
    return VERDICTS_WORST_FIRST.index(report.verdict), min(reaches, default=(True, 0))


def merged(reports: Sequence[Report], route_prefixes: Sequence[str], command: str) -> Report:
    """Joins the reports, which it changes. The verdict and its sentence are those of the target that fares worst."""
    bugs, by_id = 0, dict[str, list[Result]]()
    for report, prefix in zip(reports, route_prefixes, strict=True):
        _rename_routes(report, prefix)
        for finding in report.findings:
            finding.bug = finding.bug and bugs + finding.bug
        bugs = max([bugs, *(finding.bug for finding in report.findings)])
        for result in report.results:
            by_id.setdefault(result.id, []).append(result)
    weakest = min(reports, key=_weakness)
    others = [each.subject.name for each in reports if each is not weakest and each.verdict == weakest.verdict]
    summary = f"{weakest.subject.name}: {weakest.summary}"
    if weakest.verdict == "pass":
        summary = f"Every target passes. {summary}"
    elif others:
        summary += f" Also {'failing' if weakest.verdict == 'fail' else 'incomplete'}: {', '.join(others)}."
    leading = next((report for report in reports if not report.subject.is_table), reports[0])
    sections = list(dict.fromkeys(result.section for report in reports for result in report.results))
    return replace(
        leading,
        verdict=weakest.verdict,
        summary=summary,
        command=command,
        subject=_subject([report.subject for report in reports]),
        settings=leading.settings | {"target": [report.subject.name for report in reports]},
        results=sorted(map(_merged_result, by_id.values()), key=lambda result: sections.index(result.section)),
        routes=[route for report in reports for route in report.routes],
        findings=[finding for report in reports for finding in report.findings],
        remarks=[remark for report in reports for remark in report.remarks],
        errors={name: record for report in reports for name, record in report.errors.items()},
    )
