"""A run's clock stands still while kernels are compiled or loaded."""

import threading
from contextlib import ExitStack
from typing import Any
from weakref import ref

from numba.core import event

from problems.interface import Budget

_running = threading.local()


def spare_compiling(budget: Budget[Any]) -> None:
    """Stop this budget's clock whenever this thread compiles or loads a kernel."""
    _running.budget, _running.pauses = ref(budget), []


class _Pause(event.Listener):  # type: ignore[misc]
    def on_start(self, _event: object) -> None:
        if hasattr(_running, "budget"):
            _running.pauses.append(pause := ExitStack())
            if (budget := _running.budget()) and not budget.pausing:
                pause.enter_context(budget.paused())

    def on_end(self, _event: object) -> None:
        if getattr(_running, "pauses", None):
            _running.pauses.pop().close()


event.register("numba:compiler_lock", _Pause())
