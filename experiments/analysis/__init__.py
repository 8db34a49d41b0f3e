"""Functions on a study's results frame. Each also takes the frame's `score`, computed once."""

from experiments.analysis.anytime import convergence, ecdf, quality_profile, time_profile
from experiments.analysis.comparison import Ranking, outcomes, pairwise, ranking, summary
from experiments.analysis.deviation import deviations, new_records, rpd
from experiments.analysis.factors import by_factor, interactions, main_effects
from experiments.analysis.repeats import pairwise_repeats
from experiments.analysis.scores import Scores, score

__all__ = [
    "Ranking",
    "Scores",
    "by_factor",
    "convergence",
    "deviations",
    "ecdf",
    "interactions",
    "main_effects",
    "new_records",
    "outcomes",
    "pairwise",
    "pairwise_repeats",
    "quality_profile",
    "ranking",
    "rpd",
    "score",
    "summary",
    "time_profile",
]
