"""Users' Python files. Their text travels with the runs, so workers need no shared file system."""

import ast
import linecache
import sys
import traceback
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, Self

from experiments.inputs.documents import read_bytes
from problems.interface import InputError

_loaded: set[str] = set()
"""The files whose code has run in this process."""
_neighbours: dict[str, str] = {}
"""The neighbouring modules in `sys.modules`, each with the text that it was made from."""


class Source(NamedTuple):
    name: str
    path: str
    text: str


@dataclass(frozen=True)
class Code:
    """A file, followed by the Python files beside it that it imports."""

    sources: tuple[Source, ...]
    digest: str
    """Of the code, so that comments and layout may change."""

    @classmethod
    def read(cls, path: Path) -> Self:
        found: dict[Path, tuple[Source, ast.Module]] = {}
        queue = [path.resolve()]
        for file in queue:
            if file not in found:
                found[file] = _, tree = _parse(file)
                beside = (file.with_name(f"{name}.py") for name in _imported(tree))
                queue += [each for each in beside if each.is_file()]
        sources, trees = zip(*found.values(), strict=True)
        return cls(sources, sha256("\0".join(map(ast.unparse, trees)).encode()).hexdigest()[:16])

    @property
    def path(self) -> str:
        return self.sources[0].path


@lru_cache(maxsize=64)
def module_of(code: Code) -> ModuleType:
    """Run the file, once in each process."""
    main, *others = code.sources
    for name, _, text in others:
        if _neighbours.get(name, text) != text:
            sys.modules.pop(name, None)
        if name not in sys.modules:
            _neighbours[name] = text
    _IMPORTER.sources |= {source.name: source for source in others}
    if _IMPORTER not in sys.meta_path:
        sys.meta_path.insert(0, _IMPORTER)
    if (folder := str(Path(main.path).parent)) not in sys.path:
        sys.path.append(folder)  # For packages beside the file, which do not travel.
    _loaded.update(source.path for source in code.sources)
    name = f"_reworklab_{main.name}_{code.digest}"
    sys.modules[name] = module = module_from_spec(ModuleSpec(name, None))
    try:
        _execute(main, module)
    except (Exception, SystemExit) as error:
        raise InputError(f"{main.path}: cannot be run: {explain(error)}") from error
    return module


def explain(error: BaseException) -> str:
    """The error in one line, with the place in a user's file that led to it."""
    cause = ": ".join(filter(None, [type(error).__name__, str(error)]))
    return f"{cause} ({place})" if (place := users_line(error)) else cause


def users_line(error: BaseException) -> str | None:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename in _loaded]
    return f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else None


class _Importer(MetaPathFinder, Loader):
    """Supplies the neighbouring modules as they were read, also on a machine without them."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(self, fullname: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in self.sources else None

    def exec_module(self, module: ModuleType) -> None:
        _execute(self.sources[module.__name__], module)


_IMPORTER = _Importer()


def _execute(source: Source, module: ModuleType) -> None:
    module.__file__ = source.path
    # Pydantic reads the descriptions of parameters from the source.
    linecache.cache[source.path] = len(source.text), None, source.text.splitlines(True), source.path
    exec(compile(source.text, source.path, "exec"), module.__dict__)


def _parse(file: Path) -> tuple[Source, ast.Module]:
    content = read_bytes(file)
    try:
        text = decode_source(content)
        return Source(file.stem, str(file), text), ast.parse(text)
    except SyntaxError as error:
        place = f" (line {error.lineno})" if error.lineno else ""
        raise InputError(f"{file}: broken Python: {error.msg}{place}") from None
    except ValueError as error:
        raise InputError(f"{file}: broken Python: {error}") from None


def _imported(tree: ast.Module) -> list[str]:
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.append(node.module)
    return names
