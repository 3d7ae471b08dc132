"""The format of certificates. Nothing that they say is trusted."""

import keyword
import re

from msgspec import Struct

from cg_verify.claims.claim import Condition, Statement
from cg_verify.claims.domains import Domain
from cg_verify.errors import InputError
from cg_verify.proofs.kernel.language import RESERVED, Formula, Type, formula

VARIABLE = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,19}")


class Step(Struct, frozen=True, forbid_unknown_fields=True):
    """docs/proofs.md describes them."""

    when: str | None = None
    then: tuple["Step", ...] = ()
    use: str | None = None
    times: str = "1"
    rewrite: str | None = None
    backwards: bool = False
    at: str | None = None
    index: str | None = None
    sum: str | None = None
    indices: dict[str, str] = {}
    telescope: str | None = None
    exchange: str | None = None
    over: str | None = None

    def __post_init__(self) -> None:
        if [self.when, self.use, self.rewrite, self.sum].count(None) != 3:
            raise ValueError("a step has exactly one of `when`, `use`, `rewrite` and `sum`")


class Certificate(Struct, frozen=True, forbid_unknown_fields=True):
    """The proof of one statement. One that is no claim of the paper also states itself."""

    idea: str = ""
    steps: tuple[Step, ...] = ()
    induction: str | None = None
    presupposes: tuple[str, ...] = ()
    """Theorems that no step uses, but without which the statement would not mean what it says."""
    witness: str | None = None
    """For the definition of C, a solution of its system."""
    variables: str | None = None
    given: str | None = None
    left: str | None = None
    right: str | None = None

    @property
    def cited(self) -> list[str]:
        steps = list(self.steps)
        for step in steps:
            steps += step.then
        return list(dict.fromkeys([*filter(None, (step.use or step.rewrite for step in steps)), *self.presupposes]))

    @property
    def names(self) -> tuple[str, ...]:
        names = tuple((self.variables or "").replace(",", " ").split())
        for name in names:
            if not VARIABLE.fullmatch(name) or keyword.iskeyword(name) or name in RESERVED:
                raise InputError(f"variables: {name[:40]!r} cannot be the name of a variable")
            if names.count(name) > 1:
                raise InputError(f"variables: {name} is there twice")
        return names

    def _formula(self, key: str, wanted: Type) -> Formula:
        text, names = getattr(self, key), self.names
        try:
            if text is None:
                raise InputError("it is missing")
            return formula(text, names, wanted)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    def statement(self, name: str, domain: Domain | None = None) -> Statement:
        """What it states, by default for all integers. Raises InputError, with the key at fault."""
        names, left, right = self.names, self._formula("left", "number"), self._formula("right", "number")
        given = None if self.given is None else self._formula("given", "condition")

        def relation(v: object, *point: object) -> tuple[object, object]:
            scope = dict(zip(names, point, strict=True))
            return left(v, scope), right(v, scope)

        return Statement(
            name,
            name,
            domain or Domain("", (), dict.fromkeys(names, lambda *_: ([], []))),
            relation,
            Condition("", lambda *point: given(None, dict(zip(names, point, strict=True)))) if given else None,
        )
