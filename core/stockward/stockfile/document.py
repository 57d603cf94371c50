"""A stock file as TOML, before its meaning is checked."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli

from stockward.errors import InputError
from stockward.files import digest, read_file
from stockward.limits import MAX_STOCK_FILE_BYTES
from stockward.names import is_safe_name
from stockward.stock import Identity
from stockward.tables.decode import decode_text
from stockward.text import Text

_ID_LINE = re.compile(r"""^\s*id\s*=\s*["']([\w-]+)["']""", re.MULTILINE)
_STOCK_TABLE = re.compile(r"^[ \t]*\[[ \t]*(stock[ \t]*\]|steps\.)", re.MULTILINE)
_PEEKED = ("name", "name_fr", "species", "region", "region_fr")


def _read_text(path: Path) -> tuple[str, str]:
    content = read_file(path, path.name, MAX_STOCK_FILE_BYTES)
    return decode_text(content, path.name), digest(content)


def read_document(path: Path) -> tuple[dict[str, Any], str]:
    """The file's tables, and its SHA-256."""
    text, sha256 = _read_text(path)
    try:
        return tomli.loads(text), sha256
    except (ValueError, RecursionError) as error:
        raise _syntax_error(path.name, text, error) from None


def _syntax_error(name: str, text: str, error: Exception) -> InputError:
    lines = text.split("\n")
    number = min(getattr(error, "lineno", 1), len(lines))
    line = lines[number - 1]
    if re.search("[\u00a0\u202f]", re.sub('".*?"|#.*', "", line)):
        remedy = Text(
            "the line has a no-break space; type its spaces again",
            "la ligne contient une espace insécable; retapez ses espaces",
        )
    elif "\\" in line:
        remedy = Text(
            "write paths with / in place of \\", "écrivez les chemins avec / au lieu de \\"
        )
    elif re.search("[“”‘’«»]", line) and '"' not in line:
        remedy = Text('use straight quotes (")', 'utilisez des guillemets droits (")')
    elif re.search(r"=\s*\d+[, ]\d", line):
        remedy = Text(
            "write numbers as 10700 or 0.27, with no comma or space",
            "écrivez les nombres comme 10700 ou 0.27, sans virgule ni espace",
        )
    else:
        remedy = Text(
            "check the quotes and brackets, and that no key is given twice",
            "vérifiez les guillemets et les crochets, et qu’aucune clé n’est répétée",
        )
    return InputError(
        Text(
            "this is not valid TOML ({why}); {remedy}",
            "ceci n’est pas du TOML valide ({why}); {remedy}",
            why=getattr(error, "msg", str(error)),
            remedy=remedy,
        ),
        Text("{file}, line {line}", "{file}, ligne {line}", file=name, line=number),
    )


def looks_like_stock_file(path: Path) -> bool:
    """Whether a TOML file found in a folder is meant as a stock, even a broken one."""
    if path.name.lower() == "stock.toml":
        return True
    try:
        return bool(_STOCK_TABLE.search(_read_text(path)[0]))
    except InputError:
        return True


def stated_identity(path: Path) -> dict[str, Any]:
    """Whatever can be made out of the `[stock]` table of a file that may be broken."""
    text, table = "", None
    with suppress(InputError, ValueError, RecursionError):
        text = _read_text(path)[0]
        table = tomli.loads(text).get("stock")
    if not isinstance(table, dict):
        table = {"id": found[1]} if (found := _ID_LINE.search(text)) else {}
    stated = {
        key: table[key] for key in _PEEKED if isinstance(table.get(key), str) and table[key].strip()
    }
    if isinstance(table.get("id"), str) and is_safe_name(table["id"]):
        stated["id"] = table["id"]
    if table.get("data") == "simulated":
        stated["data"] = "simulated"
    return stated


def peek_identity(path: Path) -> Identity:
    """A stock's identity for listings and failure reports; the file's name stands in for an id."""
    return complete_identity(path, stated_identity(path))


def complete_identity(path: Path, stated: dict[str, Any]) -> Identity:
    if "id" not in stated:
        stem = path.resolve().parent.name if path.stem.lower() == "stock" else path.stem
        stem = re.sub(r"[^A-Za-z0-9_-]+", "-", stem).strip("-_")[:50]
        stated = stated | {"id": stem if is_safe_name(stem) else f"stock-{stem}".strip("-")}
    return Identity(**({"name": stated["id"], "species": ""} | stated))
