from dataclasses import replace
from fractions import Fraction
from math import inf, nan
from unittest.mock import Mock

import numpy as np
import pytest

from experiments.solve import Result
from experiments.store.parts import tabulate
from experiments.store.rows import column_of
from experiments.workers.chunks import _row_of
from problems.interface import RunError
from problems.interface.budget import Improvement


def stored(**reported):
    run = Mock(repeat=0, seed=1, **{"method.label": "m"})
    run.instance.name = run.instance.problem.name = "own"
    result = replace(Result("feasible", 1.0, None, [1], 5, 0.1), **reported)
    return tabulate([_row_of(run, result, {column_of("size\ud800"): 1.0}, None, None)]).to_pylist()[
        0
    ]


@pytest.mark.parametrize(
    ("reported", "column", "value"),
    [
        ({"objective": 2**60 + 1}, "objective", 2.0**60),
        ({"objective": Fraction(1, 2)}, "objective", 0.5),
        ({"lower_bound": np.float16(0.5)}, "lower_bound", 0.5),
        ({"trace": [Improvement(2.5, 0, 2**60 + 1)]}, "trace_evaluations", [2]),
        ({"message": "a\udc00" * 9999}, "message", "a?" * 1000),
        ({"message": ValueError("odd")}, "message", "odd"),
        ({"message": []}, "message", None),
    ],
)
def test_an_odd_value_is_stored_as_a_plain_one(reported, column, value):
    assert stored(**reported)[column] == value


@pytest.mark.parametrize(
    "reported",
    [
        {"evaluations": 2**64},
        {"evaluations": -1},
        {"trace": [Improvement(10**400, 0.0, 1.0)]},
        {"trace": [Improvement(nan, 0.0, 1.0)]},
        {"objective": nan},
        {"objective": -inf},
    ],
)
def test_an_absurd_value_fails_its_run(reported):
    with pytest.raises(RunError, match="reported"):
        stored(**reported)
