"""One test for each claim of the paper, and one for each Regge symmetry."""

import pytest

from cg_verify.claims.registry import CLAIMS


def evidence_against(outcome):
    return "\n".join(
        f"{example.input}: got {example.got}, expected {example.expected}. {example.detail}\n  {example.reproduce}"
        for example in outcome.counterexamples
    )


@pytest.mark.parametrize("claim", CLAIMS)
def test_claim(results, claim):
    result = results[claim]
    assert result.status == "pass", evidence_against(result) or result.message


@pytest.mark.parametrize("element", [statement.name for statement in CLAIMS["regge-72"].statements])
def test_regge_symmetry(results, element):
    (part,) = (part for part in results["regge-72"].parts if part.id == element)
    assert part.status == "pass", evidence_against(part)
