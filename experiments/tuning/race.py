"""Racing: a setting is run on more and more cases, until it is seen to lose to the best so far."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import ceil

from experiments.analysis.statistics import signed_ranks
from experiments.analysis.ties import net_mean
from experiments.tuning.arena import Arena
from experiments.tuning.config import Case
from experiments.workers.runs import Entrant

FIRST_STAGE = 6
STAGE_GROWTH = 1.3
DROP_BELOW = 0.5
"""Wilcoxon's two-sided p-value. Dropping a good setting costs little, as its like come again."""


@dataclass
class Racer:
    entrant: Entrant
    lags: list[float] = field(default_factory=list)
    """Its score less the champion's, on each case so far."""

    @property
    def beaten(self) -> bool:
        if net_mean(self.lags) <= 0:
            return False
        p_value, effect = signed_ranks(self.lags)
        return effect > 0 and p_value < DROP_BELOW


def race(
    arena: Arena, entrants: list[Entrant], champion: Entrant, cases: list[Case], dropping: bool
) -> list[Racer]:
    """Each racer's fate depends on the champion alone, not on the others in the race."""
    racers = running = [Racer(entrant) for entrant in entrants]
    for stage in _stages(cases) if dropping else [cases]:
        arena.run((racer.entrant, case) for case in stage for racer in running)
        for racer in running:
            racer.lags += [arena.lag(racer.entrant, champion, case) for case in stage]
        running = [racer for racer in running if not racer.beaten]
    return racers


def _stages(cases: list[Case]) -> Iterator[list[Case]]:
    start, end = 0, FIRST_STAGE
    while start < len(cases):
        yield cases[start:end]
        start, end = end, ceil(end * STAGE_GROWTH)
