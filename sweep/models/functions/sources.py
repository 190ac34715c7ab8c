"""The source of a user's own modules: those that are not installed as a library."""

import ast
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, find_spec, resolve_name
from pathlib import Path
from typing import NamedTuple


class Source(NamedTuple):
    path: str
    text: str


def own_source(name: str) -> Source | None:
    """None for a library, a compiled module, or one that cannot be found."""
    spec = None if name.partition(".")[0] in ("sweep", "__main__") else _find(name)
    if spec is None:
        return None
    folder = next(iter(spec.submodule_search_locations or ()), "")
    path = spec.origin or (folder and str(Path(folder, "__init__.py")))
    if not path.endswith(".py") or _is_library(Path(path)):
        return None
    try:
        return Source(path, decode_source(Path(path).read_bytes()) if spec.origin else "")
    except (OSError, ValueError, SyntaxError):
        return None


def own_sources(names: Iterable[str]) -> dict[str, Source]:
    """Those of `names` that are the user's own, with their packages and all that they import."""
    found: dict[str, Source] = {}
    waiting, seen = list(names), {""}
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        waiting.append(name.rpartition(".")[0])
        if source := own_source(name):
            found[name] = source
            package = name if source.path.endswith("__init__.py") else name.rpartition(".")[0]
            waiting += imported_names(ast.walk(parsed(source.text)), package)
    return found


def imported_names(nodes: Iterable[ast.AST], package: str) -> Iterator[str]:
    """`from a import b` gives a and a.b, since b may be a module."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from import_targets(
                node.module or "", node.level, [a.name for a in node.names], package
            )


def import_targets(module: str, level: int, members: Iterable[str], package: str) -> list[str]:
    try:
        base = resolve_name("." * level + module, package)
    except ImportError:
        return []
    return [base, *(f"{base}.{member}" for member in members)]


def parsed(text: str) -> ast.Module:
    try:
        return ast.parse(text)
    except (SyntaxError, ValueError):  # its import will say so
        return ast.parse(f"text = {text!r}")


def without_comments(tree: ast.AST) -> str:
    """Docstrings count as comments. This changes `tree`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.FunctionDef | ast.ClassDef) and ast.get_docstring(
            node
        ):
            node.body = node.body[1:] or [ast.Pass()]
    return ast.unparse(tree)


def _find(name: str) -> ModuleSpec | None:
    """Unlike `find_spec`, this imports no parent package."""
    if spec := getattr(sys.modules.get(name), "__spec__", None):
        return spec if isinstance(spec, ModuleSpec) else None
    parent = name.rpartition(".")[0]
    try:
        if not parent:
            return find_spec(name)
        folders = getattr(_find(parent), "submodule_search_locations", None)
        return PathFinder.find_spec(name, list(folders)) if folders else None
    except (ImportError, ValueError, KeyError):
        return None


def _is_library(path: Path) -> bool:
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_installed or path.is_relative_to(sysconfig.get_path("stdlib"))
