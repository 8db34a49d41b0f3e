"""Annealing for the flow shop. It knows nothing of reworklab, and could be in any language."""

import argparse
import json
import math
import random
from pathlib import Path


def makespan(times, order):
    ends = [0] * len(times[0])
    for job in order:
        end = 0
        for machine, time in enumerate(times[job]):
            end = ends[machine] = max(end, ends[machine]) + time
    return ends[-1]


def neighbour(order, move, rng):
    order, (one, other) = order[:], rng.sample(range(len(order)), 2)
    if move == "swap":
        order[one], order[other] = order[other], order[one]
    else:
        order.insert(other, order.pop(one))
    return order


def anneal(times, given):
    rng = random.Random(given.seed)
    best = order = rng.sample(range(len(times)), len(times))
    least = cost = makespan(times, order)
    for step in range(1, given.evaluations):
        heat = given.hot * (given.cold / given.hot) ** (step / given.evaluations)
        other = neighbour(order, given.move, rng)
        if (new := makespan(times, other)) <= cost - heat * math.log(1 - rng.random()):
            order, cost = other, new
            least, best = min((least, best), (cost, order))
    return {"objective": least, "solution": best, "evaluations": given.evaluations}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a line of sizes, and then one for each machine")
    parser.add_argument("seed", type=int)
    parser.add_argument("evaluations", type=int)
    parser.add_argument("--hot", type=float, default=100.0)
    parser.add_argument("--cold", type=float, default=30.0)
    parser.add_argument("--move", choices=["swap", "insert"], default="swap")
    given = parser.parse_args()
    rows = [map(int, line.split()) for line in given.file.read_text().splitlines()[1:]]
    print(json.dumps(anneal(list(zip(*rows, strict=True)), given)))
