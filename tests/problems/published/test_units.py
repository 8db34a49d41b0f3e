"""No status and no optimum of any model depends on a unit or on the origin of time."""

from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import reworklab
from problems.maintenance.generate import Factors, generate
from problems.maintenance.instance import Instance
from problems.maintenance.problem import Maintenance
from problems.registry import MODELS
from tests.problems.basic_period.shops import problems
from tests.problems.common_cycle.test_common_cycle import plants
from tests.problems.deterioration.test_deterioration_methods import SMALL
from tests.problems.maintenance.test_maintenance_methods import seeds, small
from tests.problems.paint_shop.oracle import shops

SHIFT = 2e9
SCALES = st.sampled_from([1e-12, 1e9, 1 / 60, 3600]) | st.floats(-12, 9).map(lambda e: 10**e)
UNITS = st.sampled_from([1 / 60, 86_400]) | st.floats(-9, 9).map(lambda e: 10**e)
ORDERS = st.builds(small, seeds, st.booleans()) | st.builds(
    lambda seed, whole: Maintenance(Instance(**generate(Factors(whole_parts=whole), Random(seed)))),
    seeds,
    st.booleans(),
)
PROBLEMS = {
    "paint-shop": shops(),
    "deterioration": SMALL,
    "maintenance": ORDERS,
    "common-cycle": plants,
    "basic-period": problems(most=2),
}
TIMES = ("_time", "due_date", "weibull_scale")
PER_TIME = ("demand_rate", "production_rate", "rework_rate", "holding_cost")
TIME_IN_OBJECTIVE = {"paint-shop": 1, "maintenance": 0, "common-cycle": -1, "basic-period": -1}
"""Deterioration has no other unit of time: an item takes one."""
examples = settings(max_examples=settings().max_examples // 2)


def fields(problem):
    return {"problem": problem.name} | problem.instance.model_dump()


def changed(data, endings, change):
    """`data` with `change` applied to the numbers in all fields whose names end so."""

    def walk(value, name):
        if isinstance(value, dict):
            return {key: walk(each, key) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [walk(each, name) for each in value]
        return change(value) if value is not None and name.endswith(endings) else value

    return walk(data, "")


def assert_same_answer(old, new, scale=1.0, shift=0.0):
    """Each side may be off by the model's own tolerance, which must itself be small."""
    old, new = map(reworklab.load, (old, new))
    before, after = (reworklab.solve(problem, "exact") for problem in (old, new))
    assert after.status == before.status
    assert before.status in ("optimal", "infeasible")
    if before.objective is not None:
        expected = before.objective * scale + shift
        slack = old.slack(before.objective) * scale + new.slack(after.objective)
        assert abs(after.objective - expected) <= slack + 1e-15 * abs(expected)
        assert slack <= 1e-6 * scale * (1 + abs(before.objective)) + 1e-13 * abs(shift)


@pytest.mark.parametrize("model", MODELS)
@examples
@given(st.data(), SCALES)
def test_the_unit_of_cost(model, data, scale):
    old = fields(data.draw(PROBLEMS[model]))
    costs = TIMES if model == "paint-shop" else "_cost"
    assert_same_answer(old, changed(old, costs, lambda cost: cost * scale), scale)


@pytest.mark.parametrize("model", TIME_IN_OBJECTIVE)
@examples
@given(st.data(), UNITS)
def test_the_unit_of_time(model, data, unit):
    old = fields(data.draw(PROBLEMS[model]))
    new = changed(changed(old, TIMES, lambda time: time * unit), PER_TIME, lambda rate: rate / unit)
    assert_same_answer(old, new, unit ** TIME_IN_OBJECTIVE[model])


def later(data, shift):
    return changed(data, ("due_date", "due_dates"), lambda due: due + shift)


@given(shops(), st.sampled_from([1, 0.1]))
def test_later_due_dates_lower_the_lateness_by_as_much(problem, unit):
    old = changed(fields(problem), TIMES, lambda time: time * unit)
    assert_same_answer(old, later(old, SHIFT), shift=-SHIFT)


@given(SMALL)
def test_once_all_items_are_early_later_due_dates_add_a_constant(problem):
    old = later(fields(problem), 1000)
    rate = sum(p.earliness_cost * len(p.due_dates) for p in problem.instance.products)
    assert_same_answer(old, later(old, SHIFT), shift=SHIFT * rate)


@examples
@given(ORDERS)
def test_once_the_due_date_leaves_room_a_later_one_changes_nothing(problem):
    old = later(fields(problem), 1e5)
    assume(reworklab.load(old).exact_seconds() < 1)
    assert_same_answer(old, later(old, SHIFT))
