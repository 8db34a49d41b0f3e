"""A command that runs a user's code does so with the hash seed of a study's workers."""

import os
import re
import sys
from pathlib import Path

from experiments.inputs.plugins import METHODS, PROBLEMS, installed

_HEAD_BYTES = 1_000_000


def restart_if_needed() -> None:
    """Python takes its hash seed only when it starts, which is not worth it for our own code."""
    command, *words = [*sys.argv[1:], ""]
    as_started = sys.orig_argv[-len(words) :] == sys.argv[1:]
    if os.name != "posix" or not as_started or os.environ.get("PYTHONHASHSEED") == "0":
        return
    if command in ("solve", "evaluate") and any(map(_names_users_code, words)):
        os.execve(
            sys.executable,
            [sys.executable, *sys.orig_argv[1:]],
            os.environ | {"PYTHONHASHSEED": "0"},
        )


def _names_users_code(word: str) -> bool:
    text = word
    try:
        if Path(word).is_file():
            with Path(word).open("rb") as file:
                text = file.read(_HEAD_BYTES).replace(b"\0", b"").decode(errors="replace")
    except (OSError, ValueError):
        return False
    plugged_in = {*installed(PROBLEMS), *installed(METHODS)}
    return ".py:" in text or not plugged_in.isdisjoint(re.findall(r"[\w.-]+", text))
