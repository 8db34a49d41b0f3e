"""Running users' files as they were read, also on a machine without them.

Each folder's files import each other through an `__import__` of their own, so two folders may hold
two versions of a module. Every module has a name that pickles and child processes can import.
"""

import builtins
import importlib
import linecache
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any
from urllib.parse import quote, unquote

from experiments.user_code import generators
from experiments.user_code.blame import USERS_FILES, explain
from experiments.user_code.sources import Code, Source
from problems.interface import InputError

BY_PATH = "reworklab.@"
_projects: dict[Path, "_Project"] = {}
LOADED: dict[str, ModuleType] = {}
"""The modules that were made here, by their names in `sys.modules`."""


@lru_cache(maxsize=64)
def module_of(code: Code) -> ModuleType:
    """Run the file, once in each process."""
    main, folder = code.sources[0], Path(code.path).parent
    if folder not in _projects or not _projects[folder].agrees_with(code):
        _projects[folder] = _Project()
    _projects[folder].take(code)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # For compiled modules, and for processes that it starts.
    try:
        with generators.seeded(0):
            module = _projects[folder].module(main.name, _name_by_path(main))
    except (Exception, SystemExit) as error:
        raise InputError(f"{main.path}: cannot be run: {explain(error)}") from error
    # The name in pickles that were made with format version 1's release.
    sys.modules[f"_reworklab_{main.name}_{code.digests('')['']}"] = module
    return module


class _Project:
    """The modules of one folder's files, as they were at one time."""

    def __init__(self) -> None:
        self._sources: dict[str, tuple[Source, Code]] = {}
        self._modules: dict[str, ModuleType] = {}
        self._packages: dict[str, str] = {}
        """By a module's `__name__`, what its relative imports start from."""
        self._builtins = vars(builtins) | {"__import__": self._import}
        self._importlib = ModuleType("importlib")
        hooks = {"import_module": self._import_module, "__getattr__": importlib.__getattribute__}
        vars(self._importlib).update(hooks)

    def agrees_with(self, code: Code) -> bool:
        return all(self._sources.get(each.name, (each,))[0] == each for each in code.sources)

    def take(self, code: Code) -> None:
        self._sources = {source.name: (source, code) for source in code.sources} | self._sources
        USERS_FILES.update(source.path for source in code.sources)

    def module(self, name: str, known_as: str | None = None) -> ModuleType:
        parent, _, child = name.rpartition(".") if known_as is None else ("", "", name)
        if parent:
            known_as = f"{self.module(parent).__name__}.{child}"
        if name not in self._sources:
            return importlib.import_module(known_as or name)
        if name not in self._modules:
            source, code = self._sources[name]
            if theirs := _callers_module(known_as or name, source, code):
                self._modules[name] = theirs
            else:
                self._run(source, code, known_as or _free_name(source))
            if parent:
                setattr(self._modules[parent], child, self._modules[name])
        return self._modules[name]

    def _run(self, source: Source, code: Code, name: str) -> None:
        spec = ModuleSpec(name, None, origin=source.path)
        spec.has_location = True
        spec.submodule_search_locations = [
            str(Path(source.path).parent)
        ] * source.is_package or None
        module = self._modules[source.name] = sys.modules[name] = module_from_spec(spec)
        LOADED[name], self._packages[name] = module, source.package
        vars(module)["__builtins__"] = self._builtins
        try:
            with _with_our_cache(source, code):
                file = source.path
                # Pydantic reads the descriptions of parameters from the source.
                linecache.cache[file] = len(source.text), None, source.text.splitlines(True), file
                exec(compile(source.text, file, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del self._modules[source.name], sys.modules[name], LOADED[name]
            raise
        generators.adopt(module)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        if level:
            name = resolve_name("." * level + name, self._packages.get(globals["__name__"]))
        if (top := name.partition(".")[0]) not in self._sources:
            found = builtins.__import__(name, globals, locals, fromlist)
            return self._importlib if found is importlib and fromlist != [] else found
        module = self.module(name)
        if fromlist == []:  # From C, as for a pickle, which then looks the name up.
            sys.modules.setdefault(name, module)
        wanted = getattr(module, "__all__", ()) if fromlist == ("*",) else fromlist or ()
        for child in wanted if hasattr(module, "__path__") else ():
            if f"{name}.{child}" in self._sources and not hasattr(module, child):
                self.module(f"{name}.{child}")
            elif not hasattr(module, child):
                builtins.__import__(module.__name__, fromlist=[child])
        return module if fromlist else self.module(top)

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        if name.startswith("."):
            name = resolve_name(name, self._packages.get(package or "", package))
        own = name.partition(".")[0] in self._sources
        return self.module(name) if own else importlib.import_module(name)


def _callers_module(name: str, source: Source, code: Code) -> ModuleType | None:
    """The module, if the calling program imported it, and no file has changed since it began."""
    module = sys.modules.get(name)
    if module is LOADED.get(name) or getattr(module, "__file__", None) != source.path:
        return None
    import psutil

    edits = [file.stat().st_mtime for each in code.sources if (file := Path(each.path)).exists()]
    return module if max(edits, default=0) < psutil.Process().create_time() + 1 else None


def _free_name(source: Source) -> str:
    """The module's plain name, unless that means another file."""
    holder, found = sys.modules.get(source.name), PathFinder.find_spec(source.name)
    free = holder is None or (holder is LOADED.get(source.name) and holder.__file__ == source.path)
    elsewhere = found and found.origin not in (None, source.path)
    return source.name if free and not elsewhere else _name_by_path(source)


def _name_by_path(source: Source) -> str:
    return BY_PATH + quote(source.path.removesuffix(".py")).replace(".", "%2E")


def _with_our_cache(source: Source, code: Code) -> AbstractContextManager[None]:
    if "cache" not in source.text or not any("numba" in each.text for each in code.sources):
        return nullcontext()
    from problems.compiled.cache import in_place_of_numbas

    return in_place_of_numbas()


class _ByPath(MetaPathFinder, Loader):
    """Imports a module that is named by its path, in a process that has not loaded it."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name.startswith(BY_PATH) and name.count(".") == 1 else None

    def exec_module(self, module: ModuleType) -> None:
        file = Path(f"{unquote(module.__name__.removeprefix(BY_PATH))}.py")
        sys.modules[module.__name__] = module_of(Code.read(file))


sys.meta_path.append(_ByPath())
