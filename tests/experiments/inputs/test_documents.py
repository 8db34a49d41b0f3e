import json
from math import inf

import pytest

from experiments.files.documents import read_document
from experiments.store.writing import to_json, write_atomically
from problems.interface import InputError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"), [("a.toml", 'x = "é"'), ("a.json", '{"x": "é"}'), ("a", '{"x": "é"}')]
)
def test_documents_are_read_with_or_without_a_byte_order_mark(tmp_path, name, text, encoding):
    (tmp_path / name).write_text(text, encoding=encoding)
    assert read_document(tmp_path / name) == {"x": "é"}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.toml", b"x = 1\ny = = 2\n", "line 2"),
        ("a.toml", b"x = 1\ny = [", "line 2"),
        ("a.json", b'{"x": 1,\n"y"}', "line 2"),
        ("a.json", b'{"x": 1, "x": 2}', "'x' is used 2 times"),
        ("a.toml", "x = 1\ny =\xa02".encode(), "line 2 holds a no-break space"),
        ("a.json", b"[1]", "table of fields"),
        ("a.toml", b"x = '\x81\xff'", "UTF-8"),
        pytest.param("a.json", b"[" * 200_000, "nested too deeply", id="deep"),
    ],
)
def test_a_broken_document_is_named_with_its_fault(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_document(tmp_path / name)


@pytest.mark.parametrize(("name", "cause"), [("absent.toml", "no such file"), ("", "is a folder")])
def test_a_path_that_is_no_file_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_document(tmp_path / name)


def test_infinity_is_written_as_strict_json():
    assert json.loads(to_json({"levels": (1.5, inf)})) == {"levels": [1.5, "inf"]}


def test_a_failed_write_leaves_no_draft(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(OSError, match="taken"):
        write_atomically(tmp_path / "taken", b"x")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
