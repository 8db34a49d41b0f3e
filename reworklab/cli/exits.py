"""How a command ends: its exit status, and a short message in place of a traceback."""

import io
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, NoReturn

import typer

from experiments.user_code.blame import explain
from problems.interface.errors import InputError, InputWarning, RunError

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**arguments: Any) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):  # Its encoding may lack a product's letters.
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with _plain_warnings():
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


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Print each warning about the input once, as one line."""
    shown, show_other = set(), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def _stop(message: str, cause: BaseException, status: int) -> NoReturn:
    print(message, *getattr(cause, "__notes__", ()), sep="\n", file=sys.stderr)
    raise typer.Exit(status)
