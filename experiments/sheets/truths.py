"""Yes and no, and an inspector's verdicts. A fault raises ValueError with its cause."""

import re

from experiments.sheets.columns import Heading, plain
from experiments.sheets.grid import Cell

TRUTHS = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "1.0", "wahr", "ja", "vrai", "oui"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "0.0", "falsch", "nein", "faux", "non"], False),
}
_GOOD = r"ok(ay)?|io|pass(ed)?|good|gut|accept(ed)?|conform(ing|e)?|sound|approved"
_BAD = (
    r"nok|nio|ng|ko|fail(ed|ure)?|bad|schlecht|reject(ed)?|scrap(ped)?|defect(s|ive)?|fault[sy]?"
    r"|rework(ed)?|repaint(ed)?"
)


def truth_of(text: str, heading: Heading) -> bool:
    """Of a verdict: whether the item is defective. Under a heading such as `OK`, yes means no."""
    truth = TRUTHS.get(text.lower())
    if not heading.column.verdict:
        if truth is None:
            raise ValueError(f"should be yes or no, true or false, 1 or 0, not {text[:40]!r}")
        return truth
    if truth is None:
        if (verdict := _verdict(plain(text))) is None:
            raise ValueError(f"should be yes or no, 1 or 0, or OK or NOK, not {text[:40]!r}")
        return verdict
    name = re.sub(r"\b(not?|non)[ _-]+|[ _-]+(?=free)|\.", r"\1", heading.text.casefold())
    asked = {_verdict(word) for word in re.findall(r"[^\W\d_]+", name)} - {None}
    if len(asked) > 1:
        raise ValueError(f"{text!r} may mean good or defective here; write OK or NOK")
    return truth != (asked == {False})


def is_verdict(cell: Cell) -> bool:
    return str(cell).lower() in TRUTHS or _verdict(plain(str(cell))) is not None


def _verdict(word: str) -> bool | None:
    if re.fullmatch(f"{_BAD}|(not?|non)({_GOOD})", word):
        return True
    return False if re.fullmatch(f"{_GOOD}|(not?|non)({_BAD})|({_BAD})free", word) else None
