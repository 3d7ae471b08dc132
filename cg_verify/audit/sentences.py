"""How far a route can be trusted, in figures and in words. What is certain is kept apart from what was searched."""

from collections.abc import Iterator

from cg_verify.audit.failures import VALID, Failure
from cg_verify.audit.findings import Findings
from cg_verify.audit.frontiers import frontiers_of
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.tolerance import DEFAULTS
from cg_verify.report import wording
from cg_verify.report.model import CALLING, FORBIDDEN_CHECKS, KINDS, REMARKS, Finding
from cg_verify.text import counted


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


class Sentences:
    """Sizes are doubled, and None if there is no such size."""

    def __init__(self, audit: RouteAudit, source: Findings, findings: list[Finding]) -> None:
        self._audit, self._ledger, self._route = audit, audit.ledger, audit.route
        self._source, self._findings, self._frontiers = source, findings, frontiers_of(audit.ledger)
        standard = audit.examiner.standard
        self.tolerance = standard.for_singles if audit.ledger.loosened else standard.usual
        self._right = sorted(audit.ledger.measurements.right)
        failing = [bucket.largest_size for spot, bucket in audit.ledger.buckets.items() if spot.symptom.scope == VALID]
        self.tried = max([*self._right, *failing], default=None)
        self.trusted = self._below(self._frontiers.inaccurate, self._right)
        self.usable = self._below(self._frontiers.gross, [*self._right, *failing])
        self.exhausted = None if self.tried is None or audit.exhausted < 0 else min(audit.exhausted, self.tried)

    def _below(self, known: list[Failure], sizes: list[int]) -> int | None:
        """The largest of the sizes below these failures, and below every case that was due and not judged."""
        limits = [*(failure.size for failure in known), *self._ledger.gaps.values()]
        return max((size for size in sizes if all(size < limit for limit in limits)), default=None)

    def _j(self, size: int) -> str:
        return f"{'integer ' * self._route.integers}j = {size / 2:g}"

    def _failure(self, failure: Failure) -> str:
        kind = next(spot.symptom.kind for spot, bucket in self._ledger.buckets.items() if bucket.first is failure)
        text = f"{KINDS[kind]} at {self._route.symbol.name(failure.labels)}{wording.error_note(failure.error)}"
        if where := self._source.documented_range(failure):
            text += f", {where} its documented range (j <= {self._route.documented_j})"
        return text

    def _first_failure(self) -> Iterator[str]:
        for failure in self._frontiers.inaccurate[:1]:
            is_first = failure.size - self._route.step <= self._audit.exhausted
            yield f"{'the first failure' if is_first else 'smallest failure found'}: {self._failure(failure)}"

    def _other_failures(self) -> Iterator[str]:
        """The first finding of each check that does not concern valid labels."""
        where = {"label-types": " with labels of another type", "remarks": ""}
        where |= dict.fromkeys(FORBIDDEN_CHECKS, " on forbidden labels")
        named = {(where.get(first.occasion.check), first.symptom.kind) for first in self._frontiers.inaccurate[:1]}
        said = set()
        for finding in self._findings:
            if finding.check == CALLING:
                yield f"{KINDS[finding.kind]}, although the route declares that way of calling"
            scope, example = where.get(finding.check), finding.example
            if scope is None or scope in said or example is None:
                continue
            said.add(scope)
            if finding.check == "remarks":
                yield f"a remark fails under --strict: {REMARKS[finding.kind]} at {example.case}"
            elif (scope, finding.kind) not in named:
                scope *= finding.kind != "nonzero"
                yield f"{KINDS[finding.kind]}{scope} at {example.case}{wording.error_note(example.error)}"

    def _reach(self) -> Iterator[str]:
        if self.trusted is None:
            return
        certain = min(self.trusted, self.exhausted or 0)
        values = wording.amount(
            sum(self._ledger.measurements.right[size] for size in self._right if size <= self.trusted)
        )
        elsewhere = bool(self._findings) and not self._frontiers.inaccurate
        every = f"every value{' for valid labels' * elsewhere} up to {self._j(certain)} is right"
        if certain == self.trusted:
            yield f"{every} ({values})"
        else:
            what = "wrong value" if elsewhere else "failure"
            yield f"{every}; no {what} found up to j = {self.trusted / 2:g} in {values}"

    def _usable(self) -> Iterator[str]:
        if self.usable is not None and self.usable != self.trusted:
            gross = "".join(f"; then {self._failure(failure)}" for failure in self._frontiers.gross[:1])
            yield f"no gross failure found up to j = {self.usable / 2:g}{gross}"

    def _caveats(self) -> Iterator[str]:
        ledger, (atol, rtol) = self._ledger, DEFAULTS["double"]
        if self._route.shape == "block" and (self.usable or 0) > ledger.full_block:
            yield f"above j = {ledger.full_block / 2:g} only thin blocks were seen"
        if self.tolerance.atol > atol or self.tolerance.rtol > rtol:
            yield f"the tolerance is loosened to {self.tolerance}{', for single precision' * self.tolerance.single}"
        if self._audit.first.looks_single:
            yield "the values look like float32; if that is intended, add --precision single"
        if missed := ledger.not_judged():
            yield "; ".join(f"{counted(number, 'case')} {kind.replace('-', ' ')}" for kind, number in missed.items())
        if calling := self._audit.calling:
            yield from (f"{way} could not be tried" for way, counts in calling.outcomes.items() if counts["not-run"])
        if self._audit.out_of_time:
            yield "the time limit was reached"

    def answer(self) -> str:
        """A failure always comes first."""
        clauses, convention = [], self._audit.examiner.convention
        if convention != self._audit.first.declared:
            found = convention.describe(self._route.symbol.usual)
            clauses.append(f"the values are {found}, which was not declared, and are judged as such")
        clauses += [*self._first_failure(), *self._other_failures(), *self._reach(), *self._usable(), *self._caveats()]
        return " ".join(map(_sentence, clauses or ["nothing was checked"]))

    def coverage(self) -> str:
        parts = [f"Depth {self._ledger.depth}: {wording.amount(self._ledger.values)} judged"]
        if self.exhausted is not None:
            parts.append(f"all of them up to j = {self.exhausted / 2:g}")
        if self.tried and self.tried != self.exhausted:
            parts.append(f"searched up to j = {self.tried / 2:g}")
            slow = self._audit.slow_above
            if slow is not None and 2 * slow < self.tried:
                parts.append(f"thinly above j = {slow} because calls are slow")
        unit = self._route.symbol.natural_size
        return ", ".join(parts) + "." + f" The absolute tolerance is in units of {unit}." * bool(unit)

    def _label_types(self) -> Iterator[str]:
        groups = {why: counts for (check, why), counts in self._ledger.groups.items() if check == "label-types"}
        refused = {
            note.example.answer.exception
            for (kind, _), note in self._ledger.notes.found.items()
            if kind == "type-refused"
        }
        if any(finding.check == "label-types" for finding in self._findings):
            yield "some other types of label fail"
        elif refused:
            yield f"some other types of label are refused with {' or '.join(sorted(refused))}"
        elif any(counts["right"] for counts in groups.values()):
            yield "other types of label are accepted"
        if self._audit.first.lacks_numpy:
            yield "NumPy scalars were not tried, as NumPy is not installed there"

    def bad_input(self, by_rule: dict[str, list[str]]) -> str:
        words = sorted({word for found in by_rule.values() for word in found} - {"exception"}, reverse=True)
        words += [name for name, _ in self._ledger.exceptions.most_common()]
        clauses = [f"forbidden labels give: {', '.join(words)}"] if words else []
        clauses += self._label_types()
        if self._route.integers and not self._route.symbol.whole_only:
            raised = self._audit.target.halves_raise
            clauses.append(
                f"integers only: halves raise {raised.rstrip('.')}" if raised else "integers only, as declared"
            )
        return " ".join(map(_sentence, clauses))
