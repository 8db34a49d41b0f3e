"""HiGHS through scipy, with tight tolerances and nothing printed."""

import ctypes
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import Lock
from typing import Any

from scipy.optimize import milp

from problems.compiled import Array

OPTIONS = {
    "mip_rel_gap": 1e-3,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-9,
}
_STDOUT = 1
_REDIRECTION = Lock()


def minimise(objective: Array, limits: dict[str, float], **model: Any) -> Any:
    """The result of `scipy.optimize.milp`, under HiGHS's options `limits`."""
    with _REDIRECTION, _silence(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unrecognized options")  # Scipy still passes them on.
        options: Any = OPTIONS | limits
        return milp(objective, **model, options=options)


def infeasible(answer: Any) -> bool:
    """Scipy's status 2 also stands for a model that HiGHS rejects, which proves nothing."""
    return bool(answer.status == 2 and "infeasible" in answer.message.lower())


def failed(answer: Any) -> bool:
    """Presolve can leave a point that then misses our tolerances, which HiGHS calls an error."""
    return "solve error" in answer.message.lower()


@contextmanager
def _silence() -> Iterator[None]:
    """Some versions of HiGHS print debugging lines from C, whatever their options say."""
    with ExitStack() as undo:
        with suppress(OSError):  # A process may have no standard output.
            saved = os.dup(_STDOUT)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, _STDOUT)
            undo.callback(_flush)
            _flush()
            sink = os.open(os.devnull, os.O_WRONLY)
            os.dup2(sink, _STDOUT)
            os.close(sink)
        yield


def _flush() -> None:
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
