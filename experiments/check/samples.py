"""Solutions from a problem's methods, each checked as it is made."""

import json
from collections.abc import Iterator
from contextlib import suppress
from math import inf, isnan
from numbers import Real
from operator import ne
from random import Random
from reprlib import repr as brief
from typing import Any

from experiments.check.watch import UnusableError, Watch
from problems.interface import Evaluation, InputError, Scored
from problems.interface.rounding import agree
from problems.interface.sense import as_cost, maximises
from problems.interface.stepwise import Stepwise


class Sampler:
    def __init__(self, watch: Watch, rng: Random) -> None:
        self.watch, self.problem, self.rng = watch, watch.problem, rng
        self.maximise = maximises(self.problem)
        self.lowest = inf
        """The lowest cost seen, as a search sees it."""
        self.size = 0.0
        """The largest finite cost seen, without its sign: rounding follows from it."""

    def draw(self, method: str, *parents: Any, seed: int | None = None, held: Any = None) -> Any:
        """A solution from `method`, which must change neither its parents nor the one `held`."""
        seed = self.rng.getrandbits(64) if seed is None else seed
        maker = getattr(self.problem, method)
        solution = self.watch.run(method, lambda: maker(*parents, Random(seed)), [*parents, held])
        if solution is None:
            self.watch.note(method, "none", "returns None", "return the new solution")
            raise UnusableError
        return solution

    def make(self, method: str, *parents: Any) -> Scored[Any]:
        """An inspected solution from `method`, which is called twice with one seed."""
        watch, seed = self.watch, self.rng.getrandbits(64)
        solution = self.draw(method, *parents, seed=seed)
        twin = self.draw(method, *parents, seed=seed, held=solution)
        scored, _ = self.inspect(solution, method), self.inspect(twin, method)
        if not watch.blames(method, "cost") and self.differ(solution, twin):
            watch.note(method, "draw", "gives different solutions for one seed")
        return scored

    def listed(self, solution: Any) -> Iterator[Scored[Any]]:
        """The listed neighbours. Making one must change neither its parent nor the one before."""
        watch, held, end = self.watch, [solution], object()
        neighbours = watch.run("neighbours", lambda: iter(self.problem.neighbours(solution)), held)
        while (each := watch.run("neighbours", lambda: next(neighbours, end), held)) is not end:
            held[1:] = [each]
            yield self.inspect(each, "neighbours")

    def inspect(self, solution: Any, origin: str) -> Scored[Any]:
        """Check what the problem says about a solution: its cost, data, key and traits."""
        lowest, scored = self.lowest, Scored(solution, self._cost(solution, origin))
        problem = self.problem
        if (
            isinstance(problem, Stepwise)
            and problem._offers("violation")
            and problem._judge(solution)[1]
        ):
            self.lowest = lowest  # No bound need hold for it.
            return scored
        for check in self._data, self._key, self._attributes:
            with suppress(UnusableError):
                check(scored, origin)
        return scored

    def differ(self, one: Any, other: Any) -> bool:
        """The keys show that these are two solutions. Faulty keys show nothing."""
        if self.watch.blames("to_data", "key"):
            return False
        keys = self.watch.call("key", one), self.watch.call("key", other)
        # A key that holds NaN differs from its twin, but their texts do not.
        return bool(self.watch.run("key", lambda: ne(*map(repr, keys)) and bool(ne(*keys)), []))

    def number(self, cost: Any) -> float:
        """What `cost` returned, as a search sees it, if it can work with it."""
        if not isinstance(cost, Real) or isnan(cost) or self.turned(cost) == -inf:
            fix = "return one number, or math.inf for an infeasible solution"
            self.watch.note("cost", "number", f"returns {brief(cost)}", fix)
            raise UnusableError
        seen = self.turned(cost)
        self.lowest = min(self.lowest, seen)
        self.size = max(self.size, abs(seen) if seen < inf else 0.0)
        return seen

    def turned(self, value: Any) -> float:
        """An objective as a search sees it, or the other way round."""
        return float(as_cost(value) if self.maximise else value)

    def _cost(self, solution: Any, origin: str) -> float:
        cost, again = (self.number(self.watch.call("cost", solution, origin=origin)) for _ in "12")
        if not agree(cost, again) and not self.watch.blames("cost"):
            fix = "compute it from the solution and the instance alone"
            fault = f"gives {self.turned(cost)} and then {self.turned(again)} for one solution"
            self.watch.note("cost", "draw", fault, fix)
        return cost

    def _data(self, scored: Scored[Any], origin: str) -> None:
        if not scored.feasible and self.watch.defines("key"):
            return  # Only the default `key` asks for the data of an infeasible solution.
        data = self.watch.call("to_data", scored.solution, origin=origin)
        try:
            saved = json.loads(json.dumps(data, allow_nan=not scored.feasible))
        except (TypeError, ValueError) as error:
            fix = "return lists, dicts, text and finite numbers; for numpy, use `.tolist()`"
            self.watch.note("to_data", "json", f"its result is not strict JSON ({error})", fix)
            return
        if self.watch.defines("evaluate"):
            for form in saved, data:
                self._evaluation(scored, form, origin)

    def _evaluation(self, scored: Scored[Any], data: Any, origin: str) -> None:
        def work() -> Any:
            try:
                return self.problem.evaluate(data)
            except InputError as refusal:
                return Evaluation(None, str(refusal))

        judged = self.watch.run("evaluate", work, [scored.solution], origin)
        if not isinstance(judged, Evaluation) or not isinstance(judged.objective, Real | None):
            fix = "return reworklab.Evaluation(objective)"
            self.watch.note("evaluate", "type", f"returns {brief(judged)}", fix)
        elif not agree(
            inf if judged.objective is None else self.turned(judged.objective), scored.cost
        ):
            verdict = judged.objective if judged.feasible else f"infeasible ({judged.reason})"
            cost = self.turned(scored.cost)
            fault = f"gives {verdict} for {brief(data)}, where `cost` gives {cost}"
            if not self.watch.blames("cost", "to_data"):
                self.watch.note("evaluate", "cost", fault, "make both follow the same rules")

    def _key(self, scored: Scored[Any], origin: str) -> None:
        if self.watch.defines("key"):
            one, other = (self.watch.call("key", scored.solution, origin=origin) for _ in "12")
            with suppress(ValueError):  # Arrays compare place by place.
                if one == other:
                    return
            fault = f"returns {brief(one)}, which `==` does not find equal to itself"
            self.watch.note("key", "type", fault, "return a tuple, text or bytes")

    def _attributes(self, scored: Scored[Any], origin: str) -> None:
        if self.watch.defines("attributes"):
            traits = self.watch.call("attributes", scored.solution, origin=origin)
            if not isinstance(traits, set | frozenset):
                self.watch.note("attributes", "type", f"returns {brief(traits)}", "return a set")
