"""Released plans never change, because stored baselines refer to their cases by number and by round.

Each digest covers every call of an audit up to that depth, in order, and the numbers of the failing cases. If one
changes, do not renew it: restore the plan, and put the change into a new edition.
"""

import hashlib
from dataclasses import dataclass, field

import numpy as np
import pytest

from cg_verify.audit.opening import Pin
from cg_verify.audit.runner import audit_program
from cg_verify.audit.settings import AuditSettings
from cg_verify.running import silent
from cg_verify.symbols import arrays
from cg_verify.targets import calls
from cg_verify.targets.answers import Answers
from cg_verify.targets.caller import Caller
from cg_verify.targets.client import Launch
from cg_verify.targets.replies import Reply
from cg_verify.targets.route import Route, call_in_order, labels_of
from cg_verify.targets.target import Target

NO_M = ("m1", 0), ("m2", 0), ("m3", 0)


def route(quantity, order=None, **fields):
    return Route("f", call_in_order("f", order) if order else f"f({labels_of(quantity)})", quantity, **fields)


ROUTES = {
    "6j": [route("6j")],
    "cg": [route("cg")],
    "cg-integers-slow": [route("cg", integers=True, slow_above=20)],
    "cg-free-signs": [route("cg", convention="block-sign", integers=True, reach=100)],
    "cg-no-m": [route("cg", "j1,j2,j3", fixed=NO_M, integers=True)],
    "cg-over-j3": [route("cg", "j1,j2,m1,m2", reach=150)],
    "cg-over-m2": [route("cg", "j1,j2,j3,m1", reach=150)],
    "cg-block": [route("cg", "j1,j2,j3")],
    "3j": [route("3j")],
    "3j-over-j1": [route("3j", "j2,j3,m2,m3", integers=True, reach=60)],
    "3j-over-m2": [route("3j", "j1,j2,j3,m1", integers=True, reach=60)],
    "3j-block": [route("3j", "j1,j2,j3", integers=True)],
    "real-block": [route("real", "j1,j2,j3", integers=True)],
    "6j-over-j1": [route("6j", "j2,j3,j4,j5,j6", reach=60)],
    "racah-w": [route("racah-w")],
    "racah-w-over-j6": [route("racah-w", "j1,j2,j3,j4,j5", reach=40)],
    "9j": [route("9j", reach=30)],
    "9j-over-j9": [route("9j", "j1,j2,j3,j4,j5,j6,j7,j8", reach=12)],
    "gaunt": [route("gaunt")],
    "real-gaunt": [route("real-gaunt")],
    "6j-beside-cg": [route("cg", integers=True, reach=30), Route("g", f"g({labels_of('6j')})", "6j")],
}
DIGESTS = {
    "6j": ("328a6585cbe0", "0ca9681c0999", "0549ce1b08b7"),
    "cg": ("70806f5b1c7f", "fa52679dc292", "eb76a5593d16"),
    "cg-integers-slow": ("2a3248c2e490", "28cd578dd9a1", "6725c410c5b5"),
    "cg-free-signs": ("d2598ea3503a", "b16c50432210", "f7215d1164bb"),
    "cg-no-m": ("2fc7df15ed38", "7fe92e1783df", "6c236e4c9657"),
    "cg-over-j3": ("71a24a14e96a", "cb6aa55c9103", "3f66ae4c9f91"),
    "cg-over-m2": ("19b0144e5671", "6f4dc18ef959", "6b88a5e77099"),
    "cg-block": ("a45627795779", "d0f7d6b332f9", "569686e1aa6c"),
    "3j": ("70806f5b1c7f", "efdeb2889137", "d3acd9a9e774"),
    "3j-over-j1": ("cf6c70f552c2", "fbc7e9831a19", "b1dd2d5bd773"),
    "3j-over-m2": ("cf6c70f552c2", "38cdae673622", "90d1893c1078"),
    "3j-block": ("9ac3939e7a9b", "1c5e9e2b0e1c", "f7a8715b9715"),
    "real-block": ("f8a662029898", "f45bfa2b1eaf", "37467ed478a5"),
    "6j-over-j1": ("91cdcc2e34ef", "2231bccd90ee", "b42d9ea5e48a"),
    "racah-w": ("c2f421875b2a", "ac56fa91940d", "afa1b168c83b"),
    "racah-w-over-j6": ("46eaff74bc6d", "e71e032e2fd3", "44cfe39bc5f6"),
    "9j": ("7289ebf983a1", "5f60e6f8c16d", "bad784b39bb2"),
    "9j-over-j9": ("a5b733c3ca85", "ac74107f9319", "611f1e475389"),
    "gaunt": ("18a7650fc644", "7e2309e2a92a", "09259d67927f"),
    "real-gaunt": ("a96994ecd87c", "9a16ec6281e4", "e7f11333d183"),
    "6j-beside-cg": ("5076928b4176", "e8987a2b5760", "d7b131178209"),
}
SECOND_DIGESTS = {
    "6j": "bb42c7d77bbb",
    "cg": "9a1147e536be",
    "cg-integers-slow": "3bb158062712",
    "cg-free-signs": "802c99840869",
    "cg-no-m": "7d1eabb595f0",
    "cg-over-j3": "1f173c9a7700",
    "cg-over-m2": "0d58569b7fdb",
    "cg-block": "4ec99c69ba15",
    "3j": "c58ee102b7ba",
    "3j-over-j1": "3a9e367847f9",
    "3j-over-m2": "1c20a5db916c",
    "3j-block": "ca799e7e4236",
    "real-block": "13a887ee6f0e",
    "6j-over-j1": "94926b812ee0",
    "racah-w": "74dd4738a1b7",
    "racah-w-over-j6": "80c69b15c78b",
    "9j": "935da98edc9b",
    "9j-over-j9": "1296fe139911",
    "gaunt": "0c93679040ea",
    "real-gaunt": "05edc0d06152",
    "6j-beside-cg": "cc642179ec2e",
}


def answer_values(route, cases):
    """Right up to rounding, except for one in 200 at the upper sizes. The search follows both kinds of error."""
    symbol = route.symbol
    is_valid = route.coupling.are_entries(cases) if route.quantity == "real" else symbol.are_valid(cases)
    if route.quantity == "real":
        is_valid &= arrays.are_valid(arrays.one_of_each_block(cases)) & (abs(cases[:, 3:]) <= cases[:, :3]).all(1)
    values = np.zeros(len(cases))
    values[is_valid] = symbol.floats(cases[is_valid], 0, route.running_column)
    chance = (arrays.keys(cases) >> 20) % 1000
    is_large = symbol.two_js(cases) > (
        24 if route.shape == "block" else route.slow_above or route.reach or symbol.default_max_j
    )
    return values * (1 + np.where(is_large & (chance < 5), 1e-7, chance * 2.0**-52))


class RecordingCaller(Caller):
    """Answers without a process, and keeps a digest of what it was asked."""

    def __init__(self, route, timeouts):
        super().__init__(Launch([]), route, timeouts, styled=True)
        self.digest, self.was_asked = hashlib.sha256(), False

    def ask(self, cases, allowed_restarts, style=None):
        self.digest.update(cases.astype("<i8").tobytes() + (style or "plain").encode() * len(cases))
        self.was_asked |= len(cases) > 0
        answers = Answers(len(cases))
        answers.values[:], answers.ran[:] = answer_values(self.route, cases), True
        if self.replies is not None and self.route.shape != "value":
            self._remember(cases[self.route.symbol.are_valid(cases) | (self.route.shape == "block")])
        return answers

    def _remember(self, cases):
        keys = calls.keys(self.route, cases)
        for row in arrays.first_rows(keys):
            call = cases[row : row + 1]
            if self.route.shape == "block" and not arrays.are_valid(arrays.one_of_each_block(call))[0]:
                continue
            members = calls.answered(self.route, call)
            length, places = len(members), np.arange(len(members))
            if self.route.shape == "block":
                passed = self.route.symbol.all_as_passed(members)
                places = np.ravel_multi_index(((passed[:, 3:] + passed[:, :3]) // 2).T, call[0, :3] + 1)
                length, members, places = calls.dense_lengths(call)[0], members[places.argsort()], np.sort(places)
            entries = Answers(len(members))
            entries.values[:], entries.ran[:] = answer_values(self.route, members), True
            self.replies.setdefault(int(keys[row]), Reply(length, places, entries, None, None))


@dataclass
class RecordingTarget(Target):
    callers: list = field(default_factory=list)

    def greet(self, timeouts, routes=()):
        return []

    def caller(self, route, timeouts):
        self.callers.append(RecordingCaller(route, timeouts))
        return self.callers[-1]

    def reproducer(self, route, calls):
        return ""


def digest_of(routes, depth, plan):
    target = RecordingTarget("recorded", routes)
    report = audit_program(target, AuditSettings("recorded", depth=depth), 1, silent, Pin(plan=plan))
    asked = sorted(caller.digest.hexdigest() for caller in target.callers if caller.was_asked)
    failing = sorted((f.route, f.check, f.kind, f.failures, f.numbers) for f in report.findings)
    assert failing
    return hashlib.sha256(repr([asked, failing]).encode()).hexdigest()[:12]


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("depth", [1, 2, 3])
@pytest.mark.parametrize("name", ROUTES)
def test_the_first_edition_of_the_plans_is_frozen(name, depth):
    assert digest_of(ROUTES[name], depth, plan=1) == DIGESTS[name][depth - 1]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", SECOND_DIGESTS)
def test_the_second_edition_of_the_plans_is_frozen(name):
    """The digest of a depth covers the rounds before it."""
    assert digest_of(ROUTES[name], depth=3, plan=2) == SECOND_DIGESTS[name]
