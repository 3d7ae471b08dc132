"""A set of claims that are checked together."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from cg_verify.claims.claim import Claim
from cg_verify.claims.theory import Theory
from cg_verify.errors import InputError, suggestion


class Suite:
    def __init__(
        self, sections: dict[str, tuple[Claim, ...]], listing: str = "", theory: type[Theory] = Theory
    ) -> None:
        """`listing` is a sentence that says where to find the ids. The relations are written in `theory`."""
        self.sections, self._listing, self.theory = sections, listing, theory
        self.claims = {claim.id: claim for claims in sections.values() for claim in claims}
        self.section_of = {claim.id: section for section, claims in sections.items() for claim in claims}
        self.statements = {
            claim.key(statement): statement
            for claim in self.claims.values()
            for statement in (*claim.checks, *(each for remark in claim.remarks for each in remark.statements))
        }
        """By key, such as "eq-7.1/identity". Keys are what is sent to worker processes."""

    def select(self, patterns: Iterable[str]) -> list[Claim]:
        """The claims that match any of the ids or shell patterns, or all if none is given.

        >>> from cg_verify.claims.registry import PAPER
        >>> [claim.id for claim in PAPER.select(["eq-4.1?, table-1"])]
        ['eq-4.13', 'eq-4.14', 'eq-4.15', 'table-1']
        """
        patterns = list(patterns)
        if not patterns:
            return list(self.claims.values())
        chosen: set[str] = set()
        for pattern in " ".join(patterns).replace(",", " ").split() or [""]:
            matches = {name for name in self.claims if fnmatchcase(name.lower(), pattern.lower())}
            if not matches:
                hint = suggestion(pattern, self.claims)
                raise InputError(f"no claim matches {pattern!r}.{hint} {self._listing}".rstrip())
            chosen |= matches
        return [claim for name, claim in self.claims.items() if name in chosen]
