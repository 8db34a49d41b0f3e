"""How long a list in a TOML or JSON text is, without parsing all of the text."""

import re
from itertools import islice

_TOKEN = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*'|#.*|[][{},]""")


def holds_more(text: str, field: str, limit: int) -> bool:
    """Whether the first list named `field` surely has more than `limit` entries."""
    headers = re.finditer(rf"\n[ \t]*\[\[ *{field} *\]\]", text) if "[[" in text else iter(())
    if next(islice(headers, limit, None), None):
        return True
    if not (start := re.search(rf"""{field}(?<!\w{field})["']?\s*[=:]\s*\[""", text)):
        return False
    depth, commas = 1, 0
    for token in _TOKEN.finditer(text, start.end()):
        depth += (token[0] in "[{") - (token[0] in "]}")
        commas += depth == 1 and token[0] == ","
        if not depth or commas > limit:
            break
    return commas > limit
