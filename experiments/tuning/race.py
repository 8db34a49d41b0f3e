"""Races: settings run on more and more cases, and leave once they are seen to lose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import ceil, inf, sqrt
from statistics import stdev
from typing import NamedTuple, Self

from experiments.analysis.ties import net_mean
from experiments.tuning.config import Case
from experiments.tuning.run_cache import RunCache
from experiments.workers.runs import MethodConfig

FIRST_STAGE, FIRST_LAST_STAGE = 3, 8
STAGE_GROWTH = 1.5
DROP_AT = 0.0
"""In standard errors. Dropping a good setting costs little, as the model may come back to it."""
LEAVE_AT, SHOWN_AT, SURE_AT = 1.0, 1.5, 4.0
"""In the last race: a finalist's lag, the winner's lead on the defaults, and one that ends it."""


@dataclass
class Racer:
    entrant: MethodConfig
    lags: list[float] = field(default_factory=list)
    """Its score less its rival's, on each case so far."""
    capped: dict[int, float] = field(default_factory=dict)
    """If its last run was capped: by the seed of that case, what the model should take it for."""


class Finish(NamedTuple):
    racers: list[Racer]
    """With their lags behind the defaults; the leader is the first."""
    winner: MethodConfig
    cases: list[Case]
    unsound: Sequence[MethodConfig] = ()
    """Settings that seemed better than the winner, but had runs that failed."""


class Estimate(NamedTuple):
    mean: float
    error: float
    """The standard error."""

    @classmethod
    def of(cls, lags: Sequence[float]) -> Self:
        return cls(net_mean(lags), stdev(lags) / sqrt(len(lags)) if len(lags) > 1 else inf)


def errors_behind(lags: Sequence[float]) -> float:
    """The mean in units of its standard error."""
    mean, error = Estimate.of(lags)
    return mean and (mean / error if error else mean * inf)


def race(
    cache: RunCache,
    entrants: list[MethodConfig],
    champion: MethodConfig,
    cases: list[Case],
    dropping: bool,
) -> list[Racer]:
    """Each racer's fate depends on the champion alone, not on the others in the race."""
    racers = running = [Racer(entrant) for entrant in entrants]
    for stage in stages(cases, FIRST_STAGE) if dropping else [cases]:
        _run(cache, running, champion, stage)
        running = [racer for racer in running if errors_behind(racer.lags) <= DROP_AT]
    return racers


def last_race(cache: RunCache, finalists: list[MethodConfig], cases: list[Case]) -> Finish:
    """On cases that no trial has met. The defaults win unless the leader is clearly ahead."""
    racers = running = [Racer(entrant) for entrant in finalists]
    for stage in stages(cases, FIRST_LAST_STAGE) if finalists else ():
        _run(cache, running, cache.defaults, stage)
        leader = min(running, key=lambda racer: net_mean(racer.lags))
        running = [racer for racer in running if _errors_between(racer, leader) < LEAVE_AT]
        lead = -errors_behind(leader.lags)
        is_sure = lead > SURE_AT and cache.measure == "objective"  # Effort has rare, dear misses.
        if lead < -SHOWN_AT or (len(running) == 1 and is_sure):
            break
    racers.sort(key=lambda racer: (-len(racer.lags), net_mean(racer.lags)))
    shown = racers and -errors_behind(racers[0].lags) > SHOWN_AT
    return Finish(racers, racers[0].entrant if shown else cache.defaults, cases)


def _errors_between(racer: Racer, leader: Racer) -> float:
    return errors_behind([own - its for own, its in zip(racer.lags, leader.lags, strict=True)])


def _run(cache: RunCache, racers: list[Racer], rival: MethodConfig, cases: list[Case]) -> None:
    if racers:
        cache.compare([rival, *(racer.entrant for racer in racers)], cases)
    for racer in racers:
        racer.lags += [cache.lag(racer.entrant, rival, case) for case in cases]


def stages(cases: list[Case], first: int) -> Iterator[list[Case]]:
    start, end = 0, first
    while start < len(cases):
        yield cases[start:end]
        start, end = end, ceil(end * STAGE_GROWTH)
