"""A solution with its evaluation, seen alike for the models and for users' own problems."""

from collections.abc import Sequence
from math import isfinite
from numbers import Real
from typing import Any, NamedTuple, get_args

from experiments.inputs.load import orders_of
from problems.interface import Evaluation, InputError, Problem, Span, unknown
from problems.interface.evaluation import Activity
from problems.interface.problem import overrides
from problems.paint_shop.orders import Order
from problems.published.model import Model
from problems.published.view import Listing, View

NO_TIMELINE = (
    "this problem gives no timeline; its `evaluate` method would have to return "
    "reworklab.Evaluation(objective, timeline=[reworklab.Span(start, end, activity, product)])"
)


class OwnView(View[None]):
    """A user's solution is shown as it is, with its timeline if it has one."""

    def facts(self, plan: Any) -> dict[str, Any]:
        return {"solution": plan}

    def listings(self, plan: Any, evaluation: Evaluation) -> list[Listing]:
        spans = sorted(evaluation.timeline, key=lambda span: span[0])
        rows = [[str(row), str(activity), start, end] for start, end, activity, row in spans]
        return [Listing("Timeline", [self.row, "activity", "start", "end"], rows)]


class Judged(NamedTuple):
    view: View[Any]
    plan: Any
    evaluation: Evaluation
    front: tuple[list[dict[str, Any]], list[str]] | None = None
    """A front and the names of its objectives, if that is to be shown in place of one plan."""
    orders: Sequence[Order] = ()
    """A paint shop's order list."""

    def timeline(self) -> list[Span]:
        """The spans in time order. A model's plan has none if nothing in it takes time."""
        if not self.evaluation.feasible:
            raise InputError(f"the solution is infeasible: {self.evaluation.reason}")
        if not isinstance(self.view, OwnView):
            return self.evaluation.timeline
        if not self.evaluation.timeline:
            raise InputError(NO_TIMELINE)
        return sorted(_checked(*span) for span in self.evaluation.timeline)


def view_of(problem: Problem[Any]) -> View[Any]:
    return problem.view() if isinstance(problem, Model) else OwnView(None)


def evaluates(problem: Problem[Any]) -> bool:
    """Whether the problem can judge a solution that is given as data."""
    return overrides(problem, "evaluate")


def judge(problem: Problem[Any], solution: Any) -> Judged:
    evaluation = problem.evaluate(solution)
    if isinstance(problem, Model):
        solution = problem.solution_schema.model_validate(solution)
    return Judged(view_of(problem), solution, evaluation, orders=orders_of(problem))


def _checked(start: Any, end: Any, activity: Activity, product: Any) -> Span:
    if activity not in get_args(Activity):
        raise InputError(f"the timeline has an {unknown('activity', activity, get_args(Activity))}")
    if not all(isinstance(time, Real) and isfinite(time) for time in (start, end)) or end < start:
        raise InputError(f"the timeline has a span of {product!r} from {start!r} to {end!r}")
    return Span(float(start), float(end), activity, str(product))
