import subprocess
import sys

import pytest

from stockward import InputError
from stockward.tables.decode import decode_text

TEXT = "année,œufs\n2020,« préparé\xa0» l’été créée\n"


@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_and_line_end_gives_the_same_text(codec, end):
    assert decode_text(TEXT.replace("\n", end).encode(codec), "a") == TEXT


def test_a_windows_byte_in_a_utf8_file_is_read_as_typed():
    assert decode_text("année\n".encode() + "Gaspé\n".encode("cp1252"), "a") == "année\nGaspé\n"


@pytest.mark.parametrize(
    ("word", "codec"), [("année", "cp850"), ("année", "mac_roman"), ("треска", "cp1251")]
)
def test_another_code_page_is_refused_until_it_is_named(word, codec):
    content = f"x\n{word}\n".encode(codec)
    with pytest.raises(InputError, match=r"a.csv, line 2: .*encoding ="):
        decode_text(content, "a.csv")
    assert decode_text(content, "a.csv", codec) == f"x\n{word}\n"


def test_a_byte_order_mark_outranks_a_stated_encoding():
    assert decode_text(TEXT.encode("utf-8-sig"), "a", "cp1252") == TEXT


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"a", "klingon", "unknown"),
        (b"a", "rot13", "unknown"),
        (b"\\ud800", "unicode_escape", "not valid"),
        (TEXT.encode("utf-16")[:-1], None, "cut short"),
        (bytes(range(256)) * 4, None, "not a text file"),
        (b"year,value\n2020,12\x0034\n", None, "damaged"),
        (b"year,value\n2020,12" + bytes(4000), None, "damaged"),
    ],
)
def test_what_is_not_text_is_refused(content, encoding, message):
    with pytest.raises(InputError, match=message):
        decode_text(content, "a", encoding)


def test_padding_of_old_exports_is_dropped():
    assert decode_text(b"area,n\n4T\x00\x00,1\n\x1a", "a") == "area,n\n4T,1\n"


def test_decoding_needs_no_heavy_library():
    code = "import sys, stockward.tables.decode; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
