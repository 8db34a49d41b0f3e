"""How studies scale: with workers, with their size, and down to runs that cost nothing.

python benchmarks/scaling.py [workers] [size] [trivial] [memory]
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from joblib import Parallel, delayed
from measure import Usage, command

import reworklab
from experiments.files.documents import read_document
from experiments.studies.config import CONFIGS

EXAMPLES = CONFIGS.parent / "examples"
TRIVIAL_RUNS = 400_000
RIVAL_RUNS = 10_000


class Coin(reworklab.Problem):
    def random_solution(self, rng):
        return rng.random()

    def cost(self, solution):
        return solution

    def random_neighbour(self, solution, rng):
        return rng.random()

    def to_data(self, solution):
        return solution


class Tour(reworklab.Permutation):
    """Its distances take 122 MiB."""

    def __init__(self, cities: int = 4_000):
        import numpy as np

        super().__init__(cities, np.random.default_rng(0).random((cities, cities)))

    @staticmethod
    def objective(distance, order):
        total = 0.0
        for place in range(len(order)):
            total += distance[order[place - 1], order[place]]
        return total


class PlainTour(Coin):
    def __init__(self, cities: int = 4_000):
        import numpy as np

        self.rng = np.random.default_rng(0)  # With this, each run needs the problem built again.
        self.distance = self.rng.random((cities, cities))
        self.measure = self.cost  # A cycle, which counting references does not free.


def run(config: dict, jobs: int) -> Usage:
    with TemporaryDirectory() as folder:
        (study := Path(folder) / "study.json").write_text(json.dumps(config))
        return command("run", study, "--out", Path(folder) / "out", "--jobs", jobs)


def calibrated(replicates: int) -> dict:
    config = read_document(CONFIGS / "paint-shop" / "calibrated.toml")
    config["design"]["replicates"] = replicates
    return config


def workers() -> None:
    """Runs of a fixed time show the runner's loss, and those of fixed work the machine's too."""
    design = {"jobs": 20, "machines": 5, "replicates": 150}
    problem = f"{EXAMPLES / 'flow_shop.py'}:FlowShop"
    config = {"problem": problem, "design": design, "methods": [{"name": "random"}]}
    for limit in {"time_limit": 0.3}, {"max_evaluations": 20_000}:
        one, two = (run(config | limit, jobs).seconds for jobs in (1, 2))
        print(f"{limit}: one worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times as fast")
    print(f"Two independent processes: {2 * independent(1) / independent(2):.2f} times as fast")


def independent(processes: int) -> float:
    file, started = EXAMPLES / "flow-shop-instance.toml", time.perf_counter()
    code = f"import reworklab; reworklab.solve({str(file)!r}, 'random', max_evaluations=10**6)"
    for process in [subprocess.Popen([sys.executable, "-c", code]) for _ in range(processes)]:
        process.wait()
    return time.perf_counter() - started


def size() -> None:
    run(calibrated(1), 2)  # Compiles the kernels.
    small, large = run(calibrated(5), 2), run(calibrated(50), 2)
    for name, usage in ("32,400", small), ("324,000", large):
        print(f"{name} instances: {usage.seconds:.1f} s, parent {usage.parent_megabytes:.0f} MB")
    memory = large.parent_megabytes / small.parent_megabytes
    print(f"{large.seconds / small.seconds:.1f} times the time, {memory:.2f} times the memory")


def one_file(folder: str, seed: int) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    result = reworklab.solve(Coin(), "random", seed, max_evaluations=1).to_dict()
    del result["details"]
    pq.write_table(pa.Table.from_pylist([result]), f"{folder}/{seed}.parquet")


def trivial() -> None:
    config = {"problem": f"{Path(__file__).resolve()}:Coin", "max_evaluations": 1}
    methods = [{"name": "random", "label": str(label)} for label in range(4)]
    ours = run(config | {"repeats": TRIVIAL_RUNS // 4, "methods": methods}, 2).seconds
    with TemporaryDirectory() as folder, Parallel(2, batch_size=1) as parallel:
        parallel(delayed(one_file)(folder, seed) for seed in range(20))  # Starts the workers.
        started = time.perf_counter()
        parallel(delayed(one_file)(folder, seed) for seed in range(RIVAL_RUNS))
        rival = RIVAL_RUNS / (time.perf_counter() - started)
    rate = TRIVIAL_RUNS / ours
    print(f"{rate:,.0f} runs a second against {rival:,.0f}: {rate / rival:.1f} times as fast")


def memory() -> None:
    config = {"repeats": 200, "max_evaluations": 20, "methods": [{"name": "annealing"}]}
    for name in "PlainTour", "Tour":
        usage = run(config | {"problem": f"{Path(__file__).resolve()}:{name}"}, 1)
        print(f"{name}: 200 runs in {usage.seconds:.0f} s and {usage.largest_megabytes:.0f} MB")


if __name__ == "__main__":
    measures = {"workers": workers, "size": size, "trivial": trivial, "memory": memory}
    for name in sys.argv[1:] or measures:
        measures[name]()
