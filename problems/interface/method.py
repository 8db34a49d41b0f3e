"""How a method declares itself and its parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from problems.interface.fields import Record


class Params(Record):
    """Subclass with one typed, documented field a parameter."""


@dataclass(frozen=True)
class Tune:
    """Annotates a parameter with the range that a tuner should try.

    Booleans and literals need no range. `when=("scheme", "generational")` makes the parameter
    count only while an earlier one has that value. `needs=("listed", "neighbours")` keeps that
    choice, or a tuple of them, for problems that define that optional method.
    """

    low: float | None = None
    high: float | None = None
    log: bool = False
    when: tuple[str, object] | None = None
    needs: tuple[object, str] | None = None


@dataclass(frozen=True)
class Method:
    """A way to solve a problem: `run(problem, params, budget, rng)` reports through the budget."""

    run: Callable[[Any, Any, Any, Any], None]
    params: type[Params] = Params
    after: str | None = None
    """A method that runs first, on part of the same budget, to supply a solution to beat."""
    gives_up: bool = False
    """It asks `budget.out_of_reach` as it goes, so `auto` may try it whatever its estimate."""

    @property
    def summary(self) -> str:
        return (self.run.__doc__ or "").strip().partition("\n")[0]
