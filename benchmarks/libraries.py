"""Other libraries on the classics, for classics.py. It needs only those libraries.

It reads [library, file, data, seconds, seeds] as JSON, and prints a solution for each seed.
"""

import json
import sys
from pathlib import Path

import numpy as np


def makespan(times, order):
    ends = np.zeros(times.shape[1], np.int64)
    for job in order:
        end = 0
        for machine in range(len(ends)):
            end = ends[machine] = max(end, ends[machine]) + times[job, machine]
    return ends[-1]


def moptipy(file, times, seconds, seed):
    """Its annealing with insertion moves and a compiled objective, cooled over the time."""
    import numba
    from moptipy.algorithms.modules.temperature_schedule import ExponentialSchedule
    from moptipy.algorithms.so.simulated_annealing import SimulatedAnnealing
    from moptipy.api.execution import Execution
    from moptipy.api.objective import Objective
    from moptipy.operators.permutations.op0_shuffle import Op0Shuffle
    from moptipy.operators.permutations.op1_insert1 import Op1Insert1
    from moptipy.spaces.permutations import Permutations

    times, compiled = np.array(times), KEPT.setdefault("makespan", numba.njit(makespan))

    class Makespan(Objective):
        def evaluate(self, order):
            return int(compiled(times, order))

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

    if "pace" not in KEPT:
        run(0.1, 1e7)  # It compiles.
        KEPT["pace"] = run(0.5, 1e7)[1] / 0.5
    return run(seconds, KEPT["pace"] * seconds)[0]


KEPT = {}
"""From seed to seed: the compiled objective, and the evaluations a second that set the cooling."""


def lkh(file, data, seconds, seed):
    """LKH 3 with its defaults, started again until the time is up."""
    from elkai import _elkai

    settings = {"RUNS": 1000, "SEED": seed, "TOTAL_TIME_LIMIT": seconds, "TIME_LIMIT": seconds}
    text = "".join(f"{name} = {value}\n" for name, value in settings.items())
    tour = _elkai.solve_problem(text + "PROBLEM_FILE = :stdin:\n", Path(file).read_text())
    return [city - 1 for city in tour]


def pyvrp(file, data, seconds, seed):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    best = pyvrp.solve(pyvrp.read(file, "round"), MaxRuntime(seconds), seed, False, False).best
    return [[visit.idx for visit in route if visit.is_client()] for route in best.routes()]


def cp_sat(file, data, seconds, seed):
    """Without its linear relaxation, which suits scheduling on one thread."""
    from ortools.sat.python import cp_model

    machines, times, first_steps = data
    model, steps = cp_model.CpModel(), len(times) // len(first_steps)
    *starts, end = (model.new_int_var(0, sum(times), "") for _ in range(len(times) + 1))
    for step, start in enumerate(starts):
        model.add(start + times[step] <= (starts[step + 1] if (step + 1) % steps else end))
    for machine in set(machines):
        own = (step for step, each in enumerate(machines) if each == machine)
        model.add_no_overlap(
            model.new_fixed_size_interval_var(starts[s], times[s], "") for s in own
        )
    model.minimize(end)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
    solver.parameters.random_seed, solver.parameters.max_time_in_seconds = seed, seconds
    solver.solve(model)
    return [
        step // steps for step in sorted(range(len(times)), key=lambda s: solver.value(starts[s]))
    ]


if __name__ == "__main__":
    library, file, data, limit, seeds = json.load(sys.stdin)
    solve = {"moptipy": moptipy, "LKH": lkh, "PyVRP": pyvrp, "CP-SAT": cp_sat}[library]
    print(json.dumps([solve(file, data, limit, seed) for seed in range(1, seeds + 1)]))
