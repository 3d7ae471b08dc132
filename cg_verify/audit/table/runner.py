"""A whole audit of a table, from its path to the report."""

from pathlib import Path

from cg_verify.audit.present import check_results
from cg_verify.audit.present.findings import as_finding
from cg_verify.audit.present.values import show_exact
from cg_verify.audit.settings import AuditSettings, flag
from cg_verify.audit.table import accounting
from cg_verify.audit.table.causes import DOUBLE_SHOWS
from cg_verify.audit.table.reading import TableReading
from cg_verify.audit.table.section import LISTED, SectionJudge, Wrong
from cg_verify.claims.registry import CLAIMS
from cg_verify.errors import InputError
from cg_verify.reference.labels import halved
from cg_verify.reference.pi_root import Value
from cg_verify.report import numbering
from cg_verify.report.model import (
    KINDS,
    REMARKS,
    Counterexample,
    Finding,
    Report,
    Result,
    RouteResult,
    Status,
    Subject,
    Verdict,
)
from cg_verify.running import Progress, environment
from cg_verify.symbols.registry import QUANTITIES
from cg_verify.symbols.symbol import Case
from cg_verify.tables.cells import Decimal, read_value
from cg_verify.tables.files import open_table
from cg_verify.tables.layout import Layout
from cg_verify.tables.rows import Place, Section, Spot, place_name
from cg_verify.tables.sheets import cell_name
from cg_verify.text import counted, portable, printable, shown_path

CHECKS = {
    "convention": check_results.CHECKS["convention"],
    "rows": (
        "Every row",
        "Each value is compared with the exact one. An exact value must be exactly right. A rounded decimal is "
        "judged at the precision it was printed with, or at its column's if that is finer.",
    ),
    "unreadable": (
        "Lines that look like data",
        "A line that looks like data but cannot be read leaves the audit incomplete.",
    ),
    "remarks": check_results.CHECKS["remarks"],
}
SHOWN_LENGTH = 400
_FOR_PROGRAMS = ("python", "install", "route", "spins")


def _at(place: Place) -> dict[str, int | str]:
    if isinstance(place, Spot):
        return {"line": place.line, "column": place.column}
    return {"line": place} if isinstance(place, int) else {"place": printable(place)}


def _place(section: Section, wrong: Wrong) -> Place:
    """A row that is a line has its columns counted in cells."""
    column = wrong.start + wrong.column
    if section.sheet:
        return cell_name(str(wrong.place), column)
    return Spot(wrong.place, column + 1) if isinstance(wrong.place, int) else wrong.place


def _shown(exact: Value, text: str) -> str:
    """With enough digits to show where a long decimal differs."""
    value, usual = read_value(text), show_exact(exact)
    if not (exact and isinstance(value, Decimal) and value.significant > DOUBLE_SHOWS + 1):
        return usual
    return "".join([exact.to_decimal(min(value.significant + 2, SHOWN_LENGTH)), *usual.partition(" = ")[1:]])


def _command(layout: Layout, labels: Case) -> str:
    """The one that prints the exact value, unless it would refuse the labels."""
    symbol = layout.symbol
    has_meaning = min(labels[: symbol.spins]) >= 0 and not (symbol.whole_only and any(twice & 1 for twice in labels))
    if layout.quantity not in QUANTITIES or not has_meaning:
        return ""
    flag = f" --{layout.quantity}" * (layout.quantity != QUANTITIES[0])
    return f"cg-verify value {' '.join(map(halved, symbol.as_passed(labels)))}{flag}"


def _example(reading: TableReading, section: Section, name: str, wrong: Wrong) -> Counterexample:
    judge = reading.judges[section]
    symbol, labels = judge.layout.symbol, wrong.labels
    place = _place(section, wrong)
    if wrong.kind == "convention":
        exact, notes = judge.declared_value(labels), [judge.convention.advice(judge.declared, symbol.usual)]
    else:
        twins = [place_name(other) for other in reading.twins[section, labels] if other != wrong.place]
        exact, notes = (
            judge.wanted(labels, wrong.column),
            [f"Likely cause: {cause}." for cause in [judge.cause(wrong)] if cause],
        )
        notes += [f"The same labels are also at {', '.join(twins)}."] if twins else []
    return Counterexample(
        _at(place) | symbol.as_input(labels),
        _shown(exact, wrong.text),
        printable(wrong.text.strip(), SHOWN_LENGTH),
        _command(judge.layout, labels),
        printable(" ".join(notes)),
        printable(f"{place_name(place)}, {symbol.name(labels)}"),
        name,
        wrong.kind,
        wrong.error,
    )


def _route(name: str, section: Section, judge: SectionJudge, examples: list[Counterexample]) -> RouteResult:
    rows, right = judge.outcomes.total(), judge.outcomes["right"]
    clauses, usual = [], judge.layout.symbol.usual
    if judge.convention != judge.declared:
        clauses.append(f"the values are {judge.convention.describe(usual)}, which was not declared")
    if examples:
        first = f"the first is a {KINDS[examples[0].kind]} at {examples[0].case}".replace("a NaN", "NaN")
        clauses.append(
            f"{rows - right:,} of {counted(rows, 'row')} {'is' if rows - right == 1 else 'are'} wrong; {first}"
        )
    else:
        clauses.append(f"{'otherwise ' if clauses else ''}no failure in {counted(rows, 'row')}")
    answer, accuracy = "; ".join(clauses), [row for row in judge.accuracy if row.cases]
    decimals = [column.decimals for column in judge.columns.values() if column.decimals]
    return RouteResult(
        name=name,
        status="fail" if examples or judge.convention != judge.declared else "pass" if rows else "skipped",
        answer=f"{answer[0].upper()}{answer[1:]}.",
        signature=printable(
            "; ".join(
                filter(
                    None,
                    (
                        judge.layout.describe(judge.width),
                        section.note,
                        section.convention and f"found to be {judge.declared.describe(usual)}",
                    ),
                )
            )
        ),
        convention=judge.convention.describe(usual),
        shape="table",
        precision="single"
        if judge.tolerance.single
        else "double"
        if any(row.worst_absolute for row in accuracy)
        else "exact",
        atol=judge.tolerance.atol + (0.5 * 10.0 ** -min(min(decimals), 300) if decimals else 0),
        rtol=judge.tolerance.rtol,
        outcomes=dict(judge.outcomes.most_common()),
        accuracy=accuracy,
        values_judged=judge.values_judged,
    )


def _result(
    name: str, status: Status, cases: int, failures: int, examples: list[Counterexample], message: str = ""
) -> Result:
    return Result(
        id=name,
        title=CHECKS[name][0],
        status=status,
        cases=cases,
        failures=failures,
        evidence=["exhaustive"] if cases else [],
        erratum=None,
        parts=[],
        counterexamples=examples,
        section=check_results.SECTION,
        method=CHECKS[name][1],
        message=message,
    )


def _read(path: Path, settings: AuditSettings, progress: Progress) -> TableReading:
    for name in _FOR_PROGRAMS:
        if getattr(settings, name):
            raise InputError(f"{flag(name)} is for programs, and {shown_path(path)} is a table")
    try:
        return TableReading(open_table(path, settings.declared), settings, progress)
    except (InputError, OSError) as error:
        raise InputError(f"{shown_path(path)}: {getattr(error, 'strerror', None) or error}") from None


def audit_table(path: Path, settings: AuditSettings, progress: Progress) -> Report:
    reading, target = _read(path, settings, progress), shown_path(path)
    routes, findings, wrong, conventions = [], [], [], []
    for number, (section, judge) in enumerate(reading.judges.items(), 1):
        name = "table" if number == 1 else f"table-{number}"
        examples = [_example(reading, section, name, entry) for entry in judge.wrong]
        routes.append(_route(name, section, judge, examples))
        wrong += examples
        if judge.convention != judge.declared:
            conventions += [_example(reading, section, name, judge.example)] if judge.example else []
            findings.append(
                Finding(
                    name,
                    "convention",
                    "convention",
                    1,
                    None,
                    None,
                    next(iter(conventions[-1:]), None),
                    str(judge.convention),
                )
            )
        for kind, sizes in judge.sizes.items():
            example = next(example for example in examples if example.kind == kind)
            finding = Finding(name, "rows", kind, judge.counts[kind], judge.smallest[kind] / 2, None, example)
            finding.numbers, finding.errors = numbering.pack(sizes), numbering.pack_sizes(sizes)
            finding.gross = any(size.gross for size in sizes.values())
            if (judge.worst[kind].error or 0) > (example.error or 0):
                finding.worst = _example(reading, section, name, judge.worst[kind])
            findings.append(finding)

    rows = sum(judge.outcomes.total() for judge in reading.judges.values())
    failures = rows - sum(judge.outcomes["right"] for judge in reading.judges.values())
    unreadable, named = reading.counts["unreadable"], sum(f.kind == "convention" for f in findings)
    lines = [
        Counterexample(
            _at(place), "labels and a value", portable(text, SHOWN_LENGTH), "", case=printable(place_name(place))
        )
        for place, text, _ in reading.unreadable
    ]
    omissions, doubted = (
        accounting.omissions(reading),
        sum(len(judge.layout.doubtful) for judge in reading.judges.values()),
    )
    remarks = list(accounting.remarks(reading, [route.name for route in routes]))
    results = [
        _result("convention", "fail" if named else "pass" if rows else "skipped", len(routes), named, conventions),
        _result(
            "rows",
            "fail" if failures else "pass" if rows else "skipped",
            rows,
            failures,
            wrong,
            f" The first {LISTED:,} are listed." * (failures > LISTED),
        ),
        _result(
            "unreadable",
            "error" if omissions else "pass",
            rows + unreadable,
            0,
            lines,
            " ".join(omissions),
        ),
        *(check_results.not_applicable(claim, "a table is judged row by row.") for claim in CLAIMS.values()),
    ]
    results[2].not_run = unreadable + doubted
    sentences = accounting.summary(reading, routes, wrong)
    if settings.strict:
        findings += map(as_finding, remarks)
        examples = [remark.example for remark in remarks if remark.example]
        results.insert(
            3, _result("remarks", "fail" if remarks else "pass", max(len(remarks), 1), len(remarks), examples)
        )
        sentences += [f"A remark fails under --strict: {REMARKS[remark.kind]}." for remark in remarks[:1]]
        for route in routes:
            route.status = "fail" if any(remark.route == route.name for remark in remarks) else route.status
    unfailed: Verdict = "incomplete" if omissions or not rows else "pass"
    return Report(
        schema_version=1,
        kind="audit",
        verdict="fail" if findings else unfailed,
        summary=" ".join(filter(None, sentences)),
        command=settings.command_line(target),
        subject=Subject(target, "unknown", is_table=True),
        settings=settings.as_data(target),
        environment=environment(),
        results=results,
        routes=routes,
        findings=findings,
        remarks=remarks,
    )
