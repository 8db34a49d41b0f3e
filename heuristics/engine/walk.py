"""The walk: the one object between a search and a problem."""

from collections.abc import Callable, MutableSequence, Sequence
from math import inf, log
from typing import Any, NamedTuple

from heuristics.engine.penalty import LONG_INFEASIBLE, PER_ROUND, PER_STEP, STEP
from heuristics.engine.tabu_list import TabuList
from problems.interface import InputError, RunError
from problems.interface.errors import BudgetSpent
from problems.interface.landscape import (
    ANY_KIND,
    BEST,
    KEPT,
    Judged,
    Landscape,
    allocating,
    in_python,
    no_inline,
)
from problems.interface.penalty import PenaltyRule

KICK_TRIES = 5
"""Moves that a kick may draw for each one of finite cost that it needs."""
MOST_REFUSALS = 100_000
"""A search that asks for so many evaluations past the end of its budget is ended."""
NEVER, NO_MOVE = 2**62, -1


class Trial(NamedTuple):
    """A move that was tried and not yet made, with the cost to which it would lead.

    The `cost` is infinite if there was no move, or no budget for it.
    """

    move: Any
    """The move that was tried."""
    cost: float
    """The objective, plus the penalty for the violation."""
    objective: float
    """The objective after the move, without the penalty. It is negated on a maximised problem."""
    violation: float
    """By how much the solution would break the constraints; 0 if it would be feasible."""
    most: float
    """An objective above this need not be exact."""
    origin: int
    """The number of the solution from which the move was tried."""


class Walk:
    """A search's way from solution to solution. It begins at the run's start.

    Costs are always minimised, and include the penalty for a violation. The best feasible
    solution that is costed is the run's result, whether the search accepts it or not. Once the
    budget is spent, nothing is evaluated any more.
    """

    _landscape: Landscape
    _tabu: TabuList
    _descend: Callable[["Walk", int], None]
    _best_listed: Callable[["Walk", float, int, bool], Trial]
    _objective: float
    _violation: float
    _kept_objective: float
    _kept_violation: float
    _best_objective: float
    """Of the solution in the slot BEST."""
    _record: float
    """The objective that a new best must beat."""
    _target: float
    _weight: float
    _least_weight: float
    _greatest_weight: float
    _least_violation: float
    """That of the solution in the slot BEST, and 0 once anything feasible is known."""
    _adapted_at: int
    _feasible_at: float
    """The progress at which the weight was last adapted at a feasible solution."""
    _number: int
    """It rises whenever the current solution changes."""
    _refusals: int

    # The budget, random numbers and memory.

    def has_budget(self) -> bool:
        """False once a limit, the target, the bound or the stall is reached."""
        if self._landscape.constrained and self.evaluations() - self._adapted_at >= STEP:
            self._adapt_by_default()
        return self._can_spend()

    def evaluations(self) -> int:
        """How many evaluations the run has made."""
        raise NotImplementedError

    def progress(self) -> float:
        """The share of this search's budget that is spent, from 0 to 1."""
        raise NotImplementedError

    def random(self) -> float:
        """A random number from 0 up to 1, which the run's seed decides."""
        return self._landscape.random()

    def random_below(self, count: int) -> int:
        """A random whole number from 0 to `count` - 1."""
        return int(self._landscape.random() * count)

    def random_exponential(self) -> float:
        """A random number from the exponential distribution of mean 1."""
        return -log(1 - self._landscape.random())

    def array(self, count: int, value: float) -> MutableSequence[float]:
        """`count` times `value`: a list in Python, and a NumPy array where it is compiled."""
        return [value] * count

    # The current solution.

    def cost(self) -> float:
        """The current solution's cost. Infinity means infeasible, if there is no `violation`."""
        return self._priced(self._objective, self._violation)

    def violation(self) -> float:
        """How infeasible the current solution is, if the problem can say that; else 0."""
        return self._violation

    @allocating
    def solution(self) -> Any:
        """The current solution, to be read and not changed."""
        return self._landscape.solution()

    def best_cost(self) -> float:
        """The cost of the best feasible solution so far; infinity if there is none."""
        return self._record

    # Moves.

    @allocating
    def kinds(self) -> Sequence[int]:
        """The kinds of move that the problem offers. A problem without kinds has one, for all."""
        kinds: Sequence[int] = self._landscape.kinds()
        return kinds

    def random_move(self, kind: int = ANY_KIND) -> Any:
        """A move of one kind; or else one of the problem's candidates, or any that it offers."""
        landscape = self._landscape
        if landscape.has_candidates and kind == ANY_KIND and landscape.candidate_count():
            return landscape.candidate(self.random_below(landscape.candidate_count()))
        return landscape.random_move(kind)

    def try_move(self, move: Any, most: float = inf) -> Trial:
        """Cost a move without making it: one evaluation. A cost above `most` need not be exact."""
        return self._trial(move, most) if self._spend(1) else self._no_trial(move)

    def accept(self, trial: Trial) -> None:
        """Make a move that was tried from the current solution."""
        if trial.origin == self._number:
            objective, violation = trial.objective, trial.violation
            if objective > trial.most:
                objective, violation = self._exactly(trial.move)
            self._landscape.make(trial.move, objective - self._objective)
            self._stand_at(objective, violation)
        elif trial.origin != NO_MOVE:
            raise RunError("walk.accept: the move was tried from another solution than the current")

    def best_move(
        self, below: float = inf, sample: int = 0, kind: int = ANY_KIND, first: bool = False
    ) -> Trial:
        """The cheapest move that costs less than `below` and is not tabu, or the `first` such.

        It tries `sample` random moves. If that is 0, it tries the problem's candidates, or else all
        its moves.
        """
        if sample == 0:
            if not self._landscape.lists_moves:
                raise InputError('this problem lists no neighbourhood: use neighbourhood = "wide"')
            return self._best_listed(self, below, kind, first)
        return self._best_of_sample(below, sample, kind, first)

    # Longer ways.

    @no_inline
    def kick(self, count: int = 1) -> None:
        """Make `count` random moves, whatever they cost, as long as that is finite."""
        for _ in range(KICK_TRIES * count):
            if count == 0 or not self._spend(1):
                break
            trial = self._trial(self._landscape.kick_move(), inf)
            if trial.cost < inf or self._objective == inf:
                self.accept(trial)
                count -= 1

    @no_inline
    def descend(self, patience: int = 0) -> None:
        """Go down to a local optimum: by the problem's near elements, or by its best insertion.

        With neither, it takes random moves that are no worse until `patience` of them bring no
        gain. If that is 0, it suits the problem's size.
        """
        self._descend(self, patience or self._landscape.patience)

    @no_inline
    def rebuild(self, count: int, destroy: int = 0, repair: int = 0) -> None:
        """Take about `count` parts out of the solution and put them back, by these operators."""
        landscape = self._landscape
        if not (0 <= destroy < self.destroy_operators() and 0 <= repair < self.repair_operators()):
            raise RunError("walk.rebuild: the problem has no operator of that number")
        if not self._spend(1):
            return
        counts = self._spend(landscape.rebuild(count, destroy, repair, self._weight))
        self._arrive(landscape.evaluate(), counts)
        row = 0
        while landscape.repair_count(row) >= 0 and self._can_spend():
            best, below = self._no_trial(landscape.no_move()), self.cost()
            for column in range(landscape.repair_count(row)):
                trial = self.try_move(landscape.repair_move(row, column), below)
                if trial.cost < below:
                    best, below = trial, trial.cost
            self.accept(best)
            row += 1

    def destroy_operators(self) -> int:
        """How many ways the problem has to take parts out. They are numbered from 0."""
        return self._landscape.destroy_operators

    def repair_operators(self) -> int:
        """How many ways the problem has to put parts back. They are numbered from 0."""
        return self._landscape.repair_operators

    @no_inline
    def restart(self) -> None:
        """Go to a random solution: one evaluation."""
        if self._spend(1):
            self._landscape.scatter()
            self._arrive(self._landscape.evaluate(), True)

    def keep(self) -> None:
        """Remember the current solution in place of the one kept before, at first the start."""
        self._landscape.save(KEPT)
        self._kept_objective, self._kept_violation = self._objective, self._violation

    def kept_cost(self) -> float:
        """The cost of the solution that `keep` remembered."""
        return self._priced(self._kept_objective, self._kept_violation)

    def restore(self) -> None:
        """Go back to the solution that was kept."""
        self._landscape.load(KEPT)
        self._stand_at(self._kept_objective, self._kept_violation)

    def go_to_best(self) -> None:
        """Go back to the best feasible solution, if there is one."""
        if self._best_objective < inf:
            self._landscape.load(BEST)
            self._stand_at(self._best_objective, 0)

    # The tabu list and the penalty.

    def set_tabu(self, tenure: int, attributes: bool = False, aspiration: bool = True) -> None:
        """Begin an empty tabu list, in which things stay for `tenure` steps; 0 turns it off.

        It holds solutions, or with `attributes` their traits, such as an element in a place. With
        `aspiration`, a move that beats the best solution so far is never tabu.
        """
        solutions = not (attributes and self._landscape.in_place)
        self._tabu.begin(tenure, solutions, attributes, aspiration, self._record)
        if tenure and solutions:
            self._tabu.remember(self._landscape.key_after(self._landscape.no_move()))

    def forbid_return(self, trial: Trial) -> None:
        """Call this before `accept`, to make the way back tabu. It counts as one step."""
        tabu = self._tabu
        if tabu.tenure and trial.origin == self._number:
            tabu.step_on(self._record)
            if tabu.of_solutions:
                tabu.remember(self._landscape.key_after(trial.move))
            if tabu.of_attributes:
                self._landscape.give_up(trial.move, tabu)

    def is_tabu(self, trial: Trial) -> bool:
        """Whether the tabu list forbids a move that was tried from the current solution."""
        tabu = self._tabu
        if tabu.tenure == 0 or (trial.violation == 0 and trial.cost < tabu.aspiration):
            return False
        if tabu.of_solutions and tabu.remembers(self._landscape.key_after(trial.move)):
            return True
        return tabu.of_attributes and self._landscape.regains(trial.move, tabu)

    def penalty_weight(self) -> float:
        """What a unit of violation adds to the cost; infinity if the problem has no violation."""
        return self._weight

    def adapt_penalty(self, rule: PenaltyRule) -> None:
        """Let `rule` move the weight. A search that never calls this has it moved by default."""
        self._adapted_at = NEVER
        if self._landscape.constrained:
            if self._violation == 0:
                self._feasible_at = self.progress()
            lately = self._record < inf and self.progress() - self._feasible_at < LONG_INFEASIBLE
            weight = rule.next_weight(self._weight, self._violation, lately)
            self._weight = max(self._least_weight, min(weight, self._greatest_weight))

    # What each back end supplies.

    def _can_spend(self) -> bool:
        raise NotImplementedError

    def _spend(self, count: int) -> bool:
        """Count so many evaluations, if they are left."""
        raise NotImplementedError

    def _report_best(self) -> None:
        raise NotImplementedError

    def _report_violation(self) -> None:
        raise NotImplementedError

    # What they share.

    def _refuse(self) -> bool:
        self._refusals += 1
        if self._refusals > MOST_REFUSALS:
            self._give_up()
        return False

    @in_python
    def _give_up(self) -> None:
        raise BudgetSpent

    def _priced(self, objective: float, violation: float) -> float:
        if self._landscape.constrained and violation > 0:
            return objective + self._weight * violation
        return objective

    @no_inline
    def _adapt_by_default(self) -> None:
        long_ago = self.evaluations() - self._adapted_at > 4 * STEP
        self.adapt_penalty(PER_ROUND if long_ago else PER_STEP)
        self._adapted_at = self.evaluations()

    def _trial(self, move: Any, most: float) -> Trial:
        most = self._landscape.exact_up_to(most, self._record)
        objective, violation = self._landscape.evaluate_move(move, self._objective, most)
        if not self._is_ordinary(objective, violation):
            objective, violation = self._notice(move, objective, violation)
        cost = self._priced(objective, violation)
        return Trial(move, cost, objective, violation, most, self._number)

    def _no_trial(self, move: Any) -> Trial:
        return Trial(move, inf, inf, 0.0, inf, NO_MOVE)

    @no_inline
    def _exactly(self, move: Any) -> Judged:
        return self._landscape.evaluate_move(move, self._objective, inf)

    def _is_ordinary(self, objective: float, violation: float) -> bool:
        """False for a new best, a new least violation, and values that cannot be."""
        if violation == 0:
            return self._landscape.true_objective(objective) >= self._record
        return violation >= self._least_violation and objective > -inf

    @no_inline
    def _notice(self, move: Any, objective: float, violation: float) -> Judged:
        if violation == 0 and objective > -inf:
            objective, violation = self._landscape.confirm(move, objective)
        if not objective > -inf:
            raise RunError("the cost of a solution is NaN or -inf")
        if not violation >= 0:
            raise RunError("the violation of a solution is NaN or negative; it should be 0 or more")
        if violation > 0:
            if violation < self._least_violation:
                self._landscape.save_as_best(move)
                self._least_violation = violation
                self._report_violation()
        elif self._landscape.true_objective(objective) < self._record:
            self._landscape.save_as_best(move)
            self._record, self._best_objective = (
                self._landscape.true_objective(objective),
                objective,
            )
            self._least_violation = 0.0
            self._report_best()
        return objective, violation

    def _stand_at(self, objective: float, violation: float) -> None:
        self._objective, self._violation = objective, violation
        self._number += 1

    def _arrive(self, judged: Judged, counts: bool) -> None:
        """At a solution that no move led to."""
        objective, violation = judged
        if counts and not self._is_ordinary(objective, violation):
            objective, violation = self._notice(self._landscape.no_move(), objective, violation)
        self._stand_at(objective, violation)

    @no_inline
    def _best_in_rows(self, below: float, kind: int, first: bool) -> Trial:
        landscape = self._landscape
        best = self._no_trial(landscape.no_move())
        for each in landscape.kinds():
            row, each = 0, each if kind == ANY_KIND else kind
            while self._can_spend():
                columns = landscape.listed_count(each, row)
                if columns < 0:
                    break
                for column in range(columns):
                    move = landscape.listed_move(each, row, column)
                    if landscape.is_proper(move):
                        if not self._spend(1):
                            return best
                        trial = self._trial(move, below)
                        if trial.cost < below and not self.is_tabu(trial):
                            best, below = trial, trial.cost
                            if first:
                                return best
                row += 1
            if kind != ANY_KIND:
                break
        return best

    def _best_of_sample(self, below: float, sample: int, kind: int, first: bool) -> Trial:
        best = self._no_trial(self._landscape.no_move())
        for _ in range(sample):
            if not self._spend(1):
                break
            trial = self._trial(self.random_move(kind), below)
            if trial.cost < below and not self.is_tabu(trial):
                best, below = trial, trial.cost
                if first:
                    break
        return best

    @no_inline
    def _best_candidate(self, below: float, kind: int, first: bool) -> Trial:
        """Chance decides among equal ones, and among all if each is tabu."""
        landscape = self._landscape
        best, ties, count = self._no_trial(landscape.no_move()), 0, landscape.candidate_count()
        index = 0
        while index < count:
            worse = landscape.count_worse(index, self._objective, max(below, self._record))
            index += worse + 1
            if not self._spend(worse) or index > count:
                break
            move = landscape.candidate(index - 1)
            if landscape.is_candidate(move) and (kind == ANY_KIND or kind == move.kind):
                if not self._spend(1):
                    break
                trial = self._trial(move, below)
                if trial.cost <= below and (ties or trial.cost < below) and not self.is_tabu(trial):
                    ties = 1 if trial.cost < below else ties + 1
                    if ties == 1 or landscape.random() * ties < 1:
                        best, below = trial, trial.cost
                    if first:
                        break
        if ties or (count and below < inf):
            return best
        return self._best_anyhow(below, count, kind)

    @no_inline
    def _best_anyhow(self, below: float, candidates: int, kind: int) -> Trial:
        if candidates:
            return self.try_move(self.random_move(kind))
        return self._best_of_sample(below, self._landscape.length, kind, False)
