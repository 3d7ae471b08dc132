"""Says in words how far a route can be trusted. What is certain is kept apart from what was searched."""

from collections.abc import Iterator

from cg_verify.audit.evidence.failures import Failure
from cg_verify.audit.evidence.reach import Reach
from cg_verify.audit.judge.tolerance import DEFAULTS, Tolerance
from cg_verify.audit.present.findings import documented_range
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.settings import AuditSettings
from cg_verify.report import wording
from cg_verify.report.model import CALLING, FORBIDDEN_CHECKS, KINDS, REMARKS, Finding
from cg_verify.report.reach import THIN_BLOCKS_ONLY
from cg_verify.text import counted

CIRCUMSTANCES = {"label-types": " with labels of another type", "remarks": ""}
CIRCUMSTANCES |= dict.fromkeys(FORBIDDEN_CHECKS, " on forbidden labels")
"""The checks whose failures are not about plain valid labels, each with the words that say so."""


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


class Sentences:
    """The sentences about one route."""

    def __init__(
        self, audit: RouteAudit, settings: AuditSettings, reach: Reach, tolerance: Tolerance, findings: list[Finding]
    ) -> None:
        self._audit, self._evidence, self._route = audit, audit.evidence, audit.route
        self._settings, self._reach, self._tolerance, self._findings = settings, reach, tolerance, findings
        self._where = f" where {settings.where}" if settings.where else ""

    def answer(self) -> str:
        """The verdict on the route. A failure comes first, unless only forbidden labels fail."""
        failures, successes = [self._first_failure, self._other_failures], [self._accurate, self._usable]
        spares_valid_labels = all(finding.check in FORBIDDEN_CHECKS for finding in self._findings)
        parts = successes + failures if spares_valid_labels else failures + successes
        clauses = [clause for part in (self._convention, *parts, self._caveats) for clause in part()]
        clauses = clauses or ["nothing was checked"]
        if self._where and not any(self._where.lstrip() in clause for clause in clauses):
            clauses.append(f"only labels{self._where} were asked for")
        return " ".join(filter(None, [*map(_sentence, clauses), self._audit.target.other_reading]))

    def _in_region(self, clause: str) -> str:
        return f"{self._where.lstrip()}, {clause}" if self._where else clause

    def _convention(self) -> Iterator[str]:
        convention = self._audit.judge.convention
        if convention != self._audit.budget.convention:
            found = convention.describe(self._route.symbol.usual)
            yield self._in_region(f"the values are {found}, which was not declared, and are judged as such")

    def _failure(self, failure: Failure) -> str:
        """Describes a failure. Its bucket has its kind, which shrinking may have corrected."""
        kind = next(key.symptom.kind for key, bucket in self._evidence.buckets.items() if bucket.first is failure)
        text = f"{KINDS[kind]} at {self._route.symbol.name(failure.labels)}{wording.error_note(failure.error)}"
        if side := documented_range(self._evidence, failure):
            text += f", {side} its documented range (j <= {self._route.documented_j})"
        return text

    def _first_failure(self) -> Iterator[str]:
        opening = "the first failure" if self._reach.knows_the_first_failure else "smallest failure found"
        for failure in self._reach.failures.of_any_kind[:1]:
            yield f"{opening}{self._where}: {self._failure(failure)}"

    def _other_failures(self) -> Iterator[str]:
        """Names the first finding of each check that is not about plain valid labels."""
        firsts = self._reach.failures.of_any_kind[:1]
        named_already = {(CIRCUMSTANCES.get(first.context.check), first.symptom.kind) for first in firsts}
        done = set()
        for finding in self._findings:
            if finding.check == CALLING:
                yield f"{KINDS[finding.kind]}, although the route declares that way of calling"
            circumstance, example = CIRCUMSTANCES.get(finding.check), finding.example
            if circumstance is None or circumstance in done or example is None:
                continue
            done.add(circumstance)
            if finding.check == "remarks":
                yield f"a remark fails under --strict: {REMARKS[finding.kind]} at {example.case}"
            elif (circumstance, finding.kind) not in named_already:
                what = KINDS[finding.kind]
                if finding.kind != "nonzero":  # whose name says that the labels are forbidden
                    what += circumstance
                yield f"{what} at {example.case}{wording.error_note(example.error)}"

    def _accurate(self) -> Iterator[str]:
        reach = self._reach
        if reach.trusted is None:
            return
        fails_only_elsewhere = bool(self._findings) and not reach.failures.of_any_kind
        value, failure = ("value for valid labels", "wrong value") if fails_only_elsewhere else ("value", "failure")
        amount, j = wording.amount(reach.trusted_values), "integer j" if self._route.integers else "j"
        none_found = f"no {failure} found up to j = {reach.trusted / 2:g} in {amount}"
        if self._where and reach.is_complete and not reach.failures.of_any_kind:
            yield f"every {value} that you asked about is right"
            yield f"those are the {amount} up to {j} = {self._evidence.max_two_j / 2:g}{self._where}"
        elif reach.exhausted is None:
            yield self._in_region(none_found)
        elif reach.exhausted >= reach.trusted:
            yield self._in_region(f"every {value} up to {j} = {reach.trusted / 2:g} is right ({amount})")
        else:
            yield self._in_region(f"every {value} up to {j} = {reach.exhausted / 2:g} is right; {none_found}")

    def _usable(self) -> Iterator[str]:
        reach = self._reach
        if reach.usable is not None and reach.usable != reach.trusted:
            gross = "".join(f"; then {self._failure(failure)}" for failure in reach.failures.gross[:1])
            yield self._in_region(f"no gross failure found up to j = {reach.usable / 2:g}{gross}")

    def _caveats(self) -> Iterator[str]:
        evidence, tolerance, (atol, rtol) = self._evidence, self._tolerance, DEFAULTS["double"]
        if self._route.shape == "block" and (self._reach.usable or 0) > evidence.full_block_two_j:
            yield f"above j = {evidence.full_block_two_j / 2:g}, {THIN_BLOCKS_ONLY}"
        if tolerance.atol > atol or tolerance.rtol > rtol:
            yield f"the tolerance is loosened to {tolerance}" + (", for single precision" if tolerance.single else "")
        if evidence.looks_single:
            yield "the values look like float32; if that is intended, add --precision single"
        if missed := evidence.not_judged():
            yield "; ".join(f"{counted(number, 'case')} {kind.replace('-', ' ')}" for kind, number in missed.items())
        yield from (
            f"{way} could not be tried" for way, counts in evidence.calling_outcomes.items() if counts["not-run"]
        )
        if self._audit.timeouts.crash_logs[self._route.name].leaves_doubt:
            yield "the process crashed or hung in a way that could not be repeated, so it cannot pass"
        if evidence.out_of_time:
            yield "the time limit was reached"
        if self._audit.lacks_first_look:
            yield "the run stopped before its first look at every check was over; give it a longer --budget"
        elif self._settings.depth == 1 and self._settings.batches is not None:
            batch = self._settings.batches
            yield f"the run stopped in its first round, after batch {batch}; a longer --budget tests more"

    def coverage(self) -> str:
        """How much was judged, and up to which j."""
        reach, slow_above = self._reach, self._audit.slow_above
        depth = self._evidence.depth
        batches = self._settings.batches if depth == self._settings.depth else None
        parts = [f"{wording.depth(depth, batches)}: {wording.amount(self._evidence.values_judged)} judged{self._where}"]
        if reach.exhausted is not None:
            parts.append(f"all of them up to j = {reach.exhausted / 2:g}")
        if reach.tried and reach.tried != reach.exhausted:
            parts.append(f"searched up to j = {reach.tried / 2:g}")
            if slow_above is not None and 2 * slow_above < reach.tried:
                parts.append(f"thinly above j = {slow_above} because calls are slow")
        text = ", ".join(parts) + "."
        if unit := self._route.symbol.natural_size:
            text += f" The absolute tolerance is in units of {unit}."
        return text

    def bad_input(self, answers_by_rule: dict[str, list[str]]) -> str:
        """What the route does with forbidden labels, with labels of other types, and with halves."""
        words = sorted({word for found in answers_by_rule.values() for word in found} - {"exception"}, reverse=True)
        words += [name for name, _ in self._evidence.forbidden_exceptions.most_common()]
        clauses = [f"forbidden labels give: {', '.join(words)}"] if words else []
        if skipped := self._evidence.notes.skipped_after_stops:
            clauses.append(f"each stop costs a restart, so {counted(skipped, 'forbidden case')} went untried")
        clauses += self._label_types()
        if self._route.integers and not self._route.symbol.whole_only:
            raised = self._audit.target.halves_raise.rstrip(".")
            clauses.append(f"integers only: halves raise {raised}" if raised else "integers only, as declared")
        return " ".join(map(_sentence, clauses))

    def _label_types(self) -> Iterator[str]:
        evidence = self._evidence
        notes = [note for (kind, _), note in evidence.notes.found.items() if kind == "type-refused"]
        if any(finding.check == "label-types" for finding in self._findings):
            yield "some other types of label fail"
        elif notes:
            exceptions = sorted({note.example.answer.exception for note in notes})
            yield f"some other types of label are refused with {' or '.join(exceptions)}"
        elif any(counts["right"] for (check, _), counts in evidence.outcomes.items() if check == "label-types"):
            yield "other types of label are accepted"
        if evidence.lacks_numpy:
            yield "NumPy scalars were not tried, as NumPy is not installed there"
