"""A function's parameters, and the forms of call that they allow."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import msgspec

from cg_verify.errors import InputError
from cg_verify.symbols.signature_hints import SignatureHints, likeliest_first
from cg_verify.symbols.signatures import is_label
from cg_verify.targets import introspection
from cg_verify.targets.client import Timeouts
from cg_verify.targets.python import PythonTarget

SHORT_NAME = 2
"""Among parameters such as a, b and c, an optional one with no more letters is taken for a label too."""
HOLE = "{}"


class Parameter(msgspec.Struct, frozen=True):
    """One parameter of a Python function. `kind` is the name that `inspect` gives its kind."""

    name: str
    kind: str
    optional: bool = False
    is_option: bool = False
    """Whether its default, such as False, shows that it is no label."""

    @property
    def is_variadic(self) -> bool:
        return self.kind.startswith("VAR_")


class Signature(msgspec.Struct, frozen=True):
    """What introspection.py has found out about a function."""

    parameters: list[Parameter] | None = None
    """None if they cannot be read, as for much compiled code."""
    is_wrapped: bool = False
    """Whether a decorator stands between us and those parameters."""
    has_borrowed_names: bool = False
    """Whether that decorator takes any arguments, so that the parameters are those of the function behind it."""
    has_numpy: bool = False
    is_class: bool = False
    """Whether it is a class whose instances are called."""
    constructor: list[Parameter] | None = None
    """The parameters of the class, for such a class or for a method with no instance."""

    @property
    def named(self) -> list[Parameter]:
        return [each for each in self.parameters or () if not each.is_variadic]

    @property
    def required(self) -> list[Parameter]:
        return [each for each in self.named if not each.optional]

    def has(self, kind: str) -> bool:
        return any(each.kind == kind for each in self.parameters or ())

    @property
    def takes_any_number(self) -> bool:
        return self.parameters is None or self.has("VAR_POSITIONAL")


class Form(NamedTuple):
    """One way of passing labels, such as `{}, {}, {}` or `({}, {}), ({}, {})`."""

    arguments: str
    """The text of the arguments, with {} for each label."""
    names: tuple[str, ...] = ()
    """The names of the parameters that get the labels, if each gets one."""
    is_all: bool = False
    """Whether the function has room for no further label."""
    in_arrays: bool = False

    @property
    def labels(self) -> int:
        return self.arguments.count(HOLE)


def _fetch_signature(target: PythonTarget, timeouts: Timeouts) -> Signature:
    """Start the target, and have introspection.py read the signature in its process."""
    owner, _, name = target.callee.rpartition(".")
    with tempfile.TemporaryDirectory(prefix="cg-verify-") as folder:
        file = Path(folder, "signature.json")
        write = f"__import__('runpy').run_path({introspection.__file__!r})['write_signature']"
        setup = f"{write}({target.callee}, {owner or None}, {name!r}, {str(file)!r})"
        target.greet(timeouts, [replace(route, setup=f"{route.setup}\n{setup}") for route in target.routes])
        return msgspec.json.decode(file.read_bytes(), type=Signature) if file.exists() else Signature()


def hints_for(target: PythonTarget, signature: Signature) -> list[SignatureHints]:
    """List the kinds of symbol, the likeliest first as far as names tell."""
    return likeliest_first(target.routes[0].name, [each.name for each in signature.required])


def read_signature(target: PythonTarget, timeouts: Timeouts) -> Signature:
    """Start the target and read its signature.

    A method is from then on called on an instance that is made with no arguments.
    """
    signature = _fetch_signature(target, timeouts)
    has_no_self = any(is_label(first.name) and first.name != "s" for first in signature.named[:1])
    if signature.constructor is None or has_no_self:
        return signature
    owner, dot, name = (target.callee, "", "") if signature.is_class else target.callee.rpartition(".")
    if needed := [each.name for each in Signature(signature.constructor).required]:
        call = f"{owner}({', '.join(f'{each}=...' for each in needed)}){dot}{name}(...)"
        problem = f"{target.name} needs an instance, and {owner} cannot be made without {', '.join(needed)}."
        labels = hints_for(target, signature)[0].symbol.names
        raise InputError(f"{problem} {target.wrapper_advice(labels, call)}")
    target.call_instead(f"instance{dot}{name}", f"instance = {owner}()")
    target.add_note(f"It was called on an instance made as {owner}().")
    return _fetch_signature(target, timeouts)


def _argument_list(signature: Signature, chosen: Sequence[Parameter], holes: Iterable[str]) -> str:
    """Write the arguments: by position for as long as no parameter is skipped, and by keyword from there on."""
    words = []
    for place, (parameter, hole) in enumerate(zip(chosen, holes, strict=True)):
        by_position = parameter.kind != "KEYWORD_ONLY" and parameter == signature.named[place]
        words.append(hole if by_position else f"{parameter.name}={hole}")
    return ", ".join(words)


def _label_choices(hints: SignatureHints, signature: Signature) -> list[list[Parameter]]:
    """List the sets of parameters that may be the labels, the likeliest first.

    One that is named like a label is never left out.
    """
    named, most = signature.named, len(hints.symbol.names)
    labels = [each for each in named if each.optional and hints.is_label(each.name) and not each.is_option]
    certain = signature.required + labels[: max(0, most - len(signature.required))]
    others = [each for each in named if each not in certain and not each.is_option]
    counts = list(range(len(others) + 1))  # how many of the others are labels too
    if not all(hints.is_label(each.name) for each in certain):
        short = next((n for n, each in enumerate(others) if len(each.name) > SHORT_NAME), len(others))
        likeliest = min(short, most - len(certain))
        counts.sort(key=lambda count: count != likeliest)
    return [[each for each in named if each in certain or each in others[:count]] for count in counts]


def _flat(signature: Signature, chosen: Sequence[Parameter], hole: str = HOLE) -> Form:
    """Return the form that passes one label to each chosen parameter."""
    left_out = [each for each in signature.named if each not in chosen and len(each.name) <= SHORT_NAME]
    arguments, names = _argument_list(signature, chosen, [hole] * len(chosen)), tuple(each.name for each in chosen)
    return Form(arguments, names, is_all=not (signature.takes_any_number or left_out), in_arrays=hole != HOLE)


def positional(hints: SignatureHints, hole: str = HOLE) -> list[Form]:
    """List the forms that pass each usual number of labels by position."""
    return [Form(", ".join([hole] * count), in_arrays=hole != HOLE) for count in hints.counts]


def _tuple(count: int) -> str:
    return HOLE if count == 1 else f"({', '.join([HOLE] * count)})"


def _grouped(hints: SignatureHints, signature: Signature, chosen: Sequence[Parameter]) -> Iterator[Form]:
    """Yield the forms that pass tuples to several parameters, or one nested tuple to a single one."""
    for counts in hints.groupings:
        tuples = [_tuple(count) for count in counts]
        nested = [[f"({', '.join(tuples)})"]] if len(tuples) > 1 else []
        for holes in (tuples, *nested):
            if len(holes) == len(chosen):
                yield Form(_argument_list(signature, chosen, holes))
            elif signature.takes_any_number and len(holes) > len(chosen):
                yield Form(", ".join(holes))


def _in_arrays(hints: SignatureHints, signature: Signature, chosen: Sequence[Parameter]) -> list[Form]:
    """List the forms that pass each label in an array of its own, or all of them in one."""
    array = "numpy.array({})" if signature.has_numpy else "{}"
    hole = array.format(f"[{HOLE}]")
    forms = positional(hints, hole) if signature.takes_any_number else [_flat(signature, chosen, hole)]
    if len(chosen) == 1:
        row = _tuple(len(hints.symbol.names))
        shapes = [row, f"[{row}]"]
        if hints.rows:
            shapes.append(f"[{', '.join(map(_tuple, hints.rows))}]")
        forms += [Form(_argument_list(signature, chosen, [array.format(each)]), in_arrays=True) for each in shapes]
    return forms


def forms_of(hints: SignatureHints, signature: Signature, stated: int | None) -> list[list[Form]]:
    """List the forms to try in tiers, the most natural first. The user may have `stated` the number of labels."""
    likeliest, *others = _label_choices(hints, signature)
    if stated and len(signature.required) <= stated <= len(signature.named) and stated != len(likeliest):
        optional = [each for each in signature.named if each.optional][: stated - len(signature.required)]
        likeliest, others = [each for each in signature.named if not each.optional or each in optional], []
    tiers = [[_flat(signature, chosen)] for chosen in (likeliest, *others)]
    if signature.takes_any_number:
        tiers = [tiers[0] + [form for form in positional(hints) if form.labels > len(likeliest)]]
    elif signature.has("VAR_KEYWORD") and not likeliest:
        tiers = [[Form(", ".join(f"{name}={HOLE}" for name in names), tuple(names))] for names in hints.keywords]
    tiers += [list(_grouped(hints, signature, likeliest)), _in_arrays(hints, signature, likeliest)]
    if signature.is_wrapped and not signature.takes_any_number:
        tiers.append([form for form in positional(hints) if form.labels != len(likeliest)])
    return tiers
