"""Writes exact values and answers as a report shows them."""

from gmpy2 import mpq

from cg_verify.reference.pi_root import PiRoot, Value
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.targets.answers import SINGLE, Answer, read
from cg_verify.targets.endings import is_stop
from cg_verify.text import portable

BITS_IN_A_DOUBLES_SQUARE = 2000
"""A value whose square is further from 1 than this many bits is at the end of a double's range, or beyond it."""
LARGEST_DENOMINATOR_SHOWN = 10**24
LONGEST_ANSWER = 600


def show_exact(value: Value) -> str:
    """Writes the nearest double, and the exact form if that is short.

    >>> from cg_verify.reference.signed_root import root_of
    >>> show_exact(root_of(-1, 35)), show_exact(root_of(1, 4))
    ('-0.1690308509457033 = -sqrt(1/35)', '0.5 = 1/2')
    """
    root = value.times_root_pi if isinstance(value, PiRoot) else value
    if value and abs(root._numerator.bit_length() - root._denominator.bit_length()) > BITS_IN_A_DOUBLES_SQUARE:
        return value.to_decimal()
    if mpq(root._numerator, root._denominator).denominator >= LARGEST_DENOMINATOR_SHOWN:
        return repr(float(value))
    return str(value) if str(value) in ("0", "1", "-1") else f"{float(value)!r} = {value}"


def show_answer(answer: Answer) -> str:
    """Writes what a program returned or did, as words that can follow "got"."""
    if is_stop(answer):
        text = answer.text
    elif answer.state != "value":
        text = {"error": "the exception ", "unreadable": ""}.get(answer.state, "nothing: it ") + answer.text
    elif isinstance(value := read(answer.text), SignedRoot):
        text = show_exact(value)
    else:
        text = answer.text.removeprefix(SINGLE)
    return portable(text, LONGEST_ANSWER)
