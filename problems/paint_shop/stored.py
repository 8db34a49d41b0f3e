"""A solution as a study stores it: spelt, re-checked and written as JSON in one call."""

from functools import lru_cache
from itertools import accumulate
from math import inf

import numpy as np
from pydantic_core import to_json

from problems.compiled import Array, direct, kernel
from problems.interface import Evaluation
from problems.paint_shop.audit import TOTALS, Audit, Line, follow
from problems.paint_shop.line import BLANK, State, spell
from problems.paint_shop.shop import Shop

_BETWEEN = b'"},'
_SKIPPED = len(_BETWEEN)


def stored(data: tuple[Shop, State], audit: Audit, batches: Array) -> tuple[str, Evaluation] | None:
    """None if the plan breaks a rule."""
    (shop, state), (names, terms, defects, line) = data, audit
    objective, text = _stored(shop, state, terms, defects, line, *_heads(names), batches)
    if objective == inf:
        return None
    return f'{{"batches":[{text.tobytes().decode()}"}}]}}', Evaluation(objective)


@lru_cache(maxsize=16)
def _heads(names: tuple[str, ...]) -> tuple[bytes, Array]:
    """The JSON between two batches' letters, for each product in a row, and where each begins."""
    heads = [b'%b{"product":%b,"operations":"' % (_BETWEEN, to_json(name)) for name in names]
    return b"".join(heads), np.array([0, *accumulate(map(len, heads))], np.int64)


@direct
@kernel
def _stored(
    shop: Shop,
    state: State,
    terms: Array,
    defects: Array,
    line: Line,
    heads: bytes,
    starts: Array,
    batches: Array,
) -> tuple[float, Array]:
    letters, order = spell(shop, state, batches)[:-1], np.empty(len(batches), np.int64)
    size, at = len(letters), 0
    for index in range(len(batches)):
        product = order[index] = batches[index].product
        size += starts[product + 1] - starts[product]
    text, size = np.empty(size, np.uint8), 0
    for product in order:
        for place in range(starts[product], starts[product + 1]):
            text[size], size = heads[place], size + 1
        while at < len(letters) and letters[at] != BLANK:
            text[size], size, at = letters[at], size + 1, at + 1
        at += 1
    found = follow(terms, defects, line, order, letters)
    objective = -inf if len(found) else inf
    for lateness in found[TOTALS:]:
        objective = max(objective, lateness)
    return objective, text[_SKIPPED:size]
