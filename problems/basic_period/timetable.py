"""The best timetable for given multipliers as a MILP, with the period left free.

Measure time in basic periods, and let the pace be v = B0 / B. Lot lengths are then linear in v, and
a plan costs less than C exactly if

    (A / B0) v^2 - C v + B0 (H + additional cost) < 0,

where A / B + H B is the ideal cost. Tangents bound v^2 from below, so a MILP without a solution
proves that no such plan exists. With its integers fixed, it is an LP that times one order of lots.
"""

from itertools import combinations
from math import inf, sqrt
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from problems.basic_period import highs
from problems.basic_period.bounds import ideal_terms, shortest_period
from problems.basic_period.decoder import cost, decode, sort_turns
from problems.basic_period.instance import GAP
from problems.basic_period.shop import NO_LOT, Shop, unplaced
from problems.compiled import Array
from problems.interface import Budget, Scored

POLISHED = 1e-9
"""Polishing ends when it can gain no more than this share."""
TANGENTS, REFINEMENTS = 17, 5
ROW_SCALE = 100.0
"""Rows that carry costs are scaled up, so that HiGHS's tolerances stay well below GAP."""
PACE, SQUARE = 0, 1


class Timetable:
    """The plans with these multipliers that cost at most `ceiling`, at `period` if it is given."""

    def __init__(
        self, shop: Shop, multipliers: Array, ceiling: float, period: float | None = None
    ) -> None:
        self.shop, self.blank = shop, unplaced(shop, multipliers)
        self.setup_cost, self.holding = ideal_terms(shop, multipliers)
        root = ceiling + sqrt(max(0, ceiling**2 - 4 * self.setup_cost * self.holding))
        self.unit = period or root / (2 * self.holding)
        """B0, the longest period whose ideal cost is within the ceiling."""
        shortest = period or max(2 * self.setup_cost / root, shortest_period(shop, multipliers))
        fastest = max(1.0, self.unit / shortest)
        self.tangents: list[float] = np.geomspace(1, fastest, TANGENTS).tolist()
        self.columns = [(1.0, fastest, False), (1.0, inf, False)]
        self.rows: list[tuple[dict[int, float], float, float]] = []
        self.penalties: dict[int, float] = {}
        self.floors: list[tuple[int, int, int | None, int]] = []
        """Each integer column, with the lots whose distance it counts in steps of some periods."""
        self.cycles: list[int] = self.blank["multiplier"].tolist()
        self.work = shop.lots["load"] * self.cycles
        self.setups = shop.lots["setup_time"] / self.unit
        self.begins = [self._column(0, cycle) for cycle in self.cycles]
        self._keep_inside_periods()
        self._keep_apart()
        self._charge_mistiming()

    def fix_slots(self, slots: list[int]) -> None:
        """Allow only plans in which the lots first run in these basic periods."""
        for (column, *_), slot in zip(self.floors, slots, strict=False):
            self.columns[column] = (slot, slot, True)

    def polish(self, current: Scored[Array], budget: Budget[Array]) -> Scored[Array]:
        """The best times and period for the order of lots in `current`."""
        spacing = self.columns[PACE][1] - 1
        for _ in range(REFINEMENTS):
            if budget.exhausted:
                break
            level = current.cost
            answer = self._solve(level, _time_left(budget), current.solution)
            if answer.x is None:
                break
            found = self._record(answer.x, budget)
            current = found if found.cost < level else current
            if self._bound(level, answer.fun) >= current.cost * (1 - POLISHED):
                break
            spacing /= TANGENTS - 1
            self.tangents += (answer.x[PACE] + np.linspace(-spacing, spacing, TANGENTS)).tolist()
        self.tangents.append(self.unit / current.solution["period"][0])
        return current

    def search(self, budget: Budget[Array], nodes: int) -> float:
        """Look for plans that beat the best one. Returns a bound, infinite if none is left."""
        bound = -inf
        while not budget.exhausted:
            level, allowed = budget.best_cost * (1 - GAP), budget.allow(nodes)
            answer = self._solve(level, _time_left(budget) | {"node_limit": allowed})
            if highs.failed(answer):
                options = {"node_limit": allowed, "presolve": False}
                answer = self._solve(level, _time_left(budget) | options)
            closed = highs.infeasible(answer)
            # Scipy reports the nodes only together with a solution.
            budget.evaluations += budget.allow(answer.mip_node_count or (1 if closed else allowed))
            if closed:
                return inf
            if answer.mip_dual_bound is not None:
                bound = max(bound, self._bound(level, answer.mip_dual_bound))
            if answer.x is None:
                break
            known = np.isclose(answer.x[PACE], self.tangents, rtol=1e-7, atol=0).any()
            self.tangents.append(answer.x[PACE])
            found = self._record(answer.x, budget)
            if found.feasible:
                self.polish(found, budget)
            if not answer.success or (known and budget.best_cost >= level):
                break
        return bound

    def _column(self, low: float, high: float, whole: bool = False) -> int:
        self.columns.append((low, high, whole))
        return len(self.columns) - 1

    def _keep_inside_periods(self) -> None:
        rarest = self.cycles.index(max(self.cycles))  # Any period can be called the first.
        for lot, begin in enumerate(self.begins):
            slot = self._column(0, 0 if lot == rarest else self.cycles[lot] - 1, whole=True)
            self.floors.append((slot, lot, None, 1))
            self.rows.append(({begin: 1, slot: -1}, 0, inf))
            self.rows.append(
                ({begin: 1, slot: -1, PACE: self.setups[lot]}, -inf, 1 - self.work[lot])
            )

    def _keep_apart(self) -> None:
        """Two lots never meet if they are apart modulo the shorter of their cycles."""
        for one, other in combinations(range(len(self.cycles)), 2):
            step = min(self.cycles[one], self.cycles[other])
            turns = self._column(-self.cycles[one] // step, self.cycles[other] // step - 1, True)
            self.floors.append((turns, other, one, step))
            apart = {self.begins[other]: 1.0, self.begins[one]: -1.0, turns: -step}
            self.rows.append((apart | {PACE: -self.setups[one]}, self.work[one], inf))
            self.rows.append((apart | {PACE: self.setups[other]}, -inf, step - self.work[other]))

    def _charge_mistiming(self) -> None:
        for lot, product in enumerate(self.shop.products):
            rework, defects, cycle = product["rework"], product["defect_rate"], self.cycles[lot]
            if rework == NO_LOT:
                continue
            wraps, late, early = (
                self._column(-1, 0, True),
                self._column(0, inf),
                self._column(0, inf),
            )
            self.floors.append((wraps, rework, lot, cycle))
            lag = {self.begins[rework]: 1.0, self.begins[lot]: -1.0, wraps: -cycle}
            lag |= {PACE: self.setups[rework] - self.setups[lot], late: -1, early: 1}
            self.rows.append((lag, cycle * (1 - defects), cycle * (1 - defects)))
            self.penalties[late] = product["mistiming"] * (1 - defects)
            self.penalties[early] = product["mistiming"] * defects

    def _solve(self, level: float, limits: dict[str, float], order: Array | None = None) -> Any:
        """Minimise the left side above for C = `level`: below 0, or in a solution's `order`."""
        terms = {column: self.unit * penalty for column, penalty in self.penalties.items()}
        terms |= {PACE: -level, SQUARE: self.setup_cost / self.unit}
        terms = {column: ROW_SCALE * value / level for column, value in terms.items()}
        rows = self.rows + [
            ({SQUARE: ROW_SCALE, PACE: -2 * ROW_SCALE * pace}, -ROW_SCALE * pace**2, inf)
            for pace in self.tangents
        ]
        low, high, whole = np.array(self.columns).T
        if order is None:
            rows.append((terms, -inf, -ROW_SCALE * self.holding * self.unit / level))
        else:
            whole[:] = 0
            for column, value in self._integers(order):
                low[column] = high[column] = value
        objective = np.zeros(len(low))
        objective[list(terms)] = list(terms.values())
        constraints = _matrix(rows, len(low))
        return highs.minimise(
            objective, limits, integrality=whole, bounds=(low, high), constraints=constraints
        )

    def _integers(self, solution: Array) -> list[tuple[int, int]]:
        lengths = self.work + self.shop.lots["setup_time"] / solution["period"][0]
        middles = solution["slot"] + solution["offset"] + lengths / 2
        return [
            (column, (middles[lot] - (0 if origin is None else middles[origin])) // step)
            for column, lot, origin, step in self.floors
        ]

    def _bound(self, level: float, objective: float) -> float:
        """What a bound on the objective says about costs, as the pace is at least 1."""
        return level + min(0, level * objective / ROW_SCALE + self.holding * self.unit)

    def _record(self, values: Array, budget: Budget[Array]) -> Scored[Array]:
        """The decoder removes the overlaps that HiGHS's tolerances allow."""
        solution, begins = self.blank.copy(), values[self.begins]
        middles = begins + (self.work + self.setups * values[PACE]) / 2
        solution["slot"] = np.clip(np.floor(middles), 0, solution["multiplier"] - 1)
        solution["offset"] = begins - solution["slot"]
        solution["period"][0] = self.unit / values[PACE]
        sort_turns(self.shop, solution)
        decode(self.shop, solution, True)
        return budget.record(solution, cost(self.shop, solution), budget.allow(1))


def _time_left(budget: Budget[Array]) -> dict[str, float]:
    return {"time_limit": max(0.0, budget.time_limit - budget.seconds)}


def _matrix(rows: list[tuple[dict[int, float], float, float]], width: int) -> tuple[Any, ...]:
    terms, low, high = zip(*rows, strict=True)
    cells = [(row, *term) for row, each in enumerate(terms) for term in each.items()]
    row, column, value = zip(*cells, strict=True)
    return coo_array((value, (row, column)), shape=(len(rows), width), dtype=float), low, high
