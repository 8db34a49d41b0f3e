"""Metaheuristic experiments on batch production with rework."""

from importlib.metadata import version

from experiments.load import load
from experiments.solve import Result
from problems.base import Problem
from problems.budget import Budget
from problems.errors import InputError, RunError
from problems.evaluation import Evaluation
from problems.method import Method, Params, Tune
from reworklab.api import evaluate, load_results, run_study, solve

__version__ = version("reworklab")

__all__ = [
    "Budget",
    "Evaluation",
    "InputError",
    "Method",
    "Params",
    "Problem",
    "Result",
    "RunError",
    "Tune",
    "__version__",
    "evaluate",
    "load",
    "load_results",
    "run_study",
    "solve",
]
