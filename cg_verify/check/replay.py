"""One statement at one point: what every counterexample's reproducer runs."""

import shlex
from typing import NamedTuple

from cg_verify.check.implementation import Implementation
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.domains import Point
from cg_verify.claims.registry import CLAIMS, STATEMENTS
from cg_verify.claims.tally import BadCallError, show
from cg_verify.claims.theory import Theory
from cg_verify.errors import SWEEP_WEIGHT, InputError, Limit, suggestion
from cg_verify.text import printable


class Replay(NamedTuple):
    holds: bool
    left: str
    right: str
    wrong_values: str


def replay(key: str, point: Point, settings: CheckSettings) -> Replay:
    v = Implementation(settings.impl, settings.digits, trace=True) if settings.impl else Theory(settings.digits)
    try:
        left, right = STATEMENTS[key].relation(v, *point)
    except BadCallError as error:
        return Replay(False, str(error), "a value", "")
    wrong = v.wrong_values if isinstance(v, Implementation) else []
    more = [f"{len(wrong) - 3} more are wrong."] if len(wrong) > 3 else []
    return Replay(left == right, show(left), show(right), printable(" ".join(wrong[:3] + more)))


def command(key: str, point: Point, settings: CheckSettings) -> str:
    words = [f"{name}={value}" for name, value in zip(STATEMENTS[key].domain.names, point, strict=True)]
    words += ["--impl", settings.impl_name] if settings.impl_name else []
    words += ["--digits", str(settings.digits)] if settings.digits != CheckSettings.digits else []
    return shlex.join(["cg-verify", "replay", key, *words])


def parse(name: str, assignments: list[str]) -> tuple[str, Point]:
    """The inverse of `command`. A claim's id stands for its first statement."""
    key = CLAIMS[name].key(CLAIMS[name].statements[0]) if name in CLAIMS else name
    if key not in STATEMENTS:
        raise InputError(f"no statement is named {name!r}.{suggestion(name, [*CLAIMS, *STATEMENTS])}")
    statement = STATEMENTS[key]
    names = statement.domain.names
    given = dict(word.partition("=")[::2] for word in assignments)
    try:
        point = tuple(int(given[name]) for name in names)
    except (KeyError, ValueError):
        point = None
    if point is None or len(assignments) != len(names):
        raise InputError(f"{key} takes {' '.join(f'{name}=INTEGER' for name in names) or 'no indices'}")
    most = max(statement.sample_bound, SWEEP_WEIGHT.most if statement.bound is None else statement.bound)
    for weight, value in zip(statement.domain.weights, point, strict=False):
        Limit("the weights of this statement", most).enforce(weight, value)
    if point not in statement.domain or not statement.applies_at(point):
        raise InputError(f"{key} says nothing at {' '.join(assignments)}: that is outside its range or hypothesis")
    return key, point
