"""`search`, which makes a method of a function of a walk, and the choice of its back end."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from math import inf
from random import Random
from typing import Any, Generic, TypeVar, overload

from heuristics.engine.moves import ALL, MoveParams, with_moves
from heuristics.engine.plain import plain_landscape
from heuristics.engine.python import PythonWalk, position
from heuristics.engine.walk import Walk
from problems.interface import DEFAULT_EVALUATIONS, Budget, InputError, Method, Problem, Scored
from problems.interface.errors import BudgetSpent
from problems.interface.landscape import Landscape
from problems.interface.method import params_of
from problems.interface.problem import is_ours
from problems.interface.stepwise import Stepwise

P = TypeVar("P")

HOOKS = {
    "cost": None,
    "random_neighbour": None,
    "neighbours": "best_move",
    "best_neighbour": "best_move",
    "key": "set_tabu",
    "attributes": "set_tabu",
    "anneal": "metropolis",
}
"""No kernel can call a problem's own version of these. A search that needs one runs as Python:
always, or if its code has this name."""


class Search(Method, Generic[P]):
    """A method that is a function of a walk. Another search may call it as that function."""

    function: Callable[[Walk, P], None]
    compiled: bool
    random_start: bool

    def __init__(
        self, function: Callable[[Walk, P], None], compiled: bool, random_start: bool
    ) -> None:
        name = getattr(function, "__name__", "search")
        try:
            params = params_of(function, arguments=2)
        except (TypeError, ValueError, NameError) as error:
            raise InputError(f"{name}: should be a function of (walk, params): {error}") from None
        vars(self).update(function=function, compiled=compiled, random_start=random_start)
        vars(self).update(__name__=name, __doc__=function.__doc__, __module__=function.__module__)
        super().__init__(self.run_on, params)

    def __call__(self, walk: Walk, params: P) -> None:
        self.function(walk, params)

    def __reduce__(self) -> tuple[Any, ...]:
        return Search, (self.function, self.compiled, self.random_start)

    def __repr__(self) -> str:
        return f"<search {vars(self)['__name__']}>"

    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def summary(self) -> str:
        return (self.__doc__ or "").strip().partition("\n")[0]

    def run_on(
        self,
        problem: Problem[Any],
        params: P,
        budget: Budget[Any],
        rng: Random,
        landscape: Landscape | None = None,
    ) -> Callable[[], Scored[Any]]:
        """Search from the run's start; give a function that tells where the walk ended."""
        budget.default_to(evaluations=getattr(params, "default_evaluations", DEFAULT_EVALUATIONS))
        if self.random_start and not (budget.evaluations and budget.exhausted):
            start = budget.evaluate(problem.random_solution(rng))
        else:
            start = first_solution(problem, budget, rng)
        return self.walk_from(start, problem, params, budget, rng, landscape)

    def walk_from(
        self,
        start: Scored[Any],
        problem: Problem[Any],
        params: P,
        budget: Budget[Any],
        rng: Random,
        landscape: Landscape | None = None,
        hooks: bool = True,
    ) -> Callable[[], Scored[Any]]:
        if budget.exhausted:
            return lambda: start
        kinds = params.move_kinds if isinstance(params, MoveParams) else ALL
        key = self, id(problem), id(landscape), hooks, kinds
        # It is taken out while in use, as a hook may begin this search again.
        if not (made := budget.workspace.pop(key, None)):
            with nullcontext() if is_ours(self) else budget.paused():  # A user's code is digested.
                made = self._walk(with_moves(problem, kinds), budget, landscape, hooks)
        walk, extra = made
        with suppress(BudgetSpent):
            walk._run(self, params, start, rng, *extra)
        budget.workspace[key] = walk, extra
        return partial(position, walk, budget)

    def _walk(
        self, problem: Any, budget: Budget[Any], landscape: Landscape | None, hooks: bool
    ) -> tuple[Any, tuple[Any, ...]]:
        if isinstance(problem, Stepwise) and problem._is_compiled:
            from heuristics.engine.compiled import CompiledWalk
            from problems.compiled.digests import content_of

            content = content_of(self.function)
            uses = content.names if is_ours(self) else content.names | content_of(self.params).names
            if landscape is None and not _needs_python(problem, uses, hooks):
                landscape = problem._compiled_landscape(budget, uses)  # type: ignore[attr-defined]
            if landscape is not None:
                return CompiledWalk(landscape, budget), (content,)
        return PythonWalk(plain_landscape(problem, budget), budget, hooks), ()


def _needs_python(problem: Problem[Any], names: frozenset[str], hooks: bool) -> bool:
    itself = getattr(problem, "_viewed", problem)
    if is_ours(type(itself)) and vars(itself).keys().isdisjoint(HOOKS):
        return False
    needed = (hook for hook, name in HOOKS.items() if name is None or (hooks and name in names))
    return not all(is_ours(getattr(itself, hook)) for hook in needed)


def first_solution(problem: Problem[Any], budget: Budget[Any], rng: Random) -> Scored[Any]:
    """The best solution so far, or the given start, or the problem's own."""
    if budget.best:
        return budget.best
    if budget.start is None:
        first = problem.begin(budget, rng)
        return budget.best or first
    if budget.penalty:
        return budget.penalty.scored(budget.start, *budget.penalty.judge(budget.start))
    return Scored(budget.start, inf)


@overload
def search(function: Callable[[Walk, P], None], /) -> Search[P]: ...
@overload
def search(
    *, compiled: bool = True, random_start: bool = False
) -> Callable[[Callable[[Walk, P], None]], Search[P]]: ...
def search(function: Any = None, /, *, compiled: bool = True, random_start: bool = False) -> Any:
    """Make a method of a function `(walk, params)`, whose annotation declares its parameters.

    On a compiled space or a built-in model it is compiled, unless `compiled` is false. With
    `random_start` the walk begins at a random solution, and not at the run's start.
    """
    if function is None:
        return partial(search, compiled=compiled, random_start=random_start)
    made = Search(function, compiled, random_start)
    if getattr(function, "__qualname__", "").isidentifier():
        function.__qualname__ += ".function"  # Its own name now leads to the search.
    return made
