"""The independent pieces that a check is cut into. Each runs in any process, and returns plain tallies."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import islice, product
from operator import itemgetter
from typing import Any, cast

from cg_verify.check.implementation import Implementation
from cg_verify.check.own import sampling as own_sampling
from cg_verify.check.own.arithmetic import Guarded
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.tally import Tally, evaluate, evaluate_orbits
from cg_verify.claims.theory import Theory
from cg_verify.reference.regge import indices_of_symbol, orbit_representatives, regge_group, symbol

REMARK_WEIGHT = 8
"""Errata and notes are about the paper, so they are confirmed on the reference, up to this weight."""

ORBITS_AT_ONCE = 16


Statements = Mapping[str, Statement]


def theory_for(settings: CheckSettings, trace: bool = False) -> Theory:
    if not settings.is_paper:
        return settings.catalogue.theory(settings.digits)
    v = Implementation(settings.impl, settings.digits, trace=trace) if settings.impl else Theory(settings.digits)
    return v if settings.claims is None else cast(Theory, Guarded(v))


def exhaustive_to(statement: Statement, max_weight: int) -> int:
    return max_weight if statement.bound is None else min(max_weight, statement.bound)


def sweep(statements: Statements, v: Theory, m: int, n: int, most: int | None = None) -> dict[str, Tally]:
    """Each statement at all its points in V(m) ⊗ V(n).

    One with fewer weights takes the last of (m, n). In one with more, the others run up to its bound, and if `most`
    is given no further than that.
    """
    points: dict[tuple[int, int], list[Point]] = {}
    tallies = {}
    for key, statement in statements.items():
        domain, count = statement.domain, len(statement.domain.weights)
        last = (statement.bound or 0) if most is None else exhaustive_to(statement, most)
        shared = id(domain), last if count > 2 else 0
        if shared not in points:
            others = product(range(last + 1), repeat=max(0, count - 2))
            points[shared] = [p for rest in others for p in domain.points((m, n)[max(0, 2 - count) :] + rest)]
        tallies[key] = evaluate(statement, v, points[shared])
    return tallies


def grid(statements: Statements, max_weight: int) -> Iterator[tuple[Statements, int, int]]:
    """Each pair of weights, with the statements that are due there."""

    @cache
    def due(larger: int, m_is_zero: bool, n_is_zero: bool) -> Statements:
        return {
            key: statement
            for key, statement in statements.items()
            if larger <= exhaustive_to(statement, max_weight)
            and all((m_is_zero, n_is_zero)[: max(0, 2 - len(statement.domain.weights))])
        }

    for m, n in product(range(max_weight + 1), repeat=2):
        if found := due(max(m, n), m == 0, n == 0):
            yield found, m, n


@dataclass(frozen=True)
class Block:
    settings: CheckSettings
    keys: tuple[str, ...]

    @property
    def statements(self) -> Statements:
        known = self.settings.catalogue.statements
        return {key: known[key] for key in self.keys}

    @property
    def cost(self) -> float:
        """A rough running time, in microseconds. Only the time estimate depends on it."""
        raise NotImplementedError

    def run(self) -> Any:
        raise NotImplementedError


@lru_cache(64)
def _statements_per_tuple(settings: CheckSettings, keys: tuple[str, ...]) -> int:
    return sum(len(statement.domain.names) >= 5 for statement in Block(settings, keys).statements.values()) or 1


@dataclass(frozen=True)
class Product(Block):
    m: int
    n: int

    @cached_property
    def cost(self) -> float:
        m, n, least = self.m, self.n, min(self.m, self.n)
        tuples = (least + 1) * (m + 1) * (n + 1) - least * (least + 1) * (least + 2) // 3
        return _statements_per_tuple(self.settings, self.keys) * (4 + least / 8) * tuples

    def run(self) -> dict[str, Tally]:
        most = None if self.settings.is_paper else self.settings.max_weight
        return sweep(self.statements, theory_for(self.settings), self.m, self.n, most)


@lru_cache(1024)
def _tuples(total: int, max_weight: int) -> int:
    """The number of index tuples with m+n−k = total and m, n ≤ max_weight."""
    count = 0
    for k in range(min(total, max_weight, 2 * max_weight - total) + 1):
        first = max(k, total + k - max_weight)  # m runs from here to total+k−first, and n = total+k−m
        terms, middle = total + k - 2 * first + 1, total + k + 2
        if terms > 0:  # the sum of (m+1)(n+1) − k(k+1)
            count += terms * (3 * middle**2 - terms**2 + 1) // 12 - terms * k * (k + 1)
    return count


@dataclass(frozen=True)
class Orbits(Block):
    """The index tuples whose Regge symbols have this line sum and this smallest entry."""

    total: int
    least: int

    @cached_property
    def size(self) -> int:
        # Taking 1 from every entry lowers the line sum by 3, and both weights by 2.
        total, weight = self.total - 3 * self.least, self.settings.max_weight - 2 * self.least
        return _tuples(total, weight) - _tuples(total - 3, weight - 2)

    @property
    def cost(self) -> float:
        return (len(self.keys) + 20.0) * self.size

    def run(self) -> dict[str, Tally]:
        tallies: dict[str, Tally] = defaultdict(Tally)
        moves = [itemgetter(*g._places) for g in regge_group()]
        floor = self.total - self.settings.max_weight  # m and n are the line sum less the first two entries
        symbols = (symbol(*t) for t in orbit_representatives(self.total, self.least))
        representatives, count = (R for R in symbols if sorted(R)[-2] >= floor), 0
        while batch := list(islice(representatives, ORBITS_AT_ONCE)):
            images = {move(entries) for entries in batch for move in moves}
            points = tuple(tuple(indices_of_symbol(R)) for R in images if R[0] >= floor <= R[1])
            if points:
                v, count = theory_for(self.settings), count + len(points)
                for key, statement in self.statements.items():
                    tallies[key].add(evaluate_orbits(statement, v, points))
        if count != self.size:
            raise AssertionError(f"the orbits gave {count} index tuples, not {self.size}")
        return dict(tallies)


def is_sampled(statement: Statement, settings: CheckSettings) -> bool:
    has_more = statement.domain.weights and exhaustive_to(statement, settings.max_weight) < statement.sample_bound
    return bool(settings.samples and has_more)


def sampled(key: str, statement: Statement, settings: CheckSettings) -> Tally:
    beyond, count = exhaustive_to(statement, settings.max_weight), settings.sample_count
    if own := settings.own:
        return own_sampling.sample(statement, theory_for(settings), beyond, count, settings.seed, own.numbers(key))
    from cg_verify.check.sampling import sample

    return sample(key, statement, lambda: theory_for(settings), beyond, count, settings.seed)


@dataclass(frozen=True)
class Samples(Block):
    @property
    def cost(self) -> float:
        return 4000.0 * self.settings.sample_count

    def run(self) -> dict[str, Tally]:
        return {key: sampled(key, statement, self.settings) for key, statement in self.statements.items()}


@dataclass(frozen=True)
class Mending(Block):
    """Advice on one of a user's identities, which fails at these points."""

    points: tuple[Point, ...]

    @property
    def cost(self) -> float:
        return 1.0

    def run(self) -> str:
        from cg_verify.check.own.mending import advice

        settings, ((key, statement),), v = self.settings, self.statements.items(), theory_for(self.settings)

        def check(mended: Statement) -> list[Tally]:
            swept = Tally()
            for due, m, n in grid({key: mended}, settings.max_weight):
                swept.add(sweep(due, v, m, n)[key])
            return [swept, sampled(key, mended, settings)] if is_sampled(mended, settings) else [swept]

        return advice(statement, v, list(self.points), check)


@dataclass(frozen=True)
class Remarks(Block):
    @property
    def cost(self) -> float:
        return 100_000.0 * len(self.keys)

    def run(self) -> dict[str, Tally]:
        tallies: dict[str, Tally] = defaultdict(Tally)
        for due, m, n in grid(self.statements, REMARK_WEIGHT):
            for key, tally in sweep(due, Theory(), m, n).items():
                tallies[key].add(tally)
        # A counterexample in the paper's own example says more than the smallest, which is all zeros.
        for key, tally in sweep(self.statements, Theory(), 3, 4).items():
            tallies[key].smallest = tally.smallest or tallies[key].smallest
        return dict(tallies)


def plan(claims: list[Claim], settings: CheckSettings) -> list[Block]:
    checks = {claim.key(statement): statement for claim in claims for statement in claim.checks}
    by_product = {key: statement for key, statement in checks.items() if not statement.by_orbit}
    blocks: list[Block] = [Product(settings, tuple(due), m, n) for due, m, n in grid(by_product, settings.max_weight)]
    if by_orbit := tuple(key for key, statement in checks.items() if statement.by_orbit):
        for total in range(2 * settings.max_weight + 1):
            orbits = [Orbits(settings, by_orbit, total, least) for least in range(total // 3 + 1)]
            blocks += [block for block in orbits if block.size]
    blocks += [Samples(settings, (key,)) for key, statement in checks.items() if is_sampled(statement, settings)]
    for claim in claims:
        if keys := tuple(claim.key(s) for remark in claim.remarks for s in remark.statements):
            blocks.append(Remarks(settings, keys))
    return blocks
