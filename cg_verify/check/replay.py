"""One statement at one point: what every counterexample's reproducer runs."""

import shlex
from typing import NamedTuple

from cg_verify.check.blocks import theory_for
from cg_verify.check.own.reading import LARGEST_TRIED
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.domains import Point
from cg_verify.claims.tally import BadCallError, internal_error, show
from cg_verify.errors import SWEEP_WEIGHT, InputError, InternalError, Limit, suggestion
from cg_verify.text import printable


class Replay(NamedTuple):
    holds: bool
    left: str
    right: str
    wrong_values: str


def replay(key: str, point: Point, settings: CheckSettings) -> Replay:
    v, statement = theory_for(settings, trace=True), settings.catalogue.statements[key]
    try:
        left, right = statement.relation(v, *point)
    except BadCallError as error:
        return Replay(False, str(error), "a value", "")
    except InputError:
        raise
    except Exception as error:
        raise InternalError(internal_error(statement, point, error)) from error
    wrong = getattr(v, "wrong_values", [])
    more = [f"{len(wrong) - 3} more are wrong."] if len(wrong) > 3 else []
    return Replay(left == right, show(left), show(right), printable(" ".join(wrong[:3] + more)))


def command(key: str, point: Point, settings: CheckSettings) -> str:
    names = settings.catalogue.statements[key].domain.names
    words = [f"{name}={value}" for name, value in zip(names, point, strict=True)]
    words += [] if settings.is_paper else ["--suite", settings.suite]
    words += ["--claims", settings.claims_name] if settings.claims_name else []
    words += ["--impl", settings.impl_name] if settings.impl_name else []
    words += ["--digits", str(settings.digits)] if settings.digits != CheckSettings.digits else []
    return shlex.join(["cg-verify", "replay", key.removesuffix("/own"), *words])


def parse(name: str, assignments: list[str], settings: CheckSettings) -> tuple[str, Point]:
    """The inverse of `command`. A claim's id stands for its first statement."""
    claims, statements = settings.catalogue.claims, settings.catalogue.statements
    key = claims[name].key(claims[name].statements[0]) if name in claims else name
    if key not in statements:
        raise InputError(f"no statement is named {name!r}.{suggestion(name, [*claims, *statements])}")
    statement = statements[key]
    names = statement.domain.names
    given = dict(word.partition("=")[::2] for word in assignments)
    try:
        point = tuple(int(given[name]) for name in names)
    except (KeyError, ValueError):
        point = None
    if point is None or len(assignments) != len(names):
        raise InputError(f"{key} takes {' '.join(f'{name}=INTEGER' for name in names) or 'no indices'}")
    most = max(statement.sample_bound, SWEEP_WEIGHT.most if statement.bound is None else statement.bound)
    most = most if settings.claims is None else LARGEST_TRIED
    for weight, value in zip(statement.domain.weights, point, strict=False):
        Limit("the weights of this statement", most).enforce(weight, value)
    if point not in statement.domain or not statement.applies_at(point):
        raise InputError(f"{key} says nothing at {' '.join(assignments)}: that is outside its range or hypothesis")
    return key, point
