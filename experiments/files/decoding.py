"""From a file's bytes to its text. A code page is never assumed without a warning."""

import codecs
import io
import re
from contextlib import suppress

from problems.interface import InputError, warn

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
WIDE = {"a0a0": "utf-16-le", "0a0a": "utf-16-be", "a000": "utf-32-le", "000a": "utf-32-be"}
WESTERN = "cp1252"
OTHER_PAGES = [f"cp{n}" for n in (1250, 1251, *range(1253, 1258), 874, 932, 949, 950)] + ["gbk"]
SAMPLE_WORDS = 500
CHAOS_MARGIN, COHERENCE_MARGIN = 0.05, 0.1
"""By how much charset-normalizer's finding must lead the others to count as clear."""

_WORD = re.compile(rb"[A-Za-z\x80-\xff][A-Za-z\x80-\xff@\[-`{-~]*")
_PUNCTUATION = re.compile(r"[\u2018-\u201e\u2013\u2014…«»°´·®™€@\[-`{-~]|^[¿¡£]|(?<=m)[²³]$")  # noqa: RUF001
_REMEDY = 'save it as UTF-8, or name its code page, as in encoding = "cp1250"'


def decode(content: bytes, source: str, encoding: str | None = None) -> str:
    """Unicode is recognised; `encoding` is the code page of a file that is not Unicode."""
    try:
        text = _decode(content, source, encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(f"{source}: line {line} is not {error.encoding} text") from None
    if "\0" in text:
        raise InputError(f"{source}: is not text; it holds zero bytes")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def is_encoding(name: object) -> bool:
    try:
        return isinstance(name, str) and bool("a".encode(name))
    except (LookupError, ValueError):
        return False


def _decode(content: bytes, source: str, encoding: str | None) -> str:
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if unicode := marked or _wide_encoding(content):
        return content.decode(unicode)
    with suppress(UnicodeDecodeError):
        return content.decode()
    if b"\0" in content:
        raise InputError(f"{source}: is not text; it holds zero bytes")
    page = encoding or _code_page(content, source)
    try:
        return content.decode(page)
    except UnicodeDecodeError as error:
        error.encoding = page  # In place of "charmap".
        raise


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by where the zero bytes of ASCII characters lie."""
    head = content[:4096]
    lanes = (head[lane::4].count(0) > len(head) / 16 for lane in range(4))
    return WIDE.get("".join("0" if zero else "a" for zero in lanes))


def _code_page(content: bytes, source: str) -> str:
    words = _foreign_words(content)
    if any(map(_is_latin_utf8, words)):
        line = content.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(f"{source}: is UTF-8 in part, but line {line} is not; retype that line")
    odd = [word for word in words if not _is_western(word)]
    word = max(odd or words, key=len)
    pages = _likely_pages(words) if odd else [WESTERN]
    readings = [f"{page} ({word.decode(page, 'replace')[:30]!r})" for page in pages[:4]]
    if len(pages) != 1:
        line = content[: content.index(word)].count(b"\n") + 1
        choices = f"; it may be {' or '.join(readings)}" if pages else ""
        raise InputError(f"{source}: line {line} is not UTF-8{choices}; {_REMEDY}")
    warn(f"{source}: is not UTF-8, and was read as {readings[0]}; if that is wrong, {_REMEDY}")
    return pages[0]


def _foreign_words(content: bytes) -> list[bytes]:
    """The first different ones that are not ASCII."""
    file, words = io.BytesIO(content), dict[bytes, None]()
    while len(words) < SAMPLE_WORDS and (block := file.read(100_000) + file.readline()):
        found = () if block.isascii() else dict.fromkeys(_WORD.findall(block))
        words |= {word: None for word in found if not word.isascii()}
    return list(words)[:SAMPLE_WORDS]


def _is_latin_utf8(word: bytes) -> bool:
    return bool(re.search(rb"[a-z][\xc3-\xc5][\x80-\xbf][a-z]", word))


def _is_western(word: bytes) -> bool:
    """Whether it reads as a lone sign, or as words with an accent here and there."""
    for part in word.decode(WESTERN, "replace").split():
        letters = _PUNCTUATION.sub("", part)
        accents = sum(not letter.isascii() for letter in letters)
        spelt = letters.isalpha() and accents <= 2 * (len(letters) - accents)
        if "\ufffd" in part or not (len(part) == 1 or spelt):
            return False
    return True


def _likely_pages(words: list[bytes]) -> list[str]:
    """The best reading's code page, and those whose different readings are about as good."""
    from charset_normalizer import from_bytes

    found = list(from_bytes(b" ".join(words), cp_isolation=[WESTERN, *OTHER_PAGES]))
    return [
        match.encoding
        for match in found
        if match.chaos <= found[0].chaos + CHAOS_MARGIN
        and match.coherence >= found[0].coherence - COHERENCE_MARGIN
    ]
