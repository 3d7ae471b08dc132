"""What changed between two reports."""

from collections.abc import Iterator

from msgspec.structs import replace

from cg_verify.claims.first_edition import INCOMPARABLE
from cg_verify.errors import InputError
from cg_verify.gate import by_labels, overlap
from cg_verify.gate.baseline import is_cut_short
from cg_verify.gate.changes import compare, comparisons_by_labels
from cg_verify.gate.recorded import validate_records
from cg_verify.gate.state import State, decisive, differences, race_notes, state_of
from cg_verify.report import numbering, wording
from cg_verify.report.model import CALLING_KINDS, FIRST_RULES, Accuracy, Finding, Report, RouteResult, Verdict
from cg_verify.text import counted

NOTABLE_FACTOR = 2
"""An error must change by this factor to be mentioned."""
ROUNDING_NOISE = 1e-15
"""Changes among errors up to this size are not mentioned."""
LENIENT_READINGS = ("single precision", "integers only")
"""What the first edition of the rules concluded from just one float32 answer, or from a NameError on halves."""


def _has_changed(old: Accuracy, new: Accuracy) -> bool:
    smaller, larger = sorted((old.worst_absolute or 0, new.worst_absolute or 0))
    return larger > max(NOTABLE_FACTOR * smaller, ROUNDING_NOISE) or old.failures != new.failures


def _share_correctly_rounded(route: RouteResult) -> str:
    return wording.share(sum(row.correctly_rounded for row in route.accuracy), sum(row.cases for row in route.accuracy))


def _accuracy_changes(old: RouteResult, new: RouteResult) -> Iterator[str]:
    if old.trusted_j != new.trusted_j:
        yield f"no wrong answer up to j = {wording.reach(new.trusted_j)}, before {wording.reach(old.trusted_j)}"
    if old.tried_j and new.tried_j and old.usable_j != new.usable_j:
        yield f"no gross failure up to j = {wording.reach(new.usable_j)}, before {wording.reach(old.usable_j)}"
    was, now = _share_correctly_rounded(old), _share_correctly_rounded(new)
    if was != now:
        yield f"correctly rounded {now}, before {was}"
    old_rows = {row.j: row for row in old.accuracy}
    for row in new.accuracy:
        before = old_rows.get(row.j)
        if before and _has_changed(before, row):
            yield (
                f"j <= {row.j:g}: worst error {wording.figure(row.worst_absolute)}, "
                f"before {wording.figure(before.worst_absolute)}; {row.failures:,} failures, before {before.failures:,}"
            )


def _behaviour_changes(old: RouteResult, new: RouteResult) -> Iterator[str]:
    """Say which selection rules are now answered differently when they are broken."""
    for rule, answers in new.forbidden_by_rule.items():
        if set(answers) != set(old.forbidden_by_rule.get(rule, answers)):
            now, before = " or ".join(answers), " or ".join(old.forbidden_by_rule[rule])
            yield f"forbidden labels ({rule}) give {now}, before {before}"


def _under_any_rules(report: Report, finding: Finding) -> Finding | None:
    """Reduce a finding to the part that every edition of the rules counts as a failure, if there is one."""
    refuses_a_type = finding.check == "label-types" and finding.kind == "refusal"
    if refuses_a_type or finding.kind in ("internal-error", *CALLING_KINDS):
        return None
    if finding.kind != "wrong-sign":
        return finding
    if not finding.errors:
        return replace(finding, kind="wrong-value")
    atol = next(route.atol for route in report.routes if route.name == finding.route)
    sizes = numbering.unpack_sizes(finding.numbers, finding.errors)
    beyond = [number for number, size in sizes.items() if size.error > atol]
    start = finding.smallest_j if finding.example and (finding.example.error or 0) > atol else None
    shared = replace(finding, kind="wrong-value", failures=len(beyond), numbers=numbering.pack(beyond), errors="")
    return replace(shared, smallest_j=start) if beyond else None


def _with_agreed_findings(report: Report) -> Report:
    findings = (_under_any_rules(report, finding) for finding in report.findings)
    return replace(report, findings=[finding for finding in findings if finding])


def _only_one_is_of_the_first_edition(one: State, other: State) -> bool:
    return (one.rules == FIRST_RULES) != (other.rules == FIRST_RULES)


def _shared_depth(before: State, after: State) -> tuple[int | None, list[str]]:
    """Return the number of rounds to compare, or None for everything, and a note if some are left out."""
    if before.position == after.position:
        return None, []
    if before.last_batch == after.last_batch:
        return before.depth, []  # only the shrinking differs, and that belongs to no round
    depth = max(min(before.whole_rounds, after.whole_rounds), 1)
    if before.depth == after.depth:
        return depth, [f"The runs stopped at different batches, so only the rounds up to {depth} are compared."]
    return depth, [f"The depths are {before.depth} and {after.depth}, so only the rounds up to {depth} are compared."]


def _with_labels(before: State, after: State) -> tuple[State, State, list[str], list[str]]:
    """Cut two states that list their failing labels down to what both ran. Returns as `_comparable_states`."""
    notes, undecided = _leave_out_added_routes(before, after), list[str]()
    if before.last_batch == after.last_batch:
        return before, after, notes, undecided
    shallow, deep = sorted((before, after), key=lambda state: state.last_batch)
    reached = f"round {shallow.depth}, up to its batch {shallow.position['batches']},"
    shared = f"rounds up to {shallow.depth} are" if shallow.whole_rounds == shallow.depth else f"run up to {reached} is"
    notes.insert(0, f"The runs stopped at different places, so only the {shared} compared.")
    keys = {entry.key for entry in shallow.known}
    unlabelled = [entry for entry in deep.known if entry.check not in by_labels.CHECKS and entry.key not in keys]
    # These do not say in which batch they were met. A whole first round has met all but some remarks.
    left_out = [entry for entry in unlabelled if entry.check == "remarks" or not shallow.whole_rounds]
    deep.known = [entry for entry in deep.known if entry not in left_out]
    later = [entry.name for entry in left_out if deep is after and not entry.claims]
    for route, comparison in comparisons_by_labels(before, after).items():
        later += [f"{route}: {line}" for line in comparison.beyond_the_old_run()]
    if before.whole_rounds:
        notes += [f"Only the new run went as far as this: {line}" for line in later]
    else:
        undecided = [f"{line}, {overlap.MAY_BE_UNASKED}" for line in later]
    if shallow is before:
        after.not_run = {}
    return before, after, notes, undecided


def _leave_out_added_routes(before: State, after: State) -> list[str]:
    """Remove the routes that only the new run has, and return a note if there are any."""
    added = [name for name in after.routes if name not in before.routes]
    after.known = [entry for entry in after.known if entry.route not in added]
    return [f"Only the new report has {', '.join(added)}."] if added else []


def _comparable_states(old: Report, new: Report) -> tuple[State, State, list[str], list[str]]:
    """Return the states of both reports, cut down to what can be compared.

    Then come notes on what was left out, and the failures of the new run that may or may not be regressions.
    """
    before, after = state_of(old), state_of(new)
    for state in (before, after):
        validate_records(state)
    if not (before.routes and after.routes):
        return before, after, [], []
    if before.errors and after.errors and before.plan == after.plan and FIRST_RULES not in (before.rules, after.rules):
        return _with_labels(before, after)
    old, new = replace(old, errors={}), replace(new, errors={})
    depth, notes = _shared_depth(before, after)
    if _only_one_is_of_the_first_edition(before, after):
        notes.append("The reports were judged under different rules, so only what both count as a failure is compared.")
        old, new = _with_agreed_findings(old), _with_agreed_findings(new)
    undecided: list[str] = []
    if overlap.cases_differ(before, after):
        old, new, undecided = overlap.shared_part(old, new, depth)
        notes.append("The runs asked for partly different cases, so only the fixed cases that both ran are compared.")
    before, after = state_of(old, depth), state_of(new, depth)
    if depth:
        # A remark does not say in which round it was made.
        shallow, deep = sorted((before, after), key=lambda state: state.depth)
        keys = {entry.key for entry in shallow.known}
        deep.known = [entry for entry in deep.known if entry.check != "remarks" or entry.key in keys]
        if later := sum(stage.failures for f in new.findings for stage in f.stages if stage.depth > depth):
            notes.append(f"The later rounds of the new report have {counted(later, 'failure')}.")
    return before, after, notes + _leave_out_added_routes(before, after), undecided


def _drop_reread_routes(before: State, after: State) -> list[str]:
    """Remove from both states the routes that the first edition read more leniently, and return a line for each."""
    first, later = sorted((before, after), key=lambda state: state.rules)
    names = [
        name
        for name, reading in first.routes.items()
        if _only_one_is_of_the_first_edition(first, later)
        and any(words in reading and words not in later.routes.get(name, words) for words in LENIENT_READINGS)
    ]
    for state in (before, after):
        state.routes = {name: reading for name, reading in state.routes.items() if name not in names}
        state.known = [entry for entry in state.known if entry.route not in names]
    return [f"{name} is read differently under the two editions; audit both releases again" for name in names]


def _drop_revised_claims(before: State, after: State) -> tuple[list[str], list[str]]:
    """Remove from both states the claims that differ between editions, and return notes and gaps that say so.

    If the new run fails in those claims alone, its verdict is undecided, so the line is a gap and not a note.
    """
    if not _only_one_is_of_the_first_edition(before, after):
        return [], []
    for state in (before, after):  # an audit lists its violated theorems in one entry
        kept = [(entry, [claim for claim in entry.claims if claim not in INCOMPARABLE]) for entry in state.known]
        state.known = [replace(entry, claims=claims) for entry, claims in kept if claims or not entry.claims]
    names = sorted({entry.check for entry in before.known + after.known} & INCOMPARABLE)
    only_these_fail = bool(after.known) and all(entry.check in names for entry in after.known)
    for state in (before, after):
        state.known = [entry for entry in state.known if entry.check not in names]
    lines = [f"The two releases differ in {', '.join(names)}, so failures there are not compared."] if names else []
    return ([], lines) if only_these_fail else (lines, [])


def diff(old: Report, new: Report) -> tuple[Verdict, dict[str, list[str]]]:
    """Compare two reports. Return the verdict on the new one, and the changes by heading."""
    if old.kind != new.kind:
        raise InputError(f"the old report is of kind {old.kind} and the new one of kind {new.kind}")
    try:
        before, after, notes, undecided = _comparable_states(old, new)
    except ValueError as error:
        raise InputError(f"a report's list of failing cases is damaged: {error}") from None
    if changed := differences(decisive(old.kind, old.settings), decisive(new.kind, new.settings)):
        raise InputError(f"the reports were made with different settings, so their cases differ: {changed}")
    claim_notes, gaps = _drop_revised_claims(before, after)
    notes += claim_notes + race_notes(new)
    gaps += undecided + _drop_reread_routes(before, after)
    changes = compare(before, after)
    gaps += changes.gaps
    if is_cut_short(new) and not changes.gaps:
        gaps.append("the new run was cut short")
    pairs = [(a, b) for a in old.routes for b in new.routes if a.name == b.name and a.accuracy and b.accuracy]
    sections = {
        "Regressed": list(changes.regressions.values()),
        "No longer checked": gaps,
        "Fixed": [] if is_cut_short(new) else changes.fixes,
        "Changed": [f"{b.name}: {line}" for a, b in pairs for line in _behaviour_changes(a, b)],
        "Accuracy": [
            f"{b.name}: {line}"
            for a, b in pairs
            for line in _accuracy_changes(a, b)
            if before.position == after.position
        ],
        "Not compared": notes + [f"The search asked for other cases: {doubt}" for doubt in changes.doubts],
    }
    if changes.regressions:
        return "fail", sections
    return "incomplete" if gaps else "pass", sections
