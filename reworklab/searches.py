"""Our searches and their parts, to call from a search of your own or to vary."""

from heuristics.annealing import AnnealingParams, annealing, metropolis
from heuristics.engine.acceptance import (
    AcceptanceParams,
    Always,
    Metropolis,
    NoWorse,
    accept_or_restore,
)
from heuristics.engine.penalty import PER_ROUND, PER_STEP, PenaltyParams, StepPenaltyParams
from heuristics.hill_climbing import HillClimbingParams, hill_climbing
from heuristics.ils import IlsParams, ils
from heuristics.late_acceptance import LateAcceptanceParams, late_acceptance
from heuristics.lns import LnsParams, lns
from heuristics.tabu import TabuParams, tabu
from heuristics.vns import VnsParams, vns

__all__ = ["annealing", "hill_climbing", "ils", "late_acceptance", "lns", "tabu", "vns"]
__all__ += ["AnnealingParams", "HillClimbingParams", "IlsParams", "LateAcceptanceParams"]
__all__ += ["LnsParams", "TabuParams", "VnsParams"]
__all__ += ["AcceptanceParams", "Always", "Metropolis", "NoWorse", "accept_or_restore"]
__all__ += ["PER_ROUND", "PER_STEP", "PenaltyParams", "StepPenaltyParams", "metropolis"]
