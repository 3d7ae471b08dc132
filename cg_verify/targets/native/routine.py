"""A routine's declaration in any language, and what each of its arguments is for."""

import keyword
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from cg_verify.errors import InputError
from cg_verify.text import printable

MOST_LABELS = 9
SINGLE_BYTES, DOUBLE_BYTES = 4, 8
WRAPPER_ADVICE = "Write a small routine that calls it and audit that, or use the line protocol (see docs/native.md)"

_STATUS_NAME = re.compile(r"err|^ier|stat|info|flag|fail|^ok$|success|valid|^rc$", re.IGNORECASE)
_LABEL_NAME = re.compile(r"(two|tw|[tdi])?_?[jlm]_?[0-9a-c]{0,2}", re.IGNORECASE)


class Type(NamedTuple):
    """The type of an argument or a result. `size` is in bytes."""

    kind: Literal["integer", "unsigned", "real", "logical", "void", "other"]
    spelling: str
    """The type's name in the file's language, with no pointer or reference."""
    size: int = 0

    @property
    def is_whole(self) -> bool:
        return self.kind in ("integer", "unsigned")

    @property
    def is_number(self) -> bool:
        return self.is_whole or self.kind == "real"

    @property
    def bounds(self) -> tuple[int, int]:
        """The least and the largest value of an integer."""
        count = 1 << 8 * self.size
        return (0, count - 1) if self.kind == "unsigned" else (-count // 2, count // 2 - 1)


VOID = Type("void", "void")


class Parameter(NamedTuple):
    """One argument of a routine. Its intent is "either" if it may be both read and written."""

    name: str
    type: Type
    passing: str = ""
    """In C and C++, what makes it a pointer or a reference. In Fortran, "value" or nothing."""
    intent: Literal["in", "out", "either"] = "in"
    optional: bool = False


class Routine(NamedTuple):
    """The declaration of a function or subroutine."""

    name: str
    """The name as a call spells it, with any namespace."""
    returns: Type
    parameters: tuple[Parameter, ...]
    prototype: str
    """Its types as --prototype gives them."""
    module: str = ""
    binding: str = ""
    """The C name of a Fortran procedure that has one."""


class Plan(NamedTuple):
    """How a routine is called. Parameters that have no part in it are optional, and left out."""

    routine: Routine
    labels: tuple[Parameter, ...]
    value: Parameter
    """An out-argument, or a variable for what the routine returns."""
    status: Parameter | None
    """The out-argument or variable for a code that says whether the call succeeded."""
    extra_outputs: tuple[Parameter, ...]
    """Further outputs, such as an estimate of the error."""

    @property
    def variables(self) -> list[Parameter]:
        return [*self.labels, self.value, *filter(None, [self.status]), *self.extra_outputs]

    @property
    def returned(self) -> Parameter | None:
        """The variable that takes what the routine returns, which is the value or the status, if any."""
        return next((each for each in self.variables if each not in self.routine.parameters), None)

    @property
    def presets_value(self) -> bool:
        """Whether the value is an out-argument. It then starts as NaN, so that an unset one cannot pass for a zero."""
        return self.value != self.returned


def unused_name(name: str, taken: Sequence[str]) -> str:
    """Turn a name into one that is not taken, and that is valid in Python too."""
    name = re.sub(r"\W", "_", name, flags=re.ASCII)
    while name in taken or keyword.iskeyword(name):
        name += "_"
    return name


def _named_result(routine: Routine, result: str) -> Parameter:
    """Find the argument that --result gives by its name or its position."""
    for place, parameter in enumerate(routine.parameters, 1):
        if result in (str(place), parameter.name) or result.lower() == parameter.name:
            if parameter.type.kind != "real" or parameter.intent == "in":
                raise InputError(f"--result {result}: {routine.name} cannot put a real number into that argument")
            return parameter
    names = ", ".join(parameter.name for parameter in routine.parameters)
    raise InputError(f"--result {printable(result)}: the arguments of {routine.name} are {names}")


def _out_argument(routine: Routine) -> Parameter:
    """Find the one argument that can receive the value, or raise InputError."""
    writable = [each for each in routine.parameters if each.type.kind == "real" and each.intent != "in"]
    needed = [each for each in writable if not each.optional] or writable
    found = [each for each in needed if each.intent == "out"] or needed
    if not found:
        raise InputError(
            f"{routine.name} returns no real number, and has no argument to put one into. {WRAPPER_ADVICE}"
        )
    if len(found) > 1:
        raise InputError(
            f"cannot tell which argument of {routine.name} receives the value: "
            f"{', '.join(each.name for each in found)}. Name it, as in --result {found[-1].name}"
        )
    return found[0]


def _is_status(parameter: Parameter, others: Sequence[Parameter]) -> bool:
    """Tell whether an argument is an error code: by its name, or by being the only writable one of its kind."""
    if parameter.intent == "in" or not (parameter.type.is_whole or parameter.type.kind == "logical"):
        return False
    unnamed = re.fullmatch(r"arg\d+", parameter.name)
    stands_out = all(each.intent == "in" or each.type.kind == "real" for each in others if each != parameter)
    return bool(_STATUS_NAME.search(parameter.name) or (unnamed and stands_out))


def _is_extra_output(parameter: Parameter) -> bool:
    """Tell whether an argument is a real output or an error estimate. Any other pointer may be a work array."""
    is_estimate = parameter.intent == "either" and "err" in parameter.name.lower()
    return parameter.type.kind == "real" and (parameter.intent == "out" or is_estimate)


def _can_be_label(parameter: Parameter, first: Parameter) -> bool:
    """Tell whether it is an input number. A writable pointer is not, if the first label is a plain input."""
    is_lone_pointer = parameter.intent == "either" and parameter.passing and first.intent == "in"
    return parameter.type.is_number and parameter.intent != "out" and not is_lone_pointer


def plan_for(routine: Routine, result: str | None) -> Plan:
    """Decide what each argument is for. Raises InputError unless that is certain."""
    name, taken = routine.name, [routine.name, routine.module, *(each.name for each in routine.parameters)]
    for each in routine.parameters:
        if each.type.kind == "other" and not each.optional:
            raise InputError(
                f"the argument {each.name} of {name} is {each.type.spelling}, not one number. {WRAPPER_ADVICE}"
            )
    if routine.returns.kind == "other":
        raise InputError(f"{name} returns {routine.returns.spelling}, not one number. {WRAPPER_ADVICE}")
    if result:
        value = _named_result(routine, result)
    elif routine.returns.kind == "real":
        value = Parameter(unused_name("value", taken), routine.returns)
    else:
        value = _out_argument(routine)
    rest = [each for each in routine.parameters if each != value]
    status = next((each for each in rest if _is_status(each, rest)), None)
    if status is None and routine.returns.kind not in ("real", "void"):
        status = Parameter(unused_name("status", taken), routine.returns)
    if routine.returns.kind == "real" and result:
        raise InputError(f"--result is for a routine that does not return its value, but {name} returns a real number")
    rest = [each for each in rest if each != status and (not each.optional or _LABEL_NAME.fullmatch(each.name))]
    extra_outputs = tuple(filter(_is_extra_output, rest)) if result else ()
    labels = tuple(each for each in rest if each not in extra_outputs)
    for each in labels:
        if not _can_be_label(each, labels[0]):
            raise InputError(f"the argument {each.name} of {name} is no label, value or error code. {WRAPPER_ADVICE}")
    if not 0 < len(labels) <= MOST_LABELS:
        raise InputError(
            f"{name} takes {len(labels)} numbers, which are not the labels of a coefficient. {WRAPPER_ADVICE}"
        )
    return Plan(routine, labels, value, status, extra_outputs)


def choose(overloads: Sequence[Routine], prototype: str | None, result: str | None) -> Plan:
    """Plan the call of the overload that has this prototype, or else of the only one that can be called."""
    name = overloads[0].name
    wanted = [each for each in overloads if prototype is None or each.prototype.split() == prototype.split()]
    if not wanted:
        known = " and ".join(each.prototype for each in overloads)
        raise InputError(f"--prototype does not agree with the source, where {name} is {known}")
    plans, refusals = [], []
    for routine in wanted:
        try:
            plans.append(plan_for(routine, result))
        except InputError as refusal:
            refusals.append(refusal)
    if not plans:
        raise refusals[0]
    if len(plans) > 1:
        choices = " or ".join(f"--prototype '{plan.routine.prototype}'" for plan in plans)
        raise InputError(f"{name} is overloaded; choose {choices}")
    return plans[0]
