"""What a default audit must find in each real library, and that what it then says stands. Run by `tox -e libraries`.

Each release is audited once. If CG_VERIFY_SURVEY names a survey's folder, the releases in it are not audited again.
"""

import contextlib
import json
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
import sympy

from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.report import jsonfile
from cg_verify.report.bugs import bugs
from cg_verify.report.model import FORBIDDEN_CHECKS, RACE, VALID_CHECKS
from cg_verify.running import silent
from cg_verify.targets import adapters
from cg_verify.targets.environments import environment_with

pytestmark = pytest.mark.libraries

HUNT_SECONDS = float(os.environ.get("CG_VERIFY_HUNT_SECONDS", "3"))
DEADLOCK_SECONDS = 60
RACE_TRIES = 5
NUMBER = re.compile(r"-?(?:\d+\.?\d*(?:e[-+]?\d+)?|nan|inf)")


class Fault(NamedTuple):
    """A valid input that is known to fail, by its largest j."""

    release: str
    route: str
    kind: str
    j: float
    gross: bool


FAULTS = [
    Fault("gsl", "gsl_sf_coupling_3j", "wrong-value", 34, gross=False),
    Fault("gsl", "gsl_sf_coupling_3j", "wrong-value", 90, gross=True),
    Fault("gsl", "gsl_sf_coupling_3j", "refusal", 430, gross=True),
    Fault("wignersymbol==0.1.2", "CG", "wrong-value", 94, gross=True),
    Fault("spherical==1.1.4", "Wigner3j", "wrong-sign", 98, gross=True),
    Fault("e3nn-jax==0.21.0", "su2_clebsch_gordan", "wrong-value", 32, gross=True),
    Fault("e3nn==0.6.0", "wigner_3j", "false-zero", 51, gross=True),
    Fault("wigner==2025.1", "wigner_3jm", "wrong-value", 200, gross=False),
    Fault("wigner==2025.1", "wigner_3jm", "false-zero", 515, gross=True),
    Fault("wigners==0.4.1", "wigner_3j", "wrong-value", 29, gross=False),
    Fault("wigners==0.4.1", "clebsch_gordan_array", "wrong-value", 29, gross=False),
    Fault("pyshtools==4.14.1", "Wigner3j", "wrong-value", 184, gross=False),
    Fault("arc==3.10.2", "Wigner6j", "not-finite", 43, gross=True),
    Fault("gsl", "gsl_sf_coupling_6j", "refusal", 43, gross=True),
    Fault("wignersymbol==0.1.2", "f6j", "false-zero", 74, gross=True),
    Fault("wignersymbol==0.1.2", "f9j", "not-finite", 70, gross=True),
    Fault("sage==10.8.13", "wigner_9j", "refusal", 0.5, gross=True),
]
ON_FORBIDDEN_LABELS = [
    ("qutip==5.3.1", "clebsch", "nonzero"),
    ("wigners==0.4.1", "clebsch_gordan", "crash"),
    ("py3nj==0.2.1", "wigner3j", "internal-error"),
    ("arc==3.10.2", "Wigner3j", "nonzero"),
    ("sage==10.8.13", "wigner_3j", "nonzero"),
]
SOUND = ["sympy==1.14.0", "pywigxjpf==1.13.3", "wignernj==0.8.0", "ducc0==0.42.0", "cuequivariance==0.14.0"]
FAULTY = list(dict.fromkeys(release for release, *_ in FAULTS + ON_FORBIDDEN_LABELS))
RELEASES = [*SOUND, *FAULTY, "camb==2.0.5", "threej==2022.4.1"]


def adapter_of(release):
    return adapters.load(release.partition("==")[0])


def requirements(release):
    version = release.partition("==")[2]
    return (f"{adapter_of(release).package}=={version}",) if version else ()


def python_of(release):
    return environment_with(requirements(release), None, silent) if requirements(release) else sys.executable


@cache
def report_of(release):
    name, _, version = release.partition("==")
    if survey := os.environ.get("CG_VERIFY_SURVEY"):
        for entry in json.loads(Path(survey, "survey.json").read_bytes())["entries"]:
            if entry["name"] == name and version in ("", entry["version"]) and entry["folder"]:
                return jsonfile.load(Path(survey, entry["folder"]))
    return run_audit(AuditSettings(name, install=requirements(release)))


def result_of(release, route):
    return next(result for result in report_of(release).routes if result.name == route)


def findings_of(release, route, checks):
    return [finding for finding in report_of(release).findings if finding.route == route and finding.check in checks]


def test_every_adapter_is_tried():
    assert {adapter_of(release).name for release in RELEASES} == set(adapters.names())


@pytest.mark.parametrize("release", SOUND)
def test_a_sound_library_passes_on_every_route(release):
    report = report_of(release)
    assert report.verdict == "pass", report.summary
    assert {result.status for result in report.routes} == {"pass"}


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: "-".join(map(str, fault[:4])))
def test_a_known_fault_is_found_and_lies_beyond_the_stated_reach(fault):
    result = result_of(fault.release, fault.route)
    alike = [each for each in findings_of(fault.release, fault.route, VALID_CHECKS) if each.kind == fault.kind]
    assert (report_of(fault.release).verdict, result.status) == ("fail", "fail")
    assert alike
    assert result.trusted_j < fault.j
    if fault.gross:
        assert any(finding.gross for finding in alike)
        assert result.usable_j < fault.j


@pytest.mark.parametrize(("release", "route", "kind"), ON_FORBIDDEN_LABELS)
def test_a_known_fault_on_forbidden_labels_is_found(release, route, kind):
    assert report_of(release).verdict == "fail"
    assert kind in {finding.kind for finding in findings_of(release, route, FORBIDDEN_CHECKS)}


def test_arc_refuses_whole_numbers_as_floats():
    findings = findings_of("arc==3.10.2", "Wigner6j", ["label-types"])
    assert any("IndexError" in finding.example.got for finding in findings)


def short_audit(release, route, max_j, **others):
    name, install = adapter_of(release).name, requirements(release)
    return run_audit(AuditSettings(name, install=install, route=(route,), max_j=max_j, depth=1, **others))


def test_the_false_zeros_of_an_older_qutip():
    report = short_audit("qutip==5.3.0", "clebsch", 100, samples=50)
    assert any(finding.kind == "false-zero" and finding.gross for finding in report.findings)
    assert report.routes[0].usable_j < 60


def test_a_stop_far_beyond_the_default_reach_and_inside_the_documented_range():
    """The 6j symbol with every j = 5005."""
    report = short_audit("wignernj==0.8.0", "wigner6j", 5005, samples=1, quantity="6j")
    stops = [finding for finding in report.findings if finding.kind == "refusal" and finding.check in VALID_CHECKS]
    assert {finding.documented_range for finding in stops} == {"inside"}
    assert report.routes[0].usable_j < 5005


def test_a_clean_refusal_of_numpy_scalars_is_a_remark():
    older = short_audit("sympy==1.13.3", "wigner_3j", 2, samples=5)
    for report, route in ((report_of("cuequivariance==0.14.0"), "SU2"), (older, "wigner_3j")):
        assert any(
            "NumPy" in each.text for each in report.remarks if (each.route, each.kind) == (route, "type-refused")
        )
        assert not [each for each in report.findings if (each.route, each.check) == (route, "label-types")]


def as_number(text):
    plain = re.sub(r"^np\.\w+", "", text.partition(" = ")[0].strip())
    return complex(sympy.sympify(plain, {"inf": sympy.oo}))


def check_reproduction(example, done, is_array):
    if example.got.startswith("nothing: it "):
        assert done.returncode, example
    elif example.got.startswith("the exception "):
        assert done.returncode, example
        assert example.got.split()[2].rstrip(":") in done.stderr, example
    else:
        assert done.returncode == 0, (example, done.stderr)
        last = done.stdout.splitlines()[-1]
        if example.got.startswith("the shape "):
            assert last == example.got.removeprefix("the shape "), example
            return
        got = as_number(example.got.split()[0])
        if is_array:  # NumPy prints eight decimals
            assert pytest.approx(got, rel=1e-7, abs=1e-8, nan_ok=True) in map(float, NUMBER.findall(done.stdout))
        else:
            assert as_number(last) == pytest.approx(got, rel=1e-12, abs=0, nan_ok=True), example


def published_examples(release):
    """Those on the pages, each script once."""
    report = report_of(release)
    examples = [example for bug in bugs(report.findings) for example in (bug.first.example, bug.worst)]
    examples += [remark.example for remark in report.remarks]
    return {example.reproduce: example for example in examples if example}.values()


@pytest.mark.parametrize("release", RELEASES)
def test_each_reproducer_runs_alone(release, run_alone):
    assert report_of(release).verdict != "incomplete", report_of(release).summary
    for example in published_examples(release):
        assert "cg_verify" not in example.reproduce
        if example.kind != RACE:
            done = run_alone(python_of(release), "-c", example.reproduce)
            is_array = result_of(release, example.route).shape != "value" and example.detail.startswith("Broken rule")
            check_reproduction(example, done, is_array)


def shows_a_race(example, done, route):
    """The script prints every answer that one call gave. Any that is wrong will do, and so will a crash."""
    if done.returncode:
        assert done.returncode < 0, done.stderr
        return True
    answers = done.stdout.splitlines()
    assert answers
    if not example.input:
        return False
    right = pytest.approx(as_number(example.expected), rel=route.rtol, abs=route.atol)
    return any(re.match(r"\w*(Error|Exception)\(", answer) or as_number(answer) != right for answer in answers)


@pytest.mark.parametrize("release", RELEASES)
def test_each_race_shows_within_a_few_runs(release, run_alone):
    races, missed = [example for example in published_examples(release) if example.kind == RACE], []
    if not races:
        pytest.skip("no race was reported")
    for example in races:
        script = python_of(release), "-c", example.reproduce
        runs = (run_alone(*script, seconds=DEADLOCK_SECONDS) for _ in range(RACE_TRIES))
        with contextlib.suppress(subprocess.TimeoutExpired):  # a deadlock shows the race too
            if not any(shows_a_race(example, done, result_of(release, example.route)) for done in runs):
                missed.append(example.route)
    if missed:
        pytest.xfail(f"a race is met by chance, and was not in {', '.join(missed)}")


@pytest.mark.parametrize(
    ("release", "route"),
    [
        pytest.param(release, route, id=f"{release}-{route.name}")
        for release in RELEASES
        for route in adapter_of(release).routes
    ],
)
def test_the_hunt_finds_no_failure_within_the_stated_reach(release, route, hunt):
    result = result_of(release, route.name)
    assert result.trusted_j is not None, result.answer
    setup, python = adapter_of(release).setup, python_of(release)
    assert hunt(setup, route, result.trusted_j, HUNT_SECONDS, result.atol, result.rtol, python) is None
