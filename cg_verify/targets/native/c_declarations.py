"""Finding a function's declarations in preprocessed C or C++. What their types mean is left to the compiler."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.text import printable

Tokens = Sequence[str]

_TOKEN = re.compile(
    r"""R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\d[\w.']*|[\w$]+|::|->|&&|\.\.\.|\S""", re.DOTALL
)
_LINE_MARKER = re.compile(r'# \d+ "(.*)"((?: \d)*)')
ENTERING_SYSTEM_HEADER = {"1", "3"}
"""The flags of the preprocessor's line marker at the start of a system header."""
CLOSING = {"(": ")", "[": "]", "{": "}", "<": ">"}
CLASS_KEYS = {"struct", "class", "union"}
QUALIFIERS = {"const", "volatile", "restrict", "__restrict", "__restrict__"}
TYPE_WORDS = {"void", "char", "short", "int", "long", "float", "double", "signed", "unsigned", "bool", "_Bool", "auto"}
DECORATIONS = {"__attribute__", "__declspec", "alignas", "_Alignas"}
NOT_IN_FUNCTION_HEADS = {"typedef", "using", "=", "static_assert", "_Static_assert", "operator", "friend"}


class Argument(NamedTuple):
    """One argument of a declaration, with its type as the source spells it."""

    type: str
    name: str = ""
    has_default: bool = False


class Declaration(NamedTuple):
    """A function's declaration, before its types are resolved."""

    namespaces: tuple[str, ...]
    classes: tuple[str, ...]
    name: str
    arguments: tuple[Argument, ...]
    template: tuple[Argument, ...] = ()
    needs_object: bool = False
    is_void: bool = False

    @property
    def full_name(self) -> str:
        return "::".join([*self.namespaces, *self.classes, self.name])


def tokens_of(text: str) -> list[str]:
    return [found[0] for found in _TOKEN.finditer(text)]


def _own_text(preprocessed: str) -> str:
    """Drop the directives, and what the system's headers declare."""
    system, file, lines = set(), "", []
    for line in preprocessed.splitlines():
        if marker := _LINE_MARKER.match(line):
            file = marker[1]
            if ENTERING_SYSTEM_HEADER.issubset(marker[2].split()):
                system.add(file)
        elif file not in system and not line.lstrip().startswith("#"):
            lines.append(line)
    return "\n".join(lines)


def _after_bracket(tokens: Tokens, start: int) -> int:
    """Return the place after the bracket that closes the one at `start`."""
    depth, opening = 0, tokens[start]
    for place in range(start, len(tokens)):
        if tokens[place] == opening:
            depth += 1
        elif tokens[place] == CLOSING[opening]:
            depth -= 1
        if not depth:
            return place + 1
    return len(tokens)


def _undecorated(tokens: Tokens) -> list[str]:
    """Drop attributes, alignment specifiers and `register`."""
    kept, place = [], 0
    while place < len(tokens):
        pair = list(tokens[place : place + 2])
        if pair == ["[", "["]:
            place = _after_bracket(tokens, place)
        elif pair[0] in DECORATIONS and pair[1:] == ["("]:
            place = _after_bracket(tokens, place + 1)
        else:
            if tokens[place] != "register":
                kept.append(tokens[place])
            place += 1
    return kept


def between_commas(tokens: Tokens) -> list[list[str]]:
    """Split tokens at the commas that are outside all brackets."""
    parts: list[list[str]] = [[]]
    place = 0
    while place < len(tokens):
        end = _after_bracket(tokens, place) if tokens[place] in CLOSING else place + 1
        if tokens[place] == ",":
            parts.append([])
        else:
            parts[-1] += tokens[place:end]
        place = end
    return parts if tokens else []


def _argument(tokens: list[str]) -> Argument:
    """Split one argument into its type and its name, if it has one.

    >>> _argument(tokens_of("const real &m = 0")), _argument(tokens_of("const real")).name
    (Argument(type='const real &', name='m', has_default=True), '')
    """
    has_default = "=" in tokens
    tokens = tokens[: tokens.index("=")] if has_default else tokens
    end = tokens.index("[") if "[" in tokens else len(tokens)
    before, last = tokens[: max(end - 1, 0)], "".join(tokens[end - 1 : end])
    has_type = bool(set(before) - QUALIFIERS) and before[-1] not in ("::", "struct", "union", "enum")
    if has_type and last.isidentifier() and last not in TYPE_WORDS | QUALIFIERS:
        return Argument(" ".join([*before, *tokens[end:]]), last, has_default)
    return Argument(" ".join(tokens), "", has_default)


def _arguments(tokens: Tokens) -> tuple[Argument, ...]:
    return () if list(tokens) == ["void"] else tuple(map(_argument, between_commas(tokens)))


def read_prototype(text: str) -> tuple[str, tuple[Argument, ...]]:
    """Parse the value of --prototype into the return type and the arguments.

    >>> read_prototype("extern long double cg(int j);")
    ('long double', (Argument(type='int', name='j', has_default=False),))
    """
    found = re.fullmatch(r"\s*(?:extern\s)?([\w\s:*&<>]+)\(([\w\s:*&,<>\[\]]*)\)[\s;]*", text, re.ASCII)
    arguments = _arguments(tokens_of(found[2])) if found else ()
    if not found or not found[1].strip() or not all(argument.type for argument in arguments):
        raise InputError(f"--prototype {printable(text)!r} is not of the form 'double(int,int,int,int,int,int)'")
    return _argument(tokens_of(found[1])).type, arguments


class _Scope(NamedTuple):
    """The namespaces and classes around a declaration."""

    namespaces: tuple[str, ...] = ()
    classes: tuple[str, ...] = ()


def _opened_scope(head: list[str], scope: _Scope) -> _Scope | None:
    """Return the scope that a brace opens after these tokens, or None if no function can be declared in it."""
    if "namespace" in head:
        names = [] if head[0] == "inline" else [name for name in head[1:] if name not in ("::", "inline")]
        return scope._replace(namespaces=(*scope.namespaces, *names))
    if len(head) == 2 and head[0] == "extern":
        return scope
    if len(head) > 1 and head[0] in CLASS_KEYS and not {"(", "="} & set(head):
        return scope._replace(classes=(*scope.classes, head[1]))
    return None


def _declaration(head: list[str], scope: _Scope, classes: set[str]) -> Declaration | None:
    """Read the tokens before a semicolon or a brace as a function's declaration, if they are one."""
    template: tuple[Argument, ...] = ()
    if head[:2] == ["template", "<"]:
        end = _after_bracket(head, 1)
        template, head = _arguments(["typename" if word == "class" else word for word in head[2 : end - 1]]), head[end:]
    start = head.index("(") if "(" in head else 0
    if not start or not head[start - 1].isidentifier() or NOT_IN_FUNCTION_HEADS & set(head[:start]):
        return None
    first = start - 1
    while first > 1 and head[first - 1] == "::":
        first -= 2
    *outer, name = head[first:start:2]
    arguments = _arguments(head[start + 1 : _after_bracket(head, start) - 1])
    return Declaration(
        (*scope.namespaces, *(each for each in outer if each not in classes)),
        (*scope.classes, *(each for each in outer if each in classes)),
        name,
        arguments,
        template,
        needs_object=bool(scope.classes) and "static" not in head[:start],
        is_void=head[:first][-1:] == ["void"],
    )


def declarations(preprocessed: str) -> Iterator[Declaration]:
    """Yield every function that the user's own code declares or defines."""
    tokens, place = _undecorated(tokens_of(_own_text(preprocessed))), 0
    scopes, classes = [_Scope()], set[str]()
    head: list[str] = []
    while place < len(tokens):
        token, end = tokens[place], place + 1
        if token == "(":
            end = _after_bracket(tokens, place)
        if token not in (";", "{", "}"):
            is_access = token == ":" and head[-1:] in (["public"], ["protected"], ["private"])
            head = [] if is_access else [*head, *tokens[place:end]]
        elif token == "}":
            scopes, head = scopes[:-1] or scopes, []
        elif token == "{" and (inner := _opened_scope(head, scopes[-1])) is not None:
            scopes, classes, head = [*scopes, inner], classes | set(inner.classes), []
        else:
            yield from filter(None, [_declaration(head, scopes[-1], classes)])
            head = []
            if token == "{":  # skip the body
                end = _after_bracket(tokens, place)
        place = end
