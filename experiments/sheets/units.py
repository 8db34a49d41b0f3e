"""What the text beside a number, or above it, says of its unit."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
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
MEASURES = {
    "kg": "kgs?|kilos?|kilogramm?e?s?",
    "g": "g|gramm?e?s?",
    "t": "t|mt|tonnes?|tonnen",
    "l": "l|ltr?s?|lit(re|er)s?",
    "other": "(mg|kt|ton|lb|oz|[mch]l|gal|gallon|bbl|m[23]|[kc]m|met(re|er)|ft|pair|pallet|palette"
    "|box|case|carton|crate|pack|bag|drum|roll|coil|container|skid|rack)(e?s|n)?",
}
"""What goods are counted in, other than pieces. Each of the "other" words is a measure itself."""
PIECES = "pieces"
SHARES = {"%": 100, "percent": 100, "pct": 100, "prozent": 100, FRACTION: 1}
SHARES |= {"\u2030": 1_000, "permille": 1_000, "promille": 1_000, "bp": 10_000, "ppm": 1_000_000}
CURRENCIES = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp", "¢": "ct"}
_CODES = "eur|usd|gbp|chf|jpy|cny|inr|cad|aud|sek|nok|dkk|pln|czk|huf|brl|mxn|zł|kč|kr|ct|cents?"
_PIECES = (
    r"pcs?|pces?|pieces?|units?|items?|cars?|parts?|ea|each|stk|st|stück|teile?|bod(y|ies)"
    r"|vehicles?"
)
_BATCHES = r"batch(es)?|lots?|setups?"
_REMARKS = r"\w{4,}ed|avg|average|mean|approx|net|gross|total|optional|max|latest|actual|in|time"
_SCALE = re.compile(
    r"(thousand|million|billion|dozen|hundred|tausend|hundert|lakh|crore)(s|en)?"
    r"|k|tsd|ths|mio|mln|mn|bn|doz|dz|000+|[ktm](eur|usd|gbp|chf|pcs?|units?|stk)"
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
        return bool(words) and all(map(_is_known, words))

    @property
    def scaled(self) -> bool:
        """Whether it counts in hundreds or the like, as "k€", "100 pcs" and "per 1000" do."""
        return _is_scaled(self.above) or _is_scaled(self.below)

    @property
    def parts(self) -> int | None:
        """Of a whole, if it is a share."""
        return next((SHARES[word] for word in self.above if word in SHARES), None)

    @property
    def currency(self) -> str | None:
        return next(filter(None, map(_money, self.above)), None)

    def measure(self, column: Column) -> str | None:
        """What it counts the column's goods in. In a rate, any word for them is taken as one."""
        words = self.above if column.goods > 0 else self.below if column.goods else ()
        rest = [word for word in words if not (_time(word) or _money(word))]
        named = next(filter(None, map(_measure, rest)), None)
        if named or any(re.fullmatch(_PIECES, word) for word in rest):
            return named or PIECES
        if any(re.fullmatch(_BATCHES, word) for word in rest):
            return "batches"
        return _foreign(tuple(rest)) if column.time < 0 and any(map(_time, self.below)) else None

    def time(self, column: Column) -> str | None:
        """A unit that cannot be the column's raises ValueError."""
        counted = any(word.isdigit() and word != "1" for word in self.below) or any(
            count.isdigit() and count != "1" and _time(word) for count, word in pairwise(self.above)
        )
        if self.scaled or (counted and column.time):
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


def time_named(text: str) -> str:
    """A unit of time by its usual name, such as "min" for "Minutes"."""
    with suppress(ValueError):
        return Unit.of(text).time(Column("", time=1)) or text
    return text


def unit_words(heading: str) -> str:
    """A user's own heading without the words that say nothing of a unit."""

    def kept(found: re.Match[str]) -> str:
        word = found[0].casefold()
        divides = word in ("per", "pro", "je") or (len(word) > 2 and _words(word)[1])
        meant = divides or _is_known(word) or _SCALE.fullmatch(word) or word in ("x", "m")
        return found[0] if meant and not re.fullmatch(_BATCHES, word) else ""

    return " ".join(re.sub(r"[^\W\d_]+", kept, heading.replace("_", " ")).split())


@lru_cache(maxsize=1024)
def _words(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    text = re.sub("(?<=10)(?=[²³\u2074-\u2079])", "^", text)  # Or 10³ would become 103.
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"\b0 ?[-\u2013] ?100\b", "%", text).replace("dpmo", "ppm")
    for adverb, period in _ADVERBS.items():
        text = text.replace(adverb, f"/{period}" if period else "%")
    text = re.sub(r"\b(per|pro) mille?\b", "\u2030", text)
    text = re.sub(r"\b(year|quarter|month|week|hour)ly\b", r"/\1", text)
    text = re.sub(r"^(week|day|year) \d+$", "", text)
    above, *below = re.split(r"/|\b(?:per|pro|je|par|por|a|an)\b(?=.)", text.replace("_", " "))
    word = r"m[23]|[^\W\d]+|\d+|[%\u2030$¢-¥\u20a0-\u20bf]"
    return tuple(re.findall(word, above)), tuple(re.findall(word, " ".join(below)))


@lru_cache(maxsize=1024)
def _time(word: str) -> str | None:
    return next((name for name, forms in TIMES.items() if re.fullmatch(forms, word)), None)


@lru_cache(maxsize=1024)
def _is_known(word: str) -> bool:
    other = word in SHARES or re.fullmatch(f"{_PIECES}|{_BATCHES}|in|1", word)
    return bool(_time(word) or _money(word) or _measure(word) or other)


@lru_cache(maxsize=1024)
def _is_scaled(words: tuple[str, ...]) -> bool:
    """A number that only labels something, as in "week 10" or "2026", is no scale."""
    for before, word, after in zip(("", *words), words, (*words[1:], ""), strict=False):
        counts = _money(after) or _measure(after) or re.fullmatch(_PIECES, after)
        label = before.isdigit() or re.fullmatch("line|plant|no|nr|cw|kw", before) or _time(before)
        power = re.fullmatch("10+", word) and not (label or _time(after.strip("s")))
        if word.isdigit() and word != "1" and (counts or power):
            return True
        prefix = (word == "m" and (counts or _money(before))) or (word == "t" and _money(after))
        if prefix or _SCALE.fullmatch(word):
            return True
    return False


def _measure(word: str) -> str | None:
    for name, forms in MEASURES.items():
        if found := re.fullmatch(forms, word):
            return found[1] if name == "other" else name
    return None


def _money(word: str) -> str | None:
    sign = unicodedata.category(word[:1] or " ") == "Sc" or re.fullmatch(_CODES, word)
    return CURRENCIES.get(word, word if sign else None)


def _foreign(words: tuple[str, ...]) -> str | None:
    """One word may be a unit; several are a remark."""
    rest = [
        word for word in words if not re.fullmatch(rf"{_PIECES}|{_BATCHES}|{_REMARKS}|\d+", word)
    ]
    return rest[0].removesuffix("s") if len(rest) == 1 else None
