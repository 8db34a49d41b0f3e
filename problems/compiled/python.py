"""Where compiled loops meet Python. With linking.py, all that uses numba's internals."""

import threading
from contextlib import ExitStack
from typing import Any
from weakref import ref

from numba import types
from numba.core import cgutils, event
from numba.extending import intrinsic

from problems.interface import Budget


def _call_back(_typing: Any, address: Any) -> Any:
    """Call the Python function whose `id` is `address`. What it raises ends the kernel."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        result = python.call_function_objargs(builder.inttoptr(arguments[0], python.pyobj), [])
        with builder.if_then(cgutils.is_null(builder, result), likely=False):
            context.call_conv.return_exc(builder)
        python.decref(result)
        return context.get_dummy_value()

    return types.void(types.int64), generate


call_back = intrinsic(_call_back)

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
