"""What a Python file imports, and which of the user's files that means."""

import ast
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.util import resolve_name
from pathlib import Path

ANY_MODULE = "*"
"""Stands for an import whose name is computed."""

_OURS = tuple(Path(__file__).parents[2] / n for n in ("experiments", "heuristics", "problems"))
_LIBRARIES = (*_OURS, *(Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib")))


def imported(tree: ast.Module, package: str) -> Iterator[str]:
    """Full names, in the order of the text. Some are not modules, but things within them."""
    nodes = (node for node in ast.walk(tree) if isinstance(node, ast.stmt | ast.Call))
    for node in sorted(nodes, key=lambda node: node.lineno):
        with suppress(ImportError):  # A relative import from outside any package.
            yield from _names(node, package)


def _names(node: ast.AST, package: str) -> Iterator[str]:
    match node:
        case ast.Import(names=names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(module=module, names=names, level=level):
            origin = resolve_name("." * level + (module or ""), package)
            yield from (f"{origin}.{alias.name}" for alias in names)
        case ast.Call(func=ast.Name(id=called) | ast.Attribute(attr=called), args=[first, *_]):
            text = first.value if isinstance(first, ast.Constant) else None
            if called in ("import_module", "__import__"):
                yield resolve_name(text, package) if isinstance(text, str) else ANY_MODULE
            elif called in ("run_path", "run_module", "spec_from_file_location"):
                yield ANY_MODULE


def within(name: str, folders: Sequence[Path]) -> Path | None:
    """The file of a module in the first folder that has it; else a plain folder of that name."""
    files = (f for each in folders for f in (each / name / "__init__.py", each / f"{name}.py"))
    plain = (each / name for each in folders if (each / name).is_dir())
    return next(filter(Path.is_file, files), None) or next(plain, None)


def top_level(name: str, folders: Sequence[Path]) -> Path | None:
    """As Python would find it for a script in `folders`; None if it is not the user's."""
    if name in ("reworklab", "__main__", *sys.builtin_module_names):
        return None
    near = within(name, folders)
    if near and near.is_file():
        return None if near.parent in _OURS else near
    finders = (finder for finder in sys.meta_path if hasattr(finder, "find_spec"))
    spec = next(filter(None, (finder.find_spec(name, None) for finder in finders)), None)
    if spec is None:
        return near
    places = [spec.origin] if spec.origin else list(spec.submodule_search_locations or ())
    if not places or not all(is_users(Path(place)) for place in places):
        return None
    return near if near and any(near.rglob("*.py")) else Path(places[0]).resolve()


def is_users(path: Path) -> bool:
    root = path.parents[1] if path.name == "__init__.py" else path.parent
    source = path.suffix == ".py" or path.is_dir()
    return source and not is_library(path) and not any(root.glob("*.dist-info"))


def is_library(path: Path) -> bool:
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return installed or any(map(path.is_relative_to, _LIBRARIES))


def extended(folders: list[Path], tree: ast.Module, file: Path) -> list[Path]:
    """`folders` after the file's changes to `sys.path`. Only what leads to those is run."""
    needed: set[str] = set()
    statements: list[ast.stmt] = []
    for statement in reversed(tree.body):
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            continue
        names = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
        if _changes_path(statement) or (statements and _provides(statement, needed)):
            statements.insert(0, statement)
            needed |= names
    if not statements:
        return folders
    before, namespace = sys.path, {"__file__": str(file), "__name__": file.stem}
    libraries = [entry for entry in before if is_library(Path(entry))]
    sys.path = [*map(str, folders), *libraries]
    try:
        for statement in statements:
            with suppress(Exception):  # The file's own run will report it.
                exec(compile(ast.Module([statement], []), str(file), "exec"), namespace)
        return [Path(entry).resolve() for entry in sys.path if entry not in libraries]
    finally:
        sys.path = before


def _changes_path(statement: ast.stmt) -> bool:
    return any(
        (getattr(node.value, "id", ""), node.attr) in (("sys", "path"), ("site", "addsitedir"))
        for node in ast.walk(statement)
        if isinstance(node, ast.Attribute)
    )


def _provides(statement: ast.stmt, needed: set[str]) -> bool:
    match statement:
        case ast.Import() | ast.ImportFrom():
            origins = {name.partition(".")[0] for name in imported(ast.Module([statement], []), "")}
            return origins <= sys.stdlib_module_names
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name in needed
    return False
