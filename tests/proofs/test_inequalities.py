"""Z3 confirms the verdicts on linear inequalities. Only "there is no solution" is ever relied on."""

import random
from collections import Counter

import pytest
import z3

from cg_verify.proofs.kernel.forms import Form
from cg_verify.proofs.kernel.regions import Region, is_empty

REAL_SYSTEMS, RANDOM_SYSTEMS = 3000, 500


def solvable(solver, forms):
    """Whether all are ≥ 0 at some integer point."""

    def number(value):
        return str(value) if value >= 0 else f"(- {-value})"

    lines = [f"(declare-const |{name}| Int)" for name in sorted({name for form in forms for name, _ in form.linear})]
    for linear, constant in forms:
        terms = " ".join(f"(* {number(multiple)} |{name}|)" for name, multiple in linear)
        lines.append(f"(assert (>= (+ 0 {number(constant)} {terms}) 0))")
    with solver:
        solver.add(z3.parse_smt2_string("".join(lines)))
        verdict = solver.check()
    assert verdict != z3.unknown
    return verdict == z3.sat


@pytest.mark.slow
def test_the_systems_that_the_shipped_proofs_call_empty_are_so(library, called_empty, effort):
    systems, solver = sorted(map(sorted, called_empty)), z3.Solver()
    assert len(systems) > REAL_SYSTEMS
    chosen = random.Random(0).sample(systems, min(len(systems), REAL_SYSTEMS * effort))
    assert [system for system in chosen if solvable(solver, system)] == []
    print(f"{len(chosen)} of {len(systems)} systems confirmed")


def random_form(draw, names):
    multiples = [(name, draw.choice([-3, -2, -1, -1, 0, 0, 0, 1, 1, 2, 4])) for name in names]
    return Form(tuple(entry for entry in multiples if entry[1]), draw.randint(-5, 5))


def test_a_random_system_is_called_empty_only_if_it_is(effort):
    draw, solver, counts = random.Random(0), z3.Solver(), Counter()
    for _ in range(RANDOM_SYSTEMS * effort):
        names = "ijkm"[: draw.randint(1, 4)]
        forms = [random_form(draw, names) for _ in range(draw.randint(2, 7))]
        counts[is_empty(frozenset(forms)), solvable(solver, forms)] += 1
    print("(called empty, solvable):", dict(counts))
    assert not counts[True, True]
    assert min(counts[True, False], counts[False, True]) > counts.total() / 5


def test_a_region_remembers_only_true_answers_as_it_is_split(effort):
    draw, solver, counts = random.Random(1), z3.Solver(), Counter()
    for _ in range(RANDOM_SYSTEMS * effort // 10):
        region, questions = Region(), [random_form(draw, "km") for _ in range(5)]
        for cut in questions[:4]:
            region = region.with_(draw.choice([cut, -cut - 1]))
            for form in questions:
                counts[answer := region.answer(form)] += 1
                if answer is not None:
                    assert not solvable(solver, [*region.constraints, -form - 1 if answer else form])
    assert min(counts[True], counts[False], counts[None]) > counts.total() / 10
