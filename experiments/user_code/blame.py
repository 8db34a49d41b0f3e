"""Which line of a user's file an error comes from."""

import traceback
from pathlib import Path

USERS_FILES: set[str] = set()
"""The files whose code has run in this process."""


def explain(error: BaseException) -> str:
    """The error in one line, with the place in a user's file that led to it."""
    cause = ": ".join(filter(None, [type(error).__name__, str(error)]))
    return f"{cause} ({place})" if (place := users_line(error)) else cause


def users_line(error: BaseException) -> str | None:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename in USERS_FILES]
    return f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else None
