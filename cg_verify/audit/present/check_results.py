"""Works out the result of each check and of each theorem, over all the routes of an audit."""

import shlex
from collections import Counter
from collections.abc import Sequence

from cg_verify.audit.extras import theorems
from cg_verify.audit.judge.comparison import NOT_JUDGED
from cg_verify.audit.present.route_results import RouteOutcome
from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.registry import CLAIMS, SECTION_OF
from cg_verify.claims.tally import KEPT, Tally
from cg_verify.report.model import (
    CALLING,
    DEEPER_CHECKS,
    EVERY_SIZE,
    FORBIDDEN_LARGE,
    SEARCH,
    Counterexample,
    Evidence,
    Finding,
    Part,
    Result,
    Status,
    worst,
)
from cg_verify.symbols.registry import COUPLINGS

SECTION = "The audit's checks"
CHECKS = {
    "convention": (
        "Phase and normalisation",
        "The small values are compared with each named convention. One that was not declared is a single "
        "finding, and everything else is then judged under it.",
    ),
    "exhaustive": (
        "Every small case",
        r"Every valid set of labels with each $2j\le 12$ is compared with the exact value. For Gaunt coefficients, 6j "
        "and 9j symbols the bound is 8, 6 and 3.",
    ),
    "ladder": (
        "A ladder of sizes",
        "At each size, labels are drawn uniformly. More are drawn at the sizes in between, with $m$ near "
        "zero. A route that gives whole blocks is judged on every entry of a few blocks.",
    ),
    "hard-cases": ("Hard families", "At each size, the labels where implementations tend to go wrong."),
    "forbidden": (
        "Forbidden labels",
        "Labels that break a selection rule. Zero or a clean exception is right; any other value, or a crash, is not.",
    ),
    "label-types": (
        "Labels of other types",
        "Cases that were right are asked again with floats and NumPy scalars. Refusing a type cleanly is a "
        "remark. A wrong value for it is a failure, and so is refusing it at some labels only.",
    ),
    "repeat": (
        "The same calls again",
        "Cases that were right are asked again in another order, which exposes bad caches.",
    ),
    CALLING: (
        "Other ways of calling",
        "Cases that were right are asked again as arrays of labels, with a result kept or changed by the caller, and "
        "from several threads in a fresh process. A fault is a failure if the route declares that way of calling. "
        "Otherwise it is a remark, and is not counted here.",
    ),
    EVERY_SIZE: (
        "Every case, size by size",
        "Beyond the small cases, every valid set of labels is compared with the exact value, as far as the rounds go.",
    ),
    SEARCH: (
        "The search",
        "Sweeps of the regions where programs go wrong, uniform draws, and climbs towards larger error. Once a "
        "failure is known, most of the effort goes just below it. Every member of a family or block is judged.",
    ),
    FORBIDDEN_LARGE: (
        "Forbidden labels at large j",
        "Each selection rule that holds at small sizes is broken at all sizes up to the largest.",
    ),
    "remarks": ("No remarks", "With --strict, each remark is a failure."),
}
IDS = (*CHECKS, "rows", "unreadable", *CLAIMS)
THEOREM_METHOD = (
    "The library's values are turned into the paper's $c$ and $C$, each as an interval as wide as the "
    "tolerance. The claim fails where the two sides' intervals do not meet."
)


def _status(cases: int, failures: int, gaps: int = 0) -> Status:
    return "fail" if failures else "error" if gaps else "pass" if cases else "skipped"


def _part(number: int, title: str, counts: Counter[str], optional: bool) -> Part:
    cases = sum(count for kind, count in counts.items() if kind not in NOT_JUDGED)
    failures = cases - counts["right"]
    gaps = counts["not-run"] + (0 if optional else counts["unsupported"])
    return Part(
        f"part-{number}",
        title.replace("$", ""),
        _status(cases, failures, gaps),
        cases,
        failures,
        outcomes=dict(+counts),
    )


def _message(check: str, cases: int, not_run: int) -> str:
    if not_run:
        return f"{not_run:,} not run or unsupported."
    if cases:
        return ""
    if check in DEEPER_CHECKS:
        return "Not applicable: no deeper round had such cases."
    return "Not applicable without --strict." if check == "remarks" else "Not applicable to this target."


def check_result(check: str, outcomes: Sequence[RouteOutcome]) -> Result:
    findings = [finding for outcome in outcomes for finding in outcome.findings if finding.check == check]
    groups = [
        (f"{outcome.summary.name}: {group}" if group else outcome.summary.name, counts)
        for outcome in outcomes
        for (name, group), counts in outcome.groups.items()
        if name == check
    ]
    parts = [_part(number, *group, optional=check == "label-types") for number, group in enumerate(groups, 1)]
    cases, status = sum(part.cases for part in parts), worst(part.status for part in parts)
    not_run = sum(outcome.gaps[check] for outcome in outcomes)
    evidence: list[Evidence] = [
        "exhaustive" if check in ("exhaustive", "convention", EVERY_SIZE) and not not_run else "sampled"
    ]
    return Result(
        id=check,
        title=CHECKS[check][0],
        status=status,
        cases=cases,
        failures=sum(part.failures for part in parts),
        evidence=evidence if cases else [],
        erratum=None,
        parts=parts,
        counterexamples=[finding.example for finding in findings if finding.example],
        section=SECTION,
        method=CHECKS[check][1],
        message=_message(check, cases, not_run),
        not_run=not_run,
    )


def _examples(statement: Statement, tally: Tally, route: str, command: str) -> list[Counterexample]:
    reproduce = command if "--route" in command else f"{command} --route {shlex.quote(route)}"
    return [
        Counterexample(
            dict(zip(statement.domain.names, f.point, strict=True)),
            f.expected,
            f.got,
            reproduce,
            route=route,
            kind="violation",
        )
        for f in tally.smallest
    ]


def _theorem_part(claim: Claim, statement: Statement, outcomes: Sequence[RouteOutcome], command: str) -> Part:
    small, large, examples = Tally(), Tally(), []
    for outcome in outcomes:
        for total, tally in zip((small, large), outcome.theorems.get(claim.key(statement), ()), strict=False):
            total.add(tally)
            examples += _examples(statement, tally, outcome.summary.name, command)
    cases, failures = small.cases + large.cases, small.failures + large.failures
    # Values that a route cannot give leave holes in the range.
    whole = all(outcome.summary.half_integers and not outcome.gaps["exhaustive"] for outcome in outcomes)
    evidence: list[Evidence] = ["exhaustive"] if whole and small.cases else []
    evidence += ["sampled"] if large.cases or (cases and not whole) else []
    return Part(
        statement.name,
        statement.title,
        _status(cases, failures),
        cases,
        failures,
        evidence,
        examples[:KEPT],
        statement.domain.latex,
        statement.condition.latex if statement.condition else None,
        list(statement.domain.weights),
        small.largest_weight if whole and statement.domain.weights else None,
        small.cases,
        large.largest_weight if large.cases else None,
        large.cases,
        statement.facts,
    )


def not_applicable(claim: Claim, message: str) -> Result:
    return Result(
        id=claim.id,
        title=claim.title,
        status="skipped",
        cases=0,
        failures=0,
        evidence=[],
        erratum=None,
        parts=[],
        counterexamples=[],
        section=SECTION_OF[claim.id],
        place=claim.place,
        formula=list(claim.formula),
        message=f"Not applicable: {message}",
    )


def theorem_result(claim: Claim, outcomes: Sequence[RouteOutcome], command: str) -> Result:
    result = not_applicable(claim, "it says nothing that can be judged on approximate coefficient values.")
    statements = [statement for statement in claim.checks if claim.key(statement) in theorems.applicable()]
    has_coefficients = any(outcome.summary.quantity in COUPLINGS for outcome in outcomes)
    is_in_region = any(outcome.summary.where for outcome in outcomes)
    outcomes = [outcome for outcome in outcomes if outcome.theorems]
    parts = [_theorem_part(claim, statement, outcomes, command) for statement in statements] if outcomes else []
    if any(part.cases for part in parts):
        result.parts, result.status = parts, worst(part.status for part in parts)
        result.cases, result.failures = sum(part.cases for part in parts), sum(part.failures for part in parts)
        result.evidence = sorted({kind for part in parts for kind in part.evidence})
        result.counterexamples = [example for part in parts for example in part.counterexamples][:KEPT]
        result.method, result.message = THEOREM_METHOD, ""
    elif statements and is_in_region:
        result.message = "Not applicable: it relates values at labels that --where may leave out."
    elif statements and has_coefficients:
        result.message = "Not applicable: it needs values that this target did not give, such as at half-integers."
    elif statements:
        result.message = "Not applicable: it concerns Clebsch-Gordan coefficients, and none were audited."
    return result


def theorem_findings(outcome: RouteOutcome, command: str) -> list[Finding]:
    findings = []
    for claim in CLAIMS.values():
        tallies = [(s, t) for s in claim.checks for t in outcome.theorems.get(claim.key(s), ())]
        if failing := [(statement, tally) for statement, tally in tallies if tally.failures]:
            statement, smallest = min(failing, key=lambda entry: entry[1].smallest[0].size)
            findings.append(
                Finding(
                    outcome.summary.name,
                    claim.id,
                    "violation",
                    sum(tally.failures for _, tally in failing),
                    example=_examples(statement, smallest, outcome.summary.name, command)[0],
                )
            )
    return findings
