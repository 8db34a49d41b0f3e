"""How a command ends: its exit status, and a short message in place of a traceback."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, NoReturn

import typer

from experiments.user_code import explain
from problems.errors import InputError, RunError

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
        except (typer.Exit, BrokenPipeError):
            raise  # Typer ends quietly when the reader, such as `head`, has had enough.
        except InputError as error:
            _stop(f"Error: {error}", error, BAD_INPUT)
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else error
            _stop(f"Error: {cause}", error, BAD_INPUT)
        except RunError as error:
            _stop(f"Error: {error}", error, FAILED)
        except KeyboardInterrupt as interrupt:
            _stop("Interrupted.", interrupt, INTERRUPTED)
        except Exception as error:  # Most often from a user's own problem or method.
            _stop(f"Error: {explain(error)}", error, FAILED)

    return run


def _stop(message: str, cause: BaseException, status: int) -> NoReturn:
    print(message, *getattr(cause, "__notes__", ()), sep="\n", file=sys.stderr)
    raise typer.Exit(status)
