"""A function in C or C++, or in a built library: the shim that calls it, and reproducers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from cg_verify.targets.native.build import CPP, Language
from cg_verify.targets.native.loader import TEXT_BYTES
from cg_verify.targets.native.program import Program
from cg_verify.targets.target import repetitions

NAN = '__builtin_nan("")'


@dataclass(kw_only=True)
class CProgram(Program):
    """Writes the C or C++ that calls a function."""

    language: Language
    preamble: list[str] = field(default_factory=list)
    """The includes or declarations that make the function known in a reproducer."""

    def _declarations(self, volatile: bool) -> list[str]:
        """Declare the variables of a call. Volatile labels keep the compiler from computing the value itself."""
        groups: dict[str, list[str]] = {}
        for each in self.plan.variables:
            spelling = each.type.spelling
            if volatile and each in self.plan.labels and not each.passing:
                spelling = f"volatile {spelling}"
            groups.setdefault(spelling, []).append(each.name)
        return [f"{spelling} {', '.join(names)};" for spelling, names in groups.items()]

    def _call(self, callee: str, values: Sequence[object]) -> list[str]:
        """Write the two statements of a call: one sets the variables, and one calls."""
        plan = self.plan
        settings = [f"{each.name} = {value}" for each, value in zip(plan.labels, values, strict=True)]
        if plan.presets_value:
            settings.append(f"{plan.value.name} = {NAN}")
        if plan.status and plan.status != plan.returned:
            settings.append(f"{plan.status.name} = 0")
        passed = [each for each in plan.routine.parameters if each in plan.variables]
        arguments = [f"&{each.name}" if each.passing == "*" else each.name for each in passed]
        call = f"{callee}({', '.join(arguments)});"
        return [", ".join(settings) + ";", f"{plan.returned.name} = {call}" if plan.returned else call]

    def shim_source(self, declarations: Sequence[str], callee: str, init: str) -> str:
        """Write the two entry points that loader.py calls. In C++ they catch every exception."""
        plan = self.plan
        inputs = [f"cg_verify_{place}" for place in range(len(plan.labels))]
        body = [*self._declarations(volatile=False), *self._call(callee, inputs)]
        if plan.status:
            body.append(f"cg_verify_out->cg_verify_status = {plan.status.name};")
        write = f"__builtin_snprintf(cg_verify_out->cg_verify_words, {TEXT_BYTES}, "
        if self.spells_value:
            body.append(f'{write}"%.40Lg", {plan.value.name});')
        body.append(f"return {plan.value.name};")
        start = [f"{init};"]
        lines = [
            *declarations,
            f"struct cg_verify_note {{ double cg_verify_status; char cg_verify_words[{TEXT_BYTES}]; }};",
        ]
        export = '__attribute__((visibility("default")))'
        if self.language == CPP:
            lines += ["#include <cxxabi.h>", "#include <exception>", "#include <typeinfo>"]
            thrown = "abi::__cxa_demangle(abi::__cxa_current_exception_type()->name(), 0, 0, 0)"
            handlers = [
                f'}} catch ({caught}) {{ char *name = {thrown}; {write}"!%s: %s", name, {text}); __builtin_free(name);'
                for caught, text in (("const std::exception &e", "e.what()"), ("const char *e", "e"), ("...", '""'))
            ]
            body, start = ["try {", *body, *handlers, "}", f"return {NAN};"], ["try {", *start, *handlers, "}"]
            export = f'extern "C" {export}'
        note = "struct cg_verify_note *cg_verify_out"
        lines += [
            f"{export} double cg_verify_call({''.join(f'double {name}, ' for name in inputs)}{note}) {{",
            *body,
            "}",
        ]
        lines += [f"{export} void cg_verify_start(int cg_verify_j, int cg_verify_two_j, {note}) {{", *start, "}"]
        return "\n".join(lines) + "\n"

    def reproducer(self, calls: Sequence[Sequence[float]], max_j: int, max_two_j: int) -> str:
        plan, callee = self.plan, self.plan.routine.name
        body = [f"{self.init.with_limits(max_j, max_two_j)};"] if self.init else []
        body += self._declarations(volatile=True)
        if times := repetitions(calls):
            body += [f"for (long n_calls = 0; n_calls < {times}; n_calls++) {{", *self._call(callee, calls[0]), "}"]
            calls = calls[-1:]
        for place, values in enumerate(calls, 1):
            setting, call = self._call(callee, values)
            may_throw = self.language == CPP and place < len(calls)
            body += [setting, f"try {{ {call} }} catch (...) {{}}" if may_throw else call]
        if plan.status:
            body.append(f'printf("{plan.status.name} = %d\\n", (int){plan.status.name});')
        form = "%.21Lg" if plan.value.type.spelling == "long double" else "%.17g"
        body.append(f'printf("{form}\\n", {plan.value.name});')
        lines = [f"// {self.recipe}", *self.preamble, "#include <stdio.h>", "int main(void) {"]
        return "\n".join([*lines, *(f"    {line}" for line in [*body, "return 0;"]), "}"])


def literal_types(arguments: str) -> str | None:
    """The types of arguments that are all plain numbers, as a prototype lists them.

    >>> literal_types("{max_j}, 0.5"), literal_types(""), literal_types("N")
    ('int, double', 'void', None)
    """
    patterns = {"int": r"([-+*\s\d]|\{max_(two_)?j\})+", "double": r"\s*[-+]?(\d+\.\d*|\.\d+|\d+(?=e))(e[-+]?\d+)?\s*"}
    types = [
        next((name for name, pattern in patterns.items() if re.fullmatch(pattern, argument)), "")
        for argument in (arguments.split(",") if arguments.strip() else [])
    ]
    return (", ".join(types) or "void") if all(types) else None
