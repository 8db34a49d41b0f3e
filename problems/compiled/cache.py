"""Where kernels' machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, cast
from urllib.parse import quote

import llvmlite.binding as llvm
import numba
from numba.core.codegen import get_host_cpu_features

from problems.interface.forking import can_fork, run_in_fork

_SHARED = "interface", "compiled", "published", "spaces"
"""The folders of `problems` from which any kernel may take code or constants."""
_SETTINGS = "BOUNDSCHECK", "OPT", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "DEBUGINFO_DEFAULT"


def warm_up(
    label: str,
    exercise: Callable[[], object],
    source: Callable[..., Any],
    second: Callable[[], object] | None = None,
) -> None:
    """Compile what `exercise` calls, from the folder of the kernel `source`.

    If a second core is free, that compiles what `second` calls.
    Kernels that are on disk already are left for a run to load, which stops its clock for that.
    """
    folder = cache_folder(folder_of(cast(Any, source).py_func))

    def both() -> None:
        if not (second and folder and can_fork()):
            exercise()
            return
        with run_in_fork(second) as finished:
            exercise()
            finished()

    first_time(label, folder, both)


def first_time(label: str, folder: Path | None, compile_kernels: Callable[[], object]) -> bool:
    """Unless it was done for this cache, one process says so and compiles; the others wait."""
    marker = folder and folder / f"{quote(label, safe=' ')}.ready"
    if marker and marker.exists():
        return False
    with turn(marker):
        if marker and marker.exists():
            return False
        print(f"Compiling the {label} kernels; later runs reuse them...", file=sys.stderr)
        compile_kernels()
        if marker:
            marker.touch()
    return True


def folder_of(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).parent


@contextmanager
def turn(marker: Path | None) -> Iterator[None]:
    """Some file systems have no locks. Each process then compiles for itself."""
    try:
        import fcntl

        lock = Path(f"{marker}.lock").open("w") if marker else None  # noqa: SIM115
    except (ImportError, OSError):
        lock = None
    with lock or nullcontext():
        if lock:
            with suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """Where the functions that are decorated meanwhile keep their machine code."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or users_folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def cache_folder(sources: Path) -> Path | None:
    """The folder for the kernels in the folder `sources`.

    Numba itself looks only at a kernel's own file, and would run stale code after a callee or a
    constant in another file has changed.
    """
    return folder_for(sources.name, digest_of(sources) + shared_digest())


@cache
def shared_digest() -> str:
    return "".join(digest_of(Path(__file__).parents[1] / name) for name in _SHARED)


@cache
def digest_of(folder: Path) -> str:
    """With the times of the edits, by which numba discards its own files."""
    digest = hashlib.sha256(bytes(folder))
    for path in sorted(folder.rglob("*.py")):
        digest.update(f"{path.stat().st_mtime}".encode() + path.read_bytes())
    return digest.hexdigest()


def folder_for(label: str, sources: str) -> Path | None:
    """A writable folder for this digest of sources, compiler and CPU; None if there is none."""
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    cpu = llvm.get_host_cpu_name(), get_host_cpu_features()
    digest = hashlib.sha256(
        f"{sources} {numba.__version__} {sys.version} {cpu} {settings}".encode()
    )
    for root in _cache_roots():
        folder = root / f"{label}-{digest.hexdigest()[:16]}"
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
    return [
        Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "reworklab",
        Path(tempfile.gettempdir()) / f"reworklab-{user}",
    ]
