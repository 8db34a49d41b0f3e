"""One start of a program, through this process's keeper."""

import json
import signal
import subprocess
import sys
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from experiments.programs.keeper import TERMINATED
from problems.interface import RunError


class Ending(NamedTuple):
    code: int
    seconds: float
    asked: bool
    """It was sent SIGTERM."""
    killed: bool
    """It outlasted its grace."""
    line: str | None
    """The last of its output; None if that is too long."""
    errors: str
    """The end of its error output."""

    def crash(self, success_codes: Collection[int]) -> str | None:
        if self.code in success_codes or (self.asked and self.code in TERMINATED):
            return None
        if self.code >= 0:
            listed = ", ".join(map(str, success_codes))
            return f"ended with exit status {self.code}, while `success_codes` is [{listed}]"
        with suppress(ValueError):
            return f"was ended by {signal.Signals(-self.code).name}"
        return f"was ended by signal {-self.code}"


def execute(arguments: list[str], folder: Path, limit: float | None, grace: float) -> Ending:
    """It gets SIGTERM after `limit` seconds, and SIGKILL `grace` seconds later."""
    keeper, line = _keeper(), ""
    assert keeper.stdin
    assert keeper.stdout
    with suppress(OSError):
        print(json.dumps([arguments, str(folder), limit, grace]), file=keeper.stdin, flush=True)
        line = keeper.stdout.readline()
    if not line:
        _keeper.cache_clear()
        raise RunError("the process that had started the program was killed")
    if fault := (reply := json.loads(line)).get("fault"):
        hint = "; a script needs a first line such as #!/bin/sh that names what runs it"
        raise RunError(f"{arguments[0]} cannot be started: {fault}{hint}")
    return Ending(**reply)


@cache
def _keeper() -> subprocess.Popen[str]:
    """In a session of its own, which a signal to our whole group does not reach."""
    script, pipe = Path(__file__).with_name("keeper.py"), subprocess.PIPE
    return subprocess.Popen(
        [sys.executable, "-P", script], stdin=pipe, stdout=pipe, text=True, start_new_session=True
    )
