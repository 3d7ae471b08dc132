"""What people expect of any command: -h, pipes that close, and a reason for a zero."""

import os
import subprocess
from itertools import product

import pytest

from cg_verify.reference.coupling import doubled_3j, doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.reference.zeros import reasons_for_zero

CHECK = "check --only def-4.2 --max-weight 1 --samples 0 --jobs 1 --impl"
CHATTY = """
from cg_verify import coordinate as right

def coordinate(*t):
    print("at", t, flush=True)
    return right(*t)
"""


@pytest.mark.parametrize("words", ["-h", "audit -h", "value 1 1 1 0 0 -h"])
def test_short_help(cli, words):
    assert cli(*words.split()).stdout.startswith("Usage: cg-verify")


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("--help", 0),
        ("table --max-j 4", 0),
        ("table 200 200", 0),
        ("value 1 1 1 0 0 1/3", 2),
        (f"{CHECK} chatty.py", 0),
        (f"{CHECK} wrong.py --json", 1),
        ("audit wrong.csv", 1),
    ],
)
def test_a_closed_pipe_changes_no_exit_code(cli, words, code):
    cli.write("chatty.py", CHATTY)
    cli.write("wrong.py", "def coordinate(*t): return 7")
    cli.write("wrong.csv", cli("table", "--max-j", 1).stdout.replace("0.5773", "0.5873", 1) if "csv" in words else "")
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(cli.command(*words.split()), cwd=cli.folder, stdout=writer, stderr=writer, timeout=60)
    os.close(writer)
    assert done.returncode == code


def test_value_names_the_rule(cli):
    last = cli("value", 1, "1/2", "5/2", 0, "1/2", "1/2").stdout.splitlines()[-1]
    assert last == "zero     by the triangle rule: j3 = 5/2 is not between |j1 - j2| = 1/2 and j1 + j2 = 3/2"
    assert "zero" not in cli("value", 1, 1, 2, 0, 0, 0).stdout


@pytest.mark.parametrize(
    ("doubled", "three_j", "words"),
    [
        ((2, 2, 4, 2, 0, -2), False, "m1 + m2 = 1, but m3 = -1"),
        ((2, 2, 4, 2, 0, 2), True, "m1 + m2 + m3 = 2, not 0"),
        ((2, 4, 4, -4, 2, -2), False, "|m1| = 2 exceeds j1 = 1"),
        ((2, 2, 2, 1, -1, 0), False, "j1 - m1 = 1/2 is not an integer"),
        ((1, 1, 1, 1, -1, 0), False, "j1 + j2 + j3 = 3/2 is not an integer"),
        ((4, 4, 6, 0, 0, 0), True, "every m is 0"),
        ((4, 4, 6, 2, 2, 4), False, "two columns"),
        ((6, 4, 4, -4, 2, 2), True, "two columns"),
        ((6, 6, 4, 4, -4, 0), True, "by accident"),
    ],
)
def test_reasons_for_zero(doubled, three_j, words):
    assert not (doubled_3j if three_j else doubled_cg)(*doubled)
    assert words in reasons_for_zero(Labels(*doubled), three_j)[0]


def test_a_rule_is_named_only_where_the_value_is_zero():
    reasons = set()
    for j1, j2, j3, m1, m2 in product(range(8), range(8), range(10), range(-3, 4), range(-3, 4)):
        labels = Labels(j1, j2, j3, m1, m2, m1 + m2)
        reason = reasons_for_zero(labels)[0].partition(":")[0]
        assert reason == "by accident" or not doubled_cg(*labels)
        assert reason != "by accident" or labels.indices()
        reasons.add(reason)
    assert "by Regge symmetry" in reasons
