"""Follows a known bug to larger j, so that no band looks clean only because it was thinly sampled.

The sum of two valid cases is valid. So adding multiples of a tiny case to a failure gives a line of related labels,
along which small spins and flat triangles can stay as they are. Each such line is first tried close to the failure.
Those along which the bug persists are then followed into every band in which it has not been seen.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from cg_verify.audit.bands import sampled_bands
from cg_verify.audit.evidence import grouping
from cg_verify.audit.evidence.failures import VALID
from cg_verify.audit.evidence.record import Evidence
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.judge.rules import Rules
from cg_verify.audit.plans.choosing import CallChooser
from cg_verify.report.model import ORDER_DEPENDENT
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.symbols.symbol import Symbol
from cg_verify.targets import calls
from cg_verify.targets.answers import CRASH_OR_HANG

MOST_BUGS, MOST_STARTS, MOST_DIRECTIONS = 3, 3, 64
TINY_TWO_J = 2
FEWEST_IN_A_BAND = 4
"""Even a slow route is asked for so many single values in each band."""


class Trail(NamedTuple):
    """A bug to follow."""

    kind: str
    failures: Cases
    clean_bands: list[tuple[int, int]]
    """The bands above its smallest failure in which it has not been seen."""


def trails(evidence: Evidence, rules: Rules, ceiling: int) -> list[Trail]:
    """Finds the bugs on valid labels that have clean bands above them. Crashes and hangs cost too much to follow."""
    found, bands = [], sampled_bands(evidence.max_two_j, evidence.route.exhaustive_two_j)
    for cluster in grouping.clusters(evidence.buckets, rules):
        symptom = cluster.first_key.symptom
        if symptom.scope != VALID or symptom.kind in (*CRASH_OR_HANG, ORDER_DEPENDENT):
            continue
        seen = [bucket.largest_two_j for key, bucket in evidence.buckets.items() if key.symptom[:2] == symptom[:2]]
        clean = [
            (above, min(end, ceiling))
            for above, end in bands
            if cluster.smallest_two_j <= above < ceiling and not any(above < two_j <= end for two_j in seen)
        ]
        if clean:
            failures = sorted((bucket.worst for bucket in cluster.buckets.values()), key=lambda each: each.smallness)
            starts = [cluster.buckets[cluster.first_key].first, *failures[1 - MOST_STARTS :]]
            found.append(Trail(symptom.kind, evidence.route.symbol.array({each.labels: 0 for each in starts}), clean))
    return found[:MOST_BUGS]


@cache
def _directions(symbol: Symbol, step: int) -> Cases:
    tiny = symbol.array(symbol.every_case(TINY_TWO_J, step))
    return tiny[tiny.any(1)][:MOST_DIRECTIONS]


def _moved_to(symbol: Symbol, starts: Cases, directions: Cases, two_js: Integers | int) -> Cases:
    """Moves each start along its direction, as far as it can go without passing that doubled j."""
    spins = slice(symbol.spins)
    room = (np.reshape(two_js, (-1, 1)) - starts[:, spins]) // np.maximum(directions[:, spins], 1)
    steps = np.where(directions[:, spins] > 0, room, np.iinfo(np.int64).max).min(1)
    return np.asarray(starts + np.maximum(steps, 0)[:, None] * directions)


def follow(
    trail: Trail,
    chooser: CallChooser,
    random: np.random.RandomState,
    allowance: float,
    execute: Callable[[Cases], Judgements],
) -> None:
    """Looks for one bug in its clean bands. `execute` makes some calls, and records all the values that they give."""
    route, symbol, each = chooser.route, chooser.route.symbol, _directions(chooser.route.symbol, chooser.route.step)
    starts, directions = np.repeat(trail.failures, len(each), axis=0), np.tile(each, (len(trail.failures), 1))
    fewest, highest = FEWEST_IN_A_BAND if route.shape == "value" else 1, trail.clean_bands[-1][1]

    close_by = np.maximum(symbol.two_js(starts), chooser.exhausted_two_j) + 2 * TINY_TWO_J
    trials = _moved_to(symbol, starts, directions, close_by)
    judged = execute(chooser.choose(trials, highest, allowance / 2, fewest))
    persists = np.isin(calls.keys(route, trials), calls.keys(route, judged.cases[judged.have_outcome([trail.kind])]))

    for above, end in trail.clean_bands:
        rows = random.permutation(len(starts))
        rows = rows[np.argsort(~persists[rows], kind="stable")]
        rows = np.concatenate([np.tile(rows[persists[rows]], fewest - 1), rows])  # such a line is worth several j
        cases = _moved_to(symbol, starts[rows], directions[rows], random.randint(above + 1, end + 1, len(rows)))
        cases = cases[symbol.two_js(cases) > above]
        execute(
            chooser.choose(
                cases[arrays.first_rows(arrays.keys(cases))], end, allowance / 2 / len(trail.clean_bands), fewest
            )
        )
