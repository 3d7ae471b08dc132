"""An identity that is too much work is refused after little of it, and a sensible one is not."""

import random

import pytest
import tomli_w

from cg_verify.check import proving
from cg_verify.check.own import arithmetic, extent
from cg_verify.check.own.reading import read
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.theory import Theory
from cg_verify.errors import InputError

FIVE = "m, n, k, i, j"
PRIMES = [p for p in range(2, 200) if all(p % q for q in range(2, p))]


def bound(variables, formula, max_weight=12):
    text = tomli_w.dumps({"a": {"variables": variables, "left": formula, "right": formula}})
    return read.__wrapped__(text, "mine.toml", max_weight).suite.statements["a/own"].bound


def squared(formula, times):
    return squared(f"({formula}*{formula})", times - 1) if times else formula


COSTLY = (
    lambda size: f"sum(1, {size}, sqrt(2*t + n))",
    lambda size: f"factorial({size}+m+n)/factorial({size}-k)",
    lambda size: "*".join(f"({size}+sqrt({p}))" for p in PRIMES[:25]),
    lambda size: f"binom({size}+m, {size // 2}+n)",
    lambda size: f"multinomial({size}+m, {size // 3}+n, {size // 3}+k)",
    lambda size: f"D({size}+m, {size}, {size // 2}+k)",
    lambda size: f"3**({5 * size}+m)/7**({3 * size}+k)",
    lambda size: f"racah_sum({size // 10}+m, {size // 10}, {size // 20}+k, {size // 20}, {size // 20})",
    lambda size: f"sum(1, {10 * size}, 1/(t+n))",
    lambda size: f"sum(1, {10 * size}, max({', '.join(['t*t'] * 500)}))",
    lambda size: f"sum({'9' * 900}, {'9' * 900}+{size}, {squared('t', 8)})",
    lambda size: squared(f"factorial({size})", 7),
)


@pytest.mark.slow_after(4)
@pytest.mark.parametrize("kind", range(len(COSTLY)))
def test_what_would_take_hours_is_refused_after_little_work(kind, monkeypatch):
    made = []
    monkeypatch.setattr(extent, "Guarded", lambda v: made.append(arithmetic.Guarded(v)) or made[-1])
    with pytest.raises(InputError, match=r"mine.toml: \[a\]: .*(too much work|goes beyond)"):
        bound(FIVE, COSTLY[kind](random.Random(kind).randrange(12_000, 19_000)))
    assert sum(v.work for v in made) <= extent.PROBING_WORK + arithmetic.MOST_WORK


def test_the_advised_range_is_accepted():
    formula = "binom(15000+m+i, 7000+n+j+k)"
    with pytest.raises(InputError, match="try --max-weight") as caught:
        bound(FIVE, formula)
    advised = int(str(caught.value).split()[-1])
    assert bound(FIVE, formula, advised) == advised


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("variables", "formula", "expected"),
    [
        ("n", "sum(1, n+50, sqrt(t))", 12),
        (FIVE, "sum(0, m, unitary(m,n,k,t,i-t)*unitary(m,n,j,t,i-t))", 9),
        (FIVE, "first_sum(m,n,k,i,j)*racah_sum(m,n,k,i,j)", 12),
        ("", "sum(1, 100000, t)", 12),
        ("n", "factorial(20000-n)", 12),
        ("n, k", "binom(10000+n, 5000+k)", 12),
        ("n", "sum(0, 2000, binom(2000, t))", 12),
        ("a, b, d, e, f, g, h, i, j, k", "binom(a+b+d+e+f, g+h+i+j+k)", 3),
    ],
)
def test_a_sensible_identity_keeps_its_range(variables, formula, expected):
    assert bound(variables, formula) == expected


@pytest.mark.parametrize("seed", range(5))
def test_sums_of_roots_are_exact_in_any_order(seed):
    draw, v = random.Random(seed), arithmetic.Guarded(Theory())
    terms = [v.root(draw.randint(0, 50)) * draw.randint(-3, 3) for _ in range(30)]
    total = sum(terms)
    assert total - sum(draw.sample(terms, len(terms))) == 0
    assert -total + total == 0
    assert total + v.root(draw.randint(1, 50)) != total


@pytest.mark.parametrize("term", ["1/(t-900)", "factorial(700-t)*0", "1/binom(800, t)", "sum(x, 0, t, 1/(x+t-950))"])
def test_a_pole_in_a_sum_is_named_in_the_users_terms(tmp_path, term):
    side = f"sum(0, n, {term})"
    (path := tmp_path / "mine.toml").write_text(tomli_w.dumps({"a": {"variables": "n", "left": side, "right": side}}))
    why = proving.Proofs(CheckSettings(claims=str(path)), ("a/own",)).run().not_found["a/own"]
    assert "<index>" in why
    assert not {"?", "#"} & set(why)
