"""Comparing answers with exact values, in bulk.

Floats are compared with correctly rounded values, which are within half a unit in the last place of the exact ones.
Where that could change the outcome, and for every answer that is no float, exact arithmetic decides.
"""

from collections.abc import Callable, Iterable
from typing import Any

import gmpy2
import numpy as np

from cg_verify.audit.tolerance import GROSS, Standard
from cg_verify.reference.pi_root import Value
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.report.model import FIRST_RULES, KINDS
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.targets.answers import REFUSALS, Answer, Answers

NOT_JUDGED = ("unsupported", "not-run")
OUTCOMES = ("right", *NOT_JUDGED, *KINDS)
CODES = {outcome: code for code, outcome in enumerate(OUTCOMES)}
FIRST_FAILING_CODE = 1 + len(NOT_JUDGED)

DOUBT = 2.0**-50
"""Rounding the exact value, the error and the tolerance moves their comparison by less than this share of them."""
LEAST_DOUBLE = 5e-324
LARGEST_ERROR = 1e308

# How closely a value must mirror the exact one to be called a wrong sign. Among millions of values, noise mirrors
# a few by chance. So the more the name would add to the verdict, the more digits must agree.
MIRRORS_WITHIN_TOLERANCE = 1e-9
MIRRORS_WITHIN_SINGLE_TOLERANCE = 1e-6
MIRRORS_FAILING = 1e-4
MIRRORS_GROSS = 2e-3


class Judgements:
    """The outcome of each answer. For forbidden labels the exact value is zero, and a clean exception is right too."""

    def __init__(
        self,
        symbol: Symbol,
        cases: Cases,
        answers: Answers,
        nearest: Floats,
        exact: Callable[[Case], Value],
        standard: Standard,
        forbidden: bool = False,
        power: int = 0,
    ) -> None:
        """`nearest` has the correctly rounded values of `exact`. `power` is that of their convention's scale."""
        self.cases, self.answers, self.nearest, self.exact = cases, answers, nearest, exact
        self.symbol, self.standard, self.forbidden = symbol, standard, forbidden
        self.sizes = symbol.two_js(cases)
        self.units: Floats = np.broadcast_to(1.0 if forbidden else symbol.natural_sizes(cases, power), len(cases))
        self.magnitudes: Floats = abs(nearest)
        self.allowed: Floats = standard.usual.allowed(self.magnitudes, self.units)
        if answers.single.any():
            self.allowed = np.where(
                answers.single, standard.for_singles.allowed(self.magnitudes, self.units), self.allowed
            )
        self.codes: Integers = np.where(answers.ran, CODES["right"], CODES["not-run"])
        self.gross: Mask = np.zeros(len(cases), bool)
        with np.errstate(all="ignore"):
            self.errors: Floats = abs(answers.values - nearest)
            """NaN for an answer that has no finite number."""
            self.errors[np.isinf(self.errors)] = np.nan
            self._judge()
        self.right: Mask = self.codes == CODES["right"]
        self.failed: Mask = self.codes >= FIRST_FAILING_CODE

    def _judge(self) -> None:
        answers = self.answers
        beyond = ~(self.errors <= self.allowed) & answers.ran
        margin = DOUBT * (self.magnitudes + self.allowed) + LEAST_DOUBLE
        doubtful = (abs(self.errors - self.allowed) <= margin) & (self.magnitudes + self.allowed > 0)
        unreachable = (self.allowed == 0) & answers.ran & np.isfinite(self.errors)
        settled = {}
        for row in {*np.flatnonzero(doubtful | unreachable).tolist(), *answers.text_answers}:
            answer = answers[row]
            number = self.standard.usual.read(answer.text) if answer.state == "value" else None
            if number is None:
                settled[row] = self._without_a_number(answer)
            elif isinstance(number, SignedRoot) or gmpy2.is_finite(number):
                beyond[row], self.errors[row] = self._exactly(row, number)
        self._name_failures(beyond)
        for row, outcome in settled.items():
            self.codes[row], self.gross[row] = CODES[outcome], outcome in KINDS

    def _without_a_number(self, answer: Answer) -> str:
        if answer.state in ("value", "unreadable"):
            return "nonzero" if self.forbidden else "wrong-value"
        if self.forbidden and answer.state in REFUSALS:
            return "internal-error" if answer.is_slip and self.standard.rules > FIRST_RULES else "right"
        return "refusal" if answer.state == "error" else answer.state

    def _exactly(self, row: int, number: Any) -> tuple[bool, float]:
        """Whether the number is beyond the tolerance, and its error."""
        tolerance = self.standard.for_singles if self.answers.single[row] else self.standard.usual
        exact, is_exact = self.exact(self.symbol.at(self.cases, row)), isinstance(number, SignedRoot)
        if is_exact and number == exact:
            return False, 0.0
        context, precise = tolerance.context, tolerance.approximate(exact)
        error = context.abs(context.sub(tolerance.approximate(number) if is_exact else number, precise))
        beyond = is_exact or error > context.fma(
            context.abs(precise), tolerance.rtol, tolerance.atol * float(self.units[row])
        )
        return bool(beyond), min(float(error), LARGEST_ERROR)

    def precise_error(self, row: int) -> float:
        """The error from the exact value, and not from its rounding."""
        if row in self.answers.text_answers:
            return float(self.errors[row])
        return self._exactly(row, float(self.answers.values[row]))[1]

    def _name_failures(self, beyond: Mask) -> None:
        rows = np.flatnonzero(beyond | (np.signbit(self.answers.values) != np.signbit(self.nearest)))
        got, magnitudes, errors, beyond = (
            self.answers.values[rows],
            self.magnitudes[rows],
            self.errors[rows],
            beyond[rows],
        )
        off_mirror, far = abs(got + self.nearest[rows]), ~(errors <= GROSS.allowed(magnitudes, self.units[rows]))
        if self.standard.rules == FIRST_RULES:
            mirrored = beyond & (off_mirror <= self.allowed[rows])
        else:
            closeness = np.select(
                [beyond & far, beyond, self.answers.single[rows]],
                [MIRRORS_GROSS, MIRRORS_FAILING, MIRRORS_WITHIN_SINGLE_TOLERANCE],
                MIRRORS_WITHIN_TOLERANCE,
            )
            mirrored = (got != 0) & (off_mirror <= closeness * magnitudes)
        conditions = {
            "not-finite": beyond & np.isnan(errors),
            "nonzero": beyond & self.forbidden,
            "false-zero": beyond & (got == 0),
            "wrong-sign": mirrored,
            "wrong-value": beyond,
        }
        self.codes[rows] = np.select(list(conditions.values()), [CODES[kind] for kind in conditions], self.codes[rows])
        self.gross[rows] = mirrored | (beyond & far)

    def rename(self, rows: Mask, outcome: str) -> None:
        self.codes[rows] = CODES[outcome]
        self.right, self.failed = self.codes == CODES["right"], self.codes >= FIRST_FAILING_CODE

    def are(self, outcomes: Iterable[str]) -> Mask:
        return np.isin(self.codes, [CODES[outcome] for outcome in outcomes])

    def outcome(self, row: int) -> str:
        return OUTCOMES[int(self.codes[row])]

    def scores(self) -> Floats:
        """Error over tolerance."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.errors / self.allowed)
