"""Asking a C or C++ compiler what the types in a declaration are, whatever typedefs and macros hide them."""

import ctypes
import re
from collections.abc import Sequence

from cg_verify.errors import InputError
from cg_verify.targets.native.build import CPP, Language
from cg_verify.targets.native.c_declarations import Argument, Declaration
from cg_verify.targets.native.routine import VOID, Parameter, Routine, Type
from cg_verify.targets.native.toolchain import Toolchain

_INTEGERS = {"short": ctypes.c_short, "int": ctypes.c_int, "long": ctypes.c_long, "long long": ctypes.c_longlong}
_REALS = {"float": ctypes.c_float, "double": ctypes.c_double, "long double": ctypes.c_longdouble}
NUMBERS = (
    *(Type("integer", name, ctypes.sizeof(kind)) for name, kind in _INTEGERS.items()),
    *(Type("unsigned", f"unsigned {name}", ctypes.sizeof(kind)) for name, kind in _INTEGERS.items()),
    Type("integer", "signed char", 1),
    Type("unsigned", "unsigned char", 1),
    *(Type("real", name, ctypes.sizeof(kind)) for name, kind in _REALS.items()),
)
MARK = "cg-verify-types:"
"""The answers stand after this in the object file, three digits each, so that nothing has to be run."""
DIGITS = 3
OPEN_CLASSES = ("-Dfinal=", "-fno-access-control")
"""These flags open every class, because a member's types are looked up from a class that is derived from its own."""


def _known_types(language: Language) -> dict[str, Parameter]:
    """Return every type that is understood, by its spelling."""
    found = {"void": Parameter("", VOID)}
    for number in (*NUMBERS, Type("logical", "bool" if language == CPP else "_Bool", 1)):
        found[number.spelling] = Parameter("", number)
        for passing in ("*", "&") if language == CPP else ("*",):
            found[f"const {number.spelling}{passing}"] = Parameter("", number, passing)
            found[f"{number.spelling}{passing}"] = Parameter("", number, passing, "either")
    return found


def _classifier(language: Language) -> list[str]:
    """Defines CG_VERIFY_CODE(type): the type's place among those that are understood, or 0."""
    codes = list(enumerate(_known_types(language), 1))
    if language != CPP:
        tests = " + ".join(f"{code} * __builtin_types_compatible_p(T, {spelling})" for code, spelling in codes)
        return [f"#define CG_VERIFY_CODE(T) ({tests})"]
    return [
        "template <class T> struct cg_verify_code { enum { code = 0 }; };",
        "template <class T> struct cg_verify_code<const T> : cg_verify_code<T> {};",
        "template <class T> struct cg_verify_code<T *__restrict> : cg_verify_code<T *> {};",
        *(f"template <> struct cg_verify_code<{name}> {{ enum {{ code = {code} }}; }};" for code, name in codes),
        "template <class T> T cg_verify_some();",
        "#define CG_VERIFY_CODE(T) cg_verify_code<T>::code",
    ]


def _is_plain(argument: Argument) -> bool:
    """Tell whether `typedef TYPE name;` works for this type. For arrays, functions and `...` it does not."""
    return not re.search(r"[\[(]|\.\.\.|\bauto\b", argument.type)


def _aliases(
    declaration: Declaration, returns: str | None, call: str, tag: str, language: Language, instance: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Write typedefs for a declaration's return type and argument types. Returns the lines and the new names."""
    types = [argument.type if _is_plain(argument) else "char" for argument in declaration.arguments]
    names = [f"{tag}_{place}" for place in range(len(types) + 1)]
    lines = [f"typedef {text} {name};" for text, name in zip(types, names[1:], strict=True)]
    if not all(map(_is_plain, declaration.arguments)):
        returns = "void"
    if language != CPP:
        values = ", ".join(f"*({name} *)0" for name in names[1:])
        return [*lines, f"typedef {returns or f'__typeof__({call}({values}))'} {names[0]};"], names
    values = ", ".join(f"cg_verify_some<{name}>()" for name in names[1:])
    chosen = [
        f"typedef {value} {each.name};"
        if each.type == "typename"
        else f"static const {each.type} {each.name} = {value};"
        for each, value in zip(declaration.template, instance, strict=False)
    ]
    base = f" : {'::'.join(declaration.classes)}" if declaration.classes else ""
    body = [*chosen, *lines, f"typedef {returns or f'decltype(::{call}({values}))'} {names[0]};"]
    opening = "".join(f"namespace {name} {{ " for name in declaration.namespaces)
    lines = [f"{opening}struct {tag}{base} {{", *body, "};" + " }" * len(declaration.namespaces)]
    return lines, ["::".join([*declaration.namespaces, tag, name]) for name in names]


def _routine(call: str, arguments: Sequence[Argument], codes: Sequence[int], language: Language) -> Routine:
    """Build a Routine from the compiler's codes for its return type and its arguments."""
    known = list(_known_types(language).items())
    spellings, parameters = [], []
    for place, (argument, code) in enumerate(zip([Argument("a type of its own"), *arguments], codes, strict=True)):
        spelling, parameter = known[code - 1] if code else (argument.type, Parameter("", Type("other", argument.type)))
        spellings.append(spelling)
        parameters.append(parameter._replace(name=argument.name or f"arg{place}", optional=argument.has_default))
    returned, *rest = parameters
    returns = Type("other", spellings[0]) if returned.passing == "*" else returned.type
    return Routine(call, returns, tuple(rest), f"{spellings[0]}({','.join(spellings[1:])})")


def resolved(
    tools: Toolchain,
    language: Language,
    context: Sequence[str],
    call: str,
    wanted: Sequence[tuple[Declaration, str | None]],
    instance: Sequence[str] = (),
) -> list[Routine]:
    """Work out the types of each declaration. Its return type is given, or else is that of a call.

    `context` has the compiler's arguments that bring in the user's code, and `instance` a template's arguments.
    """
    lines, names = _classifier(language), list[str]()
    for number, (declaration, returns) in enumerate(wanted):
        more_lines, more_names = _aliases(declaration, returns, call, f"cg_verify_{number}", language, instance)
        lines, names = lines + more_lines, names + more_names
    letters = [f"'{letter}'" for letter in MARK]
    letters += [f"'0' + CG_VERIFY_CODE({name}) / {10**power} % 10" for name in names for power in range(DIGITS)[::-1]]
    lines.append(f"char cg_verify_types[] = {{{', '.join(letters)}}};")
    probe = tools.write(f"types{language.suffixes[0]}", "\n".join(lines) + "\n")
    class_flags = OPEN_CLASSES if any(each.classes for each, _ in wanted) else ()
    words = [*class_flags, *context, "-O0", "-fno-lto", "-c", str(probe)]
    tools.run(language, [*words, "-o", "types.o"], f"work out the types of {call}")
    built = tools.folder / "types.o"
    found = re.search(rf"{MARK}(\d{{{DIGITS * len(names)}}})".encode(), built.read_bytes() if built.exists() else b"")
    if not found:
        raise InputError(f"the {language.name} compiler wrote no object file; check {language.variable} and --flags")
    codes = iter(int(digits) for digits in re.findall(b"." * DIGITS, found[1]))
    return [
        _routine(call, each.arguments, [next(codes) for _ in range(len(each.arguments) + 1)], language)
        for each, _ in wanted
    ]
