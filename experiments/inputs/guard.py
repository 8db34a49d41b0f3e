"""The way to users' code for a process that must not hang or crash, such as a study's own."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

from problems.interface import InputError

T = TypeVar("T")

GUARD: ContextVar[Callable[[Callable[[], Any]], Any] | None] = ContextVar("guard", default=None)
"""While a config is checked, what makes a call in another process."""


class LostError(InputError):
    """The call hung, or its process crashed."""


def guarded(work: Callable[[], T], source: object) -> T:
    """Do `work` under the guard if there is one, and else here. It must be fit to pickle."""
    guard = GUARD.get()
    try:
        result: T = guard(work) if guard else work()
    except LostError as error:
        raise LostError(f"{source}: {error}") from None
    return result
