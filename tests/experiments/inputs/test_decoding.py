import pytest

from experiments.files.decoding import decode
from experiments.files.documents import read_document
from problems.interface.errors import InputError, InputWarning, muted

pytestmark = pytest.mark.filterwarnings("error::reworklab.InputWarning")

FOREIGN = [
    ("cp1251", "белый, красный, серебристый, чёрный, синий"),
    ("cp1250", "biały, żółty, brązowy"),
    ("cp932", "白, 赤, シルバー, 黒"),
    ("cp1253", "λευκό, κόκκινο, ασημί"),
    ("gbk", "白色, 红色, 银色"),
]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_recognised_whatever_code_page_is_stated(encoding, mark):
    text = "name,demand\nżółty 白,3\n"
    assert decode((mark + text).encode(encoding), "a", "cp1251") == text


@pytest.mark.parametrize("text", ["grün,größe", "été,5 €", "l\u2019œil,m²"])
def test_western_text_is_read_with_a_warning(text):
    with pytest.warns(InputWarning, match="a: .*cp1252.*encoding"):
        assert decode(text.encode("cp1252"), "a") == text


@pytest.mark.parametrize(("page", "text"), FOREIGN)
def test_another_code_page_is_found_or_asked_for(page, text):
    try:
        with muted():
            outcome = decode(text.encode(page), "a")
    except InputError as error:
        outcome = str(error)
    assert outcome == text or "encoding = " in outcome


@pytest.mark.parametrize(("page", "text"), FOREIGN)
def test_a_document_may_state_its_code_page(tmp_path, page, text):
    (tmp_path / "a.toml").write_bytes(f'encoding = "{page}"\r\nx = "{text}"'.encode(page))
    assert read_document(tmp_path / "a.toml")["x"] == text


def test_a_clear_finding_is_used_with_a_warning():
    page, text = FOREIGN[0]
    with pytest.warns(InputWarning, match="cp1251 .*серебристый"):
        assert decode(text.encode(page), "a") == text


def test_a_file_that_is_utf8_in_part_is_refused():
    with pytest.raises(InputError, match="line 2 is not"):
        decode("grün\n".encode() + "weiß".encode("cp1252"), "a")


def test_a_stated_code_page_that_fails_is_named_with_the_line():
    with pytest.raises(InputError, match="line 2 is not cp1252"):
        decode(b"a\n\x81", "a", "cp1252")
