"""What one route's audit found, in the result model."""

from collections import Counter, defaultdict
from typing import Literal, NamedTuple

from cg_verify.audit.cases.ladder import EXHAUSTIVE
from cg_verify.audit.diagnosis import Example, scope
from cg_verify.audit.examination import Examination
from cg_verify.audit.judging import NOT_JUDGED, judge, show_answer, show_exact
from cg_verify.audit.ledger import VALID_CHECKS, Failure
from cg_verify.claims.tally import Tally
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import Labels
from cg_verify.report import numbering
from cg_verify.report.model import KINDS, Counterexample, Finding, RouteResult, Status
from cg_verify.symbols.coupling import size, smallness
from cg_verify.targets.caller import Call
from cg_verify.text import counted, portable

FORBIDDEN_ANSWERS = {"zero": "zero", "exception": "exception", "nonzero": "non-zero value"}


class RouteOutcome(NamedTuple):
    """Plain data, which can come back from another process."""

    summary: RouteResult
    findings: list[Finding]
    groups: dict[tuple[str, str], Counter[str]]
    """Outcomes by check and family, rule or type."""
    gaps: dict[str, int]
    """For each check, the cases that were due and not judged."""
    theorems: dict[str, tuple[Tally, Tally]]


class Reading:
    """An examination and its examples, put into words and figures."""

    def __init__(
        self, examination: Examination, examples: dict[tuple[str, str], tuple[str, Example]], command: str
    ) -> None:
        self.examination, self.route, self.ledger = examination, examination.route, examination.ledger
        self._examples, self._command = examples, command
        self.findings = self._convention() + self._failures()

    def _counterexample(self, example: Example, kind: str, detail: str = "") -> Counterexample:
        labels, examination = example.calls[-1].labels, self.examination
        reproduce = examination.target.reproducer(self.route, example.calls)
        if not example.confirmed:
            detail = f"{detail} It was not seen again when called alone.".strip()
            reproduce = self._command if kind == "order-dependent" else reproduce
        return Counterexample(
            self.route.symbol.as_input(labels),
            show_exact(examination.expected(labels)),
            portable(show_answer(example.answer, examination.tolerance), 600),
            reproduce,
            detail,
            self.route.symbol.name(labels),
            self.route.name,
            kind,
        )

    def _convention(self) -> list[Finding]:
        examination, found, declared = self.examination, self.examination.convention, self.examination.declared
        if found == declared:
            return []
        detail = found.advice(declared)
        for case in examination.plan.exhaustive:
            labels, answer = case.labels, examination.answers[case.labels]
            exact = self.route.symbol.exact(labels) * declared.factor(labels)
            if case.number in examination.right and judge(answer, exact, examination.tolerance).failed:
                example = self._counterexample(
                    Example([Call(labels, examination.caller.usual_style)], answer, True), "convention", detail
                )
                example.expected = show_exact(exact)
                return [Finding(self.route.name, "convention", "convention", 1, None, None, example, str(found))]
        return [
            Finding(
                self.route.name,
                "convention",
                "convention",
                1,
                None,
                None,
                Counterexample({}, "", "", "", detail),
                str(found),
            )
        ]

    def _range(self, labels: Labels, check: str) -> Literal["inside", "beyond"] | None:
        if self.route.documented_j is None or check == "forbidden":
            return None
        largest = max(twice for name, twice in zip(NAMES[:3], labels, strict=False) if name in self.route.known)
        return "inside" if largest <= 2 * self.route.documented_j else "beyond"

    def _failures(self) -> list[Finding]:
        groups: dict[tuple[str, str, str, object], list[Failure]] = defaultdict(list)
        for failure in sorted(self.ledger.failures, key=lambda failure: smallness(failure.case.labels)):
            case, kind = failure.case, self._examples[scope(failure), failure.kind][0]
            groups[case.check, kind, scope(failure), self._range(case.labels, case.check)].append(failure)
        findings, used = [], set()
        for (check, kind, _, _), failures in groups.items():
            first, key = failures[0], (scope(failures[0]), failures[0].kind)
            # The group that holds the smallest failure of a kind gets the shrunk example.
            example = Example([Call(first.case.labels, first.style)], first.answer, kind != "order-dependent")
            example = example if key in used else self._examples[key][1]
            used.add(key)
            labels = example.calls[-1].labels
            why = {"forbidden": f"Broken rule: {first.case.why}.", "label-types": f"Labels as {first.case.why}."}
            findings.append(
                Finding(
                    self.route.name,
                    check,
                    kind,
                    len(failures),
                    None if check == "forbidden" else size(labels) / 2,
                    self._range(labels, check),
                    self._counterexample(example, kind, why.get(check, "")),
                    numbering.pack(failure.case.number for failure in failures),
                )
            )
        return sorted(findings, key=lambda finding: (finding.check not in VALID_CHECKS, finding.smallest_j or 0))

    def gaps(self, check: str | None = None) -> Counter[str]:
        """Cases that were due and not judged. Label types that a route does not take are not due."""
        gaps: Counter[str] = Counter()
        for name, outcomes in self.ledger.outcomes.items():
            if check in (None, name):
                gaps.update({kind: outcomes[kind] for kind in (("not-run",) if name == "label-types" else NOT_JUDGED)})
        return +gaps

    def _trusted(self) -> tuple[int | None, int]:
        """The largest size up to which every valid case ran and was right, and how many those are."""
        limits = [
            2 * f.smallest_j for f in self.findings if f.check in (*VALID_CHECKS, "repeat") and f.smallest_j is not None
        ]
        limits += [] if self.ledger.first_gap is None else [self.ledger.first_gap]
        sizes = [size for size in +self.ledger.right_by_size if all(size < limit for limit in limits)]
        return max(sizes, default=None), sum(self.ledger.right_by_size[size] for size in sizes)

    def _answer(self) -> str:
        trusted, count = self._trusted()
        valid = [f for f in self.findings if f.check in (*VALID_CHECKS, "repeat")]
        others = [f for f in self.findings if f.check in ("forbidden", "label-types")]
        clauses = []
        if self.examination.convention != self.examination.declared:
            clauses.append(f"the values are {self.examination.convention.describe()}, which was not declared")
        if trusted is not None:
            what = "failure" if len(valid) == len(self.findings) else "other failure" if clauses else "wrong answer"
            labels = "integer j" if self.route.integers else "j"
            clauses.append(f"no {what} up to {labels} = {trusted / 2:g} ({counted(count, 'case')})")
        if valid:
            first = min(valid, key=lambda finding: finding.smallest_j or 0)
            where = {None: "", "inside": ", inside its documented range", "beyond": ", beyond its documented range"}
            promise = f" (j <= {self.route.documented_j})" if first.documented_range else ""
            clauses.append(f"first {KINDS[first.kind]} at {_case(first)}{where[first.documented_range]}{promise}")
        for check, finding in {finding.check: finding for finding in reversed(others)}.items():
            scope = (
                " with labels of another type"
                if check == "label-types"
                else ""
                if finding.kind == "nonzero"
                else " on forbidden labels"
            )
            clauses.append(f"{KINDS[finding.kind]}{scope} at {_case(finding)}")
        clauses += [f"{counted(number, 'case')} {kind.replace('-', ' ')}" for kind, number in self.gaps().items()]
        sentence = "; ".join(clauses) or "nothing was checked"
        return f"{sentence[0].upper()}{sentence[1:]}."

    def _coverage(self) -> str:
        examination = self.examination
        plan, slow = examination.plan, examination.target.slow_above
        complete = not self.gaps("exhaustive")
        text = f"Exhaustive for j <= {min(EXHAUSTIVE // 2, examination.settings.max_j)}"
        text += "" if complete else " (not finished)"
        reached = [band for band in plan.rungs if band in self.ledger.accuracy and self.ledger.accuracy[band].cases]
        if reached:
            text += f", sampled at {counted(len(reached), 'size')} up to j = {reached[-1] / 2:g}"
            if self.route.shape == "block":
                text += (
                    f" in whole blocks of at most {self.route.block_entries:,} entries, so only thin ones at large j"
                )
            elif slow is not None and 2 * slow < reached[-1]:
                text += f", thinly above j = {slow} because calls are slow"
        return text + "." + " NumPy scalars were not tried, as NumPy is not installed there." * examination.lacks_numpy

    def summary(self) -> RouteResult:
        examination, (trusted, _) = self.examination, self._trusted()
        outcomes = sum(self.ledger.outcomes.values(), Counter[str]())
        status: Status = "fail" if self.findings else "error" if self.gaps() or trusted is None else "pass"
        exact = all(
            a.text.startswith("sq:") or a.text == "0" for a in examination.answers.values() if a.state == "value"
        )
        by_rule = {
            rule: [FORBIDDEN_ANSWERS.get(kind) or KINDS[kind] for kind in sorted(answers) if kind != "not-run"]
            for rule, answers in examination.forbidden_answers.items()
        }
        return RouteResult(
            name=self.route.name,
            status=status,
            answer=self._answer(),
            signature=self.route.describe(),
            convention=examination.convention.describe(),
            coverage=self._coverage(),
            shape=self.route.shape,
            half_integers=not self.route.integers,
            precision="single" if examination.tolerance.single else "exact" if exact and trusted else "double",
            atol=examination.tolerance.atol,
            rtol=examination.tolerance.rtol,
            documented_j=self.route.documented_j,
            trusted_j=None if trusted is None else trusted / 2,
            forbidden_labels=", ".join(sorted({word for words in by_rule.values() for word in words}, reverse=True)),
            forbidden_by_rule=by_rule,
            out_of_time=examination.out_of_time,
            outcomes=dict(outcomes.most_common()),
            restarts=examination.caller.restarts,
            accuracy=self.ledger.rows(own_clock=examination.caller.styled),
        )

    def outcome(self) -> RouteOutcome:
        groups = dict(self.ledger.groups)
        if any(answer.state == "value" for answer in self.examination.answers.values()):
            named = self.examination.convention != self.examination.declared
            groups["convention", ""] = Counter(["convention" if named else "right"])
        gaps = {check: self.gaps(check).total() for check in self.ledger.outcomes}
        return RouteOutcome(self.summary(), self.findings, groups, gaps, self.examination.theorems)


def _case(finding: Finding) -> str:
    return finding.example.case if finding.example else ""
