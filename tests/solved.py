"""The solved instances under cases/."""

import json
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"


def read_cases(model, solvable=False):
    found = map(json.loads, (CASES / f"{model}.jsonl").read_text().splitlines())
    return [case for case in found if case["solution"] or not solvable]


def cases(*models, solvable=False):
    """Parametrise a test's `case` over these models' cases."""
    found = [
        pytest.param(case, id=f"{model}-{case['name']}")
        for model in models
        for case in read_cases(model, solvable)
    ]
    return pytest.mark.parametrize("case", found)
