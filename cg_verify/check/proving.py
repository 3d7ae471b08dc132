"""Proofs as part of a check: the blocks that verify them, and what they add to the results."""

from dataclasses import dataclass, field

from cg_verify.check.blocks import Block
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Claim
from cg_verify.proofs import display
from cg_verify.proofs.library import Library, Proved, certificates_in, shipped
from cg_verify.report.model import Result

NO_PROOF = "It holds in every case tried, but no proof was found"
NOT_PROVED = "It holds in every case tried, but is not proved"
NEEDS_NO_PROOF = {
    "definition": "The proofs take this as a definition, so there is nothing to prove.",
    "example": "This is a finite example, so the exhaustive check is complete.",
}


@dataclass
class Outcomes:
    proved: dict[str, Proved] = field(default_factory=dict)
    """With all that they cite."""
    rejected: dict[str, str] = field(default_factory=dict)
    not_found: dict[str, str] = field(default_factory=dict)

    def add(self, other: "Outcomes") -> None:
        self.proved |= other.proved
        self.rejected |= other.rejected
        self.not_found |= other.not_found


def _library(settings: CheckSettings) -> Library:
    return Library() if settings.is_paper else Library(certificates_in(settings.suite), settings.catalogue.statements)


@dataclass(frozen=True)
class Proofs(Block):
    """A theorem cannot leave its process, so one block proves all that its statements rest on."""

    @property
    def cost(self) -> float:
        return 60_000.0 * len(self.keys)

    def run(self) -> Outcomes:
        from cg_verify.check.own.proving import OwnLibrary

        own, found = self.settings.own, Outcomes()
        library = _library(self.settings) if own is None else OwnLibrary(own)
        for key in self.keys:
            rejected = library.attempt(key)
            if isinstance(library, OwnLibrary) and key in library.not_found:
                found.not_found[key] = library.not_found[key]
            elif rejected:
                culprit, why = rejected.args
                found.rejected[key] = f"The proof of {culprit.removesuffix('/own')} was rejected: {why}"
        found.proved = library.proved()
        return found


def _keys(claim: Claim) -> list[str]:
    return [claim.key(statement) for statement in claim.statements]


def plan(claims: list[Claim], settings: CheckSettings) -> list[Block]:
    """A proof is about the paper's formulas, so a check of someone else's code has none."""
    keys = [] if settings.impl else [key for claim in claims for key in _keys(claim)]
    if settings.claims is not None:
        return [Proofs(settings, (key,)) for key in keys]
    certificates = shipped() if settings.is_paper else certificates_in(settings.suite)
    keys = [key for key in keys if key in certificates]
    return [Proofs(settings, tuple(keys))] if keys else []


def _mark_proved(result: Result, keys: list[str], proved: dict[str, Proved], is_users: bool) -> None:
    for evidence in (result.evidence, *(part.evidence for part in result.parts)):
        evidence.append("proved")
    result.proofs = [
        display.view(key, proved[key], is_users and key in keys) for key in display.with_lemmas(keys, proved)
    ]
    result.rests_on = display.foundations(frozenset().union(*(proved[key].rests_on for key in keys)))


def add_proofs(claims: list[Claim], results: list[Result], outcomes: Outcomes, is_users: bool = False) -> list[str]:
    """Mark each claim that holds and all of whose statements are theorems. Returns the keys of those."""
    shown = []
    for claim, result in zip(claims, results, strict=True):
        keys = _keys(claim)
        if result.status != "pass":
            continue
        if rejected := [outcomes.rejected[key] for key in keys if key in outcomes.rejected]:
            result.status, result.message = "error", rejected[0]
        elif all(key in outcomes.proved for key in keys):
            _mark_proved(result, keys, outcomes.proved, is_users)
            shown += keys
        elif keys[0] in outcomes.not_found:
            why = outcomes.not_found[keys[0]]
            result.message = f"{NO_PROOF}: {why}." if why else f"{NO_PROOF}."
        elif claim.unproved:
            result.message = f"{NOT_PROVED}: {claim.unproved}."
        elif claim.nature in NEEDS_NO_PROOF and outcomes.proved:
            result.message = result.message or NEEDS_NO_PROOF[claim.nature]
    return shown
