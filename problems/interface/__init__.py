"""What problems and methods are written with. Read problem.py first."""

from problems.interface.budget import DEFAULT_EVALUATIONS, Budget
from problems.interface.errors import InputError, RunError, unknown, validate, warn
from problems.interface.evaluation import Evaluation, Span
from problems.interface.fields import Count, Name, Positive, Record, Share, Whole
from problems.interface.method import Method, Params, Tune
from problems.interface.problem import Problem
from problems.interface.scored import S, Scored

__all__ = ["Budget", "Evaluation", "Method", "Params", "Problem", "S", "Scored", "Span"]
__all__ += ["DEFAULT_EVALUATIONS", "InputError", "RunError", "Tune"]
__all__ += ["Count", "Name", "Positive", "Record", "Share", "Whole"]
__all__ += ["unknown", "validate", "warn"]
