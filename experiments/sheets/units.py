"""What the text beside a number, or above it, says of its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple, Self

from experiments.sheets.grid import FRACTION
from problems.published.tables import Column

TIMES = {
    "ms": "ms|msec|millise[ck]ond\\w*",
    "s": "s|se[ckg]s?|se[ckg][ou]nd\\w*",
    "min": "mins?|minu+t\\w*",
    "h": "h|hrs?|hours?|stunden?|heures?|horas?",
    "day": "d|days?|workdays?|(arbeits)?tag(e|en)?|jours?|d[ií]as?",
    "week": "wks?|weeks?|wochen?|semaines?|semanas?",
    "month": "mo|mths?|months?|monate?n?|mois",
    "quarter": "qtrs?|quarters?|quartale?",
    "year": "y|yrs?|years?|annum|jahre?n?|ans?|années?|años?",
    "shift": "shifts?|schicht(en)?",
}
"""Any other word for a time is a unit of its own, so it is never taken for one of these."""
SHARES = {"%": 100, "percent": 100, "pct": 100, "\u2030": 1_000, "ppm": 1_000_000, FRACTION: 1}
CURRENCIES = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp", "¢": "ct"}
_CODES = "eur|usd|gbp|chf|jpy|cny|inr|cad|aud|sek|nok|dkk|pln|czk|huf|brl|mxn|zł|kč|kr|ct|cents?"
_PIECES = r"pcs?|pieces?|units?|items?|cars?|parts?|ea|each|stk|st|stück|batch(es)?|lots?|setups?"
_REMARKS = r"\w{4,}ed|avg|average|mean|approx|net|gross|total|optional|max|latest|actual|in|time"
_SCALE = (
    r"000|thousand|million|dozen|hundred|\b(k|tsd|mio|[ktm](eur|usd)|m(?= ?[€$£]))\b|(?<=[€$£])m\b"
)
_ADVERBS = {"p.a.": "year", "annually": "year", "annual": "year", "daily": "day", "per cent": ""}


class Unit(NamedTuple):
    text: str = ""
    above: tuple[str, ...] = ()
    below: tuple[str, ...] = ()
    """Its words before the first "per", and after it."""

    @classmethod
    def of(cls, text: str) -> Self:
        return cls(text, *_words(text))

    @property
    def known(self) -> bool:
        words = self.above + self.below
        return bool(words) and all(
            _time(word) or _money(word) or word in SHARES or re.fullmatch(f"{_PIECES}|in|1", word)
            for word in words
        )

    @property
    def parts(self) -> int | None:
        """Of a whole, if it is a share."""
        return next((SHARES[word] for word in self.above if word in SHARES), None)

    @property
    def currency(self) -> str | None:
        return next(filter(None, map(_money, self.above)), None)

    def time(self, column: Column) -> str | None:
        """A unit that cannot be the column's raises ValueError."""
        words = " ".join(self.above + self.below)
        counted = any(word.isdigit() and word != "1" for word in self.below) or any(
            count.isdigit() and count != "1" and _time(word)
            for count, word in zip(self.above, self.above[1:], strict=False)
        )
        if re.search(_SCALE, words) or (counted and column.time):
            raise ValueError(f"is in {self.text!r}; write the numbers out in full, for one unit")
        above, below = (next(filter(None, map(_time, part)), None) for part in self[1:])
        if column.time > 0 and below and not above:
            raise ValueError(f"is a rate, in {self.text!r}, but {column.name} is a time")
        if column.time < 0 and above and self.below and not below:
            raise ValueError(f"is a time, in {self.text!r}, but {column.name} is per unit of time")
        if column.time > 0:
            return above or _foreign(self.above)
        foreign = None if column.money else _foreign(self.below)
        return (below or above or foreign) if column.time else None


@lru_cache(maxsize=1024)
def _words(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    text = unicodedata.normalize("NFKC", text).casefold()
    for adverb, period in _ADVERBS.items():
        text = text.replace(adverb, f"/{period}" if period else "%")
    text = re.sub(r"\b(year|quarter|month|week|hour)ly\b", r"/\1", text)
    text = re.sub(r"^(week|day|year) \d+$", "", text)
    above, *below = re.split(r"/|\b(?:per|pro|je|par|por|a|an)\b(?=.)", text.replace("_", " "))
    word = r"m[23]|[^\W\d]+|\d+|[%\u2030$¢-¥\u20a0-\u20bf]"
    return tuple(re.findall(word, above)), tuple(re.findall(word, " ".join(below)))


@lru_cache(maxsize=1024)
def _time(word: str) -> str | None:
    return next((name for name, forms in TIMES.items() if re.fullmatch(forms, word)), None)


def _money(word: str) -> str | None:
    sign = unicodedata.category(word[0]) == "Sc" or re.fullmatch(_CODES, word)
    return CURRENCIES.get(word, word if sign else None)


def _foreign(words: tuple[str, ...]) -> str | None:
    """One word may be a unit; several are a remark."""
    rest = [word for word in words if not re.fullmatch(rf"{_PIECES}|{_REMARKS}|\d+", word)]
    return rest[0].removesuffix("s") if len(rest) == 1 else None
