"""Decides whether a Python file must be imported as part of its package."""

import ast
from pathlib import Path
from typing import NamedTuple


class Member(NamedTuple):
    """Where a file stands in its package."""

    root: Path
    """The folder from which it is imported."""
    module: str


def _imports(file: Path) -> list[tuple[int, str]]:
    """List a file's imports, each as its number of leading dots and its first name. A broken file has none."""
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return []
    found = [(node.level, node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    found += [(0, alias.name) for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return [(level, name.partition(".")[0]) for level, name in found]


def member_of_package(file: Path) -> Member | None:
    """Locate a file in its package, if it has relative imports or imports that package. Otherwise return None."""
    imports, folders = _imports(file), file.parents
    dots = max((level for level, _ in imports), default=0)
    depth = min(dots, len(folders) - 1)
    while depth < len(folders) - 1 and (folders[depth] / "__init__.py").is_file():
        depth += 1
    parts = file.relative_to(folders[depth]).with_suffix("").parts
    needs_package = dots > 0 or (0, parts[0]) in imports
    if not (depth and needs_package):
        return None
    return Member(folders[depth], ".".join(parts).removesuffix(".__init__"))
