"""A Fortran procedure: the shim that calls it, and reproducers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cg_verify.targets.native.loader import WORDS
from cg_verify.targets.native.program import Program
from cg_verify.targets.native.routine import DOUBLE_BYTES, Parameter

LINE_LENGTH = 110
NOTE = [
    "type, bind(c) :: cg_verify_note",
    "real(c_double) :: status",
    f"character(kind=c_char) :: words({WORDS})",
    "end type",
    "type(cg_verify_note) :: cg_verify_out",
]


def _continued(lines: Iterable[str], indent: str = "") -> list[str]:
    """Long statements are broken after a comma or a semicolon."""
    found = []
    for line in lines:
        rest = line
        while len(rest) > LINE_LENGTH and (end := max(rest.rfind(mark, 0, LINE_LENGTH) for mark in (", ", "; "))) > 0:
            found.append(rest[:end] if rest[end] == ";" else f"{rest[: end + 1]} &")
            rest = rest[end + 2 :]
        found.append(rest)
    return [indent + line for line in found]


def _declared(parameters: Iterable[Parameter], as_dummies: bool = False) -> list[str]:
    groups: dict[str, list[str]] = {}
    for each in parameters:
        spelling = "integer" if each.type.kind == "other" else each.type.spelling  # one that is never passed
        attributes = ", value" * bool(each.passing) + ", optional" * each.optional
        groups.setdefault(spelling + attributes * as_dummies, []).append(each.name)
    return [f"{spelling} :: {', '.join(names)}" for spelling, names in groups.items()]


@dataclass(kw_only=True)
class FortranProgram(Program):
    init_module: str = ""

    def _interface(self) -> list[str]:
        """What tells the compiler about an external procedure."""
        routine = self.plan.routine
        is_function = routine.returns.kind != "void"
        if routine.module:
            return []
        if not routine.binding and not any(each.passing or each.optional for each in routine.parameters):
            return [f"{routine.returns.spelling}, external :: {routine.name}"] * is_function
        unit = f"{routine.returns.spelling} function" if is_function else "subroutine"
        binding = f" bind(c, name='{routine.binding}')" * bool(routine.binding)
        head = f"{unit} {routine.name}({', '.join(each.name for each in routine.parameters)}){binding}"
        return ["interface", head, *_declared(routine.parameters, as_dummies=True), "end", "end interface"]

    def _uses(self) -> list[str]:
        routine = self.plan.routine
        lines = [f"use {routine.module}, only: {routine.name}"] * bool(routine.module)
        return lines + ["use ieee_arithmetic, only: ieee_value, ieee_quiet_nan"] * self.plan.presets_value

    def _init_use(self) -> list[str]:
        return [f"use {self.init_module}, only: {self.init.name}"] if self.init and self.init_module else []

    def _call(self, values: Sequence[object]) -> list[str]:
        """The labels are variables, because old code may write to them."""
        plan, routine = self.plan, self.plan.routine
        lines = ["; ".join(f"{each.name} = {value}" for each, value in zip(plan.labels, values, strict=True))]
        lines += [f"{plan.value.name} = ieee_value({plan.value.name}, ieee_quiet_nan)"] * plan.presets_value
        if plan.status and plan.status != plan.returned:
            lines.append(f"{plan.status.name} = {'.false.' if plan.status.type.kind == 'logical' else 0}")
        by_name = any(each not in plan.variables for each in routine.parameters)
        passed = [f"{each.name}=" * by_name + each.name for each in routine.parameters if each in plan.variables]
        call = f"{routine.name}({', '.join(passed)})"
        if plan.returned:
            return [*lines, f"{plan.returned.name} = {call}"]
        return [*lines, f"call {call}" if routine.returns.kind == "void" else f"if (transfer({call}, 0) == 0) continue"]

    def _variables(self) -> list[str]:
        """An output is volatile, or the compiler would drop its first value as unused."""
        plan = self.plan
        outputs = [each.name for each in (plan.value, plan.status) if each and each != plan.returned]
        return [*_declared(plan.variables), *[f"volatile :: {', '.join(outputs)}"] * bool(outputs)]

    def shim_source(self) -> str:
        plan = self.plan
        inputs = [f"cg_verify_{place}" for place in range(len(plan.labels))]
        binding = "use iso_c_binding, only: c_char, c_double, c_int, c_null_char"
        after = [f"cg_verify_call = {plan.value.name}"]
        if plan.status:
            code = f"merge(1, 0, {plan.status.name})" if plan.status.type.kind == "logical" else plan.status.name
            after.append(f"cg_verify_out%status = {code}")
        if self.spells_value:
            after.append(f"write (cg_verify_text, '(es50.40e4, a)') {plan.value.name}, c_null_char")
            after.append(f"cg_verify_out%words = transfer(cg_verify_text, c_null_char, {WORDS})")
        start = [f"call {self.init.with_limits('cg_verify_j', 'cg_verify_two_j')}"] if self.init else []
        lines = [
            f"recursive function cg_verify_call({', '.join(inputs)}, cg_verify_out) bind(c)",
            *(binding, *self._uses(), "implicit none", *NOTE, *self._interface(), *self._variables()),
            f"real(c_double), value :: {', '.join(inputs)}",
            "real(c_double) :: cg_verify_call",
            f"character({WORDS}) :: cg_verify_text",
            *(*self._call(inputs), *after, "end function"),
            "subroutine cg_verify_start(cg_verify_c_j, cg_verify_c_two_j, cg_verify_out) bind(c)",
            *(binding, *self._init_use(), "implicit none", *NOTE),
            "integer(c_int), value :: cg_verify_c_j, cg_verify_c_two_j",
            "integer :: cg_verify_j, cg_verify_two_j",
            "cg_verify_j = cg_verify_c_j; cg_verify_two_j = cg_verify_c_two_j",
            *(*start, "end subroutine"),
        ]
        return "\n".join(_continued(lines)) + "\n"

    def reproducer(self, calls: Sequence[Sequence[float]], max_j: int, max_two_j: int) -> str:
        plan = self.plan
        body = [*self._uses(), *self._init_use(), *self._interface(), *self._variables()]
        body += [f"call {self.init.with_limits(max_j, max_two_j)}"] if self.init else []
        body += [line for values in calls for line in self._call(values)]
        body += [f"print *, '{plan.status.name} =', {plan.status.name}"] if plan.status else []
        form = "es44.35e4" if plan.value.type.size > DOUBLE_BYTES else "es24.16e3"
        body.append(f"print '({form})', {plan.value.name}")
        return "\n".join([f"! {self.recipe}", "program reproduce", *_continued(body, "  "), "end program"])
