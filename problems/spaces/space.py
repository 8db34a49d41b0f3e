"""The protocol of a space: a kind of solution for which a problem is one compiled function."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from math import inf, isinf
from random import Random
from reprlib import repr as brief
from typing import Any, ClassVar

import numpy as np

from problems.compiled import Array
from problems.compiled.problem import Compiled
from problems.compiled.uncompiled import uncompiled
from problems.interface import Budget, Evaluation, InputError, Problem, Scored, unknown, warn
from problems.interface.problem import is_ours
from problems.interface.sense import view_of
from problems.interface.stand_in import Noisy, mean_of
from problems.spaces.arrays import for_kernels, is_whole, near_lists, whole_numbers
from problems.spaces.kernels import VERSIONS, Form, Kernels, kernel_of, kernels_of, takes_draw
from problems.spaces.kinds import FLIP, INSERT, NAMES, SHIFT
from problems.spaces.landscape import InPlace
from problems.spaces.recheck import confirm
from problems.spaces.stand_in import NoisySpace, weighted

FEWEST_FOR_DELTAS = 5
"""A smaller solution is recounted, so that a delta need not think of moves that overlap."""
DRAWS_TO_EVALUATE = 1_000
MOST_LISTED = 40_000
"""The most moves whose deltas a search goes through in each step, by default."""


class Space(Compiled):
    """Nothing outside a space asks which one it is."""

    maximise = False
    """Set this to True in your class if a higher objective is better."""
    moves: Sequence[int]
    """The kinds of move that searches make, and that `delta` is given."""
    ring = False
    """Set this to True in your class if the order is a cycle, as a tour is."""

    _KINDS: ClassVar[tuple[int, ...]]
    """The kinds of move that the space has."""
    _FORM: str
    """What a solution is, in words."""
    _UNUSED: ClassVar[tuple[str, ...]] = ()
    """The kernels that have no meaning in the space."""
    _rebuilds_compiled = True
    _version = ""
    """Of the kernels, as they were when the last run began."""

    def __init__(self, size: int, data: Any = (), near: Any = None) -> None:
        """`data` is what the kernels get: an array, or a tuple of arrays and numbers."""
        owner = type(self).__name__
        if not isinstance(size, int | np.integer) or size < 1:
            raise InputError(f"{owner}: size should be a whole number from 1, not {size!r}")
        self.size: int = int(size)
        self.data: Any = for_kernels(data, owner)
        self._near: Array = near_lists(near, self.size, owner)

    @staticmethod
    @abstractmethod
    def objective(data: Any, solution: Array) -> float:
        """The value of a solution, given the constructor's `data`. Infinity means infeasible.

        Write it as a static method, in the Python that numba compiles.
        """

    # The problem interface.

    def cost(self, solution: Any) -> float:
        objective, violation = self._judge_by_kernels(solution)
        return (-inf if self.maximise else inf) if violation else objective

    def to_data(self, solution: Any) -> Any:
        return self._array(solution).tolist()

    def from_data(self, data: Any) -> Any:
        """Turn a solution, as `result.solution` holds it, into the form that the searches use."""
        whole = isinstance(data, list | tuple | np.ndarray) and all(map(is_whole, data))
        if not whole or len(data) != self._length:
            fault = f"should be a list of {self._length:,} whole numbers, not {brief(data)}"
            raise InputError(f"solution: {fault}")
        return self._array(np.array(data, np.int64))

    def evaluate(self, data: Any) -> Evaluation:
        self._renew()
        return self._evaluation(self._array(self.from_data(data)))

    def recheck(self, solution: Array, data: Any) -> Evaluation:
        checked = self._evaluation(self._array(solution))
        return checked if is_ours(self.evaluate) or not checked.feasible else self.evaluate(data)

    def neighbours(self, solution: Any) -> Iterator[Any]:
        landscape = self._new_landscape(self._compiled_kernels())
        parent = self._array(solution)
        for kind in self._move_kinds():
            row = 0
            while (columns := landscape.listed_count(kind, row)) >= 0:
                for column in range(columns):
                    child = landscape.moved(parent, landscape.listed_move(kind, row, column))
                    if child is not None:
                        yield self._solution(child)
                row += 1

    def begin(self, budget: Budget[Array], rng: Random) -> Scored[Array]:
        """An infinite cost shows no way, so after one the plainest solutions are tried."""
        first = budget.evaluate(self._solution(self._array(self.start(rng))))
        for plain in self._plain_solutions() if first.cost == inf else ():
            if not budget.exhausted and (scored := budget.evaluate(plain)).cost < inf:
                return scored
        return first

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_version"}

    # What each space supplies, besides random solutions, neighbours and children.

    @abstractmethod
    def _lies_in_space(self, values: Array) -> bool:
        """Whether `_length` whole numbers are a solution."""

    @abstractmethod
    def _some_solution(self) -> Array:
        """Some solution."""

    @abstractmethod
    def _taken_out(self, solution: Array, removed: Array) -> Array:
        """The solution as `repair` gets it."""

    @abstractmethod
    def _new_landscape(self, kernels: Kernels) -> InPlace: ...

    @abstractmethod
    def _tabu_defaults(self) -> Mapping[str, float]: ...

    @property
    def _length(self) -> int:
        """Of a solution's array."""
        return self.size

    def _solution(self, array: Array) -> Any:
        """The solution as Python gets it; the reverse of `_array`."""
        return array

    def _plain_solutions(self) -> Iterable[Any]:
        """Those that are most often feasible."""
        return [self._some_solution()]

    def _parts(self) -> Counter[int]:
        """What `destroy` may take out."""
        return Counter(range(self.size))

    def _form(self) -> Form:
        return Form(self._unused_kernels())

    def _is_ring(self) -> bool:
        return False

    # What they share.

    def _array(self, solution: Any) -> Array:
        """Kernels do not check their indices, so they get nothing but a solution."""
        values = whole_numbers(solution)
        if values.shape != (self._length,) or not self._lies_in_space(values):
            form = self._FORM.format(size=self.size, last=self.size - 1)
            given = solution.tolist() if isinstance(solution, np.ndarray) else solution
            raise InputError(f"solution: should be {form}, not {brief(given)}")
        return values

    def _evaluation(self, solution: Array) -> Evaluation:
        kernels = self._compiled_kernels()
        if kernels.is_noisy:
            samples = [self._objectives(solution, draw) for draw in range(DRAWS_TO_EVALUATE)]
            objective, violation = mean_of(samples), self._violation(solution)
        elif kernels.has_several:
            objective, violation = self._judge_by_kernels(solution)
        else:
            objective, violation = kernels.confirm(self.data, solution)
        if violation:
            return Evaluation(None, f"its violation is {violation:.10g}")
        if isinstance(objective, tuple):
            return Evaluation(objective[0], details={"objectives": list(objective)})
        objective = objective if is_ours(self.cost) else self.cost(self._solution(solution))
        if isinf(objective):
            return Evaluation(None, "its objective is infinite")
        return Evaluation(objective)

    def _takes_deltas(self) -> bool:
        return self._length >= FEWEST_FOR_DELTAS

    def _has_near(self) -> bool:
        return self._near.size > 0 and self._takes_deltas()

    def _move_kinds(self) -> tuple[int, ...]:
        given = list(self.moves) if isinstance(self.moves, Iterable) else [self.moves]
        if not given or not all(kind in self._KINDS for kind in given):
            wanted = (
                f"some of {', '.join(NAMES[kind] for kind in self._KINDS)}, from reworklab.moves"
            )
            raise InputError(f"{type(self).__name__}.moves: should be {wanted}")
        return tuple(dict.fromkeys(map(int, given)))

    def _with_moves(self, names: Sequence[str]) -> Problem[Array]:
        """A minimised copy that has only these of its kinds of move."""
        kinds = {NAMES[kind].lower(): kind for kind in self._move_kinds()}
        for name in names or [""]:
            if name.lower() not in kinds:
                raise InputError(f"move_kinds: {unknown('move', name, kinds)}")
        narrowed = copy(self)
        narrowed.moves = [kinds[name.lower()] for name in names]
        return narrowed._minimised()

    def _listed_move_count(self) -> int:
        """Roughly how many moves are listed."""
        size = self._length
        each = {FLIP: 1, INSERT: size, SHIFT: size + 1}
        return sum(size * each.get(kind, (size - 1) // 2) for kind in self._move_kinds())

    def _unused_kernels(self) -> tuple[str, ...]:
        if not hasattr(self, "_near"):
            owner = type(self).__name__
            raise InputError(f"{owner}: its constructor should call super().__init__(size, data)")
        return *self._UNUSED, *(() if self._takes_deltas() else ("delta", "update"))

    def _offers(self, step: str) -> bool:
        return step in self._compiled_kernels().functions

    def _compiled_kernels(self) -> Kernels:
        if self._version not in VERSIONS:
            self._renew()
        return VERSIONS[self._version]

    def _judge_by_kernels(self, solution: Any) -> tuple[float, float]:
        if (kernels := self._compiled_kernels()).has_several:
            return self._from_parts(kernels.for_python[0], solution), self._violation(solution)
        found: tuple[float, float] = kernels.judge_in_python(self.data, self._array(solution))
        return found

    # Several objectives, and noise.

    def _noise(self) -> Noisy | None:
        if not takes_draw(type(self).objective, self._form()):
            return None
        self._renew()
        return NoisySpace(self)

    def _has_several(self) -> bool:
        return self._compiled_kernels().has_several

    def _weighted(self, archive: Any) -> Problem[Array] | None:
        return weighted(self, archive)

    def _objectives(self, solution: Any, *draw: int) -> Any:
        if not is_ours(self.cost):
            return self.cost(solution)
        return self._from_parts(self._compiled_kernels().for_python[0], solution, *draw)

    def _violation(self, solution: Any) -> Any:
        return self._from_parts(self._compiled_kernels().for_python[1], solution, summed=True)

    def _from_parts(self, kernel: Any, solution: Any, *draw: int, summed: bool = False) -> Any:
        """What a kernel that costs a part of a solution gives for the whole."""
        return kernel(self.data, self._array(solution), *draw)

    def _confirm_objectives(self, solution: Any) -> None:
        """Fail unless plain Python bears out each objective."""
        kernels, array = self._compiled_kernels(), self._array(solution)
        plain, name = uncompiled(kernels.on_draw), f"{kernels.owner}.objective"
        for index, value in enumerate(self._objectives(solution) if self._has_several() else ()):

            def one(data: Any, _: Array, index: int = index) -> Any:
                return self._from_parts(lambda _, *rest: plain(data, *rest), array)[index]

            confirm(name, one, (self.data, array), value, partial(kernels.near, self.data))

    # Kernels.

    def _judge(self, solution: Any) -> tuple[float, float]:
        objective, violation = self._judge_by_kernels(solution)
        return objective if violation or is_ours(self.cost) else self.cost(solution), violation

    def _renew(self) -> None:
        form, _ = self._form(), self._move_kinds()
        self._version = kernels_of(type(self), self.data, form).version

    def _minimised(self) -> Problem[Array]:
        self._renew()
        for name in self._UNUSED:
            if kernel_of(type(self), name) is not None:
                warn(f"{type(self).__name__}.{name}: has no meaning in this space, and is not used")
        return view_of(self) if self.maximise else self

    def _compiled_landscape(self, budget: Budget[Array], uses: Collection[str]) -> InPlace:
        kernels, itself = self._compiled_kernels(), getattr(self, "_viewed", self)
        landscape = self._new_landscape(kernels)
        landscape.state = kernels.new_state(self.data, landscape.current)
        landscape.sign = 1 if itself is self else -1
        return landscape

    def _rival(self) -> str:
        has = self._compiled_kernels().functions.keys()
        if has & {"best_insertion", "repair"}:
            return "lns"
        if self._has_near() and "delta" in has:
            return "ils"
        has_table = "update" in has and self._listed_move_count() <= MOST_LISTED
        return "tabu" if "candidates" in has or has_table else "lns"

    def _suited(self, method: str) -> Mapping[str, Any]:
        """The parameters that suit the size and the kernels."""
        if not (is_ours(self.cost) and is_ours(self.random_neighbour)):
            return {}
        has, size, moves = (
            self._compiled_kernels().functions.keys(),
            self._length,
            self._listed_move_count(),
        )
        listed = "candidates" in has or ("delta" in has and moves <= MOST_LISTED)
        sample = min(size * (4 if has & {"delta", "violation"} else 1), 2_000)
        scan = {"neighbourhood": "listed"} if listed else {"sample_size": max(40, sample)}
        match method:
            case "auto":
                return {"search": "race"}
            case "annealing":
                return {"heat": 0.2, "cooling": 0.01}
            case "hill-climbing":
                return scan
            case "tabu":
                return {**scan, "memory": "attributes", **self._tabu_defaults()}
            case "ils" if self._has_near():
                return {"kick": 1, "heat": 0.5, "cooling": 0.03}
            case "ils" | "vns":
                return {"patience": max(1, min(moves, 50 * size)), "penalty_haste": 3.0}
            case "lns":
                return {"patience": min(moves, 10 * size), "penalty_haste": 3.0}
        return {}
