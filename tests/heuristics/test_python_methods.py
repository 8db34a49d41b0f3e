"""Methods in plain Python: compiled searches as their parts, DEAP, violations, and hooks."""

from math import inf

import numpy as np
import pytest
from deap import algorithms, base, tools

import reworklab
from reworklab import InputError, RunError, moves, solve
from tests.heuristics.test_in_spaces import Counted, Seating, best, course
from tests.heuristics.test_searches import Zeros
from tests.problems.interface.test_stepwise import Crossing, Packing, variant


@pytest.mark.parametrize("problem", [Seating(20), Zeros()])
@pytest.mark.parametrize("part", ["tabu", "annealing", "evolution"])
def test_a_part_spends_its_evaluations_and_returns_its_own_best(problem, part):
    found = []

    def method(problem, params, budget, rng):
        found.append(budget.run(part, evaluations=1_000))
        while not budget.exhausted:
            before, start = budget.evaluations, problem.random_solution(rng)
            found.append(budget.run(part, start=start, evaluations=20))
            assert budget.evaluations == min(before + 20, 1_110)
            assert problem.cost(found[-1].solution) == found[-1].cost <= problem.cost(start)
            assert budget.best_cost == found[0].cost
        assert budget.run(part) is budget.best

    result = solve(problem, method, max_evaluations=1_110)
    assert (result.evaluations, result.message) == (1_110, None)
    assert result.objective == found[0].cost < min(each.cost for each in found[1:])
    costs = [step.objective for step in result.trace]
    assert costs == sorted(set(costs), reverse=True)


def test_a_part_takes_parameters_and_names_what_is_wrong():
    def running(*arguments, **named):
        return lambda problem, params, budget, rng: budget.run(*arguments, **named)

    whole = solve(Zeros(), "tabu", max_evaluations=300, tenure=2)
    assert course(solve(Zeros(), running("tabu", tenure=2), max_evaluations=300)) == course(whole)
    for method, message in [
        (running("taboo"), "did you mean 'tabu'"),
        (running("tabu", tenur=2), "did you mean 'tenure'"),
        (running("tabu", evaluations=-1), "budget.run: evaluations"),
    ]:
        with pytest.raises(InputError, match=message):
            solve(Zeros(), method)


def test_a_part_that_finds_nothing_feasible_gives_the_solution_that_it_ended_at():
    def method(problem, params, budget, rng):
        end = budget.run("annealing", start=[1] * 7, evaluations=500)
        assert not end.feasible
        budget.details["violation"] = end.violation

    assert solve(variant(Crossing, room=-2), method).details["violation"] == 2


class Pick(reworklab.Stepwise):
    """A random solution is far from feasible."""

    def random_solution(self, rng):
        return moves.random_bits(60, rng)

    def random_neighbour(self, bits, rng):
        return moves.flip(bits, rng)

    def cost(self, bits):
        return -sum(place * bit for place, bit in enumerate(bits))

    def violation(self, bits):
        return max(0, sum(bits) - 5)

    def to_data(self, bits):
        return list(bits)


@pytest.mark.parametrize(("adapts", "worst"), [(False, -150), (True, -280)])
def test_a_plain_method_has_a_slope_on_infeasible_ground(adapts, worst):
    def late_acceptance(problem, params, budget, rng):
        current = budget.evaluate(problem.start(rng))
        assert (current.feasible, current.violation) == (False, sum(current.solution) - 5)
        assert current.objective == problem.cost(current.solution) < current.cost < inf
        history = [current.cost] * 50
        while not budget.exhausted:
            if adapts and budget.evaluations % 64 == 0:
                budget.adapt_penalty(current, reworklab.Penalty())
                current = budget.repriced(current)
            trial = budget.evaluate(problem.random_neighbour(current.solution, rng))
            current = trial if trial.cost <= max(current.cost, history.pop(0)) else current
            history.append(current.cost)

    assert solve(Pick(), late_acceptance, max_evaluations=10_000).objective <= worst


@pytest.mark.parametrize("form", [list, np.array, lambda bits: [list(bits)]])
def test_a_method_may_change_its_solution_in_place(form):
    def flat(solution):
        return solution[0] if len(solution) == 1 else solution

    def shuffling(problem, params, budget, rng):
        solution = form(problem.start(rng))
        while not budget.exhausted:
            flat(solution)[rng.randrange(30)] ^= 1
            budget.evaluate(solution)

    (problem := Zeros()).cost, problem.to_data = lambda s: sum(flat(s)), lambda s: list(flat(s))
    result = solve(problem, shuffling, max_evaluations=200)
    assert sum(result.solution) == result.objective


def test_a_change_that_no_copy_prevents_is_named():
    class Box:
        value = 1

    def spoiling(problem, params, budget, rng):
        budget.evaluate(box := Box())
        box.value = 2

    (problem := Zeros()).cost = problem.to_data = lambda box: box.value
    with pytest.raises(RunError, match="changed in place"):
        solve(problem, spoiling)


class Fitness(base.Fitness):
    weights = (-1.0,)


class Individual(list):
    def __init__(self, genes):
        super().__init__(genes)
        self.fitness = Fitness()


def toolbox_for_orders():
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=0.2)
    toolbox.register("select", tools.selTournament, tournsize=3)
    return toolbox


@pytest.mark.parametrize("limit", [{"max_evaluations": 333}, {"time_limit": 0.05}, {"target": 400}])
def test_a_stock_loop_ends_at_the_limit_with_its_best(limit):
    def stock(problem, params, budget, rng):
        toolbox = toolbox_for_orders()
        toolbox.register("evaluate", lambda each: (budget.evaluate(each).cost,))
        population = [Individual(problem.random_solution(rng).tolist()) for _ in range(20)]
        algorithms.eaSimple(population, toolbox, 0.5, 0.5, ngen=10**9, verbose=False)

    result = solve(Seating(9), stock, **limit)
    assert result.status == "feasible"
    assert result.evaluations == limit.get("max_evaluations", result.evaluations)
    assert "overran" not in (result.message or "")


@pytest.mark.parametrize("scheme", ["mu+lambda", "generational"])
def test_a_toolbox_drives_evolution(scheme):
    toolbox, calls = toolbox_for_orders(), set()

    def noted(name):
        return lambda operator: lambda *a, **k: calls.add(name) or operator(*a, **k)

    for name in "mate", "mutate", "select":
        toolbox.decorate(name, noted(name))
    options = {"toolbox": toolbox, "scheme": scheme, "max_evaluations": 3_000}
    one, other = (solve(Seating(6), "evolution", **options) for _ in range(2))
    assert (one.objective, course(one)) == (best(Seating(6)), course(other))
    assert calls == {"mate", "mutate", "select"}


def test_a_wrong_toolbox_is_named():
    (toolbox := base.Toolbox()).register("mutate", lambda individual: individual)
    for given, message in (toolbox, "mutate should return a tuple"), (3, "should be a deap"):
        with pytest.raises(InputError, match=message):
            solve(Zeros(), "evolution", toolbox=given)


def test_evolution_with_local_search_crosses_infeasible_ground():
    result = solve(problem := Counted(9, 3), "evolution", local_search=0.3, max_evaluations=9_000)
    assert (result.objective, result.evaluations) == (pytest.approx(best(problem)), 9_000)


@pytest.mark.parametrize("kind", [Seating, Zeros])
@pytest.mark.parametrize(
    ("hook", "method", "params"),
    [
        ("cost", "annealing", {}),
        ("random_neighbour", "ils", {}),
        ("random_solution", "random", {}),
        ("begin", "annealing", {}),
        ("anneal", "annealing", {}),
        ("best_neighbour", "tabu", {"memory": "attributes", "neighbourhood": "wide"}),
        ("best_neighbour", "hill-climbing", {"neighbourhood": "wide"}),
        ("key", "tabu", {"memory": "solutions"}),
        ("attributes", "tabu", {"memory": "attributes"}),
        ("costs", "evolution", {}),
    ],
)
def test_a_hook_that_a_user_overrides_is_used(kind, hook, method, params):
    def counted(self, *arguments):
        calls.append(hook)
        return getattr(kind, hook)(self, *arguments)

    calls, problem = [], type("Own", (kind,), {hook: counted})(30)
    result = solve(problem, method, max_evaluations=500, **params)
    assert (result.status, result.evaluations) == ("feasible", 500)
    assert len(calls) > (0 if hook == "begin" else 3)
    assert len(result.trace) > 2


def test_the_neighbours_of_a_space_may_be_the_users():
    problem = type("Own", (Seating,), {"neighbours": lambda self, order: [order[::-1]]})(8)
    result = solve(problem, "hill-climbing", neighbourhood="listed", restarts=0)
    assert result.evaluations <= 3


def test_a_space_may_have_its_own_cost():
    problem = type("Own", (Seating,), {"cost": lambda self, order: -Seating.cost(self, order)})(4)
    assert solve(problem, "annealing").objective == -best(Seating(4, maximise=True))


def test_lns_learns_which_operators_are_of_use():
    used = []

    def useless(self, bits, count, rng):
        used.append("useless")
        return bits

    def useful(self, bits, count, rng):
        used.append("useful")
        return Packing.destroy(self, bits, count, rng)

    problem = variant(Packing, destroy=(useless, useful))
    solve(problem, "lns", max_evaluations=2_000, accept="always")
    assert used[:50].count("useless") > used[-500:].count("useless") > 0


class Operators(Seating):
    def first(data, order, count):  # noqa: N805
        return order[:count].copy()

    def last(data, order, count):  # noqa: N805
        if count == 3:
            raise KeyError("the second operator")
        return order[-count:].astype(np.int32)

    destroy = first, last


def test_a_space_may_have_several_operators():
    reworklab.check_problem(Operators(2))
    assert solve(Operators(6), "lns", remove=2).objective == best(Seating(6))
    with pytest.raises(KeyError, match="the second operator"):
        solve(Operators(6), "lns", remove=3)
