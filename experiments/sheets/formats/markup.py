"""Reading a workbook's XML bit by bit, so that its first rows do not wait for its last."""

from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser
from zipfile import ZipFile

CHUNK_BYTES, FED_BYTES = 2_000_000, 16_000


def chunks(archive: ZipFile, path: str) -> Iterator[bytes]:
    """A part of the archive, unpacked, and cut only before a tag."""
    held = bytearray()
    with archive.open(path) as part:
        while chunk := part.read(CHUNK_BYTES):
            if (cut := chunk.rfind(b"<")) >= 0:
                yield b"".join((held, chunk[:cut]))
                held.clear()
            held += chunk[max(cut, 0) :]
    yield bytes(held)


def elements(xml: Iterable[bytes], *names: str) -> Iterator[Element]:
    """Those of these names, in any namespace. Each is emptied when the next is asked for."""
    parser: Any = XMLPullParser()
    endings = tuple(f"}}{name}" for name in names)

    def parsed() -> Iterator[Element]:
        for _, element in parser.read_events():
            if element.tag.endswith(endings):
                yield element
                element.clear()

    for chunk in xml:
        for start in range(0, len(chunk), FED_BYTES):
            parser.feed(chunk[start : start + FED_BYTES])
            yield from parsed()
    parser.close()
    yield from parsed()


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    """Without their namespaces. Of a name that occurs in two, the last counts."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}
