"""The permutation flow shop: every job visits the machines in turn, all in one order."""

import re
from pathlib import Path

import numpy as np

import reworklab
from reworklab.moves import INSERT, SWAP


class FlowShop(reworklab.Permutation):
    """Order the jobs so that the last one ends as early as possible."""

    moves = INSERT, SWAP

    def __init__(self, times: list[list[int]]):
        """`times` has a row for each job, and a column for each machine."""
        times = np.array(times)
        if times.ndim != 2 or (times % 1).any() or (times < 0).any():
            raise ValueError("times should be a table of whole numbers from 0")
        narrow = times.sum() * times.shape[1] < 2**31  # Then twice as many fit in a register.
        super().__init__(size=len(times), data=times.astype(np.int32 if narrow else np.int64))

    @classmethod
    def read(cls, path):
        """Taillard's files (1993) or OR-Library's flowshop1, of one instance or several."""
        text, found = Path(path).read_text("utf-8-sig", "replace"), []
        if re.search(r"^\s*machines\s*:?\s*$", text, re.I | re.M):
            raise ValueError("it has a table of machines, so it holds job shops or open shops")
        named = re.split(r"^\s*instance +\S+\s*$", text, flags=re.I | re.M)[1:]
        for part in named or re.split(r"number of jobs.*", text, flags=re.I):
            lines = [line.split() for line in part.splitlines() if re.match(r"\s*-?\d", line)]
            if lines:
                found.append(cls(table(*[[int(word) for word in line] for line in lines])))
        return found

    @staticmethod
    def objective(times, order):
        ends = np.zeros(times.shape[1], np.int64)
        for job in order:
            end = 0
            for machine in range(len(ends)):
                end = ends[machine] = max(end, ends[machine]) + times[job, machine]
        return ends[-1]

    def start(self, rng):
        """Nawaz, Enscore and Ham (1983): insert the longest jobs first."""
        return self.inserted(np.argsort(-self.data.sum(axis=1), kind="stable"))

    @staticmethod
    def state(times, order):
        """Room for `best_insertion`, whose heads and tails mostly hold for the next call too."""
        jobs, machines = times.shape
        tables = np.zeros((2, machines, jobs + 1), times.dtype)
        return tables, np.full((2, jobs + 1), -1), np.zeros((3, jobs + 1), times.dtype)

    @staticmethod
    def best_insertion(times, state, order, job):
        """All places in one pass, after Taillard (1990). Of equal ones, that with most slack."""
        (heads, tails), (leading, trailing), rows = state
        count, last = len(order), times.shape[0]
        extend(heads, leading, times, order)
        extend(tails[::-1, ::-1], trailing, times[:, ::-1], order[::-1])
        ends, spans, sums = rows[0, : count + 1], rows[1, : count + 1], rows[2, : count + 1]
        ends[:], spans[:], sums[:] = 0, 0, 0
        for machine in range(times.shape[1]):
            time, head, tail = times[job, machine], heads[machine], tails[machine, last - count :]
            for place in range(count + 1):
                ends[place] = max(ends[place], head[place]) + time
                path = times.dtype.type(ends[place] + tail[place])
                spans[place] = max(spans[place], path)
                sums[place] += path
        best = 0
        for place in range(count + 1):
            if (spans[place], sums[place]) < (spans[best], sums[best]):
                best = place
        return best, spans[best]

    def lower_bound(self):
        """A machine's load, with the shortest way to it and the shortest way on."""
        done = self.data.cumsum(axis=1)
        before, after = done - self.data, done[:, -1:] - done
        return int((before.min(axis=0) + self.data.sum(axis=0) + after.min(axis=0)).max())

    def features(self):
        return {"jobs": self.size, "machines": self.data.shape[1]}


class RandomFlowShop(FlowShop):
    """Times from 1 to 99, as in Taillard's instances. A study's `[design]` draws these."""

    def __init__(self, jobs: int, machines: int, seed: int):
        super().__init__(np.random.default_rng(seed).integers(1, 100, (jobs, machines)))


def table(head, *rows):
    """The times by job. In the head, a seed and two bounds may follow the sizes."""
    (jobs, machines), numbers = head[:2], np.array([number for row in rows for number in row])
    if len(numbers) == 2 * jobs * machines:  # A row for each job, of machine and time.
        routes = numbers[::2].reshape(jobs, machines)
        if routes.max() > machines or (routes != routes[0, 0] + np.arange(machines)).any():
            raise ValueError("the jobs do not visit the machines in turn; is it a job shop?")
        return numbers[1::2].reshape(jobs, machines)
    if len(numbers) != jobs * machines:
        raise ValueError(f"{len(numbers)} numbers for {jobs} jobs on {machines} machines")
    by_job = jobs != machines and len(head) == 2 and {len(row) for row in rows} == {machines}
    return numbers.reshape(jobs, machines) if by_job else numbers.reshape(machines, jobs).T


def extend(ends, known, times, order):
    """Fill in when each machine ends the first jobs, beyond those of the `known` order."""
    same = 0
    while same < len(order) and known[same] == order[same]:
        same += 1
    for place in range(same, len(order)):
        job, end = order[place], 0
        before, after, work = ends[:, place], ends[:, place + 1], times[job]
        for machine in range(len(work)):
            end = after[machine] = max(end, before[machine]) + work[machine]
        known[place], known[place + 1] = job, -1
