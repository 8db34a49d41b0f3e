"""Where kernels' machine code is kept: a file for each kernel and signature, named by a digest."""

import os
import pickle
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.caching import NullCache
from numba.core.codegen import get_host_cpu_features
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import is_jitted

from problems.compiled.digests import UNSEEN, content_of, type_digest
from problems.interface.forking import can_fork, run_in_fork

_GENERATORS = "addresses.py", "arrays.py", "kernels.py", "linking.py", "structs.py"
"""The files that shape machine code in ways which no kernel's digest shows."""
_PROSE = re.compile(rb'""".*?"""|#[^\n]*|\s+', re.DOTALL)
_SETTINGS = "BOUNDSCHECK", "OPT", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "DEBUGINFO_DEFAULT"
_CHECKSUM_BYTES = 32
LONGEST_WAIT = 60.0
"""Seconds to wait for another process that compiles the same, and may have been suspended."""


class KernelCache(NullCache):  # type: ignore[misc]
    """Takes the place of numba's cache, which goes by the time of the kernel's own file alone.

    A file that is damaged or cannot be written only means that the kernel is compiled again.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def path(self, argument_types: Any) -> Path | None:
        function = self._kernel.py_func
        argument_types = getattr(argument_types, "args", argument_types)
        key = content_of((function.__module__, self._kernel, *map(type_digest, argument_types)))
        return _file(f"{function.__name__.strip('<>')}-{key.digest}")

    def load_overload(self, signature: Any, context: Any) -> Any:
        """It does without the compiler's own tables, which take half a second to import."""
        with suppress(Exception):
            stored = path.read_bytes() if (path := self.path(signature)) and _exists(path) else b""
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if sha256(content).digest() == checksum:
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self.path(signature)
        if path is None or compiled.library.has_dynamic_globals or compiled.lifted:
            return
        unfinished = path.with_suffix(f".{os.getpid()}")
        with suppress(Exception):
            try:
                content = dumps(compiled._reduce())
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                unfinished.write_bytes(sha256(content).digest() + content)
                unfinished.replace(path)
            finally:
                unfinished.unlink(missing_ok=True)


@contextmanager
def in_place_of_numbas() -> Iterator[None]:
    """Meanwhile `cache=True` means this cache, since numba's sees no edit in another file.

    What only numba's could keep, such as a vectorised function, is compiled in each process.
    """
    from numba.core.ccallback import CFunc
    from numba.np.ufunc.ufuncbuilder import UFuncDispatcher

    def use_ours(kernel: Any) -> None:
        if is_jitted(kernel):
            kernel._cache = KernelCache(kernel)

    theirs = {kind: kind.enable_caching for kind in (Dispatcher, CFunc, UFuncDispatcher)}
    for kind in theirs:
        kind.enable_caching = use_ours  # type: ignore[method-assign]
    try:
        yield
    finally:
        for kind, enable in theirs.items():
            kind.enable_caching = enable  # type: ignore[method-assign]


def warm_up(
    label: str,
    exercise: Callable[[], object],
    source: Callable[..., Any],
    second: Callable[[], object] | None = None,
) -> None:
    """Compile what `exercise` calls, unless that was done since the kernel `source` last changed.

    If a second core is free, that compiles what `second` calls.
    Kernels that are on disk already are left for a run to load, which stops its clock for that.
    """

    def both() -> None:
        if not (second and cache_folder() and can_fork()):
            exercise()
            return
        with run_in_fork(second) as finished:
            exercise()
            finished()

    first_time(label, content_of((label, source)).digest, both)


def first_time(label: str, digest: str, compile_kernels: Callable[[], object]) -> bool:
    """Unless it was done for this digest, one process says so and compiles; the others wait.

    It tells whether `compile_kernels` has returned True, which the marker's name remembers.
    """
    markers = {found: _file(f"ready-{digest}" + "-true" * found) for found in (False, True)}
    with nullcontext() if any(map(_exists, markers.values())) else turn(markers[False]):
        for found, marker in markers.items():
            if _exists(marker):
                return found
        reuse = "; later runs reuse them" if markers[False] else ""
        print(f"Compiling the {label} kernels{reuse}...", file=sys.stderr)
        if marker := markers[found := compile_kernels() is True]:
            with suppress(OSError):
                marker.touch()
        return found


@contextmanager
def turn(path: Path | None) -> Iterator[None]:
    """One process at a time makes the file. Where there are no locks, each does so for itself."""
    try:
        import fcntl

        lock = None if not path or _exists(path) else Path(f"{path}.lock").open("w")  # noqa: SIM115
    except (ImportError, OSError):
        lock = None
    with lock or nullcontext():
        deadline = time.monotonic() + LONGEST_WAIT
        while lock and time.monotonic() < deadline:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                time.sleep(0.02)
                continue
            except OSError:
                pass
            break
        yield


def _file(name: str) -> Path | None:
    """None for what must not be kept."""
    return None if UNSEEN in name else (folder := cache_folder()) and folder / name


def _exists(path: Path | None) -> bool:
    return bool(path and os.path.isfile(path))  # noqa: PTH113 (It raises no error.)


@cache
def cache_folder() -> Path | None:
    """A writable folder for this compiler and processor; None if there is none."""
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    cpu = llvm.get_host_cpu_name(), get_host_cpu_features()
    sources = [_PROSE.sub(b"", Path(__file__).with_name(n).read_bytes()) for n in _GENERATORS]
    facts = sources, numba.__version__, sys.version, cpu, settings, __name__
    for root in _cache_roots():
        folder = root / f"kernels-{sha256(repr(facts).encode()).hexdigest()[:16]}"
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if hasattr(os, "getuid") and root.stat().st_uid != os.getuid():
                continue  # Cached code is run, so it must not come from another user.
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_roots() -> list[Path]:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    user = os.getuid() if hasattr(os, "getuid") else "user"
    roots = [Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "reworklab"]
    with suppress(OSError):
        roots.append(Path(tempfile.gettempdir()) / f"reworklab-{user}")
    return roots
