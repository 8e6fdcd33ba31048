import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memeplex import InputError
from memeplex._files.limits import MAX_FILE_BYTES
from memeplex._files.text import decode, read_text

TEXT = "name: Kühlung (1)\nunit: µm\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_unicode_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "file") == TEXT


def test_the_western_code_page_is_read_and_the_assumption_is_stated():
    with pytest.warns(UserWarning, match="line 1.*Windows-1252"):
        assert decode(TEXT.encode("cp1252"), "file") == TEXT


@pytest.mark.parametrize(
    ("word", "encoding"), [("Подача", "cp1251"), ("切削速度", "gbk"), ("送り速度", "cp932")]
)
def test_another_code_page_is_not_guessed_but_can_be_named(word, encoding, monkeypatch):
    content = f"a\n{word}\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2.*MEMEPLEX_ENCODING"):
        decode(content, "file")
    monkeypatch.setenv("MEMEPLEX_ENCODING", encoding)
    assert decode(content, "file") == f"a\n{word}\n"


def test_a_file_that_mixes_encodings_is_refused():
    with pytest.raises(InputError, match="line 2"):
        decode("Kühlung\n".encode() + "Länge\n".encode("cp1252"), "file")


def test_accents_stored_apart_are_joined():
    assert decode("Ku\u0308hlung".encode(), "file") == "Kühlung"


@pytest.mark.parametrize("name", ["absent.csv", ".", "a\0b", "x" * 5000])
def test_an_unreadable_path_is_named(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / name)


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read_text(tmp_path / "huge.csv")


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@settings(derandomize=True, deadline=None)
@given(st.binary(max_size=60))
def test_any_bytes_give_clean_text_or_our_error(content):
    try:
        text = decode(content, "file")
    except InputError as error:
        text = str(error)
        assert text.startswith("file")
    assert "\r" not in text
    assert "\0" not in text
