"""Compares answers with exact values, in bulk, and names the outcome of each.

Floats are compared with correctly rounded values, which are within half a unit in the last place of the exact ones.
Where that could change the outcome, and for every answer that is no float, exact arithmetic decides.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import gmpy2
import numpy as np

from cg_verify.audit.judge.rules import Rules, SignSuspects
from cg_verify.audit.judge.tolerance import GROSS, Tolerances
from cg_verify.reference.pi_root import Value
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.report.model import KINDS
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.targets.answers import REFUSALS, Answer, Answers, as_float

NOT_JUDGED = ("unsupported", "not-run")
OUTCOMES = ("right", *NOT_JUDGED, *KINDS)
CODES = {outcome: code for code, outcome in enumerate(OUTCOMES)}
FIRST_FAILING_CODE = 1 + len(NOT_JUDGED)

ROUNDING_MARGIN = 2.0**-50
"""Rounding the exact value, the error and the tolerance moves their comparison by less than this share of them."""
LEAST_DOUBLE = 5e-324
LARGEST_ERROR = 1e308
OPPOSITE = 1.99
"""A complex answer is minus the right value only if its error is this many times that value."""


class Expected(NamedTuple):
    """What the answers to some cases should be."""

    rounded: Floats
    """The exact values, correctly rounded."""
    exact: Callable[[Case], Value]
    units: Floats | float = 1.0
    """The natural size of each value, by which the absolute tolerance is multiplied."""
    forbidden: bool = False
    """Whether the labels break a selection rule. The value is then zero, and a clean exception is right too."""


class Judgements:
    """The outcome and the error of each answer to some cases."""

    def __init__(
        self, symbol: Symbol, cases: Cases, answers: Answers, expected: Expected, tolerances: Tolerances, rules: Rules
    ) -> None:
        self.symbol, self.cases, self.answers, self.tolerances, self._rules = symbol, cases, answers, tolerances, rules
        self.rounded, self.exact, self.forbidden = expected.rounded, expected.exact, expected.forbidden
        self.two_js = symbol.two_js(cases)
        self.units: Floats = np.broadcast_to(expected.units, len(cases))
        self.magnitudes: Floats = abs(self.rounded)
        self.allowed: Floats = tolerances.usual.allowed(self.magnitudes, expected.units)
        if answers.single.any():
            for_singles = tolerances.for_singles.allowed(self.magnitudes, expected.units)
            self.allowed = np.where(answers.single, for_singles, self.allowed)
        self.codes: Integers = np.where(answers.ran, CODES["right"], CODES["not-run"])
        """The place of each outcome in OUTCOMES."""
        self.gross: Mask = np.zeros(len(cases), bool)
        with np.errstate(all="ignore"):
            self.errors: Floats = abs(answers.values - self.rounded)
            """NaN for an answer that has no finite number."""
            self.errors[np.isinf(self.errors)] = np.nan
            self._judge()
        self.right: Mask = self.codes == CODES["right"]
        self.failed: Mask = self.codes >= FIRST_FAILING_CODE

    def _judge(self) -> None:
        fails = ~(self.errors <= self.allowed) & self.answers.ran
        without_a_number, not_opposite = {}, np.zeros(len(fails), bool)
        for row in {*self._too_close_to_call().tolist(), *self.answers.text_answers}:
            answer = self.answers[row]
            real, imaginary = answer.parts
            number = self.tolerances.usual.read(real) if answer.state == "value" else None
            if answer.is_masked and not self.exact(self.symbol.at(self.cases, row)):
                continue
            if number is None:
                without_a_number[row] = self._outcome_without_a_number(answer)
            elif imaginary is not None:
                fails[row], self.errors[row] = self._compare_complex(row, number, as_float(imaginary))
                not_opposite[row] = self.errors[row] < OPPOSITE * self.magnitudes[row]
            elif isinstance(number, SignedRoot) or gmpy2.is_finite(number):
                fails[row], self.errors[row] = self._compare_exactly(row, number)
        self._name_failures(fails, not_opposite)
        for row, outcome in without_a_number.items():
            self.codes[row], self.gross[row] = CODES[outcome], outcome in KINDS

    def _too_close_to_call(self) -> Integers:
        """The rows that floats cannot decide: the error is about the tolerance, or the tolerance is zero."""
        scale = self.magnitudes + self.allowed
        is_borderline = (abs(self.errors - self.allowed) <= ROUNDING_MARGIN * scale + LEAST_DOUBLE) & (scale > 0)
        must_be_exact = (self.allowed == 0) & self.answers.ran & np.isfinite(self.errors)
        return np.flatnonzero(is_borderline | must_be_exact)

    def _outcome_without_a_number(self, answer: Answer) -> str:
        if answer.state in ("value", "unreadable"):
            return "nonzero" if self.forbidden else "wrong-value"
        if self.forbidden and answer.state in REFUSALS:
            return "internal-error" if answer.is_slip and self._rules.fails_programming_errors else "right"
        return "refusal" if answer.state == "error" else answer.state

    def _compare_complex(self, row: int, real: Any, imaginary: float) -> tuple[bool, float]:
        """Whether a complex number is beyond the tolerance, and its error, which is the modulus of the difference."""
        real = self.tolerances.usual.approximate(real) if isinstance(real, SignedRoot) else real
        if not (gmpy2.is_finite(real) and math.isfinite(imaginary)):
            return True, math.nan
        return self._compare_exactly(row, real, imaginary)

    def _compare_exactly(self, row: int, number: Any, imaginary: float = 0.0) -> tuple[bool, float]:
        """Whether the number is beyond the tolerance, and its error."""
        tolerance = self.tolerances.for_singles if self.answers.single[row] else self.tolerances.usual
        exact, claims_to_be_exact = self.exact(self.symbol.at(self.cases, row)), isinstance(number, SignedRoot)
        if claims_to_be_exact and number == exact:
            return False, 0.0
        context, precise = tolerance.context, tolerance.approximate(exact)
        error = context.abs(context.sub(tolerance.approximate(number) if claims_to_be_exact else number, precise))
        if imaginary:
            error = context.hypot(error, imaginary)
        allowed = context.fma(context.abs(precise), tolerance.rtol, tolerance.atol * float(self.units[row]))
        return bool(claims_to_be_exact or error > allowed), min(float(error), LARGEST_ERROR)

    def precise_error(self, row: int) -> float:
        """The distance of an answer from the exact value, and not from its rounding."""
        if row in self.answers.text_answers:
            return float(self.errors[row])
        return self._compare_exactly(row, float(self.answers.values[row]))[1]

    def _name_failures(self, fails: Mask, not_opposite: Mask) -> None:
        rows = np.flatnonzero(fails | (np.signbit(self.answers.values) != np.signbit(self.rounded)))
        got, errors, fails = self.answers.values[rows], self.errors[rows], fails[rows]
        fails_grossly = fails & ~(errors <= GROSS.allowed(self.magnitudes[rows], self.units[rows]))
        has_wrong_sign = ~not_opposite[rows] & self._rules.wrong_signs(
            SignSuspects(got, self.rounded[rows], self.allowed[rows], fails, fails_grossly, self.answers.single[rows])
        )
        kinds = {  # the first that applies is taken
            "not-finite": fails & np.isnan(errors),
            "nonzero": fails & self.forbidden,
            "false-zero": fails & (got == 0),
            "wrong-sign": has_wrong_sign,
            "wrong-value": fails,
        }
        self.codes[rows] = np.select(list(kinds.values()), [CODES[kind] for kind in kinds], self.codes[rows])
        self.gross[rows] = has_wrong_sign | fails_grossly

    def set_outcome(self, rows: Mask, outcome: str) -> None:
        """Overrules the comparison, for a check that knows more about these answers."""
        self.codes[rows] = CODES[outcome]
        self.right, self.failed = self.codes == CODES["right"], self.codes >= FIRST_FAILING_CODE

    def have_outcome(self, outcomes: Iterable[str]) -> Mask:
        return np.isin(self.codes, [CODES[outcome] for outcome in outcomes])

    def outcome(self, row: int) -> str:
        return OUTCOMES[int(self.codes[row])]

    def relative_to_tolerance(self) -> Floats:
        """Each error over the largest that passes. It is zero for an answer without a number."""
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.errors / self.allowed)
