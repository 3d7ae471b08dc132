"""A whole audit of a table, from its path to the report."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from cg_verify.audit.present import check_results
from cg_verify.audit.present.findings import as_finding
from cg_verify.audit.present.values import show_exact
from cg_verify.audit.settings import AuditSettings, flag
from cg_verify.audit.table import accounting
from cg_verify.audit.table.reading import TableReading
from cg_verify.audit.table.section import MAX_LISTED, SectionJudge, WrongCell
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
from cg_verify.tables.rows import Place, Section, TextPosition, place_name
from cg_verify.tables.sheets import cell_name
from cg_verify.text import portable, printable, shown_path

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
DOUBLE_SHOWN_DIGITS = 16
"""The digits that an exact value is usually shown with."""
MAX_DECIMALS = 300
"""Half a unit in a later place would underflow a double."""
_FOR_PROGRAMS = ("python", "install", "route", "spins")


def _place_as_input(place: Place) -> dict[str, int | str]:
    if isinstance(place, TextPosition):
        return {"line": place.line, "column": place.column}
    return {"line": place} if isinstance(place, int) else {"place": printable(place)}


def _place(section: Section, wrong: WrongCell) -> Place:
    """Returns the place of a wrong cell. In a row that is one line, columns are counted in cells."""
    column = wrong.start + wrong.column
    if section.sheet:
        return cell_name(str(wrong.place), column)
    return TextPosition(wrong.place, column + 1) if isinstance(wrong.place, int) else wrong.place


def _show_expected(exact: Value, text: str) -> str:
    """Writes the exact value, with enough digits to show where a long decimal differs from it."""
    value, usual = read_value(text), show_exact(exact)
    if not (exact and isinstance(value, Decimal) and value.significant > DOUBLE_SHOWN_DIGITS + 1):
        return usual
    return "".join([exact.to_decimal(min(value.significant + 2, SHOWN_LENGTH)), *usual.partition(" = ")[1:]])


def _command(layout: Layout, labels: Case) -> str:
    """Returns the command that prints the exact value, or nothing if that would refuse the labels."""
    symbol = layout.symbol
    has_meaning = min(labels[: symbol.spins]) >= 0 and not (symbol.whole_only and any(twice & 1 for twice in labels))
    if layout.quantity not in QUANTITIES or not has_meaning:
        return ""
    option = "" if layout.quantity == QUANTITIES[0] else f" --{layout.quantity}"
    return f"cg-verify value {' '.join(map(halved, symbol.as_passed(labels)))}{option}"


def _example(reading: TableReading, section: Section, name: str, wrong: WrongCell) -> Counterexample:
    """Describes a wrong cell for the report."""
    judge = reading.judges[section]
    symbol, labels = judge.layout.symbol, wrong.labels
    place = _place(section, wrong)
    if wrong.kind == "convention":
        exact, notes = judge.declared_value(labels), [judge.convention.advice(judge.declared, symbol.usual)]
    else:
        duplicates = [place_name(other) for other in reading.duplicates[section, labels] if other != wrong.place]
        exact, notes = judge.wanted(labels, wrong.column), []
        if cause := judge.cause(wrong):
            notes.append(f"Likely cause: {cause}.")
        if duplicates:
            notes.append(f"The same labels are also at {', '.join(duplicates)}.")
    return Counterexample(
        _place_as_input(place) | symbol.as_input(labels),
        _show_expected(exact, wrong.text),
        printable(wrong.text.strip(), SHOWN_LENGTH),
        _command(judge.layout, labels),
        printable(" ".join(notes)),
        printable(f"{place_name(place)}, {symbol.name(labels)}"),
        name,
        wrong.kind,
        wrong.error,
    )


def _status(failures: int, cases: int) -> Status:
    if failures:
        return "fail"
    return "pass" if cases else "skipped"


def _answer(judge: SectionJudge, examples: list[Counterexample]) -> str:
    """Says in one sentence what was found in a section."""
    where = judge.region.text if judge.region else None
    if judge.skip_reason:
        return f"Skipped, since no row can lie where {where}: {judge.skip_reason}."
    outside = accounting.outside_clause(judge.rows_outside, where)
    if where and not judge.outcomes:
        return f"No row where {where} was judged{outside}."
    wrong = judge.outcomes.total() - judge.outcomes["right"]
    rows, clauses = accounting.rows_where(judge.outcomes.total(), where), []
    if judge.convention != judge.declared:
        clauses.append(f"the values are {judge.convention.describe(judge.layout.symbol.usual)}, which was not declared")
    if examples:
        clauses.append(f"{wrong:,} of {rows} {'is' if wrong == 1 else 'are'} wrong")
        clauses.append(f"the first is a {KINDS[examples[0].kind]} at {examples[0].case}".replace("a NaN", "NaN"))
    else:
        clauses.append(f"{'otherwise ' if clauses else ''}no failure in {rows}")
    answer = "; ".join(clauses)
    return f"{answer[0].upper()}{answer[1:]}{outside}."


def _coverage(judge: SectionJudge) -> str:
    """Says which rows of a section were judged, if --where restricts them."""
    if judge.region is None:
        return ""
    rows = judge.outcomes.total()
    return f"Only rows where {judge.region.text} were judged: {rows:,} of {rows + judge.rows_outside:,}."


def _precision(judge: SectionJudge) -> Literal["exact", "double", "single"]:
    if judge.tolerance.single:
        return "single"
    is_exact = all(agreement.is_exact for agreement in judge.agreements.values())
    return "exact" if is_exact and not any(row.worst_absolute for row in judge.accuracy) else "double"


def _route(name: str, section: Section, judge: SectionJudge, examples: list[Counterexample]) -> RouteResult:
    """Sums up one section. The report calls it a route, as it does each function of a library."""
    decimals = [column.decimals for column in judge.columns.values() if column.decimals]
    rounding = 0.5 * 10.0 ** -min(*decimals, MAX_DECIMALS) if decimals else 0
    return RouteResult(
        name=name,
        status=_status(bool(examples) or judge.convention != judge.declared, judge.outcomes.total()),
        answer=_answer(judge, examples),
        signature=printable("; ".join(filter(None, (judge.layout.describe(judge.width), section.note)))),
        convention=judge.convention.describe(judge.layout.symbol.usual),
        coverage=_coverage(judge),
        shape="table",
        precision=_precision(judge),
        atol=judge.tolerance.atol + rounding,
        rtol=judge.tolerance.rtol,
        outcomes=dict(judge.outcomes.most_common()),
        accuracy=[row for row in judge.accuracy if row.cases],
        values_judged=judge.values_judged,
    )


def _findings(reading: TableReading, section: Section, name: str, examples: list[Counterexample]) -> Iterator[Finding]:
    """Yields a finding for a section's undeclared convention, and one for each kind of wrong value."""
    judge = reading.judges[section]
    if judge.convention != judge.declared:
        shown = _example(reading, section, name, judge.example) if judge.example else None
        yield Finding(name, "convention", "convention", 1, None, None, shown, str(judge.convention))
    for kind, sizes in judge.sizes.items():
        example = next(example for example in examples if example.kind == kind)
        finding = Finding(name, "rows", kind, judge.counts[kind], judge.smallest[kind] / 2, None, example)
        finding.numbers, finding.errors = numbering.pack(sizes), numbering.pack_sizes(sizes)
        finding.gross = any(size.gross for size in sizes.values())
        if (judge.worst[kind].error or 0) > (example.error or 0):
            finding.worst = _example(reading, section, name, judge.worst[kind])
        yield finding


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


def _unreadable_result(reading: TableReading) -> Result:
    """Reports the lines and columns that look like coefficients and were not judged."""
    omissions, unreadable = accounting.omissions(reading), reading.counts["unreadable"]
    lines = [
        Counterexample(
            _place_as_input(place),
            "labels and a value",
            portable(text, SHOWN_LENGTH),
            "",
            case=printable(place_name(place)),
        )
        for place, text, _ in reading.unreadable
    ]
    status: Status = "error" if omissions else "pass"
    result = _result("unreadable", status, reading.rows_judged + unreadable, 0, lines, " ".join(omissions))
    result.not_run = unreadable + sum(len(judge.doubtful_columns) for judge in reading.judges.values())
    return result


def audit_table(path: Path, settings: AuditSettings, progress: Progress) -> Report:
    """Judges the table in this file, and returns the report."""
    reading, target = _read(path, settings, progress), shown_path(path)
    routes: list[RouteResult] = []
    findings: list[Finding] = []
    wrong: list[Counterexample] = []
    for number, (section, judge) in enumerate(reading.judges.items(), 1):
        name = "table" if number == 1 else f"table-{number}"
        examples = [_example(reading, section, name, entry) for entry in judge.wrong]
        routes.append(_route(name, section, judge, examples))
        findings += _findings(reading, section, name, examples)
        wrong += examples

    rows, failures = reading.rows_judged, reading.rows_wrong
    conventions = [finding for finding in findings if finding.kind == "convention"]
    convention_examples = [finding.example for finding in conventions if finding.example]
    listed = f" The first {MAX_LISTED:,} are listed." if failures > MAX_LISTED else ""
    unreadable = _unreadable_result(reading)
    results = [
        _result("convention", _status(len(conventions), rows), len(routes), len(conventions), convention_examples),
        _result("rows", _status(failures, rows), rows, failures, wrong, listed),
        unreadable,
    ]
    remarks = list(accounting.remarks(reading, [route.name for route in routes]))
    sentences = accounting.summary(reading, routes, wrong)
    if settings.strict:
        findings += map(as_finding, remarks)
        examples = [remark.example for remark in remarks if remark.example]
        results.append(_result("remarks", "fail" if remarks else "pass", max(len(remarks), 1), len(remarks), examples))
        if remarks:
            sentences.append(f"A remark fails under --strict: {REMARKS[remarks[0].kind]}.")
        for route in routes:
            if any(remark.route == route.name for remark in remarks):
                route.status = "fail"
    results += [check_results.not_applicable(claim, "a table is judged row by row.") for claim in CLAIMS.values()]
    without_failures: Verdict = "incomplete" if unreadable.status == "error" or not rows else "pass"
    return Report(
        schema_version=1,
        kind="audit",
        verdict="fail" if findings else without_failures,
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
