"""Looking for the proof of a user's identity. Nothing here is trusted: the kernel judges each candidate."""

import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, permutations, product

from msgspec.structs import replace

from cg_verify.claims.claim import Statement
from cg_verify.claims.theory import Theory
from cg_verify.errors import InputError
from cg_verify.proofs.kernel.certificate import Certificate, Step
from cg_verify.proofs.kernel.forms import Form, ProofError, variable
from cg_verify.proofs.kernel.language import COEFFICIENTS, SUMS
from cg_verify.proofs.kernel.rules import Checker, next_variable, stated
from cg_verify.proofs.kernel.symbolic import NAMED, Symbolic
from cg_verify.proofs.kernel.terms import Terms
from cg_verify.proofs.kernel.zero import vanishes
from cg_verify.proofs.library import DEFINITION, Library, shipped

EXPANSIONS = (
    (),
    ("definition/c",),
    ("lemma/second-sum",),
    ("thm-4.10/identity",),
    ("cor-8.5/identity",),
    ("thm-4.10/identity", "lemma/second-sum"),
    ("cor-8.5/identity", "lemma/second-sum"),
    ("lemma/unitary-from-c", "lemma/second-sum"),
)
"""Rewrites that take every coefficient to a more basic one, or to a sum."""
FAMILIES = ("regge-72/", "table-1/")
"""Too many to try one by one. Their generators are tried."""
PROBES, PROBE_DRAWS, PROBE_SIZE = 8, 2_000, 9
MOST_CHOICES, INSTANCES = 4_000, 2
"""For one theorem: the choices of variables that are compared by value, and those that go to the kernel."""


class Search:
    def __init__(self, key: str, library: Library) -> None:
        self._key, self._library, self._statement = key, library, library.statement(key)
        self._names, self._x = self._statement.domain.names, next_variable(self._statement.domain.names)
        branches = stated(self._statement, Symbolic(strict=True))
        self._sides = max((found[0] for _, found in branches), key=lambda sides: len((sides[0] - sides[1]).terms))
        self._goal = self._sides[0] - self._sides[1]

    def _checker(self, certificate: Certificate) -> Checker:
        """It takes what is cited on trust, which spares proving theorems that turn out to be of no use."""
        cited = {name: self._library.statement(name) for name in certificate.cited}
        return Checker(self._key, self._statement, certificate, cited)

    def _left_after(self, start: Certificate) -> Terms:
        """The goal where it has most terms, which is away from the edges."""
        with suppress(ProofError, InputError):
            return max((goal for _, goal in self._checker(start).goals()), key=lambda goal: len(goal.terms))
        return Terms()

    def _ranges(self, goal: Terms) -> list[tuple[Form, Form]]:
        """The first and the last index of each sum."""
        found: list[tuple[Form, Form]] = []
        for atom in goal.atoms():
            if atom.kind == "sum" and (body := atom.summand_at(x := variable(self._x))):
                steps = [a.arguments[0] for a in body.atoms() if a.kind == "step"]
                firsts, lasts = ([f for f in steps if f.coefficient(self._x) == sign] for sign in (1, -1))
                found += product([x - form for form in firsts], [form + x for form in lasts])
        return list(dict.fromkeys(found))

    def _closings(self, start: Certificate) -> Iterator[Certificate]:
        """Nothing more, or a comparison term by term, in either direction."""
        yield start
        goal = self._left_after(start)
        formulas = [atom.arguments for atom in goal.atoms() if atom.kind in SUMS]
        ends = [end for pair in self._ranges(goal) for end in reversed(pair)] + [each[2] for each in formulas]
        for at in dict.fromkeys(["0", *map(str, ends)] if ends else []):
            yield _then(start, Step(sum=self._x, at=None if at == "0" else at))
        for point in formulas:
            for index in (f"{point[2]}-{self._x}", f"{point[3]}-{self._x}", f"{self._x}-1"):
                yield _then(start, Step(sum=self._x, indices={_listed(point): index}))

    def _telescoped(self, start: Certificate) -> Iterator[Certificate]:
        from cg_verify.proofs import telescoping

        goal, x = self._left_after(start), variable(self._x)
        sums = Terms(term for term in goal.terms.items() if any(atom.kind == "sum" for atom, _ in term[0]))
        summand = sums.replace(lambda atom: atom.summand_at(x) if atom.kind == "sum" else atom)
        if summand and (found := telescoping.antidifference(summand, self._x)):
            for first, last in self._ranges(goal):
                for G, at in product(telescoping.variants(found, self._x, str(first)), (last, first - 1)):
                    step = Step(sum=self._x, at=str(at), telescope=G, over=f"{first}, {last}")
                    yield _then(start, step)

    def _expansions(self) -> Iterator[Certificate]:
        has_coefficients = any(atom.kind in COEFFICIENTS for atom in self._goal.atoms())
        for keys in EXPANSIONS if has_coefficients else EXPANSIONS[:1]:
            yield Certificate(steps=tuple(Step(rewrite=key) for key in keys))

    def _lowered(self, *names: str) -> str:
        return ", ".join(f"{each}-1" if each in names else each for each in self._names)

    def _by_pascal(self) -> Iterator[Certificate]:
        """Induction from two earlier cases, as when both sides obey Pascal's rule."""
        pairs = permutations(self._names, 2) if _kinds(self._goal) == {"sum"} else ()
        for (top, bottom), index in product(pairs, (f"{self._x}-1", None)):
            second = Step(use=self._key, at=self._lowered(top, bottom), index=index)
            steps = (Step(use=self._key, at=self._lowered(top)), second, Step(sum=self._x))
            yield Certificate(induction=top, steps=steps)

    def _inductions(self) -> Iterator[Certificate]:
        """From each variable to the one before: as it is, or scaled so that the sides without a sum cancel."""
        from cg_verify.proofs import telescoping

        closed = Terms(term for term in self._goal.terms.items() if all(atom.kind != "sum" for atom, _ in term[0]))
        for name in self._names if self._ranges(self._goal) else ():
            at = self._lowered(name)
            growth = telescoping.quotient(closed, closed.substitute(name, variable(name) - 1))
            for times in dict.fromkeys(("1", growth or "1")):
                yield Certificate(induction=name, steps=(Step(use=self._key, at=at, times=times),))

    def _citations(self) -> Iterator[Certificate]:
        """Each theorem of the paper, at the indices of each coefficient, and at the identity's own variables."""
        points = [_listed(atom.arguments) for atom in self._goal.atoms() if atom.kind in COEFFICIENTS]
        for key in shipped():
            names = self._library.statement(key).domain.names
            places = points if names == tuple("mnkij") else []
            own = names if set(names) <= set(self._names) else self._names
            places = places + [", ".join(own)] * (len(own) == len(names))
            if places and not key.startswith((*FAMILIES, DEFINITION)) and self._is_alike(key):
                for at, times in product(dict.fromkeys(places), ("1", "-1")):
                    yield Certificate(steps=(Step(use=key, at=at, times=times),))

    def _instances(self) -> Iterator[Certificate]:
        """Theorems with a sum, at each choice of the identity's variables that gives its values at a few points."""
        v, draw = Theory(), random.Random(0)
        drawn = (tuple(draw.randint(1, PROBE_SIZE) for _ in self._names) for _ in range(PROBE_DRAWS))
        probes = [
            dict(zip(self._names, t, strict=True)) for t in islice(filter(self._statement.applies_at, drawn), PROBES)
        ]
        wanted = [_sides(self._statement, v, tuple(probe.values())) for probe in probes]
        for key in shipped() if probes and "sum" in _kinds(self._goal) else ():
            theorem = self._library.statement(key)
            names = theorem.domain.names
            if key.startswith((*FAMILIES, DEFINITION)) or len(self._names) ** len(names) > MOST_CHOICES:
                continue
            choices = product(*(sorted(self._names, key=name.__ne__) for name in names)) if self._is_alike(key) else ()
            fitting = (
                choice
                for choice in choices
                if all(
                    _sides(theorem, v, tuple(probe[name] for name in choice)) == sides
                    for probe, sides in zip(probes, wanted, strict=True)
                )
            )
            for choice, times in product(islice(fitting, INSTANCES), ("1", "-1")):
                yield Certificate(steps=(Step(use=key, at=", ".join(choice), times=times),))

    def _is_alike(self, key: str) -> bool:
        """Whether a theorem speaks of the same coefficients as the goal, and has a sum if that has."""
        branches = stated(self._library.statement(key), Symbolic())
        kinds = {_kinds(left - right) for _, equations in branches for left, right in equations}
        return bool(_kinds(self._goal)) and _kinds(self._goal) in kinds

    def _candidates(self) -> Iterator[Certificate]:
        """The cheapest first."""
        for start in self._expansions():
            yield from self._closings(start)
        yield from self._telescoped(Certificate())
        yield from self._by_pascal()
        for start in chain(self._instances(), self._citations()):
            yield from self._closings(start)
        for start in self._inductions():
            yield from self._closings(start)
            yield from self._telescoped(start)

    def proof(self) -> Certificate | None:
        for candidate in self._candidates():
            with suppress(ProofError, InputError):
                for region, goal in self._checker(candidate).goals():
                    vanishes(goal, region)
                return candidate
        return None


def _sides(statement: Statement, v: Theory, point: tuple[int, ...]) -> set[str]:
    """Their values in either order, or none where the statement says nothing or cannot be evaluated."""
    with suppress(Exception):
        if point in statement.domain and statement.applies_at(point):
            return set(map(str, statement.relation(v, *point)))
    return set()


def _then(start: Certificate, step: Step) -> Certificate:
    return replace(start, steps=(*start.steps, step))


def _kinds(goal: Terms) -> frozenset[str]:
    inner = [_kinds(atom.body) for atom in goal.atoms() if atom.body]
    return frozenset(atom.kind for atom in goal.atoms() if atom.kind in (*NAMED, "sum")).union(*inner)


def _listed(forms: tuple[Form, ...]) -> str:
    return ", ".join(map(str, forms))
