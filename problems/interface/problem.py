"""The interface between problems and searches."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import inf
from pathlib import Path
from random import Random
from typing import Any, ClassVar, Generic

from problems.interface.budget import Budget
from problems.interface.errors import InputError
from problems.interface.evaluation import Evaluation
from problems.interface.method import Method
from problems.interface.scored import S, Scored

_OUR_PACKAGES = tuple(__name__.rpartition("problems")[0] + n for n in ("problems.", "heuristics."))
_OUR_FOLDERS = tuple(Path(__file__).resolve().parents[2] / n for n in ("problems", "heuristics"))


class Problem(ABC, Generic[S]):
    """A minimisation problem over solutions of any type. No method may change a given solution."""

    methods: ClassVar[Mapping[str, Method]] = {}
    """The problem's own methods, offered beside the generic searches."""

    # Required.

    @abstractmethod
    def random_solution(self, rng: Random) -> S:
        """Any solution, drawn with `rng` alone."""

    @abstractmethod
    def cost(self, solution: S) -> float:
        """The objective, or infinity for an infeasible solution."""

    @abstractmethod
    def random_neighbour(self, solution: S, rng: Random) -> S:
        """A new solution, one small change away."""

    @abstractmethod
    def to_data(self, solution: S) -> Any:
        """The solution as JSON-ready data."""

    # Optional.

    def start(self, rng: Random) -> S:
        """Where a search begins."""
        return self.random_solution(rng)

    def neighbours(self, solution: S) -> Iterable[S]:
        """A whole neighbourhood, for searches with `neighbourhood = "listed"`."""
        raise InputError('this problem lists no neighbourhood: use neighbourhood = "wide"')

    def crossover(self, mother: S, father: S, rng: Random) -> S:
        """A child of two solutions. Without it, evolution relies on mutation alone."""
        return mother

    def lower_bound(self) -> float:
        """A value that no solution's cost is below."""
        return -inf

    def infeasibility(self) -> str | None:
        """The reason why there is no solution, where a quick check proves it."""
        return None

    def exact_seconds(self) -> float:
        """Roughly how long the problem's `exact` method needs; `auto` tries it if that is short."""
        return inf

    def evaluate(self, data: Any) -> Evaluation:
        """Judge a solution that is given as data, with its timeline and cost by part."""
        raise InputError("this problem has no `evaluate` method for solutions given as data")

    def features(self) -> dict[str, float]:
        """Numbers that describe the instance; a study stores them with each run."""
        return {}

    def defaults(self, method: str, given: Mapping[str, Any]) -> Mapping[str, Any]:
        """Parameters of `method` that suit this problem; those `given` by the user win."""
        return {}

    def key(self, solution: S) -> object:
        """A value that is equal for equal solutions."""
        return self.to_data(solution)

    def attributes(self, solution: S) -> set[Hashable]:
        """The traits that attribute-based tabu search remembers: which value stands where."""
        return set(_leaves(self.to_data(solution), ()))

    # Hooks. A search uses a problem's own version of each.

    def paper_bound(self) -> float:
        """The lower bound of the problem's paper, where ours is a better one."""
        return self.lower_bound()

    def warm_up(self) -> None:
        """Do one-off work, such as compiling, before a run's clock starts."""

    def recheck(self, solution: S, data: Any) -> Evaluation:
        """Judge a method's answer afresh before it is reported."""
        if overrides(self, "evaluate"):
            return self.evaluate(data)
        return Evaluation(float(self.cost(solution)))

    def begin(self, budget: Budget[S], rng: Random) -> Scored[S]:
        """The start with its cost. Finding a feasible one may take some of the budget."""
        return budget.evaluate(self.start(rng))

    def costs(self, solutions: Sequence[S], budget: Budget[S]) -> list[float]:
        """The costs of the first solutions: as many as the budget allows."""
        return [budget.evaluate(each).cost for each in solutions if not budget.exhausted]

    def anneal(
        self, current: Scored[S], budget: Budget[S], rng: Random, moves: int, heat: float
    ) -> Scored[S]:
        """Where `moves` random moves lead; a rise is taken with probability exp(-rise / heat)."""
        return budget.engine.anneal(self, current, budget, rng, moves, heat)

    def best_neighbour(
        self,
        solution: S,
        budget: Budget[S],
        rng: Random,
        sample: int | None,
        taboo: Any,
        below: float = inf,
    ) -> Scored[S] | None:
        """The first of the cheapest admissible neighbours that cost less than `below`.

        It looks at `sample` random neighbours, or at the listed ones if that is None. One is not
        admissible if its `key` is among `taboo.keys`, or one of its `attributes` among
        `taboo.attributes`, unless it costs less than `taboo.aspiration`.
        """
        return budget.engine.best_neighbour(self, solution, budget, rng, sample, taboo, below)


def overrides(problem: Problem[Any], method: str) -> bool:
    """Whether the problem's class has its own version of an optional method."""
    return getattr(type(problem), method, None) is not getattr(Problem, method, None)


def is_ours(code: Any) -> bool:
    """Whether a function, method or class is this package's, and not a user's."""
    return str(getattr(code, "__module__", "")).startswith(_OUR_PACKAGES)


def is_ours_file(file: str) -> bool:
    """Whether a line in this file is ours or numba's, and so of no use in a message to a user."""
    path = Path(file).resolve()
    return "numba" in path.parts or any(map(path.is_relative_to, _OUR_FOLDERS))


def _leaves(data: Any, path: tuple[Hashable, ...]) -> Iterable[Hashable]:
    if isinstance(data, dict | list | tuple):
        for step, part in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _leaves(part, (*path, step))
    else:
        yield (*path, data)
