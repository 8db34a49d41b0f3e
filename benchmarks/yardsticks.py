"""What a researcher would write by hand for three classic problems, compiled: the yardsticks.

Flow shop: iterated greedy (Ruiz and Stützle 2007) with Taillard's acceleration. Tours: iterated
2-opt on ten nearest neighbours, with local double bridges. Assignment: robust tabu search
(Taillard 1991) with its table of deltas.
"""

import time

import numpy as np
from numba import njit


def timed(step, seconds):
    """The last value of step(), called once to compile and then until the CPU time is spent."""
    value, end = step(), time.process_time() + seconds
    while time.process_time() < end:
        value = step()
    return value


@njit
def _insert(times, order, size, job, heads, tails):
    m = times.shape[1]
    tails[size] = 0
    for i in range(size):
        for k in range(m):
            heads[i + 1, k + 1] = max(heads[i, k + 1], heads[i + 1, k]) + times[order[i], k]
    for i in range(size - 1, -1, -1):
        for k in range(m - 1, -1, -1):
            tails[i, k] = max(tails[i + 1, k], tails[i, k + 1]) + times[order[i], k]
    best, place = 1 << 40, 0
    for i in range(size + 1):
        end = span = 0
        for k in range(m):
            end = max(end, heads[i, k + 1]) + times[job, k]
            span = max(span, end + tails[i, k])
        if span < best:
            best, place = span, i
    for i in range(size, place, -1):
        order[i] = order[i - 1]
    order[place] = job
    return best


@njit
def _remove(order, size, place):
    job = order[place]
    for i in range(place, size - 1):
        order[i] = order[i + 1]
    return job


@njit
def _greedy(times, now, costs, seed):
    n, m = times.shape
    heads, tails = np.zeros((n + 1, m + 1), np.int64), np.zeros((n + 1, m + 1), np.int64)
    if costs[0] < 0:
        np.random.seed(seed)
        for size, job in enumerate(np.argsort(-times.sum(axis=1))):
            costs[:] = _insert(times, now, size, job, heads, tails)
    order, cost = now.copy(), 0
    out = [_remove(order, n - i, np.random.randint(n - i)) for i in range(4)]
    for i in range(4):
        cost = _insert(times, order, n - 4 + i, out[i], heads, tails)
    before = cost + 1
    while cost < before:
        before = cost
        for job in np.random.permutation(n):
            cost = _insert(
                times, order, n - 1, _remove(order, n, np.argmax(order == job)), heads, tails
            )
    if cost <= costs[0] - 0.04 * times.mean() * np.log(np.random.random()):
        now[:], costs[0], costs[1] = order, cost, min(cost, costs[1])
    return costs[1]


def iterated_greedy(times, seconds, seed):
    now, costs = np.zeros(len(times), np.int64), np.full(2, -1)
    return int(timed(lambda: _greedy(times, now, costs, seed), seconds))


@njit
def _flip(tour, place, i, j):
    n = len(tour)
    length = (j - i) % n + 1
    if 2 * length > n:
        i, j, length = (j + 1) % n, (i - 1) % n, n - length
    for _ in range(length // 2):
        tour[i], tour[j] = tour[j], tour[i]
        place[tour[i]], place[tour[j]] = i, j
        i, j = (i + 1) % n, (j - 1) % n


@njit
def _descend(d, near, tour, place, awake):
    n, gain = len(tour), 0
    while awake:
        a = awake.pop()
        for way in (1, -1):
            b, moved = tour[(place[a] + way) % n], False
            for c in near[a]:
                if d[a, c] >= d[a, b]:
                    break
                e = tour[(place[c] + way) % n]
                change = d[a, b] + d[c, e] - d[a, c] - d[b, e]
                if change > 0:
                    first, last = (b, c) if way == 1 else (c, b)
                    _flip(tour, place, place[first], place[last])
                    awake.extend([a, b, c, e])
                    gain, moved = gain + change, True
                    break
            if moved:
                break
    return gain


@njit
def _kicks(d, near, best, costs, seed):
    n = len(best)
    place = np.argsort(best)
    if costs[0] < 0:
        np.random.seed(seed)
        _descend(d, near, best, place, [np.int64(city) for city in range(n)])
        costs[0] = sum([d[best[i - 1], best[i]] for i in range(n)])
    for _ in range(200):
        tour, at = best.copy(), place.copy()
        i = np.random.randint(n - 3)
        j = i + 1 + np.random.randint(min(50, n - 3 - i))
        k = j + 1 + np.random.randint(min(50, n - 2 - j))
        ends = [best[i], best[i + 1], best[j], best[j + 1], best[k], best[k + 1]]
        a, b, c, e, f, g = ends
        rise = d[a, e] + d[f, b] + d[c, g] - d[a, b] - d[c, e] - d[f, g]
        tour[i + 1 : k + 1] = np.concatenate((best[j + 1 : k + 1], best[i + 1 : j + 1]))
        for x in range(i + 1, k + 1):
            at[tour[x]] = x
        rise -= _descend(d, near, tour, at, ends)
        if rise <= 0:
            best[:], place, costs[0] = tour, at, costs[0] + rise
    assert costs[0] == sum([d[best[i - 1], best[i]] for i in range(n)])
    return costs[0]


def iterated_two_opt(d, seconds, seed):
    tour, left = [0], set(range(1, len(d)))
    while left:
        tour.append(min(left, key=d[tour[-1]].__getitem__))
        left.remove(tour[-1])
    near = np.argsort(d + np.eye(len(d), dtype=np.int64) * 10**9, axis=1)[:, :10].copy()
    best, costs = np.array(tour), np.full(1, -1)
    return int(timed(lambda: _kicks(d, near, best, costs, seed), seconds))


@njit
def _swap_change(a, b, p, i, j):
    change = (a[i, i] - a[j, j]) * (b[p[j], p[j]] - b[p[i], p[i]]) + (a[i, j] - a[j, i]) * (
        b[p[j], p[i]] - b[p[i], p[j]]
    )
    for k in range(len(p)):
        if k != i and k != j:
            change += (a[k, i] - a[k, j]) * (b[p[k], p[j]] - b[p[k], p[i]]) + (
                a[i, k] - a[j, k]
            ) * (b[p[j], p[k]] - b[p[i], p[k]])
    return change


@njit
def _taboo(a, b, p, deltas, until, state, seed):
    n = len(p)
    if state[2] == 0:
        np.random.seed(seed)
        p[:] = np.random.permutation(n)
        state[:2] = sum([a[i, j] * b[p[i], p[j]] for i in range(n) for j in range(n)])
        for i in range(n):
            for j in range(i + 1, n):
                deltas[i, j] = _swap_change(a, b, p, i, j)
    for step in range(state[2] + 1, state[2] + 201):
        r, s, least, forced = -1, -1, 1 << 60, False
        for i in range(n):
            for j in range(i + 1, n):
                x, y = until[i, p[j]], until[j, p[i]]
                aspired = min(x, y) < step - 5 * n * n or state[0] + deltas[i, j] < state[1]
                if (aspired and not forced) or (
                    deltas[i, j] < least and (aspired or (not forced and min(x, y) < step))
                ):
                    r, s, least, forced = i, j, deltas[i, j], aspired
        if r < 0:
            continue
        until[r, p[r]], until[s, p[s]] = (
            step + int(np.random.random() ** 3 * 8 * n),
            step + int(np.random.random() ** 3 * 8 * n),
        )
        p[r], p[s] = p[s], p[r]
        state[0] += least
        state[1] = min(state[0], state[1])
        for i in range(n):
            for j in range(i + 1, n):
                if i == r or i == s or j == r or j == s:  # noqa: SIM109
                    deltas[i, j] = _swap_change(a, b, p, i, j)
                else:
                    deltas[i, j] += (a[r, i] - a[r, j] + a[s, j] - a[s, i]) * (
                        b[p[s], p[i]] - b[p[s], p[j]] + b[p[r], p[j]] - b[p[r], p[i]]
                    )
                    deltas[i, j] += (a[i, r] - a[j, r] + a[j, s] - a[i, s]) * (
                        b[p[i], p[s]] - b[p[j], p[s]] + b[p[j], p[r]] - b[p[i], p[r]]
                    )
    state[2] += 200
    assert state[0] == sum([a[i, j] * b[p[i], p[j]] for i in range(n) for j in range(n)])
    return state[1]


def robust_tabu(a, b, seconds, seed):
    n = len(a)
    p, deltas, state = np.zeros(n, np.int64), np.zeros((n, n), np.int64), np.zeros(3, np.int64)
    until = -np.arange(n * n).reshape(n, n)
    return int(timed(lambda: _taboo(a, b, p, deltas, until, state, seed), seconds))
