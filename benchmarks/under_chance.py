"""A plan for drawn defects against the best of ten plans that were each made for one draw.

    python benchmarks/under_chance.py [DAYS]

`simulate` judges all plans on the same fresh draws. The table goes to results/paint-shop-methods.
"""

import sys
from random import Random

import reworklab
from experiments.outputs.table import Table
from experiments.studies.config import CONFIGS

SECONDS, RIVALS, RIVAL_SECONDS, RUNS = 5, 10, 0.5, 400


def drawn_day(number: int) -> tuple[dict, dict]:
    """Early defects are likelier after a darker colour. Odd days may not wait, and can deadlock."""
    rng = Random(number)
    darkness = {f"colour-{n}": rng.random() for n in range(rng.randint(4, 6))}
    products, due = [], 0
    for name in darkness:
        times = {"processing_time": rng.randint(1, 3), "setup_time": rng.randint(2, 5)}
        due += (demand := rng.randint(6, 18)) * times["processing_time"] + times["setup_time"]
        products.append({"name": name, "demand": demand, "due_date": due, "max_batch": 8, **times})

    def curve(first: float) -> list[float]:
        return [0.06 + first / position for position in range(1, 7)]

    rates = [
        {
            "name": name,
            "rates": curve(0.15),
            "rates_after": {k: curve(0.15 + 0.6 * max(0, v - own)) for k, v in darkness.items()},
        }
        for name, own in darkness.items()
    ]
    line = {"drying_time": 12, "buffer_capacity": 6, "idle": ("anytime", "at-end")[number % 2]}
    return {"problem": "paint-shop", **line, "products": products}, {"products": rates}


def compare(number: int) -> list:
    day, rates = drawn_day(number)

    def risk(plan):
        found = reworklab.simulate(day, plan, rates, RUNS, seed=1)
        return found.overall.mean_lateness.value, 100 * found.deadlock.value

    drawn = (reworklab.sample(day, rates, seed) for seed in range(RIVALS))
    plans = (reworklab.solve(each, time_limit=RIVAL_SECONDS).solution for each in drawn)
    rivals = sorted(risk(plan) for plan in plans if plan)
    ours = risk(reworklab.solve(day | {"rates": rates}, time_limit=SECONDS).solution)
    cars = sum(product["demand"] for product in day["products"])
    return [number, cars, day["idle"], *ours, *rivals[0], rivals[-1][0]]


if __name__ == "__main__":
    rows = [compare(number) for number in range(int(sys.argv[1]) if sys.argv[1:] else 10)]
    columns = ["Day", "Cars", "Idle", "Under chance", "Its deadlocks, %"]
    columns += ["Best of ten", "Their deadlocks, %", "Worst of ten"]
    wins = sum(row[3] < row[5] for row in rows)
    note = f"The plan under chance, after {SECONDS} s, is less late on {wins} of {len(rows)} days."
    table = Table("under-chance", f"Mean lateness over {RUNS} fresh draws", columns, rows, note, 1)
    table.save(CONFIGS.parent / "results" / "paint-shop-methods")
    print(table.to_markdown())
