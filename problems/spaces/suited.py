"""The search, and the parameters, that suit a space's size and kernels."""

from typing import Any

from problems.spaces.listing import count_moves
from problems.spaces.program import OwnProgram

MOST_LISTED = 40_000
"""The most moves whose deltas a search goes through in each step."""


def suited_parameters(method: str, program: OwnProgram, size: int) -> dict[str, Any]:
    has, shape = program.functions.keys(), program.shape
    moves = count_moves(shape.kinds, size)
    listed = "delta" in has and moves <= MOST_LISTED
    sample = min(size * (4 if "delta" in has else 1), 2_000)
    scan = {"neighbourhood": "listed"} if listed else {"sample_size": max(40, sample)}
    match method:
        case "auto" if has & {"best_insertion", "repair"}:
            return {"search": "lns"}
        case "auto" if shape.near and "delta" in has:
            return {"search": "ils"}
        case "auto" if "update" in has and (listed or "violation" in has):
            return {"search": "tabu"}
        case "annealing":
            return {"heat": 0.2, "cooling": 0.01}
        case "hill-climbing":
            return scan
        case "tabu":
            tenure, patience, kick = (30, 10, 10) if shape.bits else (6, 2, 1)
            crossing = shape.bits and "violation" in has
            memory = {"memory": "attributes", "tenure": 3 if crossing else max(3, size // tenure)}
            return scan | memory | {"patience": patience * size, "kick": max(3, size // kick)}
        case "ils":
            return {"kick": 1} if shape.near else {"patience": max(1, min(moves, 50 * size))}
        case "lns":
            return {"patience": min(moves, 10 * size)}
    return {}
