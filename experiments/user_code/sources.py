"""A user's file with all their modules that it imports. The text travels with the runs."""

import ast
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256
from importlib.util import decode_source
from pathlib import Path
from typing import NamedTuple, Self

from experiments.files.documents import read_bytes
from experiments.user_code import imports
from problems.interface import InputError


class Source(NamedTuple):
    name: str
    path: str
    """Of a package without an __init__.py, where that file would be."""
    text: str

    @property
    def is_package(self) -> bool:
        return Path(self.path).name == "__init__.py"

    @property
    def package(self) -> str:
        return self.name if self.is_package else self.name.rpartition(".")[0]


@dataclass(frozen=True)
class Code:
    sources: tuple[Source, ...]
    """The file itself comes first."""

    @classmethod
    def read(cls, path: Path) -> Self:
        file = path.resolve()
        named = file.parent if file.name == "__init__.py" else file.with_suffix("")
        reader = _Reader([named.parent, file.parent])
        reader.add(named.name, file)
        return cls(tuple(reader.sources.values()))

    @classmethod
    def installed(cls, name: str, root: Path) -> Self:
        """A module below `root`. Among other libraries, only its own package is the user's."""
        reader = _Reader([root], name.partition(".")[0] if imports.is_library(root) else None)
        reader.follow(name)
        return cls(tuple(reader.sources.values()))

    @classmethod
    def importing(cls, names: Iterable[str]) -> Self:
        """A file that exists nowhere, and imports those of `names` that are the user's modules."""
        reader = _Reader([])
        for name in (names := list(names)):
            reader.follow(name)
        text = "".join(f"__import__({name!r})\n" for name in names if name in reader.sources)
        return cls(
            (
                Source("__imports__", str(Path.cwd() / "__imports__.py"), text),
                *reader.sources.values(),
            )
        )

    def digests_by_module(self) -> dict[str, str]:
        return {each.name: _digest([each]) for each in self.sources[1:]}

    @property
    def path(self) -> str:
        return self.sources[0].path

    def digests(self, name: str) -> dict[str, str]:
        """Of the code, so that comments and layout may change.

        The first is of the file and the plain modules beside it; each other module has its own.
        """
        by_path = {source.path: source for source in self.sources}
        beside = list(self.sources[:1])
        for source in beside:
            for module in _plain_imports(_tree(source.text)):
                found = by_path.get(str(Path(source.path).with_name(f"{module}.py")))
                if found and found not in beside:
                    beside.append(found)
        others = (source for source in self.sources if source not in beside)
        return {name: _digest(beside)} | {
            f"{name}, {each.name}": _digest([each]) for each in others
        }


class _Reader:
    def __init__(self, folders: list[Path], only: str | None = None) -> None:
        self._folders, self._only = folders, only
        self._followed: set[str] = set()
        self.sources: dict[str, Source] = {}

    def add(self, name: str, path: Path) -> None:
        if path.is_dir() and path.suffix != ".py":
            self.sources[name] = Source(name, str(path / "__init__.py"), "")
            return
        self.sources[name] = source = Source(name, str(path), _checked_text(path))
        self._folders = imports.extended(self._folders, _tree(source.text), path)
        for each in imports.imported(_tree(source.text), source.package):
            self.follow(each)

    def follow(self, name: str) -> None:
        parent, _, child = name.rpartition(".")
        if name in self._followed or self._only not in (None, name.partition(".")[0]):
            return
        self._followed.add(name)
        if parent:
            self.follow(parent)
        package = self.sources.get(parent)
        if name in self.sources or (parent and not (package and package.is_package)):
            return
        folders = [Path(package.path).parent] if package else self._folders
        if child == imports.ANY_MODULE:
            self._follow_all(parent, folders)
        elif path := (imports.within if parent else imports.top_level)(child, folders):
            self.add(name, path)

    def _follow_all(self, package: str, folders: list[Path]) -> None:
        """Where a name is computed, it may be that of any module."""
        for folder in folders:
            for path in sorted(folder.iterdir()) if folder.is_dir() else ():
                name = f"{package}.{path.stem}".lstrip(".")
                if not path.stem.isidentifier() or path.stem.startswith("__"):
                    continue
                with suppress(InputError):  # It is broken, and as likely as not never imported.
                    if path.suffix == ".py":
                        self.follow(name)
                    elif path.is_dir() and any(path.glob("*.py")):
                        self.follow(f"{name}.{imports.ANY_MODULE}")


def _checked_text(file: Path) -> str:
    content = read_bytes(file)
    try:
        _tree(text := decode_source(content))
    except SyntaxError as error:
        place = f" (line {error.lineno})" if error.lineno else ""
        raise InputError(f"{file}: broken Python: {error.msg}{place}") from None
    except ValueError as error:
        raise InputError(f"{file}: broken Python: {error}") from None
    return text


@lru_cache(maxsize=256)
def _tree(text: str) -> ast.Module:
    return ast.parse(text)


def _digest(sources: Iterable[Source]) -> str:
    texts = (ast.unparse(_tree(source.text)) for source in sources)
    return sha256("\0".join(texts).encode()).hexdigest()[:16]


def _plain_imports(tree: ast.Module) -> Iterable[str]:
    """In the order on which stored digests depend."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
