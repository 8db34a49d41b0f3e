"""The worker in which users' code runs while a study or a tuning is checked."""

import warnings
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from experiments.inputs.guard import GUARD, LostError, guarded
from experiments.inputs.plugins import family
from experiments.user_code import generators
from experiments.user_code.blame import explain
from experiments.user_code.memento import Memento
from experiments.user_code.modules import LOADED
from experiments.workers.chunks import building
from experiments.workers.process import ATTEMPTS, DiedError, Worker
from experiments.workers.runs import Instance
from experiments.workers.watchdog import GRACE_SECONDS, SLOW_SETUP, WATCHDOG, Hung
from problems.interface import InputError, Problem
from problems.interface.errors import InputWarning, muted, warn

T = TypeVar("T")


class Guard:
    """Its process starts with the first call, and goes on to make runs if a pool takes it."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._worker = seconds, Worker()
        self._close = weakref.finalize(self, self._worker.close)

    @contextmanager
    def on_duty(self) -> Iterator[None]:
        token = GUARD.set(self._call)
        try:
            yield
        except BaseException:
            self._close()
            raise
        finally:
            GUARD.reset(token)

    def hand_over(self) -> Worker | None:
        """The first caller gets the worker, and must close it."""
        return self._worker if self._close.detach() else None

    def _call(self, work: Callable[[], Any]) -> Any:
        for tries_left in reversed(range(ATTEMPTS)):
            try:
                result, remarks = self._worker.call(partial(_attempt, self._seconds), work)
                break
            except DiedError as death:
                if death.timed_out(self._seconds):
                    raise LostError(SLOW_SETUP.format(self._seconds)) from None
                if not tries_left:
                    raise LostError(f"its process died{death}") from None
        for remark in remarks:
            warn(remark)
        if isinstance(result, InputError):
            raise result
        return result


def examine(
    instance: Instance, source: str, look: Callable[[Problem[Any]], T], users: bool = False
) -> T:
    """What `look` makes of the instance's problem. `users` says that it calls their code."""
    if instance.problem.is_users or users:
        return guarded(partial(_examine, instance, source, look), source)
    return look(instance.recipe.build(source))


def require_repeatable(instance: Instance, source: str) -> None:
    """Code that hangs or crashes is left for the runs to record."""
    if instance.problem.is_users:
        with suppress(LostError), muted():
            examine(instance, source, partial(_compare, instance, source))


def _compare(instance: Instance, source: str, problem: Problem[Any]) -> None:
    instance.recipe.require_repeatable(problem, source, partial(WATCHDOG.limit, GRACE_SECONDS))


def _examine(instance: Instance, source: str, look: Callable[[Problem[Any]], T]) -> T:
    """The runs that follow find users' modules as they would in a new worker."""
    family(instance.problem, source)
    memento = Memento(LOADED.values())
    try:
        with building(instance):
            problem = instance.recipe.build(source)
        return look(problem)
    finally:
        memento.restore()


def _attempt(seconds: float, work: Callable[[], Any]) -> tuple[Any, list[str]]:
    """The result or the error, and the warnings about the input."""
    with warnings.catch_warnings(record=True) as caught, WATCHDOG, generators.kept():
        warnings.simplefilter("always", InputWarning)
        try:
            with WATCHDOG.limit(seconds):
                result = work()
        except Hung as error:
            result = LostError(explain(error))
        except BaseException as error:
            result = InputError(str(error) if isinstance(error, InputError) else explain(error))
    return result, [str(each.message) for each in caught if each.category is InputWarning]
