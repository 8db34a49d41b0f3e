"""moptipy on a flow shop, or PyVRP on a tour, for classics.py. It needs only those libraries.

It reads [library, matrix, seconds, seeds] as JSON, and prints an order for each seed.
"""

import json
import sys

import numba
import numpy as np


@numba.njit
def makespan(times, order):
    ends = np.zeros(times.shape[1], np.int64)
    for job in order:
        end = 0
        for machine in range(len(ends)):
            end = ends[machine] = max(end, ends[machine]) + times[job, machine]
    return ends[-1]


def moptipy(times, seconds, seed):
    """Its annealing with insertion moves and a compiled objective, cooled over the time."""
    from moptipy.algorithms.modules.temperature_schedule import ExponentialSchedule
    from moptipy.algorithms.so.simulated_annealing import SimulatedAnnealing
    from moptipy.api.execution import Execution
    from moptipy.api.objective import Objective
    from moptipy.operators.permutations.op0_shuffle import Op0Shuffle
    from moptipy.operators.permutations.op1_insert1 import Op1Insert1
    from moptipy.spaces.permutations import Permutations

    class Makespan(Objective):
        def evaluate(self, order):
            return int(makespan(times, order))

        def __str__(self):
            return "makespan"

    space = Permutations.standard(len(times))

    def run(seconds, steps):
        schedule = ExponentialSchedule(0.2 * float(times.mean()), 1 - 0.05 ** (1 / steps))
        search = SimulatedAnnealing(Op0Shuffle(space), Op1Insert1(), schedule)
        execution = Execution().set_solution_space(space).set_objective(Makespan())
        execution.set_algorithm(search).set_rand_seed(seed).set_max_time_millis(int(1000 * seconds))
        with execution.execute() as process:
            process.get_copy_of_best_y(order := space.create())
            return order.tolist(), process.get_consumed_fes()

    if not PACE:
        run(0.1, 1e7)  # It compiles.
        PACE.append(run(0.5, 1e7)[1] / 0.5)
    return run(seconds, PACE[0] * seconds)[0]


PACE = []
"""Evaluations a second, by which the cooling is set."""


def pyvrp(distances, seconds, seed):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    size = len(distances)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in range(size)],
        clients=[pyvrp.Client(location=city) for city in range(1, size)],
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[distances],
        duration_matrices=[np.zeros_like(distances)],
    )
    [route] = pyvrp.solve(data, MaxRuntime(seconds), seed, False, False).best.routes()
    return [0, *(visit.idx + 1 for visit in route if visit.is_client())]


if __name__ == "__main__":
    library, matrix, limit, seeds = json.load(sys.stdin)
    solve = {"moptipy": moptipy, "pyvrp": pyvrp}[library]
    print(json.dumps([solve(np.array(matrix), limit, seed) for seed in range(1, seeds + 1)]))
