"""Tells a badly broken function, which is to fail, from one that needs a wrapper, which is to be refused.

No reading is plausible for either. A function is called broken only if its names leave no doubt about how to call it,
its result leaves none about where the values are, and nothing suggests that it is meant to give something else.
"""

import math
from collections.abc import Sequence
from contextlib import closing

from cg_verify.symbols.signature_hints import is_tensor
from cg_verify.symbols.signature_names import names_only_a_symbol
from cg_verify.targets.answers import rough
from cg_verify.targets.client import Timeouts
from cg_verify.targets.no_match import BEYOND_CHANCE, differences
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.replies import Reply
from cg_verify.targets.statement import Statement
from cg_verify.targets.trials import RESTARTS_PER_ASK, Trial, ask, resembles

NO_OTHER_READING = (
    "It was judged as its names state, and no other reading fits. If it needs a set-up first, or is meant to give "
    "something else, audit a wrapper."
)


def _leaves_no_doubt(statement: Statement, trial: Trial) -> bool:
    """Tell whether names and flags state the whole order, and the kind of symbol.

    Parameters named j and m are those of a coefficient or a 3j symbol. With l they may be a Gaunt coefficient's.
    """
    candidate, route, settings = trial.candidate, trial.route, statement.settings
    if not (settings.order or statement.order(candidate).is_complete(candidate.order.count(",") + 1)):
        return False
    if route.fixed or is_tensor(route.quantity):
        return False
    if settings.quantity or statement.quantities:
        return statement.quantities[:1] in ([], [route.quantity])
    takes_j = any("j" in name.lower() for name in candidate.names)
    return takes_j and "m" in candidate.order and route.quantity in ("cg", "3j")


def _varies(trials: Sequence[Trial]) -> bool:
    """Tell whether the values depend on the labels. A function that lacks its set-up often gives 0 or NaN for all."""
    return len({got for trial in trials for got, _ in trial.got if math.isfinite(got)}) > 1


def _is_right_at_zero(target: PythonTarget, trial: Trial, timeouts: Timeouts) -> bool:
    """Tell whether a function gives 1 where every label is zero, which shows that it runs without a set-up."""
    route = trial.route
    if route.region:
        return False
    with closing(target.caller(route, timeouts)) as caller:
        (answer,), _ = ask(caller, [(0,) * len(route.symbol.names)], RESTARTS_PER_ASK)
    return rough(answer) == 1


def _has_values_elsewhere(target: PythonTarget, trial: Trial, timeouts: Timeouts) -> bool:
    """Tell whether most families or blocks hold the right value at some place, and so just have another layout."""
    found = 0
    with closing(target.caller(trial.route, timeouts)) as caller:
        for _, probe in trial.got:
            caller.replies = {}
            ask(caller, [probe.labels], RESTARTS_PER_ASK)
            values = [
                each for reply in caller.replies.values() if isinstance(reply, Reply) for each in reply.entries.values
            ]
            found += any(resembles(abs(value), abs(probe.exact)) for value in values)
    return 2 * found >= len(trial.got)


def _shows_its_layout(target: PythonTarget, trial: Trial, timeouts: Timeouts) -> bool:
    """Tell whether the result is one number, says where its values belong, or holds them in no other layout."""
    route = trial.route
    if route.call != trial.candidate.call:
        return False
    if route.labels or route.last:
        return True
    if route.values != "result":
        return False
    return route.shape == "value" or (trial.is_tidy and not _has_values_elsewhere(target, trial, timeouts))


def _is_meant_so(
    target: PythonTarget, statement: Statement, trial: Trial, every: Sequence[Trial], timeouts: Timeouts
) -> bool:
    """Tell whether a function is meant to be called as in this trial, and lacks nothing else."""
    if trial.fit.values >= BEYOND_CHANCE:
        return True
    if target.may_need_setup or not _leaves_no_doubt(statement, trial):
        return False
    alike = [each for each in every if each.route.quantity == trial.route.quantity]
    return (trial.has_values and _varies(alike)) or _is_right_at_zero(target, trial, timeouts)


def may_be_broken(statement: Statement, trial: Trial) -> bool:
    """Tell whether the names state something, and allow this trial's reading, whose layout may be right."""
    candidate = trial.candidate
    states_something = statement.settings.order or statement.quantities or statement.order(candidate).starts
    has_chance = trial.has_values or (trial.route.shape == "value" and trial.route.values == "result")
    return (
        bool(states_something)
        and has_chance
        and statement.allows(candidate)
        and not statement.is_partly_doubled(candidate)
    )


def broken_reading(
    target: PythonTarget, statement: Statement, stated: Sequence[Trial], every: Sequence[Trial], timeouts: Timeouts
) -> tuple[Trial, str] | None:
    """Return the trial under which the function is to fail, with a sentence for the verdict, or None to refuse it.

    `stated` are the complete trials of readings that the names allow, the likeliest first, and `every` has all trials.
    """
    if any(map(differences, every)):
        own = [difference for trial in stated for difference in differences(trial)]
        if not (own and names_only_a_symbol(statement.function)):
            return None
        return own[0].trial, f"It gives {own[0].words}. If that is intended, audit a wrapper that undoes it."
    for trial in sorted(stated, key=lambda trial: -trial.fit.values):
        if _is_meant_so(target, statement, trial, every, timeouts) and _shows_its_layout(target, trial, timeouts):
            return trial, NO_OTHER_READING
    return None
