"""What a program printed, and how much of it is believed."""

import json
from decimal import Decimal, InvalidOperation
from math import inf, isfinite
from typing import Any, NamedTuple, Self

from experiments.inputs.start import objective_of
from experiments.solve import Limits, Result, Status, slack_of
from experiments.store.rows import as_count
from experiments.user_code import generators
from problems.interface import InputError, Problem, RunError, rounding
from problems.interface.budget import Improvement
from problems.interface.sense import maximises, minimised

FORM = 'a number, or JSON such as {"objective": 12}'
NO_SOLUTION = "infeasible", "unknown"


class Answer(NamedTuple):
    printed: Decimal | None
    """The objective, with the digits that were shown."""
    solution: Any = None
    status: str | None = None
    evaluations: int | None = None

    @classmethod
    def read(cls, line: str) -> Self:
        if not line:
            raise RunError(f"printed nothing; its last line should be {FORM}")
        try:
            if not line.startswith("{"):
                return cls(_number(line))
            digits = json.loads(line, parse_float=str).get("objective")
            fields = json.loads(line)
            count, status = fields.get("evaluations"), fields.get("status")
            answer = cls(
                None if digits is None else _number(digits),
                fields.get("solution"),
                None if status is None else str(status).lower(),
                None
                if count is None
                else as_count(float(count) if isinstance(count, str) else count),
            )
        except (ValueError, TypeError, InvalidOperation, OverflowError, RecursionError):
            raise RunError(f"ended with the line {line[:200]!r}, which should be {FORM}") from None
        if answer.status == "failed":
            raise RunError("says that it failed")
        if not ({"objective", "solution"} & fields.keys() or answer.status in NO_SOLUTION):
            raise RunError(f"ended with the line {line[:200]!r}, which has no 'objective'")
        return answer

    def result(
        self, problem: Problem[Any] | None, maximise: bool, limits: Limits, seconds: float
    ) -> Result:
        """A program's word is no proof: only the problem's own bound makes a run optimal."""
        stated = self.printed is not None and self.status not in NO_SOLUTION
        objective = float(self.printed or 0) if stated else None
        status: Status = "unknown" if objective is None else "feasible"
        bound, remarks = None, []
        if problem is not None:
            with generators.seeded(0):
                problem.warm_up()
                status, objective, bound = self._checked(problem, objective, limits)
            remarks += ["not re-checked, as it printed no solution"] * (
                objective is not None and self.solution is None
            )
        if self.status not in (None, status, "feasible"):
            remarks.append(f"the program says {self.status!r}")
        steps = (
            [] if objective is None else [Improvement(self.evaluations or 0, seconds, objective)]
        )
        return Result(
            status,
            objective,
            None if maximise else bound,
            None if objective is None else self.solution,
            self.evaluations or 0,
            seconds,
            "; ".join(remarks) or None,
            trace=steps,
            maximise=maximise,
            upper_bound=bound if maximise else None,
        )

    def _checked(
        self, problem: Problem[Any], objective: float | None, limits: Limits
    ) -> tuple[Status, float | None, float | None]:
        sign, view = -1 if maximises(problem) else 1, minimised(problem)
        own = view.paper_bound if limits.bound == "paper" else view.lower_bound
        least = inf if view.infeasibility() else float(own())
        bound = 0.0 + sign * least if isfinite(least) else None
        if self.solution is not None and self.status not in NO_SOLUTION:
            try:
                objective = 0.0 + sign * (cost := objective_of(view, self.solution))
            except InputError as error:
                raise RunError(f"printed a solution that is refused: {error}") from None
            if self.printed is not None and not self._shows(objective):
                raise RunError(f"printed {self.printed}, which re-checks as {objective:.15g}")
            if cost <= least + slack_of(view)(least):
                return "optimal", objective, objective
        elif objective is None:
            return "infeasible" if least == inf else "unknown", None, bound
        elif sign * objective < least and not (bound is not None and self._shows(bound)):
            raise RunError(f"printed {self.printed}, which the problem's bound rules out")
        return "feasible", objective, bound

    def _shows(self, value: float) -> bool:
        """As far as its digits go, for C prints six."""
        assert self.printed is not None
        half = 0.5 * 10.0 ** min(int(self.printed.as_tuple().exponent), 300)
        near = abs(float(self.printed) - value) <= min(half, 1e-3 * abs(value))
        return near or rounding.agree(float(self.printed), value)


def _number(given: object) -> Decimal | None:
    """Infinity means that there is no solution."""
    if (number := Decimal(str(given))).is_nan():
        raise ValueError(given)
    return number if isfinite(number) else None
