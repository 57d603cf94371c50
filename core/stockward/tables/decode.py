"""Bytes to text, whichever way the file was saved."""

import codecs
import re

from stockward.errors import InputError
from stockward.text import Text

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096
# An accented letter or a curly quote in UTF-8. Windows-1252 text never holds these pairs.
_SURELY_UTF8 = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|\A\xef\xbb\xbf")
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
# What other code pages look like as Windows-1252: an undefined byte, a whole word of accented
# letters, or the é of DOS (‚) or of the old Mac (Ž) inside a word.
_NOT_WESTERN = re.compile("\ufffd|[À-ÿƒ][^\x00-\x7f\xa0]{3}|[¡-ÿ]{4}|[A-Za-z][‚Ž][a-z]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_PADDING = re.compile('\x00{1,255}+(?=[,;\t|"\n]|\\Z)')


def decode_text(content: bytes, name: str, encoding: str | None = None) -> str:
    """The text of a file, with no byte-order mark and with every line ending as a newline."""
    marked = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    if content.startswith(codecs.BOM_UTF8):
        encoding = None
    codec = marked or encoding or _unmarked_utf16(content)
    text = _decode_as(content, name, codec) if codec else _decode_western(content, name)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        # Two carriage returns come from a program that wrote Windows line ends in text mode.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        text = _PADDING.sub("", text)
    if "\x00" in text or len(_CONTROL.findall(text, 0, _SAMPLE)) > 8:
        raise _not_text(name)
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = (content[start:_SAMPLE:2] for start in (0, 1))
    for zeros, letters, codec in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return codec
    return None


def _decode_as(content: bytes, name: str, codec: str) -> str:
    try:
        text = content.decode(codec)
        text.encode()  # Some codecs let through halves of characters, which nothing can store.
    except LookupError:
        message = Text(
            'the encoding "{codec}" is unknown; write one such as "utf-8" or "cp1252"',
            "l’encodage « {codec} » est inconnu; écrivez par exemple « utf-8 » ou « cp1252 »",
            codec=codec,
        )
    except ValueError:
        message = Text(
            "the file is not valid {codec} text; it may be cut short or in another encoding. "
            "Save it again as UTF-8",
            "le fichier n’est pas du texte {codec} valide; il est peut-être tronqué ou dans un "
            "autre encodage. Enregistrez-le de nouveau en UTF-8",
            codec=codec,
        )
    else:
        return text
    raise InputError(message, name)


def _decode_western(content: bytes, name: str) -> str:
    """UTF-8, else Windows-1252, or a mix of the two as edits in two programs leave it."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        pass
    if sum(content.count(byte, 0, _SAMPLE) for byte in range(1, 9)) > 4:
        raise _not_text(name)
    if _SURELY_UTF8.search(content):
        text = _ESCAPED_BYTE.sub(_as_cp1252, content.decode(errors="surrogateescape"))
    else:
        text = content.decode("cp1252", errors="replace")
    if foreign := _NOT_WESTERN.search(text):
        line = 1 + max(text.count(end, 0, foreign.start()) for end in "\r\n")
        raise InputError(
            Text(
                "the text encoding is neither UTF-8, UTF-16 nor Windows-1252; save the file as "
                'UTF-8, or for a table name its encoding, as in encoding = "cp850"',
                "l’encodage du texte n’est ni UTF-8, ni UTF-16, ni Windows-1252; enregistrez le "
                'fichier en UTF-8 ou, pour un tableau, nommez son encodage : encoding = "cp850"',
            ),
            Text("{file}, line {line}", "{file}, ligne {line}", file=name, line=line),
        )
    return text


def _as_cp1252(escaped: re.Match[str]) -> str:
    return escaped[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _not_text(name: str) -> InputError:
    return InputError(
        Text(
            "this is not a text file, or it is damaged; save it again as UTF-8 text",
            "ce n’est pas un fichier texte, ou il est endommagé; enregistrez-le de nouveau en "
            "texte UTF-8",
        ),
        name,
    )
