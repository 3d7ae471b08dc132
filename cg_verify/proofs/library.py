"""The shipped proofs as a whole: what each rests on, and which are established."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from cg_verify.claims.claim import Statement
from cg_verify.claims.registry import CLAIMS
from cg_verify.proofs.certificate import Certificate, dependencies
from cg_verify.proofs.checker import Checker
from cg_verify.proofs.linear import ProofError

DEFINITIONS = {
    "definition/c": "prop-4.7/identity",
    "definition/C": "eq-4.5/identity",
    "definition/unitary": "eq-9.6/identity",
}
"""All that a proof may cite without a proof, and the declarations that state it.

(4.5) is Definition 4.3 in coordinates. That this system has exactly one solution is proved, not assumed.
"""

Certificates = Mapping[str, Certificate]


def statements(certificates: Certificates) -> dict[str, Statement]:
    """A claim's statement always comes from its declaration. A certificate can state nothing but a lemma."""
    lemmas = {key: certificate.lemma(key) for key, certificate in certificates.items() if key.startswith("lemma/")}
    declared = {claim.key(statement): statement for claim in CLAIMS.values() for statement in claim.statements}
    return lemmas | declared | {name: declared[key] for name, key in DEFINITIONS.items()}


def cited(key: str, certificates: Certificates) -> list[str]:
    """What a proof cites, apart from itself: the checker allows that only in an induction."""
    return [name for name in dependencies(certificates[key]) if name != key] if key in certificates else []


def in_order(keys: Iterable[str], certificates: Certificates) -> list[str]:
    """These statements and all that they rest on, each after what it cites."""
    graph: dict[str, list[str]] = {}
    waiting = list(keys)
    for key in waiting:
        if key not in graph:
            graph[key] = cited(key, certificates)
            waiting += graph[key]
    try:
        return list(TopologicalSorter(graph).static_order())
    except CycleError as cycle:
        raise ProofError(f"the proofs are circular: {' -> '.join(cycle.args[1])}") from None


def check(key: str, certificates: Certificates, known: Mapping[str, Statement] | None = None) -> int | str:
    """The number of regions verified, or why the certificate is rejected."""
    try:
        return Checker(key, certificates[key], known or statements(certificates)).check()
    except ProofError as error:
        return str(error)
    except Exception as error:  # a malformed certificate, or a relation that cannot run on symbols
        return f"{type(error).__name__}: {error}"


def established(outcomes: Mapping[str, int | str], certificates: Certificates) -> set[str]:
    """The statements whose certificate was accepted, and that rest only on such statements and on definitions."""
    found: set[str] = set()
    for key in in_order(outcomes, certificates):
        supported = all(name in found or name in DEFINITIONS for name in cited(key, certificates))
        if isinstance(outcomes.get(key), int) and supported and key not in DEFINITIONS:
            found.add(key)
    return found
