"""The five searches at 20,000 evaluations, on the solved cases and on larger generated instances.

python benchmarks/search_quality.py
"""

import json
from random import Random
from statistics import mean

import reworklab
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS
from problems import registry

EVALUATIONS, SEEDS, INSTANCES = 20_000, 3, 6
SEARCHES = ["hill-climbing", "tabu", "evolution", "annealing", "random"]
LARGER = {
    "paint-shop": {"products": 20, "drying_time": 9, "max_demand": 12},
    "deterioration": {"products": 5, "items": 60},
    "maintenance": {"parts": 3000, "wear": 12, "rework_cost": 1000},
    "basic-period": {"products": 25, "load": 0.8},
}


def objective(instance: dict, method: str, seed: int) -> float:
    params = {"neighbourhood": "wide"} if method in ("tabu", "hill-climbing") else {}
    found = reworklab.solve(instance, method, seed, max_evaluations=EVALUATIONS, **params).objective
    return float("inf") if found is None else found


def percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / max(1, abs(reference))


def on_cases(model: str) -> list:
    lines = (CONFIGS.parent / "tests" / "cases" / f"{model}.jsonl").read_text().splitlines()
    cases = [case for case in map(json.loads, lines) if case["solution"]]
    return [f"{model}, cases"] + [
        mean(
            percent_above(objective(case["instance"], method, seed), case["objective"])
            for case in cases
            for seed in range(SEEDS)
        )
        for method in SEARCHES
    ]


def on_larger(name: str) -> list:
    model, gaps = registry.model(name), []
    for seed in range(INSTANCES):
        data = model.generate(model.factor_schema(**LARGER[name]), Random(seed))
        found = [objective({"problem": name, **data}, method, seed) for method in SEARCHES]
        gaps.append([percent_above(value, min(found)) for value in found])
    return [f"{name}, larger", *map(mean, zip(*gaps, strict=True))]


if __name__ == "__main__":
    rows = [*map(on_cases, registry.MODELS), *map(on_larger, LARGER)]
    title = "Mean percent above the case's value, or above the best of the five"
    print(Table("quality", title, ["Instances", *SEARCHES], rows, digits=2).to_markdown())
