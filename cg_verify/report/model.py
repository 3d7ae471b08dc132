"""What a run found, as plain data. `report.json` is this model, and every other format is a view of it.

Fields marked Prose hold the project's own words, with LaTeX between dollar signs. All other text may
come from a user or a library, and is only ever shown as text.
"""

from collections.abc import Callable, Iterable
from typing import Annotated, Literal, TypeAlias

from msgspec import Meta, Struct

Status = Literal["pass", "fail", "skipped", "error"]
Verdict = Literal["pass", "fail", "incomplete"]
Evidence = Literal["exhaustive", "sampled", "proved"]
Nature = Literal["theorem", "definition", "example"]
Count = Annotated[int, Meta(ge=0)]
Name = Annotated[str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$")]
Prose: TypeAlias = str
Latex: TypeAlias = str
Setting: TypeAlias = str | int | float | bool | list[str] | None

FIRST_RULES, SECOND_RULES, RULES = 1, 2, 3
"""The editions of the rules for judging. A baseline is judged under the one that it was written with.

The claims have not changed since the second, so that is the edition of every `check`.
"""
FIRST_PLAN, PLAN = 1, 2
"""The editions of an audit's plan, which says what is asked and in which order. A baseline keeps its own too."""
EXIT_CODES: dict[Verdict, int] = {"pass": 0, "fail": 1, "incomplete": 3}
CALLING, RACE = "calling", "thread-unsafe"
"""The id of the check of other ways of calling, and the one kind of failure that a run meets only by chance."""
ORDER_DEPENDENT = "order-dependent"
"""The kind of a failure that shows only after certain earlier calls."""
CALLING_KINDS = {
    "array-wrong": "wrong answer for arrays of labels",
    "array-refused": "refusal of some arrays of labels",
    "result-overwritten": "result that a later call overwrites",
    "result-shared": "result that the caller must not change",
    RACE: "fault in calls from several threads",
}
"""The kinds of fault in a way of calling. Each is a failure if the route declares that way, and otherwise a remark."""
KINDS = {
    "wrong-value": "wrong value",
    "wrong-sign": "wrong sign",
    "false-zero": "false zero",
    "not-finite": "NaN or infinity",
    "refusal": "refusal of valid input",
    "crash": "crash",
    "time-out": "time-out",
    "nonzero": "non-zero value for forbidden labels",
    "internal-error": "internal error",
    ORDER_DEPENDENT: "answer that depends on earlier calls",
    "convention": "undeclared convention",
    "violation": "violated theorem",
    **CALLING_KINDS,
}
"""The kinds of failure, with their names in prose."""
REMARKS = {
    "tiny-zero": "tiny value returned as zero",
    "tiny-inaccurate": "tiny value without relative accuracy",
    "accidental-exception": "exception that looks accidental",
    "type-refused": "refusal of another number type",
    "not-repeated": "crash or hang that could not be repeated",
    "stops-program": "deliberate stop on forbidden labels",
    "beyond-max-j": "failure beyond the largest j asked for",
    "missing-entry": "block that lacks a non-zero entry",
    "repeated-row": "repeated row",
    **CALLING_KINDS,
}
"""The kinds of remark, with their names in prose. A remark is worth knowing, and is not a failure."""
EVERY_SIZE, SEARCH, FORBIDDEN_LARGE = DEEPER_CHECKS = ("every-size", "search", "forbidden-large")
"""The checks of an audit's rounds after the first."""
VALID_CHECKS = ("exhaustive", "ladder", "hard-cases", EVERY_SIZE, SEARCH)
"""The checks on labels that obey the selection rules."""
FORBIDDEN_CHECKS = ("forbidden", FORBIDDEN_LARGE)
"""The checks on labels that break one."""


class Counterexample(Struct):
    """One input at which a check fails. Numbers are text, so that none is rounded."""

    input: dict[str, int | str]
    expected: str
    got: str
    reproduce: str
    detail: str = ""
    case: str = ""
    route: str = ""
    kind: str = ""
    error: float | None = None


class Part(Struct):
    """One equation of a claim, over its own range."""

    id: Name
    title: Prose
    status: Status
    cases: Count = 0
    failures: Count = 0
    evidence: list[Evidence] = []
    counterexamples: list[Counterexample] = []
    domain: Latex = ""
    hypothesis: Latex | None = None
    weights: list[str] = []
    exhaustive_to: int | None = None
    exhaustive_cases: Count = 0
    sampled_to: int | None = None
    sampled_cases: Count = 0
    facts: dict[str, Latex] = {}
    outcomes: dict[str, Count] = {}


class Remark(Struct):
    """An erratum or a note on the paper's text, with what this run found about it."""

    text: Prose
    confirmed: bool
    searched_to: int
    hypothesis: Latex | None = None
    printed_cases: Count = 0
    printed_failures: Count = 0
    corrected_cases: Count = 0
    needed_cases: Count = 0
    counterexample: Counterexample | None = None


class MatrixView(Struct):
    """A matrix, shown as name = factor · rows."""

    name: Latex
    rows: list[list[str]]
    factor: str = "1"

    @classmethod
    def of(cls, name: Latex, rows: Iterable[Iterable[object]], factor: object = 1) -> "MatrixView":
        return cls(name, [[str(entry) for entry in row] for row in rows], str(factor))


class Figure(Struct):
    """Matrices that illustrate a claim."""

    caption: Prose
    matrices: list[MatrixView]


class ProofStep(Struct):
    """One line of a proof, indented by its depth."""

    depth: Count
    text: Prose
    formula: Latex | None = None


class Proof(Struct):
    """A verified certificate. A lemma also has its own statement."""

    key: str
    regions: Count
    idea: Prose
    steps: list[ProofStep]
    statement: Latex | None = None
    given: Latex | None = None


class Result(Struct, kw_only=True):
    """One claim of the paper, or one check of an audit."""

    id: Name
    title: str
    status: Status
    cases: Count
    failures: Count
    evidence: list[Evidence]
    erratum: Remark | None
    parts: list[Part]
    counterexamples: list[Counterexample]
    section: str = ""
    place: str = ""
    formula: list[Latex] = []
    method: Prose = ""
    message: str = ""
    not_run: Count = 0
    known: bool = False
    uses_subject: bool = True
    cross_checks: list[Part] = []
    notes: list[Remark] = []
    proofs: list[Proof] = []
    figures: list[Figure] = []
    measurements: dict[str, int] = {}
    nature: Nature = "theorem"
    rests_on: list[str] = []
    advice: str = ""


class SeededFault(Struct):
    """One row of the fault matrix."""

    id: Name
    description: str
    caught_by: list[str]


class Stage(Struct):
    """What one round added to a finding."""

    depth: int
    failures: Count
    smallest_j: float
    worst_error: float | None = None


class Finding(Struct):
    """All the failures of one bug, in one check of one route. Findings of one bug share the number `bug`."""

    route: str
    check: str
    kind: str
    failures: Count
    smallest_j: float | None = None
    documented_range: Literal["inside", "beyond"] | None = None
    example: Counterexample | None = None
    numbers: str = ""
    """Which cases fail, as `numbering.pack` writes them. For an undeclared convention, it identifies that."""
    known: bool = False
    reason: str = ""
    bug: Count = 0
    gross: bool = False
    cause: str = ""
    region: str = ""
    worst: Counterexample | None = None
    errors: str = ""
    """The error of each failing case, as `numbering.pack_sizes` writes them."""
    stages: list[Stage] = []
    batches: str = ""


class RouteRemark(Struct):
    """Something worth knowing about a route that breaks no promise."""

    route: str
    kind: str
    text: str
    cases: Count = 0
    example: Counterexample | None = None


class Accuracy(Struct):
    """The errors of a route on the valid cases whose largest j is at most `j`, and above that of the row before."""

    j: float
    cases: Count = 0
    failures: Count = 0
    not_run: Count = 0
    worst_absolute: float | None = None
    worst_relative: float | None = None
    worst_ulps: float | None = None
    correctly_rounded: Count = 0
    seconds_per_call: float | None = None


class RouteResult(Struct, kw_only=True):
    """One way of getting values from the subject, and how far it can be trusted."""

    name: str
    status: Status
    answer: str
    signature: str = ""
    convention: str = ""
    coverage: str = ""
    shape: Literal["value", "family", "block", "table"] = "value"
    half_integers: bool = True
    precision: Literal["exact", "double", "single"] = "double"
    atol: float = 0.0
    rtol: float = 0.0
    documented_j: int | None = None
    trusted_j: float | None = None
    forbidden_labels: str = ""
    outcomes: dict[str, Count] = {}
    forbidden_by_rule: dict[str, list[str]] = {}
    restarts: Count = 0
    out_of_time: bool = False
    accuracy: list[Accuracy] = []
    exhaustive_j: float | None = None
    usable_j: float | None = None
    tried_j: float | None = None
    full_blocks_j: float | None = None
    values_judged: Count = 0
    bad_input: str = ""
    exceptions: dict[str, Count] = {}
    quantity: str = ""
    where: str = ""

    @property
    def reach(self) -> tuple[bool, float]:
        """A sort key that puts the least trustworthy route first.

        Routes that failed or were left unfinished come first, by where they stopped. The rest follow, the one tried
        furthest first.
        """
        stopped = any(row.failures or row.not_run for row in self.accuracy)
        stopped |= (self.trusted_j or 0) < (self.tried_j or 0)
        trusted_j = self.trusted_j or 0
        return (False, trusted_j) if stopped else (True, -trusted_j)


class ErrorRecord(Struct, forbid_unknown_fields=True):
    """The errors of one route, in the detail that a comparison with another run needs."""

    quantity: str
    judged_to: float
    """Above this j, crashes or hangs kept some cases from being run."""
    passing_errors: dict[str, float]
    """For each band of j, by its end, the largest error among the values that passed."""
    steering: list[str]
    """For each search, the limits of j that decided its cases."""
    cases: str
    """The failing labels with their errors, as `failing_labels.pack` writes them."""


class BaselineOutcome(Struct):
    """How the run differs from its baseline, in sentences."""

    file: str
    new: list[str]
    fixed: list[str]
    gaps: list[str]
    hint: str = ""


class Subject(Struct):
    """What was judged: a library, a table or the reference."""

    name: str
    version: str
    is_reference: bool = False
    is_table: bool = False
    functions: list[str] = []
    note: str = ""


class Report(Struct, kw_only=True):
    """The outcome of one run of cg-verify."""

    schema_version: Literal[1]
    generator: Literal["cg-verify"] = "cg-verify"
    kind: Literal["check", "audit"]
    verdict: Verdict
    summary: str
    command: str
    subject: Subject
    settings: dict[str, Setting]
    environment: dict[str, str]
    results: list[Result]
    proof_graph: dict[str, list[str]] = {}
    definitions: list[Proof] = []
    faults: list[SeededFault] = []
    routes: list[RouteResult] = []
    findings: list[Finding] = []
    baseline: BaselineOutcome | None = None
    depth: int | None = None
    remarks: list[RouteRemark] = []
    batches: Count | None = None
    errors: dict[str, ErrorRecord] = {}

    def __repr__(self) -> str:
        return DISPLAYS["text"](self)

    def _repr_html_(self) -> str:
        """Render the report for Jupyter."""
        return DISPLAYS["html"](self)


DISPLAYS: dict[Literal["text", "html"], Callable[[Report], str]] = {}
"""How a report shows itself at a prompt and in a notebook. The package's `__init__` fills this with views."""


class SurveyEntry(Struct):
    """One target of a survey. Its whole audit is in `folder`, unless it could not be run."""

    name: str
    status: Literal["pass", "fail", "incomplete", "not run"]
    summary: str
    version: str = "unknown"
    folder: Name | None = None
    remarks: list[str] = []


class Survey(Struct, kw_only=True):
    """The index of a survey."""

    schema_version: Literal[1]
    generator: Literal["cg-verify"] = "cg-verify"
    kind: Literal["survey"] = "survey"
    verdict: Verdict
    command: str
    environment: dict[str, str]
    entries: list[SurveyEntry]


def worst(statuses: Iterable[Status]) -> Status:
    """Combine the statuses of parts into that of the whole. With no parts it is skipped, not passed."""
    found = set(statuses)
    order: tuple[Status, ...] = ("fail", "error", "pass")
    return next((status for status in order if status in found), "skipped")
