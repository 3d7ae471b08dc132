"""From the text of a file of identities to claims and their certificates."""

import ast
import re
import tomllib
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeGuard

import msgspec

from cg_verify.check.own.arithmetic import Guarded
from cg_verify.check.own.extent import exhaustive_bound
from cg_verify.claims.claim import Claim, Relation
from cg_verify.claims.domains import Domain
from cg_verify.claims.registry import CLAIMS
from cg_verify.claims.suite import Suite
from cg_verify.claims.tally import TooLargeError
from cg_verify.errors import CLAIMS_IN_A_FILE, NESTED_SUMS, VARIABLES, InputError, suggestion
from cg_verify.proofs import latex as typesetting
from cg_verify.proofs.kernel.certificate import Certificate, Step
from cg_verify.proofs.kernel.language import CONSTRUCTIONS, called, formula, parsed
from cg_verify.proofs.kernel.rules import next_variable
from cg_verify.proofs.library import DEFINITION, LEMMA, shipped
from cg_verify.text import printable

ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,79}")
KEYS = ("variables", "given", "left", "right", "steps", "induction", "idea")
METHOD = "Both sides are evaluated in exact arithmetic, with $c$ and $C$ read as zero outside (3.1)."

SAMPLED_TO = (400, 400, 60, 25)
"""By the depth to which sums are nested."""
LONGEST_CAUSE = 240
LARGEST_TRIED = 10**9
"""Of any variable, in a sample or a replay."""


class Own(NamedTuple):
    suite: Suite
    certificates: dict[str, Certificate]
    """By the key of their statement."""

    def numbers(self, key: str) -> list[int]:
        """Those written out in a statement, unless they are too large to be tried as a variable."""
        certificate = self.certificates[key]
        trees = [parsed(text) for text in (certificate.given, certificate.left, certificate.right) if text]
        found = {ast.literal_eval(node) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)}
        return sorted(number for number in found if number < LARGEST_TRIED)


def _is_sum(node: ast.AST) -> TypeGuard[ast.Call]:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "sum"


def _sum_depth(node: ast.AST) -> int:
    return _is_sum(node) + max(map(_sum_depth, ast.iter_child_nodes(node)), default=0)


def _metered(relation: Relation, sides: tuple[str, str]) -> Relation:
    """The same relation, with a fresh allowance of work at each point."""
    sums = [node for side in sides for node in ast.walk(parsed(side)) if _is_sum(node)]
    term_length = max((len(ast.unparse(node.args[-1])) for node in sums), default=0)

    def metered(v: object, *point: object) -> tuple[object, object]:
        if isinstance(v, Guarded):
            v.begin_point(term_length)
        return relation(v, *point)

    return metered


def _full_key(name: str, ids: list[str]) -> str:
    """An identity of the file, or a claim of the paper that is one equation, is cited by its id."""
    if name in ids:
        return f"{name}/own"
    key = CLAIMS[name].key(CLAIMS[name].statements[0]) if name in CLAIMS else name
    if key not in shipped():
        raise InputError(f"steps: there is no theorem {name!r} to cite.{suggestion(name, [*ids, *CLAIMS, *shipped()])}")
    return key


def _formulas(step: Step) -> Iterator[tuple[str, str]]:
    yield from (
        (key, text)
        for key in ("when", "sum", "times", "at", "index", "telescope", "exchange", "over")
        if (text := getattr(step, key))
    )
    yield from (("indices", text) for pair in step.indices.items() for text in pair)


def _resolved(step: Step, names: tuple[str, ...], ids: list[str]) -> Step:
    """The step with full keys, once its formulas are seen to be well formed."""
    for key, text in _formulas(step):
        try:
            parts = tree.elts if isinstance(tree := parsed(text), ast.Tuple) else [tree]
            for part in parts:
                formula(ast.unparse(part), names, "condition" if key == "when" else "number")
        except InputError as error:
            raise InputError(f"steps: {key}: {error}") from None
    use, rewrite = (name if name is None else _full_key(name, ids) for name in (step.use, step.rewrite))
    return msgspec.structs.replace(
        step, use=use, rewrite=rewrite, then=tuple(_resolved(s, names, ids) for s in step.then)
    )


def _certificate(table: object, ids: list[str]) -> Certificate:
    if not isinstance(table, dict):
        raise InputError("it must be a table, with variables, left and right")
    for key, value in table.items():
        if key not in KEYS:
            quoted = " A key with a dot in it needs quotes." * isinstance(value, dict)
            raise InputError(f"there is no key {printable(key, 40)!r}.{suggestion(key, KEYS)}{quoted}".rstrip("."))
    try:
        certificate = msgspec.convert(table, Certificate)
    except msgspec.ValidationError as error:
        raise InputError(str(error).replace("`$.", "`")) from None
    if certificate.variables is None:
        raise InputError('variables: it is missing; write them as "m, n"')
    names = certificate.names
    VARIABLES.enforce("variables: their number", len(names))
    opened = [*names]
    while len(opened) < len(names) + NESTED_SUMS.most:
        opened.append(next_variable(tuple(opened)))
    if certificate.induction is not None:
        try:
            formula(certificate.induction, names, "integer")
        except InputError as error:
            raise InputError(f"induction: {error}") from None
    return msgspec.structs.replace(
        certificate, steps=tuple(_resolved(s, tuple(opened), ids) for s in certificate.steps)
    )


def _claim(name: str, certificate: Certificate, max_weight: int) -> Claim:
    def latex(text: str | None) -> str:
        return typesetting.latex(text, primes=False)

    names = certificate.names
    domain = Domain(",".join(map(latex, names)) + r"\ge 0" if names else "", names)
    statement, sides = certificate.statement("own", domain), (str(certificate.left), str(certificate.right))
    if unknown := CONSTRUCTIONS.keys() & set().union(*map(called, sides)):
        raise InputError(f"{min(unknown)} is for proofs only")
    depth = max(_sum_depth(parsed(side)) for side in sides)
    NESTED_SUMS.enforce("the depth of its sums", depth)
    condition = statement.condition and replace(statement.condition, latex=latex(certificate.given))
    relation = _metered(statement.relation, sides)
    statement = replace(statement, title=name, relation=relation, condition=condition, sample_bound=SAMPLED_TO[depth])
    formulas = ("=".join(map(latex, sides)), *([rf"\text{{if }}{condition.latex}"] if condition else []))
    bound = exhaustive_bound(statement, certificate, max_weight)
    return Claim(name, name, "", formulas, METHOD, (replace(statement, bound=bound),))


def _tables(text: str) -> dict[str, object]:
    try:
        tables = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"it is not TOML: {error}") from None
    if not tables:
        raise InputError("it has no identity; docs/identities.md shows how to write one")
    CLAIMS_IN_A_FILE.enforce("their number", len(tables))
    folded = [name.lower() for name in tables]
    for name in tables:
        if not ID.fullmatch(name):
            raise InputError(
                f"[{printable(name, 90)}]: a key has up to 80 letters, digits, dots, dashes and underscores"
            )
        if f"{name}/" in (LEMMA, DEFINITION):
            raise InputError(f"[{name}]: the paper's proofs use this key; call it {name}-1")
        if folded.count(name.lower()) > 1:
            raise InputError(f"[{name}]: another key differs from it only in case, and each names a page")
    return tables


@lru_cache(maxsize=4)
def read(text: str, file: str, max_weight: int) -> Own:
    """Raises InputError with the file, the key and the cause."""
    claims, certificates, place = [], {}, file
    try:
        tables = _tables(text)
        for name, table in tables.items():
            place = f"{file}: [{name}]"
            certificate = _certificate(table, list(tables))
            claims.append(claim := _claim(name, certificate, max_weight))
            certificates[claim.key(claim.statements[0])] = certificate
    except RecursionError:
        raise InputError(f"{place}: it is nested too deeply") from None
    except TooLargeError as error:
        raise InputError(f"{file}: {printable(str(error), LONGEST_CAUSE)}") from None
    except InputError as error:
        raise InputError(f"{place}: {printable(str(error), LONGEST_CAUSE)}") from None
    return Own(Suite({file: tuple(claims)}), certificates)
