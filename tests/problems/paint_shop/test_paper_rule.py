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


@pytest.mark.parametrize(("drying_time", "rule"), [(0, "paper"), (9, None)])
def test_the_pipeline_starts_from_the_papers_rule_or_else_from_feas(drying_time, rule):
    product = {"demand": 5, "processing_time": 1, "setup_time": 1, "max_batch": 3, "defects": [3]}
    shop = {"problem": "paint-shop", "drying_time": drying_time, "buffer_capacity": 9}
    shop["products"] = [{"name": name, **product} for name in "ab"]
    start, climbed, last = (
        reworklab.solve(shop, "paper-pipeline", until=stage)
        for stage in ("gt-edd", "hill-climbing", "tabu")
    )
    built = reworklab.solve(shop, "gt-edd", rule=rule) if rule else reworklab.solve(shop, "feas")
    assert start.objective == built.objective > climbed.objective >= last.objective
    assert ("the start is FeaS" in (last.message or "")) == (rule is None)


def test_the_pipeline_says_so_where_feas_is_stuck_too():
    product = {"name": "a", "demand": 4, "processing_time": 1, "setup_time": 1}
    shop = {"problem": "paint-shop", "drying_time": 0, "buffer_capacity": 1}
    shop["products"] = [product | {"min_batch": 2, "max_batch": 3}]
    result = reworklab.solve(shop, "paper-pipeline")
    assert (result.status, result.solution) == ("unknown", None)
    assert result.message.startswith("neither")


@given(shops())
def test_the_run_returns_the_rules_own_letters(problem):
    try:
        plan = {"batches": list(paper_batches(problem.instance))}
    except BrokenRuleError:
        plan = None
    assert reworklab.solve(problem, "gt-edd", rule="paper").solution == plan
