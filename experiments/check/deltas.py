"""A problem's deltas against recounts."""

from collections.abc import Callable
from math import inf, isfinite
from random import Random
from reprlib import repr as brief
from typing import Any

from experiments.check.samples import Sampler
from problems.interface.deltas import delta_fault as fault_of
from problems.interface.rounding import agree
from problems.interface.sense import maximises
from problems.interface.stepwise import operators

RECOUNT = "make it the change that a recount gives, for moves at the ends and side by side too"
WALKS, STEPS = 6, 40

Judged = tuple[float, float]
"""An objective in the problem's own sense, and a violation."""


def delta_fault(
    ask: Callable[[float], Any], before: Judged, after: Judged, maximise: bool
) -> str | None:
    """What is wrong with the answers that `ask(most)` gives for a move."""
    if not isfinite(before[0]):
        return None  # From there, searches recount.
    sign, size = (
        -1 if maximise else 1,
        max(abs(before[0]), abs(after[0]) if isfinite(after[0]) else 0),
    )
    true = sign * (after[0] - before[0]) if isfinite(after[0]) else inf
    margin = 1e-3 * (abs(true) or size or 1) if true < inf else 0
    for most in inf, min(true + margin, 1e300), min(true, size) - 100 * margin:
        if (answer := ask(sign * most)) is None:
            continue
        change, violation = answer if isinstance(answer, tuple) else (answer, after[1])
        change = sign * change if isfinite(change) or change != change else inf
        if fault := fault_of((change, violation), (true, after[1]), most, size, sign, agree):
            return fault
        if true < inf and change <= most and (violation > 0) != (after[1] > 0):
            return f"gives the violation {violation:.10g}, where a recount gives {after[1]:.10g}"
    return None


def check_steps(sampler: Sampler, rng: Random, going: Callable[[], bool]) -> None:
    """The steps of a problem in plain Python."""
    watch = sampler.watch
    problem: Any = watch.problem

    def judged(solution: Any) -> Judged:
        violation = watch.call("violation", solution) if hasattr(problem, "violation") else 0
        if not violation >= 0:
            watch.note("violation", "number", f"returns {brief(violation)}", "return 0 or more")
        return watch.call("cost", solution), violation

    def try_move(solution: Any) -> Any:
        move = watch.run("random_move", lambda: problem.random_move(solution, rng), [solution])
        moved = watch.call("moved", solution, move)

        def ask(most: float) -> Any:
            answer = watch.call("delta", solution, move, most)
            if isinstance(answer, tuple) != hasattr(problem, "violation"):
                fix = "return the change in cost; with a `violation`, that and the new violation"
                watch.note("delta", "type", f"returns {brief(answer)}", fix)
            return answer

        if fault := delta_fault(ask, judged(solution), judged(moved), maximises(problem)):
            watch.note("delta", "cost", f"{fault}, for {brief(move)} on {brief(solution)}", RECOUNT)
        return moved

    def try_repair(solution: Any) -> None:
        destroy, repair = (rng.choice(operators(problem, name)) for name in ("destroy", "repair"))
        rest = watch.run("destroy", lambda: destroy(solution, 2, rng), [solution])
        repaired = watch.run("repair", lambda: repair(rest, rng), [solution])
        sampler.inspect(repaired, "repair")

    for _ in range(WALKS):
        judged(solution := sampler.draw("random_solution"))
        if hasattr(problem, "destroy") and hasattr(problem, "repair"):
            try_repair(solution)
        for _ in range(STEPS if hasattr(problem, "delta") else 0):
            solution = try_move(solution) if going() else solution
