"""Whether a Python file must be imported as part of its package."""

import ast
from pathlib import Path
from typing import NamedTuple


class Member(NamedTuple):
    root: Path
    """The folder from which it is imported."""
    module: str


def _imports(file: Path) -> list[tuple[int, str]]:
    """The number of leading dots and the first name of each. A file that we cannot parse has none."""
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError, RecursionError):
        return []
    found = [(node.level, node.module or "") for node in nodes if isinstance(node, ast.ImportFrom)]
    found += [(0, alias.name) for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    return [(level, name.partition(".")[0]) for level, name in found]


def member_of_package(file: Path) -> Member | None:
    """None unless it has relative imports, or imports the package that it lies in."""
    imports, folders = _imports(file), file.parents
    dots = max((level for level, _ in imports), default=0)
    depth = min(dots, len(folders) - 1)
    while depth < len(folders) - 1 and (folders[depth] / "__init__.py").is_file():
        depth += 1
    parts = file.relative_to(folders[depth]).with_suffix("").parts
    if not depth or not (dots or (0, parts[0]) in imports):
        return None
    return Member(folders[depth], ".".join(parts).removesuffix(".__init__"))
