"""From what a user names (a file, a folder or an id) to stock files."""

import os
from collections.abc import Sequence
from pathlib import Path

from stockward.errors import InputError, Problems, suggest
from stockward.plugins import Registry
from stockward.stockfile.document import looks_like_stock_file
from stockward.text import Text


def find_stock_files(targets: Sequence[str], registry: Registry) -> list[Path]:
    """The stock files named, each once; with no target, all that are installed."""
    if not targets:
        return list(registry.stocks.values())
    found: dict[Path, Path] = {}
    problems = Problems()
    for target in targets:
        with problems.collect(target):
            for path in _find(target, registry):
                found.setdefault(path.resolve(), path)
    problems.raise_any()
    return list(found.values())


def _find(target: str, registry: Registry) -> list[Path]:
    if os.path.isfile(target):  # noqa: PTH113 (Path.is_file raises on an overlong name)
        return [Path(target)]
    if inside := _search(target):
        return inside
    if target in registry.stocks:
        return [registry.stocks[target]]
    if os.path.isdir(target):  # noqa: PTH112
        raise InputError(
            Text(
                "this folder holds no stock file; `stockward new-stock` writes one",
                "ce dossier ne contient aucun fichier de stock; `stockward new-stock` en écrit un",
            )
        )
    raise InputError(
        Text(
            "this is no file, folder or installed stock; {suggestion}",
            "ceci n’est ni un fichier, ni un dossier, ni un stock installé; {suggestion}",
            suggestion=suggest(target, registry.stocks),
        )
    )


def _search(folder: str) -> list[Path]:
    found = []
    for parent, folders, files in os.walk(folder):
        # A virtual environment holds the installed stocks over again.
        if "pyvenv.cfg" in files:
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        names = sorted(n for n in files if n.lower().endswith(".toml") and not n.startswith("."))
        found += [Path(parent, name) for name in names if looks_like_stock_file(Path(parent, name))]
    return found
