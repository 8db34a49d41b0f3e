"""Functions on a study's results frame. Each also takes the frame's `score`, computed once."""

from experiments.analysis.anytime import convergence, ecdf, quality_profile, time_profile
from experiments.analysis.comparison import Ranking, outcomes, pairwise, ranking, summary
from experiments.analysis.details import details
from experiments.analysis.deviation import deviations, new_records, rpd
from experiments.analysis.factors import by_factor, interactions, main_effects
from experiments.analysis.fronts import fronts, indicators
from experiments.analysis.objectives import objectives
from experiments.analysis.repeats import pairwise_repeats
from experiments.analysis.scores import Scores, score
from experiments.analysis.selection import Selection, selection

__all__ = [
    "Ranking",
    "Scores",
    "Selection",
    "by_factor",
    "convergence",
    "details",
    "deviations",
    "ecdf",
    "fronts",
    "indicators",
    "interactions",
    "main_effects",
    "new_records",
    "objectives",
    "outcomes",
    "pairwise",
    "pairwise_repeats",
    "quality_profile",
    "ranking",
    "rpd",
    "score",
    "selection",
    "summary",
    "time_profile",
]
