import codecs
import subprocess
import sys

import pytest

from simstudy.errors import InputError
from simstudy.files import text
from simstudy.files.text import read_text

WORDS = "größe: 1\nnaïve: 2\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.yaml"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "name", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_needs_no_option(path, name, ending):
    path.write_bytes(WORDS.replace("\n", ending).encode(name))
    assert read_text(path) == WORDS


def test_a_byte_order_mark_wins_over_the_option(path):
    path.write_bytes(codecs.BOM_UTF8 + WORDS.encode())
    assert read_text(path, "cp1252") == WORDS


def test_a_code_page_is_not_guessed(path):
    path.write_bytes(f"n: 1\n{WORDS}".encode("cp1252"))
    with pytest.raises(InputError, match="line 2: byte 0xF6 is not UTF-8"):
        read_text(path)
    assert read_text(path, "cp1252").endswith(WORDS)


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"a", "klingon", "unknown encoding 'klingon'"),
        (b"\xd0\xcf\x11\xe0\xa1", None, "Excel workbook"),
        (b"\x1f\x8b\x08", None, "compressed"),
        (b"some text with\0a zero", None, "not a text file"),
    ],
)
def test_what_cannot_be_decoded(path, content, encoding, message):
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(path, encoding)


def test_a_missing_file_and_a_folder(path):
    for wrong in (path, path.parent):
        with pytest.raises(InputError, match="cannot read"):
            read_text(wrong)


def test_size_limit(path):
    with path.open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_text(path)


def test_it_imports_nothing_heavy():
    code = "import sys, simstudy.files.text; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
