"""The sentences of a table's verdict: what was judged and how precisely, what was left out, and the remarks."""

from collections.abc import Iterator

from cg_verify.audit.present.values import show_exact
from cg_verify.audit.table.reading import TableReading
from cg_verify.report.model import Counterexample, RouteRemark, RouteResult
from cg_verify.tables.rows import place_name
from cg_verify.text import counted, printable

CAUSES_FOR_THE_VERDICT = (" --", "without signs", "the square")
"""A likely cause goes into the verdict if it names a flag, or may explain a whole column."""
MAX_REASONS = 3
"""The reasons for leaving rows out that a verdict spells out."""


def summary(reading: TableReading, routes: list[RouteResult], wrong: list[Counterexample]) -> list[str]:
    """Returns the sentences of the verdict.

    If a run finds no failure but leaves something out, its first sentence says both.
    """
    answer, left_out = _answer(reading, routes, wrong), omissions(reading)
    if left_out and answer[0].startswith("No failure"):
        first, *left_out = left_out
        answer[0] = f"{answer[0].removesuffix('.')}, but {first[0].lower()}{first[1:]}"
    foreign = reading.counts["foreign"]
    asides = [f"Tables of other numbers ({counted(foreign, 'line')}) were passed over."] if foreign else []
    for judge in reading.judges.values():
        if judge.skip_reason:
            asides.append(f"A section of {counted(judge.rows_outside, 'row')} was skipped: {judge.skip_reason}.")
    return [*answer, *left_out, *asides]


def rows_where(count: int, where: str | None) -> str:
    """Writes a number of rows, with the region if there is one.

    >>> rows_where(12, "m1 == 0"), rows_where(1, None)
    ('12 rows where m1 == 0', '1 row')
    """
    return f"{counted(count, 'row')} where {where}" if where else counted(count, "row")


def outside_clause(count: int, where: str | None) -> str:
    """Writes the end of a sentence that says how many rows the region leaves out. It is empty with no region."""
    if not where:
        return ""
    if not count:
        return "; no row lies outside that region"
    return f"; {counted(count, 'row')} {'lies' if count == 1 else 'lie'} outside that region"


def _answer(reading: TableReading, routes: list[RouteResult], wrong: list[Counterexample]) -> list[str]:
    """Says what was found in the rows that were judged."""
    if not reading.rows_judged:
        region = f" where {reading.where}" if reading.where else ""
        return [f"No row{region} was judged." if any(reading.causes) else f"No row of coefficients{region} was found."]
    rows = rows_where(reading.rows_judged, reading.where) + outside_clause(reading.rows_outside, reading.where)
    failed = [route for route in routes if route.status == "fail"]
    if not failed:
        judges = [judge for judge in reading.judges.values() if judge.outcomes]
        claims = dict.fromkeys(claim for judge in judges for claim in judge.claims)
        return [f"No failure in {rows}.", f"The values judged agree {', or '.join(claims)}."]
    sentences = [failed[0].answer]
    if wrong and any(word in wrong[0].detail for word in CAUSES_FOR_THE_VERDICT):
        sentences.append(wrong[0].detail)
    if len(routes) > 1:
        sentences.append(f"In all {len(routes)} sections: {reading.rows_wrong:,} wrong of {rows}.")
    return sentences


def omissions(reading: TableReading) -> list[str]:
    """Returns a sentence for each thing that looks like coefficients and was not judged."""
    sentences = []
    causes = sorted(reading.causes.items(), key=lambda entry: not entry[0])
    for cause, (place, count) in causes[:MAX_REASONS]:
        why = f": {cause.rstrip('.')}" if cause else ""
        sentences.append(f"{counted(count, 'line')} could not be read, the first at {place_name(place)}{why}.")
    if rest := reading.counts["unreadable"] - sum(count for _, (_, count) in causes[:MAX_REASONS]):
        sentences.append(f"{counted(rest, 'more line')} could not be read for other reasons.")
    rows_read = reading.rows_judged + sum(judge.rows_outside for judge in reading.judges.values())
    if list(reading.causes) == [""] and reading.counts["unreadable"] > rows_read:
        sentences.append("If the layout is unusual, name its columns with --columns.")
    for judge in reading.judges.values():
        sentences += [
            f"Column {judge.layout.column(number)} was left out: it {why}. Name it value or skip with --columns."
            for number, why in judge.doubtful_columns
        ]
    return [printable(sentence) for sentence in dict.fromkeys(sentences)]


def remarks(reading: TableReading, names: list[str]) -> Iterator[RouteRemark]:
    """Yields the remarks on missing and repeated entries. `names` are those of the sections' routes.

    Tables that stand side by side share one record of their entries, and the first of them gets the remarks.
    """
    seen = set()
    for name, (section, judge) in zip(names, reading.judges.items(), strict=True):
        if judge.coverage in seen or judge.skip_reason:
            continue
        seen.add(judge.coverage)
        symbol, found = judge.layout.symbol, []
        in_region = judge.region.holds if judge.region else None
        if not reading.counts["unreadable"] and (gaps := judge.coverage.gaps(in_region)):
            lack = f"{counted(gaps.cases, 'block')} {'lacks' if gaps.cases == 1 else 'lack'}"
            text = f"{lack} a non-zero entry; the first that is missing is {symbol.name(gaps.example)}."
            found.append(("missing-entry", gaps, text, "a missing row"))
        if repeats := judge.coverage.repeats():
            places = reading.places_of({(section, repeats.example)})[section, repeats.example]
            where = f", at {' and '.join(map(place_name, places))}" if places else ""
            repeat = f"{counted(repeats.cases, 'row')} {'repeats' if repeats.cases == 1 else 'repeat'}"
            text = f"{repeat} the labels of another, such as {symbol.name(repeats.example)}{where}."
            found.append(("repeated-row", repeats, text, "a repeated row"))
        for kind, (cases, labels), text, got in found:
            exact = show_exact(judge.expected(labels))
            example = Counterexample(symbol.as_input(labels), exact, got, "", "", symbol.name(labels), name, kind)
            yield RouteRemark(name, kind, printable(text), cases, example)
