import pytest
from hypothesis import given

import reworklab
from problems.interface.evaluation import BrokenRuleError
from problems.paint_shop.paper.rule import paper_batches
from tests.problems.paint_shop.oracle import shops


def by_the_paper(first, **line):
    common = {"processing_time": 1, "setup_time": 1}
    products = [
        {"name": "b", "demand": 1, "due_date": 9, **common},
        {"name": "a", **common, **first},
    ]
    shop = {"problem": "paint-shop", "drying_time": 1, "buffer_capacity": 5, "products": products}
    return reworklab.solve(shop | line, "gt-edd", rule="paper")


def words(result):
    return [f"{batch['product']}:{batch['operations']}" for batch in result.solution["batches"]]


def test_a_batch_is_filled_to_its_limit():
    result = by_the_paper({"demand": 4, "max_batch": 3, "defects": [3]})
    assert words(result) == ["a:WWW", "a:RW", "b:W"]


@pytest.mark.parametrize(
    ("first", "cause"),
    [
        ({"demand": 1, "defects": [1]}, "may not wait"),
        ({"demand": 4, "min_batch": 2, "max_batch": 3}, "below its min_batch"),
        ({"demand": 2, "max_batch": 1, "defects_after": {"a": [1]}}, "makes no good item"),
    ],
)
def test_an_infeasible_rule_has_no_fallback(first, cause):
    result = by_the_paper(first)
    assert (result.status, result.solution) == ("unknown", None)
    assert result.message.startswith("the paper's rule is infeasible")
    assert cause in result.message


def test_the_rule_waits_where_the_line_may():
    assert words(by_the_paper({"demand": 1, "defects": [1]}, idle="anytime")) == ["a:WR", "b:W"]


@given(shops())
def test_the_run_returns_the_rules_own_letters(problem):
    try:
        plan = {"batches": list(paper_batches(problem.instance))}
    except BrokenRuleError:
        plan = None
    assert reworklab.solve(problem, "gt-edd", rule="paper").solution == plan
