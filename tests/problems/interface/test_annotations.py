import sys

import pytest

import reworklab
from experiments.inputs.families import _arguments
from problems.interface.method import as_method

SOURCE = """
def method(problem: Unseen, params: Own, budget, rng) -> Unseen: ...
def mistyped(problem, params: Unseen, budget, rng): ...
class Shop:
    def __init__(self, table: Unseen, size=3): ...
"""


class Own(reworklab.Params):
    steps: int = 1


@pytest.mark.parametrize("lazy", [False, True] if sys.version_info >= (3, 14) else [False])
def test_an_annotation_may_name_what_only_a_type_checker_imports(lazy):
    names = {"Own": Own}
    exec("from __future__ import annotations" * (not lazy) + SOURCE, names)
    assert as_method(names["method"], "method").params is Own
    assert [argument.name for argument in _arguments(names["Shop"])] == ["table", "size"]
    with pytest.raises(reworklab.InputError, match="Unseen"):
        as_method(names["mistyped"], "mistyped")
