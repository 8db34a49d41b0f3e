"""The parameter with which a search keeps to some of a problem's kinds of move."""

from typing import Any

from problems.interface import InputError, Params, Problem

ALL = "all"


class MoveParams(Params):
    move_kinds: str = ALL
    """In a compiled space: some of the problem's `moves`, as in "swap" or "insert swap"."""


def with_moves(problem: Problem[Any], move_kinds: str) -> Problem[Any]:
    """The problem as a search with that parameter sees it."""
    if move_kinds == ALL:
        return problem
    if not (narrow := getattr(problem, "_with_moves", None)):
        raise InputError("move_kinds: only the moves of a compiled space have kinds")
    narrowed: Problem[Any] = narrow(move_kinds.replace(",", " ").split())
    return narrowed
