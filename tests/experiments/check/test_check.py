import random
from functools import cached_property
from itertools import count
from math import inf, nan

import numpy as np
import pytest

import reworklab
from experiments.studies.config import CONFIGS
from problems.registry import MODELS
from reworklab import Evaluation, moves
from tests.solved import read_cases

SIZE = 12


class Sorting(reworklab.Problem):
    """A sound problem, whose optimum of 0 no random solution is likely to meet."""

    def random_solution(self, rng):
        return list(moves.random_permutation(SIZE, rng))

    def cost(self, order):
        return sum(abs(place - item) for place, item in enumerate(order))

    def random_neighbour(self, order, rng):
        return moves.swap(order, rng)

    def to_data(self, order):
        return [int(item) for item in order]


def variant(base=Sorting, **methods):
    return type("Variant", (base,), methods)()


def findings(problem):
    with pytest.raises(reworklab.RunError) as caught:
        reworklab.check_problem(problem, max_evaluations=3_000)
    assert isinstance(caught.value, AssertionError)
    lines = str(caught.value).split("\n- ")[1:]
    assert all(". Fix: " in line for line in lines)
    return lines


def cost(order):
    return Sorting.cost(None, order)


def turned(order):
    order[:] = [*order[1:], order[0]]
    return order


def swaps_in_place(self, order):
    for place in range(SIZE - 1):
        order[place], order[-1] = order[-1], order[place]
        yield order
        order[place], order[-1] = order[-1], order[place]


def shuffled_buffer(self, rng, buffer=list(range(SIZE))):  # noqa: B006
    rng.shuffle(buffer)
    return buffer


CALLS = count()
MISTAKES = [
    ("random_neighbour", lambda self, order, rng: turned(order), "changes a solution"),
    ("crossover", lambda self, one, other, rng: list(turned(other)), "changes a solution"),
    ("cost", lambda self, order: cost(turned(order)), "changes a solution"),
    ("to_data", lambda self, order: order.sort() or order, "changes a solution"),
    ("neighbours", swaps_in_place, "changes a solution"),
    ("random_solution", shuffled_buffer, "changes a solution"),
    ("random_neighbour", lambda self, order, rng: moves.swap(order, random), "global `random`"),
    ("start", lambda self, rng: np.random.permutation(SIZE), "global `numpy.random`"),
    ("cost", lambda self, order: cost(order) + 0 * random.random(), "global `random`"),
    ("cost", lambda self, order: cost(order) + np.random.rand(), "global `numpy.random`"),
    ("start", lambda self, rng: np.random.default_rng().permutation(SIZE), "for one seed"),
    ("lower_bound", lambda self: 5, "above the cost"),
    ("lower_bound", lambda self: None, "returns None"),
    ("lower_bound", lambda self: nan, "returns nan"),
    ("cost", lambda self, order: nan, "returns nan"),
    ("cost", lambda self, order: cost(order) if cost(order) > 5 else nan, "returns nan"),
    ("cost", lambda self, order: -inf, "returns -inf"),
    ("cost", lambda self, order: (cost(order),), "returns ("),
    ("cost", lambda self, order: cost(order) + next(CALLS), "for one solution"),
    ("cost", lambda self, order: order[SIZE], "IndexError"),
    ("cost", lambda self, order: cost(order) + 0 / (cost(order) > 5), "ZeroDivisionError"),
    ("to_data", lambda self, order: np.array(order), "not strict JSON"),
    ("to_data", lambda self, order: [*order, inf], "not strict JSON"),
    ("to_data", lambda self, order: object(), "not strict JSON"),
    ("evaluate", lambda self, data: Evaluation(cost(data) + 1), "where `cost` gives"),
    ("evaluate", lambda self, data: Evaluation(None, "too late"), "too late"),
    ("evaluate", lambda self, data: cost(data), "reworklab.Evaluation"),
    ("random_neighbour", lambda self, order, rng: list(order), "equals its parent"),
    ("random_neighbour", lambda self, order, rng: None, "returns None"),
    ("random_neighbour", lambda self, order: order, "TypeError"),
    ("random_solution", lambda self, rng: 1 / 0, "test_check.py, line"),
    ("features", lambda self: {"size": "large"}, "large"),
    ("features", lambda self: self.size, "AttributeError"),
    ("infeasibility", lambda self: "too tight", "a solution costs"),
    ("key", lambda self, order: np.array(order), "equal to itself"),
    ("key", lambda self, order: (np.array(order),), "equal to itself"),
    ("attributes", lambda self, order: order, "return a set"),
]


@pytest.mark.parametrize(("method", "mistake", "words"), MISTAKES)
def test_a_mistake_is_laid_at_its_own_method_alone(method, mistake, words):
    lines = findings(variant(**{method: mistake}))
    assert words in lines[0]
    assert all(line.startswith(f"{method}: ") for line in lines)


def test_several_mistakes_are_listed_together():
    problem = variant(
        features=lambda self: None,
        lower_bound=lambda self: 5,
        crossover=lambda self, one, other, rng: moves.order_crossover(one, other, random),
    )
    blamed = {line.partition(":")[0] for line in findings(problem)}
    assert blamed == {"features", "lower_bound", "crossover"}


def test_an_error_names_where_its_solution_came_from():
    [line] = findings(variant(crossover=lambda self, one, other, rng: (one, other)))
    assert "on a solution from `crossover`" in line


class Plan:
    """No `==`, a serial number, two caches, a cycle, and a link to a problem that counts."""

    def __init__(self, order, problem):
        self.order, self.problem, self.itself = order, problem, self
        self.serial, self.known = next(CALLS), None

    @cached_property
    def data(self):
        return list(self.order)


class Planning(Sorting):
    calls = 0

    def random_solution(self, rng):
        return Plan(super().random_solution(rng), self)

    def cost(self, plan):
        self.calls += 1
        plan.known = cost(plan.order)
        return plan.known

    def random_neighbour(self, plan, rng):
        return Plan(moves.swap(plan.order, rng), self)

    def to_data(self, plan):
        return plan.data


def test_a_change_within_an_object_is_found():
    problem = variant(Planning, random_neighbour=lambda self, p, rng: Plan(turned(p.order), self))
    assert findings(problem)[0].startswith("random_neighbour: changes")


@pytest.mark.parametrize(
    ("wrap", "copy"),
    [(lambda order: [order], list), (lambda order: np.array([order]), lambda array: array[:])],
)
def test_a_change_through_a_shallow_copy_is_found(wrap, copy):
    def neighbour(self, solution, rng):
        child = copy(solution)
        turned(child[0])
        return child

    problem = variant(
        random_solution=lambda self, rng: wrap(Sorting().random_solution(rng)),
        random_neighbour=neighbour,
        cost=lambda self, solution: cost(solution[0]),
        to_data=lambda self, solution: Sorting().to_data(solution[0]),
    )
    [line] = findings(problem)
    assert line.startswith("random_neighbour: changes")


def reseeding(self, rng):
    np.random.seed(rng.getrandbits(32))
    return np.random.permutation(SIZE)


SOUND = {
    "plain": Sorting(),
    "objects": Planning(),
    "a tight bound": variant(lower_bound=lambda self: 1e-12),
    "infeasible neighbours": variant(cost=lambda self, o: cost(o) if o[0] < 3 else inf),
    "one solution": variant(random_solution=lambda self, rng: [0]),
    "an empty solution": variant(random_solution=lambda self, rng: []),
    "rare moves": variant(
        random_neighbour=lambda self, o, rng: moves.swap(o, rng) if rng.random() < 0.01 else o
    ),
    "numpy seeded from rng": variant(random_solution=reseeding),
    "a true evaluate": variant(evaluate=lambda self, data: Evaluation(cost(data))),
    "proved infeasible": variant(
        infeasibility=lambda self: "no room", random_solution=lambda self, rng: rng.choice([])
    ),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_problem_passes(name):
    assert reworklab.check_problem(SOUND[name], max_evaluations=1_000) is None


@pytest.mark.parametrize("model", MODELS)
def test_the_models_pass(model):
    example = CONFIGS.parent / "examples" / f"{model}.toml"
    assert reworklab.check_problem(reworklab.load(example)) is None
    for case in [case for case in read_cases(model) if case["status"] == "infeasible"][:1]:
        assert reworklab.check_problem(case["instance"], max_evaluations=300) is None


def test_the_global_generators_are_left_as_they_were():
    def states():
        return random.getstate(), repr(np.random.get_state())

    before = states()
    findings(variant(cost=lambda self, order: random.random() + np.random.rand()))
    assert states() == before


def test_bad_arguments_are_refused():
    with pytest.raises(reworklab.InputError, match="an instance of a Problem"):
        reworklab.check_problem(Sorting)
    with pytest.raises(reworklab.InputError, match="max_evaluations"):
        reworklab.check_problem(Sorting(), max_evaluations=0)
