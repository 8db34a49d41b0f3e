"""Plans under drawn defects: the default call against its first plans and ten times the time.

    python benchmarks/under_chance.py [DAYS]

All plans are judged on the same draws, which no search has met.
"""

import sys
from random import Random

import reworklab
from experiments.outputs.table import Table

FIRST_PLANS, LONG_SECONDS = 14, 20


def drawn_day(number: int, cars: int) -> dict:
    """Early defects are likelier after a darker colour. Odd days may not wait for a wet car."""
    rng = Random(number)
    darkness = {f"colour-{n}": rng.random() for n in range(rng.randint(5, 12))}
    shares = [rng.uniform(1, 5) for _ in darkness]
    products, due, most = [], 0, rng.choice([10, 20, 25, 40])
    for name, share in zip(darkness, shares, strict=True):
        times = {"processing_time": 1, "setup_time": rng.randint(2, 5), "max_batch": most}
        due += (demand := round(cars * share / sum(shares))) * rng.uniform(0.9, 1.3)
        products.append({"name": name, "demand": demand, "due_date": round(due), **times})

    def curve(first: float) -> list[float]:
        return [0.05 + first / position**2 for position in range(1, 7)]

    rates = [
        {
            "name": name,
            "rates": curve(0.2),
            "rates_after": {k: curve(0.2 + 0.6 * max(0, v - own)) for k, v in darkness.items()},
        }
        for name, own in darkness.items()
    ]
    line = {"drying_time": rng.choice([5, 15, 30]), "buffer_capacity": rng.choice([12, 20, 50])}
    line["idle"] = ("anytime", "at-end")[number % 2]
    return {"problem": "paint-shop", **line, "products": products, "rates": {"products": rates}}


def compare(number: int, days: int) -> list:
    day = reworklab.load(drawn_day(number, cars := 200 + 1300 * number // max(1, days - 1)))
    limits = {"max_evaluations": FIRST_PLANS}, {}, {"time_limit": LONG_SECONDS}
    first, default, long = (reworklab.solve(day, **each).objective for each in limits)
    return [cars, day.instance.idle, first, default, long, 100 * (default - long) / abs(long)]


if __name__ == "__main__":
    days = int(sys.argv[1]) if sys.argv[1:] else 10
    columns = ["Cars", "Idle", "First plans", "Default, 2 s", "20 s", "Default's excess, %"]
    rows = [compare(number, days) for number in range(days)]
    print(Table("under-chance", "Expected maximum lateness", columns, rows, digits=1).to_markdown())
