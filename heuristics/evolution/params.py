from typing import Annotated, Any, Literal

from pydantic import Field

from heuristics.engine.penalty import PenaltyParams
from problems.interface import Tune
from problems.interface.fields import Count, Share, Whole

Size = Annotated[Count, Field(le=100_000)]
GENERATIONAL, PLUS = ("scheme", "generational"), ("scheme", "mu+lambda")


class EvolutionParams(PenaltyParams):
    scheme: Annotated[Literal["mu+lambda", "generational"], Tune()] = "mu+lambda"
    """The best of parents and offspring survive, or the offspring replace their parents."""
    population: Annotated[Size, Field(ge=2), Tune(4, 200, log=True)] = 20
    """Individuals that survive a generation (mu)."""
    offspring: Annotated[Size, Tune(4, 300, log=True, when=PLUS)] = 40
    """Children a generation under mu+lambda; each comes of a crossover or else of a mutation."""
    tournament: Annotated[Size, Tune(1, 10)] = 3
    """Individuals drawn for each parent; the best is taken."""
    crossover_rate: Annotated[Share, Tune(0, 0.9)] = 0.2
    """Probability of a crossover."""
    mutation_rate: Annotated[Share, Field(ge=0.01), Tune(0.1, 1, when=GENERATIONAL)] = 0.8
    """Probability of a mutation in the generational scheme."""
    elites: Annotated[Whole, Field(le=100_000), Tune(0, 5, when=GENERATIONAL)] = 2
    """Size of the hall of fame, whose members join each new generation."""
    local_search: Annotated[Share, Tune(0, 0.3)] = 0.0
    """Probability that a child descends to a local optimum."""
    patience: Annotated[Count, Tune(5, 500, log=True)] = 60
    """Start a new population after this many generations without gain."""
    toolbox: Any = None
    """A DEAP toolbox. Its `mate`, `mutate` and `select`, where it has them, replace ours."""
