"""A batch's operations as people read and write them: "3W R W" for WWWRW."""

import re
from itertools import groupby

from problems.published.products import MAX_DEMAND

MAX_OPERATIONS = 10 * MAX_DEMAND
_RUN = r"([1-9]\d{0,8})?\s*([WR])[\s,]*"


def in_runs(operations: str) -> str:
    runs = ((len(list(run)), letter) for letter, run in groupby(operations))
    return " ".join(f"{count}{letter}" if count > 1 else letter for count, letter in runs)


def spelt_out(text: str) -> str:
    """One letter an operation."""
    if re.sub(_RUN, "", letters := text.upper().strip()):
        raise ValueError(f"should be the letters W and R, as in WWWR or 3W R, not {text[:40]!r}")
    runs = [(int(count or 1), letter) for count, letter in re.findall(_RUN, letters)]
    if sum(count for count, _ in runs) > MAX_OPERATIONS:
        raise ValueError(f"holds too many; the limit is {MAX_OPERATIONS:,}")
    return "".join(count * letter for count, letter in runs)
