"""The compiled re-check against the plain evaluator."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import reworklab
from problems.paint_shop import problem as model
from problems.paint_shop.audit import Audit
from problems.paint_shop.instance import precision
from tests.problems.paint_shop.oracle import shops
from tests.problems.paint_shop.test_kernels import seeds, wander


def assert_agree(problem, plan):
    audit = Audit.of(problem.instance, precision(problem.instance))
    fast, plain = audit.evaluate(plan["batches"]), problem.evaluate(plan, timeline=False)
    assert (fast is not None) == plain.feasible
    if fast:
        assert (fast.objective, fast.parts) == (plain.objective, plain.parts)
        assert fast.details == plain.details


@given(shops(4, 5, varied=False), seeds, st.data())
def test_it_agrees_on_sound_plans_and_on_plans_with_one_change(problem, seed, data):
    *_, solution = (s for s in wander(problem, seed) if len(s))
    assume(problem.cost(solution) < float("inf"))
    plan = problem.to_data(solution)
    assert_agree(problem, plan)
    batch = data.draw(st.sampled_from(plan["batches"]))
    at, letters = data.draw(st.integers(0, len(batch["operations"]))), batch["operations"]
    changed = letters[:at] + data.draw(st.text("WR", max_size=2)) + letters[at + 1 :]
    batch["operations"] = changed or letters
    assert_agree(problem, plan)
    assert_agree(problem, {"batches": data.draw(st.permutations(plan["batches"]))})


def test_a_wrong_cost_of_the_kernels_is_caught(monkeypatch):
    problem, true_cost = model.PaintShop.sample(), model._simulate
    monkeypatch.setattr(model, "_simulate", lambda *arguments: true_cost(*arguments) + 1)
    with pytest.raises(reworklab.RunError, match="re-checks as"):
        reworklab.solve(problem, "feas")
