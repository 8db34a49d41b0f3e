"""A problem whose searches run compiled: a built-in model, or a user's in a ready space."""

from abc import abstractmethod
from collections.abc import Collection, Hashable

from problems.compiled.arrays import fingerprint
from problems.compiled.clock import spare_compiling
from problems.compiled.kernels import Array
from problems.interface import Budget
from problems.interface.landscape import Landscape
from problems.interface.stepwise import Stepwise


class Compiled(Stepwise[Array]):
    """A solution is a contiguous one-dimensional array, of numbers or of unpadded records."""

    _is_compiled = True

    def key(self, solution: Array) -> int:
        return fingerprint(self._array(solution))

    def attributes(self, solution: Array) -> set[Hashable]:
        return set(enumerate(self._array(solution).tolist()))

    @abstractmethod
    def _array(self, solution: Array) -> Array:
        """The solution as kernels take it."""

    @abstractmethod
    def _compiled_landscape(self, budget: Budget[Array], uses: Collection[str]) -> Landscape | None:
        """For a search that `uses` these methods of a walk; None if only Python could serve it."""

    def _equip(self, budget: Budget[Array]) -> None:
        super()._equip(budget)
        spare_compiling(budget)
