"""A variant: a built-in model whose objective a user has changed.

A plan that the model forbids never reaches the user's code, and stays infeasible. So a variant
can add rules but lift none, and the model's proofs of infeasibility still hold. All that rests on
the model's objective is withdrawn.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from math import inf
from numbers import Real
from random import Random
from typing import Any

from problems.interface import Budget, Evaluation, RunError, Scored, rounding
from problems.interface.problem import is_ours
from problems.published.view import View

DEFINITIONS = {
    "objective": "objective",
    "cost": "cost",
    "kernels": "cost",
    "evaluate": "evaluate",
    "judge": "evaluate",
}
"""The attributes that make a variant, each with the method that it changes."""


def model_class(kind: Any) -> Any:
    """The built-in class itself, or the one from which a user's class derives."""
    return next(each for each in kind.__mro__ if is_ours(each))


def original_of(problem: Any) -> Any:
    """The built-in model on the same instance."""
    kind = model_class(type(problem))
    return kind(*kind.__reduce__(problem)[1])


class Variant:
    """It puts its methods on the problem object, where they hide those of the class.

    The classes stay as they are written, so `super().cost` in a user's method is the model's.
    """

    def __init__(self, problem: Any, assigned: dict[str, Any]) -> None:
        """`assigned` holds those of the `DEFINITIONS` that were set on the object."""
        self.problem, self.assigned, kind = problem, assigned, type(problem)
        self._own: dict[str, Callable[..., Any]] = {
            method: assigned.get(method) or getattr(kind, method).__get__(problem)
            for name, method in DEFINITIONS.items()
            if name in assigned or redefines(kind, name)
        }
        self._costing = self._starting = False

    def install(self) -> None:
        problem = self.problem
        unless_own = {
            "lower_bound": lambda: -inf,
            "paper_bound": lambda: problem.lower_bound(),
            "exact_seconds": lambda: inf,
            "slack": rounding.slack,
            "begin": self.begin,
            "recheck": self.recheck,
            "view": self.view,
            "_suited": self._suited,
            "_compiled_landscape": lambda budget, uses: None,
        }
        hiding = {name: new for name, new in unless_own.items() if is_ours(getattr(problem, name))}
        methods = {name: each for name, each in problem.methods.items() if not is_ours(each.run)}
        vars(problem).update(hiding, methods=methods)
        vars(problem).update(cost=self.cost, evaluate=self.evaluate, _variant=self)

    @cached_property
    def original(self) -> Any:
        return original_of(self.problem)

    def cost(self, solution: Any) -> float:
        usual: float = self.original.cost(solution)
        if usual == inf:
            return inf
        if "cost" in self._own:
            return self._number("cost", solution)
        if self._costing:
            return usual
        objective = self.evaluate(self.problem.to_data(solution)).objective
        return inf if objective is None else objective

    def evaluate(self, data: Any, timeline: bool = True) -> Evaluation:
        return self._evaluate(data, None)

    def recheck(self, solution: Any, data: Any) -> Evaluation:
        return self._evaluate(data, solution)

    def _evaluate(self, data: Any, solution: Any) -> Evaluation:
        """Within the user's `cost` or `objective`, a plan is judged without calling them again."""
        found: Evaluation = self.original.evaluate(data)
        if found.feasible and "evaluate" in self._own:
            found = self._call("evaluate", data, returns=Evaluation)
        if self._costing or not found.feasible:
            return found
        if "objective" in self._own:
            plan = self.problem.solution_schema.model_validate(data)
            objective: float | None = self._number("objective", plan, found)
        elif "evaluate" in self._own:
            objective = found.objective
        else:
            solution = self.problem.from_data(data) if solution is None else solution
            objective = self.cost(solution)
        if objective == inf:
            return Evaluation(None, f"{type(self.problem).__name__} gives it an infinite cost")
        return replace(found, objective=objective)

    def _number(self, name: str, *arguments: Any) -> float:
        return float(self._call(name, *arguments, returns=Real))

    def _call(self, name: str, *arguments: Any, returns: type) -> Any:
        before, self._costing = self._costing, True
        try:
            answer = self._own[name](*arguments)
        finally:
            self._costing = before
        if not isinstance(answer, returns):
            wanted = "a number" if returns is Real else "a reworklab.Evaluation"
            method = f"{type(self.problem).__name__}.{name}"
            raise RunError(f"{method} should return {wanted}, not {answer!r:.60}")
        return answer

    def begin(self, budget: Budget[Any], rng: Random) -> Scored[Any]:
        """The user's `start`, or the model's, which is found on a budget of the model's costs."""
        if not (self._starting or is_ours(self.problem.start)):
            self._starting = True  # The user's may call the model's `start`, and that `begin`.
            try:
                return budget.evaluate(self.problem.start(rng))
            finally:
                self._starting = False
        inner = Budget[Any](self.original.cost, time_limit=budget.time_limit - budget.seconds)
        inner.max_evaluations = budget.max_evaluations - budget.evaluations
        first = self.original.begin(inner, rng)
        budget.evaluations += max(0, inner.evaluations - 1)
        if inner.bound == inf:
            budget.prove_infeasible(str(inner.message))
        return budget.evaluate(first.solution)

    def view(self) -> View[Any]:
        """Without the model's name for the objective, its conditions and its cost curve."""
        view: View[Any] = self.original.view()
        landmarks = view.landmarks
        vars(view).update(objective=View.objective, checklist=list)
        vars(view)["landmarks"] = lambda *plan: replace(landmarks(*plan), cycle_cost=None)
        return view

    def _suited(self, method: str) -> Mapping[str, Any]:
        """`auto` would choose one of the model's own methods."""
        return {} if method == "auto" else self.original._suited(method)


def redefines(kind: type, name: str) -> bool:
    own = getattr(kind, name, None)
    changed = own is not getattr(model_class(kind), name, None)
    return changed and (callable(own) or name == "kernels")
