"""Whether a search goes on from a new local optimum, or from the one that it kept before.

A rule is a named tuple with a method `accepts`. Lourenço, Martin and Stützle (2003) compare these.
"""

from math import inf
from typing import Annotated, Literal, NamedTuple, Protocol

from pydantic import Field

from heuristics.engine.penalty import PenaltyParams
from heuristics.engine.walk import Walk
from problems.interface import Positive, Tune

HEATED = "accept", "annealing"
LEARNING = 0.01
"""The weight of the latest rise in the typical one."""


class AcceptanceRule(Protocol):
    def accepts(self, walk: Walk, typical_rise: float) -> bool:
        """Whether to go on from the current solution. `typical_rise` gives the scale of costs."""


class NoWorse(NamedTuple):
    """The acceptance rule that takes a solution if it costs no more than the kept one."""

    def accepts(self, walk: Walk, typical_rise: float) -> bool:
        """Whether the walk's current solution should replace the kept one."""
        return walk.cost() <= walk.kept_cost()


class Always(NamedTuple):
    """Accept any finite cost, which makes a random walk among local optima."""

    def accepts(self, walk: Walk, typical_rise: float) -> bool:
        """Whether the walk's current solution should replace the kept one."""
        return walk.cost() < inf or walk.kept_cost() == inf


class Metropolis(NamedTuple):
    """Accept a rise with probability exp(-rise / T): T = heat * typical rise * cooling^progress."""

    heat: float
    """The first temperature, in units of the typical rise from one solution to the next."""
    cooling: float
    """The last temperature, as a share of the first."""

    def accepts(self, walk: Walk, typical_rise: float) -> bool:
        """Whether the walk's current solution should replace the kept one."""
        temperature = self.heat * typical_rise * self.cooling ** walk.progress()
        return bool(walk.cost() <= walk.kept_cost() + temperature * walk.random_exponential())


class AcceptanceParams(PenaltyParams):
    """The parameters that choose which new solutions `ils` and `lns` go on from."""

    accept: Annotated[Literal["annealing", "no-worse", "always"], Tune()] = "annealing"
    """Which new solutions are kept: worse ones by chance, none that is worse, or all."""
    heat: Annotated[Positive, Tune(0.01, 2, log=True, when=HEATED)] = 0.4
    """The first temperature, in units of the typical rise from one solution to the next."""
    cooling: Annotated[Positive, Field(le=1), Tune(0.01, 1, log=True, when=HEATED)] = 0.1
    """The last temperature, as a share of the first; 1 keeps it constant."""

    @property
    def acceptance(self) -> AcceptanceRule:
        """The acceptance rule that these parameters describe. A subclass may return its own."""
        if self.accept == "annealing":
            return Metropolis(self.heat, self.cooling)
        return NoWorse() if self.accept == "no-worse" else Always()


def accept_or_restore(walk: Walk, rule: AcceptanceRule, typical_rise: float) -> float:
    """Keep the current solution or go back to the kept one, and give the new typical rise."""
    if walk.kept_cost() < walk.cost() < inf:
        rise = walk.cost() - walk.kept_cost()
        typical_rise += (rise - typical_rise) * (LEARNING if typical_rise else 1.0)
    if rule.accepts(walk, typical_rise):
        walk.keep()
    else:
        walk.restore()
    return typical_rise
