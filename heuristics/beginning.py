"""Where a search begins, and what it charges for a violation."""

from math import inf
from random import Random
from statistics import median

from problems.interface import Budget, Problem, S, Scored
from problems.interface.penalty import BY_ROUND, Pace, Penalty, priced

PROBES = 30


def first_solution(problem: Problem[S], budget: Budget[S], rng: Random) -> Scored[S]:
    """The best so far, or a start. From now on a violation has a price, and is not barred."""
    if budget.best or budget.start is None:
        first = budget.best or problem.begin(budget, rng)
    else:
        first = Scored(budget.start, inf)
    if (penalty := budget.penalty) is None:
        return first
    if penalty.weight == inf:
        penalty.weight = penalty.first_weight = _fair_price(problem, penalty, budget, rng)
    return budget.best or repriced(first, budget)


def _fair_price(problem: Problem[S], penalty: Penalty, budget: Budget[S], rng: Random) -> float:
    """The change in cost that a move makes, for each unit of the change in the violation."""
    costs, violations = [], []
    with budget.share(0.1, 2 * PROBES):
        while budget.allow(2) == 2 and not budget.exhausted:
            one = problem.random_solution(rng)
            other = problem.random_neighbour(one, rng)
            budget.record_judged(one, *(before := penalty.judge(one)))
            budget.record_judged(other, *(after := penalty.judge(other)))
            costs.append(abs(after[0] - before[0]))
            violations.append(abs(after[1] - before[1]))
    return _typical(costs) / _typical(violations)


def _typical(changes: list[float]) -> float:
    return median([change for change in changes if 0 < change < inf] or [1.0])


def repriced(scored: Scored[S], budget: Budget[S]) -> Scored[S]:
    """At the present price of its violation."""
    if (penalty := budget.penalty) is None:
        return scored
    return Scored(scored.solution, priced(*penalty.judge(scored.solution), penalty.weight))


def adapt_to(solution: S, budget: Budget[S], pace: Pace = BY_ROUND) -> None:
    """Raise the price if this solution is infeasible, and else lower it."""
    if penalty := budget.penalty:
        penalty.adapt(penalty.judge(solution)[1], budget.best_cost, pace)
