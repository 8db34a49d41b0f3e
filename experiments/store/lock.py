"""Keeping a second process out of a folder of runs."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from problems.interface import InputError


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    with ExitStack() as held:
        try:
            _lock(folder / ".lock", held)
        except (Timeout, BlockingIOError):
            raise InputError(f"{folder}: another process is running a study here") from None
        yield


def _lock(path: Path, held: ExitStack) -> None:
    """Without flock, filelock reports a rival, raises, or leaves a stale file, by its release."""
    if sys.platform == "win32":
        held.enter_context(FileLock(path).acquire(timeout=0))
        return
    import fcntl

    file = held.enter_context(path.open("ab"))
    try:
        fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):  # File systems report a rival by either.
        raise BlockingIOError from None
    except OSError as error:
        cause = f"the file system cannot lock it ({error.strerror})"
        print(f"{path}: {cause}; start no second study in this folder", file=sys.stderr)
    else:
        held.callback(fcntl.flock, file.fileno(), fcntl.LOCK_UN)  # A forked child shares it.
