"""The editions of the rules for judging. A baseline is judged under the edition that it was written with.

Everything in which two editions differ is an attribute or a method here. A stricter rule needs a new edition.
"""

from typing import NamedTuple

import numpy as np

from cg_verify.audit.judge.tolerance import Tolerances
from cg_verify.claims.first_edition import FIRST_EDITION
from cg_verify.claims.registry import PAPER
from cg_verify.report.model import FIRST_RULES, RULES, SECOND_RULES
from cg_verify.symbols.arrays import Floats, Mask
from cg_verify.targets.answers import Answers
from cg_verify.targets.client import Policy

# How closely a value must agree with minus the exact one to be called a wrong sign, as a relative error. Among
# millions of values, noise agrees with a few by chance. So the more the name would add to the verdict, the more digits
# must agree.
SIGN_OF_PASSING_DOUBLE = 1e-9
SIGN_OF_PASSING_SINGLE = 1e-6
SIGN_OF_FAILING_VALUE = 1e-4
SIGN_OF_GROSS_FAILURE = 2e-3
SAME_DIGITS = 1e-2
"""A value has a say in its block's free sign only if its magnitude is right to this share. Noise has either sign."""


class SignSuspects(NamedTuple):
    """Answers that fail, or whose sign is not that of the exact value."""

    got: Floats
    exact: Floats
    allowed_error: Floats
    fails: Mask
    fails_grossly: Mask
    is_single: Mask


class Rules:
    """The current edition."""

    edition = RULES
    claims = PAPER
    """The claims that are judged on a library's values."""
    fails_programming_errors = True
    """Whether a NameError and its like are failures where a clean exception would be right."""
    judges_refused_types = True
    """Whether refusing a type of label is a remark if it always happens, and a failure if it happens at some labels."""
    tries_other_ways_of_calling = True
    bug_traits: tuple[str, ...] = ("scope", "kind", "cause", "gross")
    """The fields of a symptom that two failures must share to be one bug."""
    splits_bugs = True
    """Whether failures with the same traits are several bugs if they lie far apart."""
    heeds_names = True
    """Whether the names of a function and its parameters fix what they state without doubt."""
    judges_shapes = True
    """Whether the shape, labels, bounds and mask of a result are part of the answer."""
    repeats_crashes = True
    """Whether a crash or hang is a failure only if it can be repeated."""
    takes_stops_for_refusals = True
    """Whether a program that prints a message and exits has refused its input, rather than crashed."""
    refuses_malformed_replies = True
    """Whether a reply that breaks the line protocol ends the run. If not, it is a wrong answer."""

    @property
    def policy(self) -> Policy:
        """The rules that apply while the program is being called."""
        return Policy(self.repeats_crashes, self.takes_stops_for_refusals, self.refuses_malformed_replies)

    def tolerances_after(self, tolerances: Tolerances, small_answers: Answers) -> Tolerances:
        """The tolerances of a route, once its answers to the small cases are known."""
        return tolerances

    def wrong_signs(self, suspects: SignSuspects) -> Mask:
        """Which answers are minus the right value. If their digits are right, they fail at any magnitude."""
        closeness = np.select(
            [suspects.fails_grossly, suspects.fails, suspects.is_single],
            [SIGN_OF_GROSS_FAILURE, SIGN_OF_FAILING_VALUE, SIGN_OF_PASSING_SINGLE],
            SIGN_OF_PASSING_DOUBLE,
        )
        is_opposite = abs(suspects.got + suspects.exact) <= closeness * abs(suspects.exact)
        return np.asarray((suspects.got != 0) & is_opposite)

    def vote_on_block_sign(self, got: Floats, exact: Floats) -> Mask:
        """Which answers help to decide the sign of their block, where each block may have its own."""
        return np.asarray(abs(abs(got) - abs(exact)) <= SAME_DIGITS * abs(exact))


class SecondRules(Rules):
    """The second edition, which judges only the values of a result, and takes every end of a process for a crash."""

    edition = SECOND_RULES
    heeds_names = judges_shapes = repeats_crashes = takes_stops_for_refusals = False


class FirstRules(SecondRules):
    """The first edition, which is more lenient still."""

    edition = FIRST_RULES
    claims = FIRST_EDITION
    fails_programming_errors = judges_refused_types = tries_other_ways_of_calling = splits_bugs = False
    refuses_malformed_replies = False
    bug_traits = ("scope", "kind")

    def tolerances_after(self, tolerances: Tolerances, small_answers: Answers) -> Tolerances:
        """One float32 among them puts the whole route in single precision."""
        return tolerances._replace(usual=tolerances.for_singles) if small_answers.single.any() else tolerances

    def wrong_signs(self, suspects: SignSuspects) -> Mask:
        """Only an answer that fails anyway is called a wrong sign."""
        return np.asarray(suspects.fails & (abs(suspects.got + suspects.exact) <= suspects.allowed_error))

    def vote_on_block_sign(self, got: Floats, exact: Floats) -> Mask:
        return np.isfinite(got)


RULES_BY_EDITION = {rules.edition: rules for rules in (FirstRules(), SecondRules(), Rules())}
