"""Metaheuristic experiments on batch production with rework."""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

from reworklab import _checkout  # noqa: F401

# isort: split
from experiments.inputs.load import load
from experiments.solve import Result
from heuristics.engine.penalty import Penalty
from heuristics.engine.search import search
from heuristics.engine.walk import Trial, Walk
from problems.interface import Budget, Evaluation, Method, Params, Problem, Span, Tune
from problems.interface.errors import InputError, InputWarning, RunError
from problems.interface.stepwise import Stepwise
from reworklab import models, moves, searches
from reworklab.api import (
    evaluate,
    export,
    load_results,
    plot,
    report,
    run_study,
    save_timeline,
    save_workbook,
    solve,
    tune,
)
from reworklab.plant import estimate, sample, simulate

if TYPE_CHECKING:
    from experiments.check import check_problem
    from experiments.tuning.sampler import NoisyGPSampler
    from reworklab import analysis as analysis
    from reworklab.spaces import Bits, Integers, Permutation, Sequences, candidates, own_move

__version__ = version("reworklab")
"""The version of the installed package."""

__all__ = [
    "Bits",
    "Budget",
    "Evaluation",
    "InputError",
    "InputWarning",
    "Integers",
    "Method",
    "NoisyGPSampler",
    "Params",
    "Penalty",
    "Permutation",
    "Problem",
    "Result",
    "RunError",
    "Sequences",
    "Span",
    "Stepwise",
    "Trial",
    "Tune",
    "Walk",
    "__version__",
    "candidates",
    "check_problem",
    "estimate",
    "evaluate",
    "export",
    "load",
    "load_results",
    "models",
    "moves",
    "own_move",
    "plot",
    "report",
    "run_study",
    "sample",
    "save_timeline",
    "save_workbook",
    "search",
    "searches",
    "simulate",
    "solve",
    "tune",
]


def _load_late(name: str) -> Any:
    """What is slow to load, as pandas and numba are, waits for its first use."""
    if name in ("Bits", "Integers", "Permutation", "Sequences", "candidates", "own_move"):
        return getattr(import_module("reworklab.spaces"), name)
    if name == "check_problem":
        from experiments.check import check_problem

        return check_problem
    if name == "NoisyGPSampler":
        from experiments.tuning.sampler import NoisyGPSampler

        return NoisyGPSampler
    if name != "analysis":
        raise AttributeError(f"module 'reworklab' has no attribute {name!r}")
    return import_module("reworklab.analysis")


if not TYPE_CHECKING:  # Or a type checker would accept any name.
    __getattr__ = _load_late
