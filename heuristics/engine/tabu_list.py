"""The short-term memory of tabu search."""

from collections import deque
from collections.abc import Collection, Hashable
from math import inf
from typing import Any, NamedTuple


class TabuList:
    """The last `tenure` solutions, and attributes that are each forbidden for about that long."""

    tenure: int
    step: int
    of_solutions: bool
    of_attributes: bool
    aspires: bool
    aspiration: float
    """A move that costs less is never tabu."""

    def begin(
        self, tenure: int, solutions: bool, attributes: bool, aspires: bool, best: float
    ) -> None:
        self.tenure, self.of_solutions, self.of_attributes = tenure, solutions, attributes
        self.step, self.aspires = 0, aspires
        self.step_on(best)
        self.clear()

    def step_on(self, best: float) -> None:
        self.step, self.aspiration = self.step + 1, best if self.aspires else -inf

    def expiry(self, draw: float) -> int:
        """A tenure that varies keeps a search out of cycles (Taillard 1991)."""
        return self.step + int(self.tenure * (0.5 + draw) + 0.5)

    def clear(self) -> None:
        raise NotImplementedError

    def remember(self, key: Any) -> None:
        raise NotImplementedError

    def remembers(self, key: Any) -> bool:
        raise NotImplementedError

    def forbid(self, attribute: Any, draw: float) -> None:
        raise NotImplementedError

    def forbids(self, attribute: Any) -> bool:
        raise NotImplementedError


class Taboos(NamedTuple):
    """The list at one moment, as a problem's own `best_neighbour` gets it."""

    keys: Collection[object] = ()
    attributes: Collection[Hashable] = ()
    aspiration: float = -inf


class PythonTabuList(TabuList):
    """For keys and attributes of any type."""

    def clear(self) -> None:
        self.keys: deque[object] = deque(maxlen=self.tenure)
        self.until: dict[Hashable, float] = {}

    def step_on(self, best: float) -> None:
        super().step_on(best)
        if self.step % 64 == 0:
            self.until = {each: step for each, step in self.until.items() if step > self.step}

    def remember(self, key: Any) -> None:
        self.keys.append(key)

    def remembers(self, key: Any) -> bool:
        return key in self.keys

    def forbid(self, attribute: Any, draw: float) -> None:
        self.until[attribute] = self.expiry(draw)

    def forbids(self, attribute: Any) -> bool:
        return self.until.get(attribute, 0) > self.step

    def as_taboos(self) -> Taboos:
        if not self.tenure:
            return Taboos()
        return Taboos(self.keys, set(filter(self.forbids, self.until)), self.aspiration)

    def take_over(self, taboos: Taboos) -> None:
        self.begin(1, bool(taboos.keys), bool(taboos.attributes), True, taboos.aspiration)
        self.keys, self.until = deque(taboos.keys), dict.fromkeys(taboos.attributes, inf)
