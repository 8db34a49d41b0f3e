"""Where kernels' machine code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba

_HERE = Path(__file__).parent
_SHARED_SOURCES = [*_HERE.glob("*.py"), *_HERE.parent.glob("interface/loops/*.py")]


def warm_up(label: str, exercise: Callable[[], object], source: Callable[..., Any]) -> None:
    """Run `exercise`, which calls kernels from the folder of the kernel `source`.

    If they are not on disk yet, one process says so and compiles them while the others wait.
    """
    folder = cache_folder(folder_of(cast(Any, source).py_func))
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


def folder_of(function: Callable[..., Any]) -> Path:
    return Path(function.__code__.co_filename).parent


@cache
def cache_folder(sources: Path) -> Path | None:
    """A writable folder named for the kernels' sources; None if there is no such place.

    Numba itself looks only at a kernel's own file, and would run stale code after a callee in
    another file has changed.
    """
    digest = hashlib.sha256(f"{numba.__version__} {sys.version} {sources}".encode())
    for path in sorted({*sources.glob("*.py"), *_SHARED_SOURCES}):
        text = path.read_bytes()
        if b"kernel\n" in text or b"kernels" in text or b"np.dtype(" in text:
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
