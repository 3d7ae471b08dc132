"""A Fortran procedure: the shim that calls it, and reproducers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cg_verify.targets.native.loader import TEXT_BYTES
from cg_verify.targets.native.program import Program
from cg_verify.targets.native.routine import DOUBLE_BYTES, Parameter
from cg_verify.targets.target import repetitions

LINE_LENGTH = 110
NOTE_DECLARATION = [
    "type, bind(c) :: cg_verify_note",
    "real(c_double) :: status",
    f"character(kind=c_char) :: words({TEXT_BYTES})",
    "end type",
    "type(cg_verify_note) :: cg_verify_out",
]


def _wrapped(lines: Iterable[str], indent: str = "") -> list[str]:
    """Indent the statements, and break long ones after a comma or a semicolon."""
    found = []
    for line in lines:
        rest = line
        while len(rest) > LINE_LENGTH and (end := max(rest.rfind(mark, 0, LINE_LENGTH) for mark in (", ", "; "))) > 0:
            found.append(rest[:end] if rest[end] == ";" else f"{rest[: end + 1]} &")
            rest = rest[end + 2 :]
        found.append(rest)
    return [indent + line for line in found]


def _declarations(parameters: Iterable[Parameter], as_dummies: bool = False) -> list[str]:
    """Declare these variables, with one statement for each type. Dummy arguments also get their attributes."""
    groups: dict[str, list[str]] = {}
    for each in parameters:
        spelling = "integer" if each.type.kind == "other" else each.type.spelling  # one that is never passed
        if as_dummies and each.passing:
            spelling += ", value"
        if as_dummies and each.optional:
            spelling += ", optional"
        groups.setdefault(spelling, []).append(each.name)
    return [f"{spelling} :: {', '.join(names)}" for spelling, names in groups.items()]


@dataclass(kw_only=True)
class FortranProgram(Program):
    """Writes the Fortran that calls a procedure. `init_module` is the module of the --init routine, if any."""

    init_module: str = ""

    def _interface(self) -> list[str]:
        """Declare an external procedure to the compiler. One in a module needs no declaration."""
        routine = self.plan.routine
        is_function = routine.returns.kind != "void"
        if routine.module:
            return []
        if not routine.binding and not any(each.passing or each.optional for each in routine.parameters):
            return [f"{routine.returns.spelling}, external :: {routine.name}"] if is_function else []
        unit = f"{routine.returns.spelling} function" if is_function else "subroutine"
        binding = f" bind(c, name='{routine.binding}')" if routine.binding else ""
        head = f"{unit} {routine.name}({', '.join(each.name for each in routine.parameters)}){binding}"
        return ["interface", head, *_declarations(routine.parameters, as_dummies=True), "end", "end interface"]

    def _uses(self) -> list[str]:
        routine = self.plan.routine
        lines = [f"use {routine.module}, only: {routine.name}"] if routine.module else []
        if self.plan.presets_value:
            lines.append("use ieee_arithmetic, only: ieee_value, ieee_quiet_nan")
        return lines

    def _init_use(self) -> list[str]:
        return [f"use {self.init_module}, only: {self.init.name}"] if self.init and self.init_module else []

    def _call(self, values: Sequence[object]) -> list[str]:
        """Write the statements of one call. The labels are variables, because old code may write to them."""
        plan, routine = self.plan, self.plan.routine
        lines = ["; ".join(f"{each.name} = {value}" for each, value in zip(plan.labels, values, strict=True))]
        if plan.presets_value:
            lines.append(f"{plan.value.name} = ieee_value({plan.value.name}, ieee_quiet_nan)")
        if plan.status and plan.status != plan.returned:
            lines.append(f"{plan.status.name} = {'.false.' if plan.status.type.kind == 'logical' else 0}")
        passed = [each.name for each in routine.parameters if each in plan.variables]
        if len(passed) < len(routine.parameters):  # an optional argument is left out
            passed = [f"{name}={name}" for name in passed]
        call = f"{routine.name}({', '.join(passed)})"
        if plan.returned:
            return [*lines, f"{plan.returned.name} = {call}"]
        if routine.returns.kind == "void":
            return [*lines, f"call {call}"]
        return [*lines, f"if (transfer({call}, 0) == 0) continue"]  # calls a function and discards its result

    def _variables(self) -> list[str]:
        """Declare the variables of a call. An output is volatile, or the compiler would drop its preset value."""
        plan = self.plan
        outputs = [each.name for each in (plan.value, plan.status) if each and each != plan.returned]
        lines = _declarations(plan.variables)
        if outputs:
            lines.append(f"volatile :: {', '.join(outputs)}")
        return lines

    def shim_source(self) -> str:
        """Write the two entry points that loader.py calls."""
        plan = self.plan
        inputs = [f"cg_verify_{place}" for place in range(len(plan.labels))]
        binding = "use iso_c_binding, only: c_char, c_double, c_int, c_null_char"
        after = [f"cg_verify_call = {plan.value.name}"]
        if plan.status:
            code = f"merge(1, 0, {plan.status.name})" if plan.status.type.kind == "logical" else plan.status.name
            after.append(f"cg_verify_out%status = {code}")
        if self.spells_value:
            after.append(f"write (cg_verify_text, '(es50.40e4, a)') {plan.value.name}, c_null_char")
            after.append(f"cg_verify_out%words = transfer(cg_verify_text, c_null_char, {TEXT_BYTES})")
        start = [f"call {self.init.with_limits('cg_verify_j', 'cg_verify_two_j')}"] if self.init else []
        lines = [
            f"recursive function cg_verify_call({', '.join(inputs)}, cg_verify_out) bind(c)",
            *(binding, *self._uses(), "implicit none", *NOTE_DECLARATION, *self._interface(), *self._variables()),
            f"real(c_double), value :: {', '.join(inputs)}",
            "real(c_double) :: cg_verify_call",
            f"character({TEXT_BYTES}) :: cg_verify_text",
            *(*self._call(inputs), *after, "end function"),
            "subroutine cg_verify_start(cg_verify_c_j, cg_verify_c_two_j, cg_verify_out) bind(c)",
            *(binding, *self._init_use(), "implicit none", *NOTE_DECLARATION),
            "integer(c_int), value :: cg_verify_c_j, cg_verify_c_two_j",
            "integer :: cg_verify_j, cg_verify_two_j",
            "cg_verify_j = cg_verify_c_j; cg_verify_two_j = cg_verify_c_two_j",
            *(*start, "end subroutine"),
        ]
        return "\n".join(_wrapped(lines)) + "\n"

    def reproducer(self, calls: Sequence[Sequence[float]], max_j: int, max_two_j: int) -> str:
        plan = self.plan
        body = [*self._uses(), *self._init_use(), *self._interface(), *self._variables()]
        if self.init:
            body.append(f"call {self.init.with_limits(max_j, max_two_j)}")
        if times := repetitions(calls):
            body += [f"do n_calls = 1, {times}", *self._call(calls[0]), "end do"]
            calls = calls[-1:]
        body += [line for values in calls for line in self._call(values)]
        if plan.status:
            body.append(f"print *, '{plan.status.name} =', {plan.status.name}")
        form = "es44.35e4" if plan.value.type.size > DOUBLE_BYTES else "es24.16e3"
        body.append(f"print '({form})', {plan.value.name}")
        return "\n".join([f"! {self.recipe}", "program reproduce", *_wrapped(body, "  "), "end program"])
