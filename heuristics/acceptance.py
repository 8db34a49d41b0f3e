"""Whether a search goes on from a new local optimum, or from the one before it."""

from math import inf
from typing import Annotated, Any, Literal, NamedTuple, get_args

from pydantic import Field

from problems.interface import Params, Tune
from problems.interface.fields import Positive
from problems.interface.loops import steps
from problems.interface.penalty import BY_ROUND

Name = Literal["annealing", "no-worse", "always"]
ANNEALING, NO_WORSE, ALWAYS = range(3)
HEATED = "accept", "annealing"
LEARNING = 0.01
"""The weight of the latest rise in the typical one."""


class Rule(NamedTuple):
    kind: int
    heat: float
    cooling: float


class AcceptanceParams(Params):
    accept: Annotated[Name, Tune()] = "annealing"
    """Which new solutions are kept: worse ones by chance, none that is worse, or all."""
    heat: Annotated[Positive, Tune(0.01, 2, log=True, when=HEATED)] = 0.4
    """The first temperature, in units of the typical rise from one solution to the next."""
    cooling: Annotated[Positive, Field(le=1), Tune(0.01, 1, log=True, when=HEATED)] = 0.1
    """The last temperature, as a share of the first; 1 keeps it constant."""

    @property
    def rule(self) -> Rule:
        return Rule(get_args(Name).index(self.accept), float(self.heat), float(self.cooling))


def settle(walk: Any, rule: Rule, typical: float) -> float:
    """Keep the walk's solution or go back to the kept one, and give the typical rise."""
    cost, kept = steps.cost(walk), steps.kept_cost(walk)
    if kept < cost < inf:
        typical += (cost - kept - typical) * (LEARNING if typical else 1.0)
    heat = rule.heat * typical * rule.cooling ** steps.progress(walk) * (rule.kind == ANNEALING)
    accepted = cost <= kept + heat * steps.allowance(walk)
    if accepted or (rule.kind == ALWAYS and cost < inf):
        steps.keep(walk)
    else:
        steps.restore(walk)
    steps.adapt(walk, BY_ROUND)
    return typical
