"""The back end that compiles a search together with a problem's kernels."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from inspect import signature
from math import inf, log
from random import Random
from typing import Any

import numpy as np

from heuristics.engine import lifecycle
from heuristics.engine.compiled_params import as_argument
from heuristics.engine.tabu_list import TabuList
from heuristics.engine.walk import NEVER, Trial, Walk
from problems.compiled import Array, structs
from problems.compiled.arrays import holds
from problems.compiled.digests import Content
from problems.compiled.draws import scramble
from problems.compiled.functions import Manner, as_kernel, explaining
from problems.compiled.structs import Struct
from problems.interface import Budget, Scored
from problems.interface.landscape import ANY_KIND, BEST, allocating, in_python, no_inline
from problems.interface.problem import is_ours

POLL_SECONDS = 1e-3
"""Python gets a turn about this often, to read the clock and to see Ctrl-C."""
MOST_STRIDE = 1_000_000
GAINS = 256
GAIN = np.dtype([("evaluations", "i8"), ("cost", "f8")])
MOST_KEYS, CELLS = 4_096, 4_096
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)
_ADVICE = ". With `@reworklab.search(compiled=False)` it runs as plain Python"

_entries: dict[tuple[Any, ...], Any] = {}


class CompiledTabuList(TabuList, Struct):
    """Keys and attributes are whole numbers. An attribute may push another out of its cell."""

    keys: Array
    cells: Array
    """A row for each cell: an attribute, and the step until which it is forbidden."""
    remembered: int

    @in_python
    def __init__(self, length: int) -> None:
        self.keys = np.empty(MOST_KEYS, np.int64)
        self.cells = np.empty((max(CELLS, 1 << (8 * length).bit_length()), 2), np.int64)

    def clear(self) -> None:
        self.remembered = 0
        for cell in range(len(self.cells) if self.of_attributes else 0):
            self.cells[cell, 1] = 0

    def recent(self) -> Array:
        return self.keys[: min(self.remembered, self.tenure, MOST_KEYS)]

    def remember(self, key: int) -> None:
        self.keys[self.remembered % min(self.tenure, MOST_KEYS)] = key
        self.remembered += 1

    def remembers(self, key: int) -> bool:
        return holds(self.recent(), key)

    def forbid(self, attribute: int, draw: float) -> None:
        cell = self._cell(attribute)
        self.cells[cell, 0], self.cells[cell, 1] = attribute, self.expiry(draw)

    def forbids(self, attribute: int) -> bool:
        cell = self._cell(attribute)
        return bool(self.cells[cell, 1] > self.step and self.cells[cell, 0] == attribute)

    def _cell(self, attribute: int) -> Any:
        return scramble(np.uint64(attribute)) & np.uint64(len(self.cells) - 1)


class CompiledWalk(Walk, Struct):
    """It counts evaluations by itself, and tells the budget whenever Python gets its turn."""

    _tabu: CompiledTabuList
    _gains: Array
    """The new best costs since Python's last turn."""
    _gained: int
    _nearer_at: int
    """The evaluation at which the least violation fell, if that was since Python's last turn."""
    _evaluations: int
    _limit: int
    _poll_at: int
    _is_spent: bool
    _is_final: bool
    """No gain can move the limit, as one does that of a stall."""
    _asks: int
    _pace: float
    _offset: float

    def __init__(self, landscape: Any, budget: Budget[Any]) -> None:
        lifecycle.equip(self, landscape, CompiledTabuList(landscape.length))
        if landscape.scans:
            self._best_listed = CompiledWalk._best_by_scan  # type: ignore[assignment]
        self.allocates, self.variant = landscape.allocates, structs.type_of(landscape).name
        self._budget, self._gains = budget, np.empty(GAINS, GAIN)
        self._stride = landscape.first_stride

    def evaluations(self) -> int:
        return self._evaluations

    def progress(self) -> float:
        return min(1.0, self._evaluations * self._pace + self._offset)

    def random_exponential(self) -> float:
        """A logarithm would take longer than many a delta."""
        draw = self._landscape.random()
        if self._landscape.in_place:
            return float(_EXPONENTIAL[np.uint64(draw * len(_EXPONENTIAL))])
        return -log(1 - draw)

    @allocating
    def array(self, count: int, value: float) -> Any:
        return np.full(count, value)

    def _can_spend(self) -> bool:
        """Python also gets its turn in a loop that evaluates nothing."""
        self._asks -= 1
        return (self._evaluations < self._poll_at and self._asks > 0) or self._ask(1)

    def _spend(self, count: int) -> bool:
        if self._evaluations + count <= self._poll_at or self._ask(count):
            self._evaluations += count
            return True
        return False

    @no_inline
    def _ask(self, count: int) -> bool:
        if not (self._is_spent or (self._is_final and self._evaluations + count > self._limit)):
            self._poll()
        if self._evaluations + count <= self._limit:
            return True
        self._evaluations = self._limit
        self._poll_at, self._is_spent = 0, True
        return self._refuse()

    def _report_best(self) -> None:
        gain = self._gains[self._gained]
        gain.evaluations, gain.cost = self._evaluations, self._record
        self._gained += 1
        if self._record <= self._target:
            self._limit, self._poll_at, self._is_spent = self._evaluations, 0, True
        elif self._gained == GAINS:
            self._poll()

    def _report_violation(self) -> None:
        self._nearer_at = self._evaluations

    def _best_by_scan(self, below: float, kind: int, first: bool) -> Trial:
        if first or kind != ANY_KIND or (self._tabu.tenure and self._tabu.of_attributes):
            return self._best_in_rows(below, kind, first)
        best, begins, more = self._no_trial(self._landscape.no_move()), True, True
        while more and self._can_spend():
            allowed, tabu = self._limit - self._evaluations, self._tabu.recent()
            move, objective, seen, more = self._landscape.scan(
                begins, self._objective, below, self._target, allowed, tabu
            )
            self._evaluations, begins = self._evaluations + seen, False
            if objective < below:
                self._notice(move, objective, 0.0)
                best, below = Trial(move, objective, objective, 0.0, inf, self._number), objective
        return best

    @in_python
    def _run(
        self, search: Any, params: Any, start: Scored[Any], rng: Random, content: Content
    ) -> None:
        budget = self._budget
        self._evaluations = budget.evaluations
        lifecycle.begin(self, self._landscape.go_to(start, rng), budget.best_cost, budget.penalty)
        if is_ours(search.function) or (search.compiled and not _is_debugging()):
            with nullcontext() if is_ours(type(params)) else budget.paused():
                kind, argument = as_argument(params, content)
            entry, first = self._entry(search, kind, content), self
        else:
            entry, first, argument = search.function, _Stepper(self), params  # type: ignore[assignment]
        self._begun, self._target = (budget.evaluations, now := budget.seconds), budget.target
        self._allow(now)
        try:
            entry(first, argument)
        finally:
            self._collect()
            budget.compiled += (first is self) * (budget.evaluations - self._begun[0])
            lifecycle.end(self, budget.penalty)

    @in_python
    def _entry(self, search: Any, params: Any, content: Content) -> Any:
        if (key := (content.digest, self.variant, params.name)) not in _entries:
            manner = Manner(checked=not is_ours(search.function))
            with explaining(search.__name__, search.function, _ADVICE):
                kernel = as_kernel(search.function, manner, for_python=True)
                _entries[key] = kernel.compile((structs.type_of(self), params))
        return _entries[key]

    @in_python
    def _poll(self) -> None:
        budget, (evaluations, then) = self._budget, self._polled
        self._collect()
        now = budget.seconds
        wait = min(POLL_SECONDS, (budget.time_limit - now) / 2)
        paced = (budget.evaluations - evaluations) * wait / (now - then) if now > then else inf
        self._stride = int(max(1, min(paced, 64 * self._stride, MOST_STRIDE)))
        self._allow(now)

    @in_python
    def _allow(self, now: float) -> None:
        """Tell the kernels how far they may go. When they give Python a turn changes no result."""
        budget, (first, begun) = self._budget, self._begun
        left = 0 if budget.exhausted else budget.allow(NEVER - budget.evaluations)
        self._limit, self._is_spent, self._asks = budget.evaluations + left, not left, MOST_STRIDE
        self._poll_at = budget.evaluations + min(left, self._stride)
        self._is_final = self._limit >= budget.max_evaluations
        if budget.max_evaluations < inf:
            self._pace = 1 / max(1, budget.max_evaluations - first)
            self._offset = -first * self._pace
        else:
            self._pace, self._offset = 0.0, (now - begun) / max(budget.time_limit - begun, 1e-9)
        self._polled = budget.evaluations, now

    @in_python
    def _collect(self) -> None:
        if self._nearer_at and self._least_violation:
            solution = self._landscape.copy_of(BEST)
            self._budget.record_violation(solution, self._least_violation, self._nearer_at)
        self._nearer_at = 0
        if self._gained:
            gains, self._gained = self._gains[: self._gained].tolist(), 0
            self._budget.record_gains(self._landscape.copy_of(BEST), gains, self._polled[1])
        self._budget.evaluations = self._evaluations


def _is_debugging() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


class _Stepper:
    """The compiled walk for a search that runs as Python. It takes the very same course."""

    def __init__(self, walk: CompiledWalk) -> None:
        self._walk = walk

    def __getattr__(self, name: str) -> Callable[..., Any]:
        method = getattr(CompiledWalk, name)
        declared = signature(method)

        def call(*arguments: Any, **named: Any) -> Any:
            (given := declared.bind(self._walk, *arguments, **named)).apply_defaults()
            return structs.call(method, *given.args)

        setattr(self, name, call)
        return call
