"""Finds out which convention a route's small values follow, and whether they look like single precision."""

from dataclasses import replace

import numpy as np

from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.judge.route_judge import RouteJudge
from cg_verify.symbols import conventions
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.symbols.conventions import Convention
from cg_verify.targets.answers import Answers

LEAST_SINGLE_NOISE, MOST_SINGLE_NOISE = 1e-9, 5e-7
"""The usual relative error of values that were computed in single precision lies between these."""


def convention_of(judge: RouteJudge, declared: Convention, cases: Cases, answers: Answers) -> Convention | None:
    """The convention that explains these answers, which is the declared one if in doubt. None if none is a number."""
    is_number = answers.ran.copy()
    is_number[[row for row, answer in answers.text_answers.items() if answer.state != "value"]] = False
    if not is_number.any():
        return None
    plain: Floats = replace(judge, convention=Convention()).begin_rounded_values(cases, is_number)()
    columns = map(tuple, cases[is_number].tolist()), answers.values[is_number].tolist(), plain[is_number].tolist()
    symbol = judge.route.symbol
    return conventions.identify(list(zip(*columns, strict=True)), declared, phases=symbol.phases, scales=symbol.scales)


def looks_single(judged: Judgements) -> bool:
    """Whether the values fail as doubles with just the errors of float32."""
    nonzero = judged.magnitudes > 0
    if not (judged.failed.any() and nonzero.any()) or judged.gross.any() or judged.tolerances.usual.single:
        return False
    return bool(
        LEAST_SINGLE_NOISE < np.nanmedian(judged.errors[nonzero] / judged.magnitudes[nonzero]) < MOST_SINGLE_NOISE
    )
