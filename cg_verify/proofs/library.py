"""Certificates by name, and the theorems that the kernel makes of them. Nothing here is trusted."""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import msgspec

from cg_verify.claims.claim import Statement
from cg_verify.claims.registry import CLAIMS
from cg_verify.errors import InputError
from cg_verify.proofs.kernel import theorems
from cg_verify.proofs.kernel.certificate import Certificate
from cg_verify.proofs.kernel.definitions import DEFINITIONS, SOLVED
from cg_verify.proofs.kernel.forms import ProofError
from cg_verify.proofs.kernel.theorems import Theorem

DEFINITION, LEMMA = "definition/", "lemma/"


class Proved(NamedTuple):
    """A theorem as plain data, for another process to report."""

    certificate: Certificate
    regions: int
    rests_on: frozenset[str]


class RejectedError(Exception):
    """The arguments are the key whose certificate is at fault, and why."""


@cache
def certificates_in(*folder: str) -> dict[str, Certificate]:
    found: dict[str, Certificate] = {}
    for file in sorted(files("cg_verify.proofs").joinpath("certificates", *folder).iterdir(), key=lambda f: f.name):
        if file.is_file():
            found |= msgspec.convert(tomllib.loads(file.read_text(encoding="utf-8")), dict[str, Certificate])
    return found


@cache
def shipped() -> dict[str, Certificate]:
    """The definitions and the paper's certificates. Those of another suite are in a folder of its name."""
    return {DEFINITION + function: Certificate() for function in DEFINITIONS} | certificates_in()


def declared() -> dict[str, Statement]:
    return {claim.key(statement): statement for claim in CLAIMS.values() for statement in claim.statements}


class Library:
    """Each statement is proved once, when it is first needed."""

    def __init__(
        self, certificates: Mapping[str, Certificate] | None = None, statements: Mapping[str, Statement] | None = None
    ) -> None:
        """These are added to the paper's, or take their place."""
        self.certificates = shipped() | dict(certificates or {})
        self._statements = declared() | dict(statements or {})
        self._outcomes: dict[str, Theorem | RejectedError] = {}
        self._open: list[str] = []

    def statement(self, key: str) -> Statement:
        """A claim's statement comes from its declaration, and a definition's from the kernel."""
        if key.startswith(DEFINITION):
            return DEFINITIONS[key.removeprefix(DEFINITION)].statement(key)
        return self._statements.get(key) or self.certificates[key].statement(key)

    def certificate(self, key: str) -> Certificate:
        if key not in self.certificates:
            raise ProofError("there is no such theorem")
        return self.certificates[key]

    def _from_the_kernel(self, key: str) -> Theorem:
        certificate = self.certificate(key)
        known = {name: self.theorem(name) for name in certificate.cited if name != key}
        if key == DEFINITION + SOLVED:
            return theorems.define_by_solution(certificate, known)
        if key.startswith(DEFINITION):
            return theorems.define(key.removeprefix(DEFINITION), *known.values())
        return theorems.prove(key, self.statement(key), certificate, known)

    def _outcome(self, key: str) -> Theorem | RejectedError:
        if key in self._open:
            return RejectedError(
                key, f"the proofs are circular: {' -> '.join([*self._open[self._open.index(key) :], key])}"
            )
        self._open.append(key)
        try:
            return self._from_the_kernel(key)
        except RejectedError as beneath:
            return beneath
        except (ProofError, InputError) as error:
            return RejectedError(key, str(error))
        except Exception as error:  # a malformed certificate, or a relation that cannot run on symbols
            return RejectedError(key, f"{type(error).__name__}: {error}")
        finally:
            self._open.pop()

    def theorem(self, key: str) -> Theorem:
        """Raises RejectedError."""
        if key not in self._outcomes:
            self._outcomes[key] = self._outcome(key)
        if isinstance(outcome := self._outcomes[key], RejectedError):
            raise outcome.with_traceback(None)
        return outcome

    def attempt(self, key: str) -> RejectedError | None:
        try:
            self.theorem(key)
        except RejectedError as rejected:
            return rejected
        return None

    def proved(self) -> dict[str, Proved]:
        """Every theorem made so far."""
        return {
            key: Proved(self.certificates[key], outcome.regions, outcome.rests_on)
            for key, outcome in self._outcomes.items()
            if isinstance(outcome, Theorem)
        }
