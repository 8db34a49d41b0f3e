"""Which of a study's instances a table means by a name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

_SUFFIXES = re.compile(r"(?<=.)(\.[a-z][a-z0-9]{0,4})+(?=$|#)")
_FOLDERS = re.compile(r".*[/\\]")
_INVISIBLE = re.compile(r"[\u200b\u200e\u200f\u2060\ufeff]")


class Names:
    """Letter case, suffixes, folders and leading zeros count only where they tell two apart."""

    def __init__(self, instances: Iterable[str]) -> None:
        spellings = {name: _spellings(name) for name in instances}
        stems = Counter(name.rpartition("-")[0] for name in spellings)
        lone = {n: _spellings(n[:-2]) for n in spellings if n.endswith("-1") and stems[n[:-2]] == 1}
        self._known: dict[tuple[int, str], str | None] = {}
        for names in spellings, lone:  # The only instance in a list also goes by its file.
            found: dict[tuple[int, str], str | None] = {}
            for name, each in names.items():
                for key in enumerate(each):
                    found[key] = None if key in found else name
            self._known = found | self._known

    def match(self, text: str) -> tuple[int, str] | None:
        """How loosely `text` names an instance, from 0, and that instance."""
        found = ((key[0], self._known.get(key)) for key in enumerate(_spellings(text)))
        return next(((looseness, name) for looseness, name in found if name), None)


def _spellings(name: str) -> list[str]:
    folded = _INVISIBLE.sub("", unicodedata.normalize("NFKC", name)).strip().casefold()
    bare = _SUFFIXES.sub("", folded.replace("\\", "/")).replace("#", "-")
    alone = _FOLDERS.sub("", bare)
    return [name, folded, bare, alone, re.sub(r"(?<![\d.])0+(?=\d)", "", alone).replace("_", "-")]
