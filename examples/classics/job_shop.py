"""The job shop: each job visits the machines in its own order, and the last should end early."""

from pathlib import Path

import numpy as np

import reworklab
from reworklab.moves import INSERT, OWN, SWAP


class JobShop(reworklab.Permutation):
    """The k-th time that a job stands in the order, its k-th step starts as early as it can."""

    moves = INSERT, SWAP

    def __init__(self, machines: list[list[int]], times: list[list[int]]):
        """Both have a row for each job, and a column for each step. Machines count from 0."""
        machines, times = np.array(machines), np.array(times)
        if times.ndim != 2 or machines.shape != times.shape or (times % 1).any() or times.min() < 0:
            raise ValueError("machines and times should be tables of one size, of whole numbers")
        if (np.sort(machines) != np.arange(times.shape[1])).any():
            raise ValueError("each job should visit each machine once, and they count from 0")
        # Unsigned indices spare numba a test of their sign.
        first_steps = np.arange(0, times.size, times.shape[1], np.uint32)
        data = machines.ravel().astype(np.uint32), times.ravel().astype(np.int64), first_steps
        super().__init__(len(times), data, repeats=times.shape[1])

    @classmethod
    def read(cls, path):
        """The format of OR-Library: jobs and machines, then a line a job of machines and times."""
        lines = Path(path).read_text("utf-8-sig", "replace").splitlines()
        head, *rows = [line.split() for line in lines if line.strip()[:1] not in "#"] or [[]]
        if len(head) != 2 or [len(row) for row in rows] != [2 * int(head[1])] * int(head[0]):
            raise ValueError("it needs the two sizes, and a line a job of machines and times")
        table = np.array(rows, np.int64)
        return cls(table[:, ::2], table[:, 1::2])

    @staticmethod
    def objective(data, order):
        machines, times, steps = data[0], data[1], data[2].copy()
        job_end = np.zeros(len(steps), np.int64)
        machine_end = np.zeros(len(order) // len(steps), np.int64)
        for job in order.view(np.uint64):
            step = steps[job]
            end = max(job_end[job], machine_end[machines[step]]) + times[step]
            job_end[job], machine_end[machines[step]], steps[job] = end, end, step + 1
        return job_end.max()

    @staticmethod
    def state(data, order):
        """For each place: its machine, and the place of the step for which it has to wait.

        One more place stands for no step. It waits for the step that ends last.
        """
        machines, times, steps, none = data[0], data[1], data[2].copy(), len(order)
        machine, cause = np.full(none + 1, -1, np.int32), np.empty(none + 1, np.int32)
        of_job, ends = np.full(len(steps), none, np.uint32), np.zeros(none + 1, np.int64)
        of_machine = np.full(none // len(steps), none, np.uint32)
        for place, job in enumerate(order.view(np.uint64)):
            step = steps[job]
            one, other = of_job[job], of_machine[machines[step]]
            machine[place], cause[place] = machines[step], one if ends[one] > ends[other] else other
            ends[place] = max(ends[one], ends[other]) + times[step]
            of_job[job], of_machine[machines[step]], steps[job] = place, place, step + 1
        cause[none] = of_job[ends[of_job].argmax()]
        return machine, cause

    @staticmethod
    @reworklab.candidates
    def on_critical_path(data, state, order, moves):
        """Take a step to an end of its block: the steps in a row that the longest path has on one
        machine. No other move can shorten that path (Grabowski, Nowicki and Zdrzałka 1986).
        """
        (machine, cause), none = state, len(order)
        last = cause[none]
        while last != none:
            first = place = last
            while machine[cause[first]] == machine[last]:
                first = cause[first]
            while place != first:
                if cause[first] != none:
                    moves.add(OWN, place, first)
                if last != cause[none] and (cause[last] != first or cause[first] == none):
                    moves.add(OWN, cause[place], last)
                place = cause[place]
            last = cause[first]

    @staticmethod
    @reworklab.own_move
    def carry(data, state, order, move):
        """The step at i passes that at j, and takes along the steps between that depend on it."""
        way, jobs, free, count = 1 if move.i < move.j else -1, len(data[2]), move.i, 0
        follows, carried = np.zeros(jobs + len(order) // jobs, np.bool_), np.empty_like(order)
        follows[order[move.i]] = True
        for place in range(move.i, move.j + way, way):
            job, machine = order[place], jobs + state[0][place]
            if follows[job] or follows[machine]:
                follows[job], follows[machine] = True, place != move.i
                carried[count], count = job, count + 1
            else:
                order[free], free = job, free + way
        for index in range(count):
            order[free + way * index] = carried[index]

    def defaults(self, method, given):
        """The temperatures that suit a job shop are known, so `auto` need try no other search."""
        heat = {"temperature": 0.45 * float(self.data[1].mean()), "cooling": 0.4, "rounds": 1}
        return {"auto": {"search": "annealing"}, "annealing": heat}.get(method, {})

    def lower_bound(self):
        machines, times, _ = self.data
        jobs = times.reshape(self.size, -1).sum(axis=1)
        return int(max(jobs.max(), np.bincount(machines, times).max()))

    def features(self):
        return {"jobs": self.size, "machines": len(self.data[0]) // self.size}
