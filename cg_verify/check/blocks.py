"""The independent pieces that a check is cut into. Each runs in any process, and returns plain tallies."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product
from operator import itemgetter

from cg_verify.check.implementation import Implementation
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.registry import STATEMENTS
from cg_verify.claims.tally import Tally, evaluate, evaluate_orbits
from cg_verify.claims.theory import Theory
from cg_verify.reference.regge import indices_of_symbol, orbit_representatives, regge_group, symbol

REMARK_WEIGHT = 8
"""Errata and notes are about the paper, so they are confirmed on the reference, up to this weight."""

ORBITS_AT_ONCE = 16


def theory_for(settings: CheckSettings) -> Theory:
    return Implementation(settings.impl, settings.digits) if settings.impl else Theory(settings.digits)


def exhaustive_to(statement: Statement, max_weight: int) -> int:
    return max_weight if statement.bound is None else min(max_weight, statement.bound)


def sweep(keys: tuple[str, ...], v: Theory, m: int, n: int) -> dict[str, Tally]:
    """Each statement at all its points in V(m) ⊗ V(n). One with fewer weights takes the last of (m, n)."""
    points: dict[int, list[Point]] = {}
    tallies = {}
    for key in keys:
        domain = STATEMENTS[key].domain
        if id(domain) not in points:
            points[id(domain)] = list(domain.points((m, n)[2 - len(domain.weights) :]))
        tallies[key] = evaluate(STATEMENTS[key], v, points[id(domain)])
    return tallies


def grid(keys: list[str], max_weight: int) -> Iterator[tuple[tuple[str, ...], int, int]]:
    """Each pair of weights, with the statements that are due there."""
    shared: dict[tuple[str, ...], tuple[str, ...]] = {}
    for m, n in product(range(max_weight + 1), repeat=2):
        due = tuple(
            key
            for key in keys
            if max(m, n) <= exhaustive_to(STATEMENTS[key], max_weight)
            and not any((m, n)[: 2 - len(STATEMENTS[key].domain.weights)])
        )
        if due:
            yield shared.setdefault(due, due), m, n


@dataclass(frozen=True)
class Block:
    settings: CheckSettings
    keys: tuple[str, ...]

    @property
    def cost(self) -> float:
        """A rough running time, in microseconds. Only the time estimate depends on it."""
        raise NotImplementedError

    def run(self) -> dict[str, Tally]:
        raise NotImplementedError


@dataclass(frozen=True)
class Product(Block):
    m: int
    n: int

    @property
    def cost(self) -> float:
        m, n = self.m, self.n
        per_tuple = sum(len(STATEMENTS[key].domain.names) >= 5 for key in self.keys) or 1
        return per_tuple * (4 + min(m, n) / 8) * sum((m + 1) * (n + 1) - k * (k + 1) for k in range(min(m, n) + 1))

    def run(self) -> dict[str, Tally]:
        return sweep(self.keys, theory_for(self.settings), self.m, self.n)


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

    @property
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
                for key in self.keys:
                    tallies[key].add(evaluate_orbits(STATEMENTS[key], v, points))
        if count != self.size:
            raise AssertionError(f"the orbits gave {count} index tuples, not {self.size}")
        return dict(tallies)


@dataclass(frozen=True)
class Samples(Block):
    @property
    def cost(self) -> float:
        return 4000.0 * self.settings.samples

    def run(self) -> dict[str, Tally]:
        from cg_verify.check.sampling import sample

        settings, (key,) = self.settings, self.keys
        beyond = exhaustive_to(STATEMENTS[key], settings.max_weight)
        return {
            key: sample(key, STATEMENTS[key], lambda: theory_for(settings), beyond, settings.samples, settings.seed)
        }


@dataclass(frozen=True)
class Remarks(Block):
    @property
    def cost(self) -> float:
        return 100_000.0 * len(self.keys)

    def run(self) -> dict[str, Tally]:
        tallies: dict[str, Tally] = defaultdict(Tally)
        for keys, m, n in grid(list(self.keys), REMARK_WEIGHT):
            for key, tally in sweep(keys, Theory(), m, n).items():
                tallies[key].add(tally)
        # A counterexample in the paper's own example says more than the smallest, which is all zeros.
        for key, tally in sweep(self.keys, Theory(), 3, 4).items():
            tallies[key].smallest = tally.smallest or tallies[key].smallest
        return dict(tallies)


def plan(claims: list[Claim], settings: CheckSettings) -> list[Block]:
    checks = {claim.key(statement): statement for claim in claims for statement in claim.checks}
    by_product = [key for key, statement in checks.items() if not statement.by_orbit]
    blocks: list[Block] = [Product(settings, *due) for due in grid(by_product, settings.max_weight)]
    if by_orbit := tuple(key for key, statement in checks.items() if statement.by_orbit):
        for total in range(2 * settings.max_weight + 1):
            orbits = [Orbits(settings, by_orbit, total, least) for least in range(total // 3 + 1)]
            blocks += [block for block in orbits if block.size]
    for key, statement in checks.items():
        beyond = exhaustive_to(statement, settings.max_weight)
        if settings.samples and statement.domain.weights and beyond < statement.sample_bound:
            blocks.append(Samples(settings, (key,)))
    for claim in claims:
        if keys := tuple(claim.key(s) for r in claim.remarks for s in (r.printed, r.corrected) if s):
            blocks.append(Remarks(settings, keys))
    return blocks
