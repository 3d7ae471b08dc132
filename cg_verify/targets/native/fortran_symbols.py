"""Reads gfortran's dump of a file, in which implicit types, kinds and included files are all resolved."""

import re
from dataclasses import dataclass, field
from typing import Literal

from cg_verify.targets.native.routine import VOID, Parameter, Routine, Type

DUMP = "-fdump-fortran-original"
ALTERNATE_RETURN = "*"
_KINDS: dict[str, Literal["integer", "real", "logical"]] = {"INTEGER": "integer", "REAL": "real", "LOGICAL": "logical"}
_NOT_SCALAR = {"DIMENSION": "an array", "POINTER": "a pointer", "ALLOCATABLE": "allocatable", "EXTERNAL": "a procedure"}
_C_NAMES = {
    "integer(1)": "signed char", "integer(2)": "short", "integer(4)": "int", "integer(8)": "long",
    "real(4)": "float", "real(8)": "double", "real(10)": "long double", "real(16)": "__float128",
}  # fmt: skip


@dataclass
class Symbol:
    """One name in the dump. `facts` holds its lines of the form `key: value`."""

    name: str
    binding: str = ""
    facts: dict[str, str] = field(default_factory=dict)

    @property
    def attributes(self) -> set[str]:
        return set(self.facts.get("attributes", "()")[1:-1].split())

    def listed(self, fact: str) -> list[str]:
        """Return the words of a fact that is a list, such as the arguments."""
        return self.facts.get(fact, "").replace("[Alt Return]", ALTERNATE_RETURN).split()

    @property
    def type(self) -> Type:
        for attribute, words in _NOT_SCALAR.items():
            if attribute in self.attributes:
                return Type("other", words)
        name, kind, *_ = [*self.facts.get("type spec", "(UNKNOWN 0)").strip("()").split(), ""]
        if name not in _KINDS:
            return Type("other", f"of {name.lower()} type")
        return Type(_KINDS[name], f"{name.lower()}({kind})", int(kind))


@dataclass
class Unit:
    """A module, a program or a procedure."""

    indent: int
    host: "Unit | None"
    name: str = ""
    symbols: dict[str, Symbol] = field(default_factory=dict)
    code: list[str] = field(default_factory=list)

    def has(self, attribute: str) -> bool:
        """Tell whether the unit's own symbol has this attribute."""
        return self.name in self.symbols and attribute in self.symbols[self.name].attributes

    @property
    def procedures(self) -> list[str]:
        """The names by which its code is entered."""
        if self.has("MODULE") or self.has("PROGRAM") or self.has("BLOCK-DATA"):
            return []
        return [line.split()[1] for line in self.code if line.startswith("ENTRY ")] or [self.name]

    @property
    def is_internal(self) -> bool:
        """Whether it is contained in a program or a procedure, and so cannot be called from outside."""
        return self.host is not None and not self.host.has("MODULE")

    def _intent(self, symbol: Symbol) -> Literal["in", "out", "either"]:
        """Find an argument's intent. Where none is declared, one that is set before it is read is an output."""
        if symbol.attributes & {"DUMMY(IN)", "VALUE"}:
            return "in"
        if "DUMMY(OUT)" in symbol.attributes:
            return "out"
        mention = re.compile(rf":{re.escape(symbol.name)}\b")
        uses = [line for line in self.code if mention.search(line)]
        setting = [line for line in uses if line.startswith("ASSIGN ") and mention.search(line.split()[1])]
        if setting and setting[0] == uses[0] and len(mention.findall(uses[0])) == 1:
            return "out"
        is_passed_on = any(line.startswith("CALL ") for line in uses)
        return "either" if setting or is_passed_on or not uses else "in"

    def _parameter(self, name: str) -> Parameter:
        if name == ALTERNATE_RETURN:
            return Parameter(name, Type("other", "an alternate return"))
        symbol = self.symbols[name]
        passing = "value" if "VALUE" in symbol.attributes else ""
        return Parameter(name, symbol.type, passing, self._intent(symbol), "OPTIONAL" in symbol.attributes)

    def routine(self, name: str) -> Routine:
        """Return the declaration of one of its `procedures`."""
        symbol = (self.host or self).symbols[name]
        returns = VOID
        if "FUNCTION" in symbol.attributes:
            result = self.symbols.get(symbol.facts.get("result", name))
            returns = (result if result and result.facts else symbol).type
        parameters = tuple(map(self._parameter, symbol.listed("Formal arglist")))
        types = [_in_c(each.type) + ("*" if each.intent == "out" else "") for each in parameters]
        prototype = f"{_in_c(returns)}({','.join(types)})"
        return Routine(name, returns, parameters, prototype, self.host.name if self.host else "", symbol.binding)


def _in_c(kind: Type) -> str:
    """Spell a Fortran type as --prototype does."""
    return "bool" if kind.kind == "logical" else _C_NAMES.get(kind.spelling, kind.spelling)


def units_of(dump: str) -> list[Unit]:
    """Parse the dump. Its indentation shows which unit contains which."""
    units: list[Unit] = []
    symbol: Symbol | None = None
    in_code = False
    for line in dump.splitlines():
        text, indent = line.strip(), len(line) - len(line.lstrip())
        if text.startswith("Namespace:"):
            host = next((unit for unit in reversed(units) if unit.indent < indent), None)
            units.append(Unit(indent, host))
            symbol, in_code = None, False
        elif not units:
            continue
        elif in_code:
            units[-1].code.append(text.lstrip("0123456789 "))
        elif text.startswith("code:"):
            in_code = True
        elif text.startswith("procedure name = "):
            units[-1].name = text.split()[-1]
        elif found := re.match(r"symtree: '(.*?)'(?:.*binding_label: '(.*?)')?", text):
            symbol = units[-1].symbols[found[1]] = Symbol(found[1], found[2] or "")
        elif symbol is not None and ":" in text:
            fact, _, value = text.partition(":")
            symbol.facts.setdefault(fact.strip(), value.strip())
    return units
