"""From tallies to the result model."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from cg_verify.check import replay
from cg_verify.check.blocks import REMARK_WEIGHT, exhaustive_to
from cg_verify.check.proving import Outcomes
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Claim, Remark, Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.tally import KEPT, Failure, Tally
from cg_verify.report import model, numbering

EVIDENCE: tuple[model.Evidence, ...] = ("exhaustive", "sampled", "proved")


@dataclass
class Findings:
    """Everything that the blocks of a run returned, by statement key."""

    settings: CheckSettings
    exhaustive: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    sampled: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    proofs: Outcomes = field(default_factory=Outcomes)
    advice: dict[str, str] = field(default_factory=dict)
    details: dict[tuple[str, Point], str] = field(default_factory=dict)
    caught: dict[str, set[str]] = field(default_factory=dict)
    """For each seeded fault, the claims that caught it."""
    unfinished: set[str] = field(default_factory=set)
    interruption: str = ""

    def total(self, key: str) -> Tally:
        total = Tally()
        total.add(self.exhaustive[key])
        total.add(self.sampled[key])
        return total

    def _counterexample(self, key: str, failure: Failure, settings: CheckSettings) -> model.Counterexample:
        return model.Counterexample(
            dict(zip(settings.catalogue.statements[key].domain.names, failure.point, strict=True)),
            failure.expected,
            failure.got,
            replay.command(key, failure.point, settings),
            self.details.get((key, failure.point), ""),
        )

    def _part(self, claim: Claim, statement: Statement) -> model.Part:
        key = claim.key(statement)
        swept, sampled, total = self.exhaustive[key], self.sampled[key], self.total(key)
        finished = key not in self.unfinished and not total.internal_error
        status: model.Status = "pass" if total.cases else "skipped"
        obtained = (finished and swept.cases, sampled.cases, False)
        weights = list(statement.domain.weights)
        return model.Part(
            statement.name,
            statement.title,
            "fail" if total.failures else status if finished else "error",
            total.cases,
            total.failures,
            [kind for kind, present in zip(EVIDENCE, obtained, strict=True) if present],
            [self._counterexample(key, failure, self.settings) for failure in total.smallest],
            statement.domain.latex,
            statement.condition.latex if statement.condition else None,
            weights,
            exhaustive_to(statement, self.settings.max_weight) if weights and finished else None,
            swept.cases,
            sampled.largest_weight if sampled.cases else None,
            sampled.cases,
            statement.facts,
        )

    def _remark(self, claim: Claim, remark: Remark, hypothesis: str | None = None) -> model.Remark:
        found = model.Remark(remark.text, True, exhaustive_to(remark.statements[0], REMARK_WEIGHT), hypothesis)
        if remark.printed:
            key = claim.key(remark.printed)
            tally = self.exhaustive[key]
            found.printed_cases, found.printed_failures = tally.cases, tally.failures
            found.confirmed = bool(tally.smallest)
            if tally.smallest:
                found.counterexample = self._counterexample(key, tally.smallest[0], replace(self.settings, impl=None))
        if remark.corrected:
            tally = self.exhaustive[claim.key(remark.corrected)]
            found.corrected_cases = tally.cases
            found.confirmed &= tally.cases > 0 and tally.failures == 0
        if remark.needed:
            tally = self.exhaustive[claim.key(remark.needed)]
            found.needed_cases = tally.cases
            found.confirmed &= tally.cases > 0 and tally.failures == 0
        return found

    def result(self, claim: Claim) -> model.Result:
        parts = [self._part(claim, statement) for statement in claim.statements]
        cross_checks = [self._part(claim, statement) for statement in claim.cross_checks]
        everything, total = parts + cross_checks, Tally()
        for statement in claim.checks:
            total.add(self.total(claim.key(statement)))
        result = model.Result(
            id=claim.id,
            title=claim.title,
            status=model.worst(part.status for part in everything),
            cases=total.cases,
            failures=total.failures,
            evidence=[kind for kind in EVIDENCE if any(kind in part.evidence for part in everything)],
            erratum=self._remark(claim, claim.erratum, parts[0].hypothesis) if claim.erratum else None,
            parts=parts,
            counterexamples=smallest_of(everything),
            section=self.settings.catalogue.section_of[claim.id],
            place=claim.place,
            formula=list(claim.formula),
            method=claim.method,
            uses_subject=self.settings.impl is None or total.uses > 0,
            cross_checks=cross_checks,
            notes=[self._remark(claim, note) for note in claim.notes],
            figures=claim.figures() if claim.figures else [],
            measurements=total.minima,
            nature=claim.nature,
            advice=self.advice.get(claim.key(claim.statements[0]), ""),
        )
        self._qualify(result)
        return result

    def finding(self, claim: Claim, result: model.Result) -> model.Finding:
        """A failing claim's cases, for baselines. A shrunk sample may vary, so it counts by its statement."""
        swept = [self.exhaustive[claim.key(statement)] for statement in claim.checks]
        points = {point for tally in swept for point in tally.failed}
        points |= {(-1, n) for n, statement in enumerate(claim.checks) if self.sampled[claim.key(statement)].failures}
        listed = all(len(tally.failed) == tally.failures for tally in swept)
        numbers = numbering.pack(map(numbering.of_point, points)) if listed else ""
        return model.Finding(
            "", claim.id, "violation", result.failures, example=result.counterexamples[0], numbers=numbers
        )

    def _internal_error(self, claim_id: str) -> str:
        keys = sorted(key for key in (*self.exhaustive, *self.sampled) if key.startswith(f"{claim_id}/"))
        return next(filter(None, (self.total(key).internal_error for key in keys)), "")

    def _qualify(self, result: model.Result) -> None:
        """Say what keeps a claim without counterexamples from being a plain pass."""
        problem = ""
        if internal_error := self._internal_error(result.id):
            problem = internal_error
        elif any(key.startswith(f"{result.id}/") for key in self.unfinished):
            problem = f"Not finished: {self.interruption}"
        elif not all(remark.confirmed for remark in (result.erratum, *result.notes) if remark):
            problem = "A correction to the paper could not be confirmed."
        elif self.caught and not any(result.id in claims for claims in self.caught.values()):
            problem = "This claim caught no seeded fault."
        if problem:
            result.message, result.status = problem, model.worst([result.status, "error"])
        elif result.status == "pass" and any(part.status == "skipped" for part in result.parts):
            result.message, result.status = "A statement has no case in so small a range.", "skipped"
        elif result.status == "skipped":
            has_hypothesis = self.settings.claims is not None and result.parts[0].hypothesis
            result.message = (
                "No case tried meets the hypothesis." if has_hypothesis else "No case lies in so small a range."
            )
        elif not result.uses_subject:
            result.message = "This claim never calls the implementation, and says nothing about it."


def smallest_of(parts: list[model.Part]) -> list[model.Counterexample]:
    found = [example for part in parts for example in part.counterexamples]
    return sorted(found, key=lambda example: sum(abs(int(value)) for value in example.input.values()))[:KEPT]
