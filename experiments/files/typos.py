"""The likely cause of a broken line of TOML or JSON."""

import re
import unicodedata

BACKSLASH = "a backslash in double quotes begins an escape, so write a path with / instead"
_STRINGS = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#.*""")
_CAUSES = {
    r"=\s*[-+]?[1-9]\d*,\d{3}\b": "write a decimal point, and no thousands separators",
    r"=\s*[-+]?\d+,\d": "write a decimal point, not a comma; a list stands in [ ]",
    r"=\s*\d+([ '.]\d{3})+\s*$": "write the number without thousands separators, or as 20_000",
    r"\d\s*%": "write a share as a fraction, such as 0.1 for 10%",
    r"[=\[,]\s*(-?\.\d|\d+\.(?!\d))": "a decimal point needs a digit on each side",
    r"[=\[,]\s*0\d+\b(?![-:])": "a number may not begin with 0; put a name in quotes",
    r"=\s*\d[\d.]*\s*[^\W\d_eE]": "write the number without its unit",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"=\s*$": "the value is missing",
    r"^\s*[\w-]+\s*:": "write = between a name and its value",
    r"^\s*[\w-]+( +[\w-]+)+\s*=": "a name may hold no spaces; join its words with _",
    r"[=\[,]\s*(?!(true|false|inf|nan)\b)[^\W\d][\w./ -]*($|[,\]}])": "put a text in quotes",
}


def hint(text: str, number: int) -> str:
    """For an error in the line of that number."""
    line = (["", *text.split("\n"), ""])[min(number, text.count("\n") + 2)]
    code = _STRINGS.sub(lambda found: '""' * (found[0][0] != "#"), line)
    if odd := re.search(r"[\xa0\u200b\u2013\u2212\u2018-\u201e\xab\xbb]", code):
        name = unicodedata.name(odd[0]).lower()
        plain = 'a straight "' if "quotation" in name else "a plain one"
        return f"; line {number} holds a {name}, as word processors put in: type {plain}"
    if re.search(r'"[^"]*\\[^"]', line.replace("\\\\", "")) and not re.search("=.*\\d,", code):
        return f"; {BACKSLASH}"
    if re.fullmatch(r"\s*\[[^=]*\]\s*", code):
        return "; an entry of a list of tables begins with double brackets, as in [[products]]"
    key = code.partition("=")[0].strip()
    above = re.split(r"(?m)^\s*\[", "\n".join(text.split("\n")[: number - 1]))[-1]
    if "=" in code and re.search(rf"(?m)^\s*{re.escape(key)}\s*=", above):
        return f"; {key} is given twice"
    return next((f"; {cause}" for form, cause in _CAUSES.items() if re.search(form, code)), "")
