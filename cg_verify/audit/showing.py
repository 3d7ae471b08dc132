"""Exact values and answers as a report shows them."""

from gmpy2 import mpq

from cg_verify.reference.pi_root import PiRoot, Value
from cg_verify.reference.signed_root import SignedRoot
from cg_verify.targets.answers import SINGLE, Answer, read


def show_exact(value: Value) -> str:
    """
    >>> from cg_verify.reference.signed_root import root_of
    >>> show_exact(root_of(-1, 35)), show_exact(root_of(1, 4))
    ('-0.1690308509457033 = -sqrt(1/35)', '0.5 = 1/2')
    """
    root = value.times_root_pi if isinstance(value, PiRoot) else value
    if abs(root._numerator.bit_length() - root._denominator.bit_length()) > 2000 and value:
        return value.to_decimal()
    text = str(value) if mpq(root._numerator, root._denominator).denominator < 10**24 else ""
    return text if text in ("0", "1", "-1") else f"{float(value)!r} = {text}".removesuffix(" = ")


def show_answer(answer: Answer) -> str:
    if answer.state != "value":
        return {"error": "the exception ", "unreadable": ""}.get(answer.state, "nothing: it ") + answer.text
    value = read(answer.text)
    if isinstance(value, SignedRoot):
        return show_exact(value)
    return answer.text.removeprefix(SINGLE)
