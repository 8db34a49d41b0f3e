"""The paint shop's landscape, whose listed moves are the paper's neighbourhood."""

from math import inf
from typing import Any

import numpy as np

from problems.compiled import Array
from problems.compiled.addresses import Address
from problems.interface.landscape import PAST_THE_END, in_python
from problems.paint_shop.paper.moves import moves_from, neighbour_by
from problems.paint_shop.paper.scan import Request, scan
from problems.published.landscape import WholeSolutions

SCAN_EFFORT = 4_000_000
"""Operations that one part of a scan may have to simulate, between two looks at the clock."""


class PaperMoves(WholeSolutions):
    """A row holds the moves whose first changed batch is the same."""

    lists_moves = scans = True
    scan_rows: Address
    most_seen: int
    row: int
    skipped: int
    """Where the scan goes on: after so many moves of that row."""

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self.most_seen = 1 + SCAN_EFFORT // model._demand
        self.first_stride = 1 + self.most_seen // 4

    @in_python
    def addresses(self, kernels: Any) -> dict[str, Address]:
        request = Request(0, 0, 0, 0, inf, inf, np.empty(0, np.int64))
        scan_rows = Address(scan, *self.data, self.rows[0], request, inf)
        return super().addresses(kernels) | {"scan_rows": scan_rows}

    def listed_count(self, kind: int, row: int) -> int:
        return len(moves_from(self.solution(), row)) if row < self.length else PAST_THE_END

    def listed_move(self, kind: int, row: int, column: int) -> Array:
        return neighbour_by(self.solution(), moves_from(self.solution(), row), column)

    def scan(
        self, begins: bool, here: float, below: float, target: float, allowed: int, tabu: Any
    ) -> tuple[Array, float, int, bool]:
        if begins:
            self.row = self.skipped = 0
        start, allowed = self.row, min(allowed, self.most_seen)
        stop = min(start + 1 + self.most_seen // (4 * self.length + 1), self.length)
        hope = here if below == inf and begins and stop == self.length else inf
        request = Request(start, stop, self.skipped, allowed, below, target, tabu)
        best, cost, seen = self.scan_rows(
            self.data[0], self.data[1], self.solution(), request, hope
        )
        self.row, self.skipped = (stop, 0) if seen < allowed else (start, self.skipped + seen)
        return best, cost, seen, self.row < self.length
