"""One start of a program, through this process's keeper."""

import json
import signal
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from problems.interface import RunError


class Ending(NamedTuple):
    code: int
    seconds: float
    line: str | None
    """The last of its output; None if that is too long."""
    errors: str
    """The end of its error output."""

    @property
    def crash(self) -> str | None:
        if self.code >= 0:
            return f"ended with exit status {self.code}" if self.code else None
        with suppress(ValueError):
            return f"was ended by {signal.Signals(-self.code).name}"
        return f"was ended by signal {-self.code}"


def execute(arguments: list[str], folder: Path, deadline: float | None) -> Ending:
    """It is killed after `deadline` seconds."""
    keeper, line = _keeper(), ""
    assert keeper.stdin
    assert keeper.stdout
    with suppress(OSError):
        print(json.dumps([arguments, str(folder), deadline]), file=keeper.stdin, flush=True)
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
