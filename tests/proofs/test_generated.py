"""Random statements with certificates, true and nearly true. Whatever is accepted must hold at integer points."""

import random
import re
from collections import Counter
from itertools import product

import msgspec
import pytest

from cg_verify.errors import InputError
from cg_verify.proofs.kernel.certificate import Certificate
from cg_verify.proofs.kernel.forms import ProofError
from cg_verify.proofs.kernel.theorems import prove
from cg_verify.proofs.library import Library

CASES = 300
CITED = ("definition/c", "lemma/second-sum", "lemma/pascal")
GRID = list(product(range(-4, 6), repeat=2))
FORMS = ("m", "m", "k", "k", "m-k", "m+k", "-m", "2*k", "0")

BINOMIALS = [
    "binom(A, B) = binom(A-1, B) + binom(A-1, B-1) | A > 0",
    "B*binom(A, B) = A*binom(A-1, B-1) | A >= 0",
    "binom(A, B) = binom(A, A-B) | A > B",
    "(B+1)*binom(A, B+1) = (A-B)*binom(A, B) | B >= 0",
    "binom(A, B)*binom(B, E) = binom(A, E)*binom(A-E, B-E) | E >= 0",
    "multinomial(A, B, E) = multinomial(A, E, B) | A >= 0",
    "binom(A, B) = delta(B, 0) | A == 0",
    "binom(A, 2) = A*(A-1)/2 | A >= 0",
    "between(A, E, B) = delta(A, E) | A == B",
    "max(A, B) + min(A, B) + abs(A-B) = (2*A if A > B else 2*B) | not E == 0",
]
POLES = [
    "A/A = 1 | A != 0",
    "1/(1/A) = A | A > 0",
    "0/A + 1/B - 1/B = 0 | A > 0 and B < 0",
    "1/A - 1/(A+1) = 1/(A*(A+1)) | A > 0 or A < -1",
    "binom(A, B)/binom(A, B) = 1 | 0 <= B <= A",
    "binom(A, B) = factorial(A)/(factorial(B)*factorial(A-B)) | 0 <= B <= A",
    "binom(A, B)/(B+1) = binom(A+1, B+1)/(A+1) | A >= 0 and B >= 0",
    "factorial(A+1)/factorial(A-1) = A*(A+1) | A >= 1",
    "delta(A, 0)/A = 0 | A >= 1",
    "0*sum(A, B, 1/t) = 0 | A >= 1",
]
POWERS = [
    "sqrt(A*A) = A | A >= 1",
    "sqrt(A)*sqrt(B) = sqrt(A*B) | A > 0 and B > 0",
    "sqrt(sqrt(A))**4 = A | A > 0",
    "sqrt(factorial(A+1)) = sqrt(A+1)*sqrt(factorial(A)) | A >= 0",
    "sqrt(binom(A, B))/binom(A, B) = 1/sqrt(binom(A, A-B)) | 0 <= B <= A",
    "(-2)**A*2**B = sign(A)*2**(A+B) | A >= 0",
    "3**(A+1)/3**B = 3*3**(A-B) | A >= B",
    "sign(A)/sign(B) = (-1)**(A+B) | A >= B",
    "A**-2*A**3 = A**1 | A != 0",
]
TERMS = ("binom(A, @)", "sign(@)*binom(@+B, A)", "@*@", "2**@", "@*A", "delta(@, A)", "1/(@+A)", "factorial(@+A)")


def from_table(table):
    def family(draw):
        left, right, given = re.split(r" = | \| ", draw.choice(table))
        return {"left": left, "right": right, "given": given}

    return family


def term(draw):
    text = draw.choice(TERMS)
    return lambda at: "(" + text.replace("@", f"({at})") + ")"


def telescopes(draw):
    G = term(draw)
    return {
        "given": "0 <= E <= B and A >= 1",
        "left": f"sum(E, B, {G('t+1')} - {G('t')})",
        "right": f"{G('B+1')} - {G('E')}",
        "steps": [{"sum": "x", "at": "B", "telescope": f"{G('x')} - {G('E')}", "over": "E, B"}],
    }


def double_sums(draw):
    f, g = term(draw), term(draw)
    left, right = (f"sum(a, 0, E, sum(b, 0, E, {f(p)}*{g(q)}))" for p, q in ("ab", draw.choice(["ba", "ba", "bb"])))
    first = {"sum": "x", "exchange": f"{f('x')}*{g('y')}", "over": "0, E"}
    return {"given": "A >= 1", "left": left, "right": right, "steps": [first, {"sum": "y"}]}


def nested_sums(draw):
    f, g = term(draw), term(draw)
    return {
        "given": "A >= 1",
        "left": f"sum(a, 0, E, {f('a')}*sum(b, 0, a, {g('b')}))",
        "right": f"sum(b, 0, E, sum(a, 0, b, {f(draw.choice('bbba'))}*{g('a')}))",
        "steps": [{"sum": "x"}, {"sum": "y"}][: draw.choice([1, 2, 2, 2])],
    }


def inductions(draw):
    r = draw.choice([1, 2, -3])
    before = {"use": "self", "at": "m-1, k"}
    true = {
        "given": "m >= 0",
        "left": f"sum(0, m, binom(m, t)*({r})**t)",
        "right": f"({r + 1})**m",
        "steps": [before, before | {"times": str(r), "index": "x-1"}, {"sum": "x"}],
    }
    baseless = {
        "given": draw.choice(["m >= 0", "m <= 0", "k >= 0"]),
        "left": draw.choice([f"({r})**m", f"({r})**m*between(0, k, -1)"]),
        "right": "0",
        "steps": [draw.choice([before | {"times": str(r)}, {"use": "self", "at": "m, k"}])],
    }
    return draw.choice([true, true, baseless]) | {"induction": draw.choice(["m", "m", "m", "m+1", "abs(m)", "k"])}


def rewrites(draw):
    at = "m, 3, k, A, B"
    inside = f"in_range({at})"
    second, first = {"rewrite": "lemma/second-sum"}, {"rewrite": "definition/c"}
    reverse = {"sum": "x", "indices": {"3, m, k, B, A": "k-x"}}
    given, right, steps = draw.choice(
        [
            ("m >= 0", f"second_sum({at})", [second | {"backwards": True}]),
            (inside, f"first_sum({at})", [first | {"at": at}]),
            (inside, f"series({at})", [first, {"sum": "x"}]),
            (inside, "sign(k)*c(3, m, k, B, A)", [second, reverse]),
            ("m >= 0", f"(first_sum({at}) if {inside} else 0)", [{"when": inside, "then": [first]}]),
            (
                "A <= m and B <= 3 and A+B > k",
                "c(m, 3, k, A, B-1) + c(m, 3, k, A-1, B)",
                [{"use": "lemma/pascal", "at": at}],
            ),
        ]
    )
    return {"given": given, "left": f"c({at})", "right": right, "steps": steps}


FAMILIES = {"binomials": from_table(BINOMIALS), "poles": from_table(POLES), "powers": from_table(POWERS)}
FAMILIES |= {family.__name__: family for family in (telescopes, double_sums, nested_sums, inductions, rewrites)}


def form(draw):
    return f"({draw.choice(FORMS)}{draw.randint(-2, 2):+})"


def filled(text, values):
    return re.sub(rf"\b({'|'.join(values)})\b", lambda found: values[found[0]], text)


def corollary(earlier, draw):
    """An accepted statement at another point, times something."""
    point, factor = {"m": form(draw), "k": form(draw)}, draw.choice(["1", "k", "sign(m)", "binom(m, k)"])
    sides = {side: f"({filled(getattr(earlier, side), point)})*{factor}" for side in ("left", "right")}
    steps = [{"use": "earlier", "at": ", ".join(point.values()), "times": factor}]
    return sides | {"given": filled(earlier.given or "0 == 0", point), "steps": steps}


def certificate_of(data, draw, slip):
    for _ in range(draw.choice([0, 0, 1, 1, 2])):
        holder = draw.choice([data, data, *data.get("steps", ())])
        names = ("given", "left", "right", "induction", "when", "at", "times", "index", "telescope", "exchange", "over")
        if keys := [key for key in names if key in holder]:
            key = draw.choice(keys)
            holder[key] = slip(holder[key], draw)
    if draw.random() < 0.1:
        del data["given"]
    text = filled(msgspec.json.encode(data | {"variables": "m, k"}).decode(), {name: form(draw) for name in "ABE"})
    return msgspec.json.decode(text, type=Certificate)


@pytest.mark.parametrize("family", FAMILIES)
def test_whatever_is_accepted_is_true_and_defined(family, plain, slip, effort):
    draw, counts, library = random.Random(family), Counter(), Library()
    known = {key: library.theorem(key) for key in CITED}

    def accepted(data, known):
        certificate = certificate_of(data, draw, slip)
        try:
            theorem = prove("self", certificate.statement("self"), certificate, known)
        except (ProofError, InputError):
            counts["rejected"] += 1
            return None
        counts["accepted"] += 1
        assert plain.counterexample(certificate, GRID) is None, certificate
        return certificate, theorem

    for _ in range(CASES * effort):
        if (found := accepted(FAMILIES[family](draw), known)) and draw.random() < 0.3:
            accepted(corollary(found[0], draw), {"earlier": found[1]})
    print(family, dict(counts))
    assert min(counts["accepted"], counts["rejected"]) > counts.total() / 5
