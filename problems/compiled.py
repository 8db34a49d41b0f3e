"""Numba plumbing: the `kernel` decorator, its disk cache, and random numbers inside kernels."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]

_SHARED_SOURCES = Path(__file__).parent


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the machine code on disk."""
    return _compile(function, _folder_of(function))


def inner_kernel(function: F) -> F:
    """A kernel for hot loops, which only other kernels can call.

    It may not create arrays, and so skips reference counting.
    """
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return _compile(function, _folder_of(function), **options)


def specialise(template: F, **callees: Any) -> F:
    """Compile a copy of `template` in which the given global names mean one model's kernels.

    Passing the kernels as arguments or in a closure would defeat numba's cache.
    """
    folder = _folder_of(next(iter(callees.values())).py_func)
    copy = FunctionType(template.__code__, template.__globals__ | callees)
    copy.__qualname__ = f"{folder.name}_{template.__name__}"
    return cast(F, _compile(copy, folder))


def warm_up(label: str, exercise: Callable[[], object], source: Callable[..., Any]) -> None:
    """Run `exercise`, which calls kernels from the folder of the kernel `source`.

    If they are not on disk yet, one process says so and compiles them while the others wait.
    """
    folder = _cache_folder(_folder_of(cast(Any, source).py_func))
    marker = folder and folder / f"{label}.ready"
    if marker and marker.exists():
        exercise()
        return
    from contextlib import nullcontext

    from filelock import FileLock

    with FileLock(f"{marker}.lock") if marker else nullcontext():
        if not (marker and marker.exists()):
            print(f"Compiling the {label} kernels; later runs reuse them...", file=sys.stderr)
        exercise()
        if marker:
            marker.touch()


def _folder_of(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).parent


def _compile(function: F, sources: Path, **options: bool) -> F:
    folder = _cache_folder(sources)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiled = numba.njit(
            cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True, **options
        )(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    # Numba would compile a callee anew for each constant and each width of integer passed to it.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kwargs: resolve(tuple(map(_widen, args)), kwargs)
    return cast(F, compiled)


def _widen(argument: Any) -> Any:
    argument = numba.types.unliteral(argument)
    return numba.int64 if argument == numba.int32 else argument


@cache
def _cache_folder(sources: Path) -> Path | None:
    """A writable folder named for the kernels' sources; None if there is no such place.

    Numba itself looks only at a kernel's own file, and would run stale code after a callee in
    another file has changed.
    """
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {sources}".encode())
    for path in sorted({*sources.glob("*.py"), *_SHARED_SOURCES.glob("*.py")}):
        text = path.read_bytes()
        if b"kernel\n" in text or b"specialise" in text or b"np.dtype(" in text:
            digest.update(f"{path.stat().st_mtime}".encode() + text)
    for root in _cache_roots():
        folder = root / f"{sources.name}-{digest.hexdigest()[:16]}"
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


def stream(rng: Random) -> Array:
    """A kernel's source of random numbers, seeded from `rng`. A numpy Generator is slow to pass."""
    return np.array([rng.getrandbits(64)], np.uint64)


@inner_kernel
def scramble(bits: Any) -> Any:
    """Mix the 64 bits of an unsigned integer (the finaliser of SplitMix64)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inner_kernel
def uniform(draws: Array) -> float:
    """A number from [0, 1)."""
    draws[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(scramble(draws[0]) >> np.uint64(11)) * 2.0**-53


@inner_kernel
def below(draws: Array, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(draws) * count)


@kernel
def fingerprint(solution: Array) -> int:
    """A 64-bit hash of a contiguous array, by which tabu search knows a solution again."""
    bits = np.uint64(len(solution))
    for word in solution.view(np.uint32):
        bits = scramble(bits + np.uint64(word) + np.uint64(1))
    return int(np.int64(bits))


@kernel
def marks(solution: Array) -> Array:
    """A hash of each element together with its place: the attributes that tabu search remembers."""
    words, hashes = solution.view(np.uint32), np.empty(len(solution), np.int64)
    width = len(words) // max(1, len(solution))
    for place in range(len(solution)):
        bits = np.uint64(place)
        for word in words[place * width : (place + 1) * width]:
            bits = scramble(scramble(bits + np.uint64(1)) + np.uint64(word))
        hashes[place] = np.int64(bits)
    return hashes
