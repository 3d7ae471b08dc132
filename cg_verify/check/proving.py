"""Proofs as part of a check: the blocks that verify them, and what they add to the results."""

from collections.abc import Mapping
from dataclasses import dataclass

from cg_verify.check.blocks import Block
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Claim
from cg_verify.claims.tally import Failure, Tally
from cg_verify.proofs import display, library
from cg_verify.proofs.certificate import shipped
from cg_verify.report.model import Result

BLOCKS = 4


@dataclass(frozen=True)
class Proofs(Block):
    """A tally's cases are the regions verified, and its one failure is why a certificate was rejected."""

    @property
    def cost(self) -> float:
        return 30_000.0 * len(self.keys)

    def run(self) -> dict[str, Tally]:
        statements = library.statements(shipped())
        outcomes = {key: library.check(key, shipped(), statements) for key in self.keys}
        return {
            key: Tally(found) if isinstance(found, int) else Tally(0, 1, [Failure(0, (), found, "", True)])
            for key, found in outcomes.items()
        }


def _keys(claim: Claim) -> list[str]:
    return [claim.key(statement) for statement in claim.statements]


def plan(claims: list[Claim], settings: CheckSettings) -> list[Block]:
    """A proof is about the paper's formulas, so a check of someone else's code has none."""
    wanted = [] if settings.impl else [key for claim in claims for key in _keys(claim)]
    keys = [key for key in library.in_order(wanted, shipped()) if key in shipped()]
    return [Proofs(settings, tuple(keys[start::BLOCKS])) for start in range(min(BLOCKS, len(keys)))]


def add_proofs(claims: list[Claim], results: list[Result], tallies: Mapping[str, Tally]) -> dict[str, list[str]]:
    """Mark each claim all of whose statements are established. Returns the graph of what those rest on."""
    certificates = shipped()
    outcomes = {key: tally.smallest[0].got if tally.failures else tally.cases for key, tally in tallies.items()}
    established, shown = library.established(outcomes, certificates), []
    for claim, result in zip(claims, results, strict=True):
        keys = _keys(claim)
        rejected = [key for key in library.in_order(keys, certificates) if isinstance(outcomes.get(key), str)]
        if rejected and result.status == "pass":
            result.status, result.message = "error", f"The proof of {rejected[0]} was rejected: {outcomes[rejected[0]]}"
        elif established.issuperset(keys) and result.status == "pass":
            for evidence in (result.evidence, *(part.evidence for part in result.parts)):
                evidence.append("proved")
            result.proofs = [
                display.view(key, certificates[key], tallies[key].cases)
                for key in display.with_lemmas(keys, certificates)
            ]
            shown += keys
        elif claim.id in display.DEFINING_CLAIMS and result.uses_subject and tallies:
            result.message = result.message or display.DEFINED[display.DEFINING_CLAIMS[claim.id]][1]
    return display.graph(shown, certificates)
