"""What is to be solved, and how that travels to a worker."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from experiments.inputs.plugins import Reference, UsersCode
from experiments.inputs.recipe import Recipe, recipe_of
from experiments.solve import Limits, Solver, configure
from experiments.user_code.definitions import Built, Definitions
from problems.interface import InputError, Method, Problem, validate
from problems.interface.method import as_method

AnyMethod = str | Method | Callable[..., None]
_HERE = Path()


class Task(NamedTuple):
    problem: Problem[Any]
    method: AnyMethod
    params: Mapping[str, Any]
    limits: Limits
    start: Any
    code: UsersCode | None
    """The file that the method's name points to."""

    def solver(self) -> Solver:
        if isinstance(self.method, str):
            return configure(self.problem, self.method, self.params, self.code)
        own = as_method(self.method, "method")
        return Solver(own, validate(own.params, dict(self.params), "parameters"))

    def packed(self) -> "Packed":
        """The problem goes as it is now. One that cannot be pickled is loaded again, if it can."""
        values = {"the method": self.method, "its parameters": dict(self.params)}
        kind = type(self.problem)
        try:
            among = Definitions({kind.__name__: kind, **values}, [self.problem])
            recipe = Recipe(Reference(kind.__name__), {}, {}, Built.of(self.problem, among))
        except InputError:
            if (loaded := recipe_of(self.problem)) is None:
                raise
            among, recipe = Definitions(values), loaded
        _ = among.parcel
        return Packed(recipe, among, self.limits, self.start, self.code)


class Packed(NamedTuple):
    recipe: Recipe
    among: Definitions
    limits: Limits
    start: Any
    code: UsersCode | None

    def opened(self) -> Task:
        problem, values = self.recipe.build("instance"), self.among.values
        method, params = values["the method"], values["its parameters"]
        return Task(problem, method, params, self.limits, self.start, self.code)


def code_of(method: AnyMethod) -> UsersCode | None:
    return Reference.of(method, _HERE, "method").code if isinstance(method, str) else None
