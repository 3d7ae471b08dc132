"""Imports point one way, and the oracle stands alone."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import cg_verify

PACKAGE = Path(cg_verify.__file__).parent
LAYERS = (
    {"cli"},
    {"gate"},
    {"check", "audit"},
    {"targets", "tables", "proofs", "claims"},
    {"symbols"},
    {"reference", "oracle"},
)
HEAVY = {"sympy", "hypothesis", "mpmath", "jinja2", "numpy"}
BASICS = {"ci_commands", "errors", "text", "running", "__version__"}
ALLOWED = {
    "oracle": set(),
    "reference": {"errors"},
    "report": BASICS,
    "claims": BASICS | {"oracle", "reference", "report"},
    "symbols": {"errors", "reference"},
    "targets": BASICS | {"reference", "symbols"},
    "tables": BASICS | {"reference", "symbols"},
    "gate": BASICS | {"audit", "check", "claims", "report", "symbols"},
    "audit": BASICS | {"claims", "reference", "report", "symbols", "tables", "targets"},
    "proofs": {"claims", "errors", "oracle", "reference", "report"},
    "check": BASICS | {"claims", "proofs", "oracle", "reference", "report"},
}


def nodes_that_run(node):
    """Walk a syntax tree, into functions too, but not into the body of `if TYPE_CHECKING`."""
    yield node
    is_for_types = isinstance(node, ast.If) and ast.unparse(node.test) in ("TYPE_CHECKING", "typing.TYPE_CHECKING")
    for child in node.orelse if is_for_types else ast.iter_child_nodes(node):
        yield from nodes_that_run(child)


def imports_of(path, walk=ast.walk):
    for node in walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def import_graph(package):
    """Map each module of a package to those of the package that it imports."""
    paths = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in package.rglob("*.py")
    }
    graph = {}
    for module, path in paths.items():
        imported = {name if name in paths else name.rpartition(".")[0] for name in imports_of(path, nodes_that_run)}
        graph[module] = imported & paths.keys()
    return graph


def find_cycle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_modules_import_each_other_in_a_circle():
    graph = import_graph(PACKAGE)
    assert "cg_verify.report.html" in graph["cg_verify.report.files"]
    assert find_cycle(graph) is None


@pytest.mark.parametrize(("block", "is_circle"), [("def f():", True), ("if TYPE_CHECKING:", False)])
def test_an_import_in_a_function_closes_a_circle_and_one_for_types_does_not(tmp_path, block, is_circle):
    (package := tmp_path / "p").mkdir()
    (package / "a.py").write_text("from p import b\n", encoding="utf-8")
    (package / "b.py").write_text(f"{block}\n    from p.a import name\n", encoding="utf-8")
    assert bool(find_cycle(import_graph(package))) == is_circle


@pytest.mark.parametrize("folder", ALLOWED)
def test_imports_point_one_way(folder):
    names = [name for path in (PACKAGE / folder).rglob("*.py") for name in imports_of(path)]
    assert names
    assert {f"{name}.".split(".")[1] for name in names if name.startswith("cg_verify")} <= ALLOWED[folder] | {folder}


def test_no_folder_may_import_from_a_layer_above_it():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert folders == {"cli", *ALLOWED} == {"report"}.union(*LAYERS)
    for place, layer in enumerate(LAYERS[1:], 1):
        for folder in layer:
            assert not ALLOWED[folder] & set().union(*LAYERS[:place]), folder


def test_the_kernel_has_no_cycle_and_needs_nothing_else_in_proofs():
    graph = {}
    for path in (PACKAGE / "proofs/kernel").glob("*.py"):
        names = [name.split(".") for name in imports_of(path) if name.startswith("cg_verify.proofs")]
        assert all(name[2] == "kernel" for name in names), path
        graph[path.stem] = {name[3] for name in names}
    assert "rules" in graph["theorems"]
    assert set(TopologicalSorter(graph).static_order()) == set(graph)


def test_nothing_outside_the_kernel_imports_its_private_names():
    names = [name for path in PACKAGE.rglob("*.py") for name in imports_of(path) if ".proofs.kernel." in name]
    assert names
    assert [name for name in names if "._" in name] == []


def test_the_worker_needs_only_the_standard_library():
    names = {name.partition(".")[0] for name in imports_of(PACKAGE / "targets/worker.py")}
    assert "json" in names
    assert names <= sys.stdlib_module_names


@pytest.mark.parametrize(
    "words",
    [["-c", "import cg_verify"], ["-m", "cg_verify", "--help"], ["-m", "cg_verify", "audit", "--help"]],
    ids=["import", "help", "audit-help"],
)
def test_starting_up_loads_nothing_heavy(words):
    done = subprocess.run([sys.executable, "-X", "importtime", *words], capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "cg_verify" in loaded
    assert not loaded & HEAVY


def test_importing_the_api_does_not_load_jinja2():
    subprocess.run([sys.executable, "-c", "import sys, cg_verify.api; assert 'jinja2' not in sys.modules"], check=True)
