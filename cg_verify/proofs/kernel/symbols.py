"""What a declaration holds in place of numbers and vectors.

It cannot see how a symbol is spelled. Each question either splits the region, and so gets the answer that numbers
would give, or raises.
"""

import numbers
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NoReturn

from cg_verify.proofs.kernel.forms import Form, ProofError, constant
from cg_verify.proofs.kernel.regions import decide
from cg_verify.proofs.kernel.terms import Terms, between


def _inside(value: Any) -> Form | Terms:
    if isinstance(value, Symbol):
        return value._value
    if isinstance(value, numbers.Integral):
        return constant(int(value))
    if isinstance(value, numbers.Rational):
        return Terms.of(Fraction(int(value.numerator), int(value.denominator)))
    raise ProofError(f"a {type(value).__name__} cannot be reasoned about")


def as_terms(value: Any) -> Terms:
    return Terms.of(_inside(value))


def as_form(value: Any) -> Form:
    if not isinstance(form := _inside(value), Form):
        raise ProofError("an index, or a side of a comparison, is not linear in the variables")
    return form


class _Opaque:
    __slots__ = ()

    def _refuse(self, *_: object) -> NoReturn:
        raise ProofError("a symbol cannot be used as a key, as text, or in a whole-number division")

    __hash__ = __str__ = __repr__ = __format__ = __index__ = __mod__ = __floordiv__ = _refuse


class Symbol(_Opaque):
    """A number that depends on the variables."""

    __slots__ = ("_value",)

    def __init__(self, value: Form | Terms) -> None:
        self._value = value

    def __add__(self, other: Any) -> "Symbol":
        a, b = self._value, _inside(other)
        return Symbol(a + b if isinstance(a, Form) and isinstance(b, Form) else Terms.of(a) + Terms.of(b))

    def __mul__(self, other: Any) -> "Symbol":
        a, b = self._value, _inside(other)
        if isinstance(a, Form) and isinstance(b, Form) and not (a.linear and b.linear):
            return Symbol(a * b.constant if a.linear else b * a.constant)
        return Symbol(Terms.of(a) * Terms.of(b))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Symbol":
        return self * -1

    def __sub__(self, other: Any) -> "Symbol":
        return self + Symbol(_inside(other)) * -1

    def __rsub__(self, other: Any) -> "Symbol":
        return self * -1 + other  # type: ignore[no-any-return]

    def __abs__(self) -> "Symbol":
        return self if self >= 0 else -self

    def __ge__(self, other: Any) -> bool:
        return decide(as_form(self) - as_form(other))

    def __le__(self, other: Any) -> bool:
        return decide(as_form(other) - as_form(self))

    def __gt__(self, other: Any) -> bool:
        return not self <= other

    def __lt__(self, other: Any) -> bool:
        return not self >= other

    def __eq__(self, other: object) -> bool:
        return self >= other and self <= other

    def __bool__(self) -> bool:
        return self != 0

    __hash__ = _Opaque._refuse


class Combination(_Opaque):
    """The oracle's `Vector`, for keys that are symbols. Keys that are spelled differently may still be equal."""

    __slots__ = ("_terms",)

    def __init__(self, terms: Iterable[tuple[Iterable[Any], Any]]) -> None:
        self._terms: dict[tuple[Form, ...], Terms] = {}
        for key, value in terms:
            forms = tuple(map(as_form, key))
            self._terms[forms] = self._terms.get(forms, Terms()) + as_terms(value)

    @classmethod
    def of(cls, terms: Iterable[tuple[Iterable[Any], Any]]) -> "Combination":
        return cls(terms)

    def items(self) -> Iterator[tuple[tuple[Symbol, ...], Symbol]]:
        """Terms that add up to the vector. A key may come twice, so only what is linear in them means anything."""
        return ((tuple(map(Symbol, key)), Symbol(value)) for key, value in self._terms.items())

    def __getitem__(self, wanted: Iterable[Any]) -> Symbol:
        forms, total = tuple(map(as_form, wanted)), Terms()
        for key, value in self._terms.items():
            for a, b in zip(key, forms, strict=True):
                value *= between(a, b, a)
            total += value
        return Symbol(total)

    def __add__(self, other: "Combination") -> "Combination":
        return Combination([*self.items(), *other.items()])

    def __sub__(self, other: "Combination") -> "Combination":
        return self + other * -1

    def __mul__(self, scalar: Any) -> "Combination":
        return Combination((key, value * scalar) for key, value in self.items())

    __eq__ = __bool__ = __len__ = __iter__ = __contains__ = __hash__ = _Opaque._refuse


def equations(left: Any, right: Any) -> Iterator[tuple[Terms, Terms]]:
    """The scalar equations in an equation of numbers, of vectors, or of tuples or lists of these."""
    if isinstance(left, tuple | list) and isinstance(right, type(left)):
        for pair in zip(left, right, strict=True):
            yield from equations(*pair)
    elif isinstance(left, dict | Combination):
        left, right = Combination(left.items()), Combination(right.items())
        for key, _ in (left + right).items():
            yield as_terms(left[key]), as_terms(right[key])
    else:
        yield as_terms(left), as_terms(right)
