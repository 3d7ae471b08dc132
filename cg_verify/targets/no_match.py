"""Writes the message for a function that no reading fits: what came closest, and a wrapper to try."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.symbols.probes import NOUNS, lookalikes
from cg_verify.symbols.signature_hints import SignatureHints
from cg_verify.targets.answers import Answer
from cg_verify.targets.parameters import Signature
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.trials import Trial, resembles
from cg_verify.text import portable

MULTIPLES = {2.0: "twice", 0.5: "half", -2.0: "minus twice", -0.5: "minus half"}
VERBS = {"value": "gives", "unreadable": "returns", "error": "raises", "unsupported": "raises"}
BEYOND_CHANCE = 3
"""With so many probes right, a reading is worth a mention."""
LONGEST_QUOTE = 200


class Difference(NamedTuple):
    """A systematic way in which a trial's values differ from the coefficients, such as a factor of 2."""

    trial: Trial
    words: str
    undoing: str | None
    """A template for the expression that turns the function's value into the coefficient; see `Lookalike`."""


def _constant_factor(trial: Trial) -> Difference | None:
    """Find a constant factor between the trial's values and the coefficients, with or without their signs."""
    ratios = [got / probe.exact for got, probe in trial.got]
    factor = ratios[0]
    if math.isclose(factor, short := float(f"{factor:.3g}"), rel_tol=1e-6):
        factor = short
    if not all(resembles(abs(ratio), abs(factor)) for ratio in ratios):
        return None
    has_signs = all(resembles(ratio, factor) for ratio in ratios)
    factor = factor if has_signs else abs(factor)
    words = f"{MULTIPLES.get(factor, f'{factor:.6g} times')} {NOUNS[trial.route.quantity]}"
    if has_signs:
        return Difference(trial, words, f"{{value}} / {factor:.16g}")
    return Difference(trial, f"{words}, with other signs", None)


def differences(trial: Trial) -> list[Difference]:
    """List the differences that hold at every probe asked."""
    found = [
        Difference(trial, each.words.format(NOUNS[trial.route.quantity]), each.undoing)
        for each in lookalikes(trial.route.symbol)
        if all(resembles(got, each.value(probe)) for got, probe in trial.got)
    ]
    return [*filter(None, [_constant_factor(trial)]), *found]


def _describe_reading(trial: Trial) -> str:
    route = trial.route
    shape = {"value": "", "family": f", as a family over {route.running}", "block": ", as a block"}[route.shape]
    doubled = " with doubled labels" if route.doubled else ""
    return f"({trial.candidate.order.replace(',', ', ')}){doubled}{shape}"


def _outcome(answer: Answer) -> str:
    return f"{VERBS.get(answer.state, '')} {portable(answer.text, LONGEST_QUOTE)}".strip()


def _example(trial: Trial) -> str:
    """Describe the first probe that the trial gets wrong."""
    place = trial.agreement(trial.convention).index(False)
    (got, probe), answer = trial.got[place], trial.answers[place]
    outcome = _outcome(answer) if math.isnan(got) else f"gives {got:.6g}"
    return f"for {trial.route.symbol.name(probe.labels)} = {probe.exact:.6g} it {outcome}"


def _undoing_wrapper(target: PythonTarget, difference: Difference) -> str | None:
    """Suggest a wrapper that undoes the difference, if one line can."""
    candidate = difference.trial.candidate
    route, labels = candidate.route, candidate.order.split(",")
    value = re.sub(r"\{(\w\d)\}", r"\1", candidate.call)
    if part := re.match(r"\(?result(\[\d\])", route.values):
        value += part[1]
    if route.shape != "value" or route.call != candidate.call:
        value = f"numpy.asarray({value})"
    twice = "" if route.doubled else "2 * "
    dimensions = {f"d{n}": f"({twice}j{n} + 1)" for n in range(1, route.symbol.spins + 1)}
    expression = (difference.undoing or "").format(value=value, **dimensions)
    needed = re.findall(r"\(2? ?\*? ?(j\d) \+ 1\)", expression)
    return target.wrapper_advice(labels, expression) if expression and set(needed) <= set(labels) else None


def _wrapper_template(hints: SignatureHints, target: PythonTarget, signature: Signature) -> str:
    """Suggest a wrapper for the user to complete, with the labels filled in as far as the names tell them."""
    every, is_label = hints.symbol.names, hints.is_label
    order = hints.order_named([each.name for each in signature.required if is_label(each.name)])
    if order is None or order.count(",") + 1 < len(every) - 1:
        return target.wrapper_advice(every, f"{target.callee}(...)")
    labels, words = iter(order.split(",")), []
    for parameter in signature.required:
        keyword = f"{parameter.name}=" if parameter.kind == "KEYWORD_ONLY" else ""
        words.append(keyword + (next(labels) if is_label(parameter.name) else "..."))
    return target.wrapper_advice(order.split(","), f"{target.callee}({', '.join(words)})")


def _most_right(trials: Sequence[Trial]) -> int:
    """Count the probes that the best trial gets right, or return 0 if that could be chance."""
    return max((trial.fit.values for trial in trials if trial.fit.values >= BEYOND_CHANCE), default=0)


def _partly_right(trials: Sequence[Trial]) -> str:
    partly = max(trials, key=lambda trial: trial.fit.values)
    right = f"{partly.fit.values} of {len(partly.answers)} values"
    return f"Closest is {_describe_reading(partly)}, which gets {right} right, but {_example(partly)}."


def _observations(hints: SignatureHints, signature: Signature, trials: Sequence[Trial]) -> str:
    """Say what the function did, leaving out what only a wrong guess of ours may have caused."""
    if named := [trial for trial in trials if trial.candidate.is_named]:
        plainest = max(named, key=lambda trial: (trial.has_values, trial.has_returned))
        return f"Read by its names as {_describe_reading(plainest)}, {_example(plainest)}."
    answers = [answer for trial in trials for answer in trial.answers if answer.state != "not-run"]
    if programming_error := next((answer for answer in answers if answer.is_slip), None):
        return f"It {_outcome(programming_error)}."
    returned = {trial.answers[0] for trial in trials if trial.has_values and trial.route.values == "result"}
    alike = returned or set(answers)
    if len(alike) == 1 and all(len(set(trial.answers)) == 1 for trial in trials):
        return f"Whatever the labels, it {_outcome(alike.pop())}."
    names = [each.name for each in signature.required]
    others = [name for name in names if not hints.is_label(name)]
    if 0 < len(others) < len(names) / 2:
        return f"Besides labels it needs {', '.join(others)}."
    return f"No reading of ({', '.join(names)}) came close." if names else "No reading came close."


def explain(target: PythonTarget, signature: Signature, tried: Mapping[SignatureHints, Sequence[Trial]]) -> InputError:
    """Build the error, in terms of the symbol that the values come closest to, or else of the first one tried."""
    opening = f"no usual signature makes {target.name} give coefficients."
    trials = [trial for each in tried.values() for trial in each]
    found = [difference for trial in trials for difference in differences(trial)]
    if closest := min(found, key=lambda difference: difference.undoing is None, default=None):
        hints = next(hints for hints in tried if closest.trial.route.quantity in hints.quantities)
        advice = _undoing_wrapper(target, closest) or _wrapper_template(hints, target, signature)
        return InputError(
            f"{opening} Closest is {_describe_reading(closest.trial)}, where it gives {closest.words}. {advice}"
        )
    hints = max(tried, key=lambda each: _most_right(tried[each]))
    seen = _partly_right(tried[hints]) if _most_right(tried[hints]) else _observations(hints, signature, tried[hints])
    return InputError(f"{opening} {seen} {_wrapper_template(hints, target, signature)}")
