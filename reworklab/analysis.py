"""Gaps, tests, effects and curves, as functions on the frame of `reworklab.load_results`."""

from experiments.analysis import *  # noqa: F403
from experiments.analysis import __all__ as __all__
