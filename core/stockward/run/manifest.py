"""The record, kept in a stock's results folder, of which files Stockward wrote and from what."""

import json
from pathlib import Path

from attrs import frozen

from stockward.files import digest
from stockward.names import is_safe_name
from stockward.run.result_json import bilingual, from_bilingual
from stockward.text import Words

MANIFEST = ".stockward.json"


def origin_of(stock_file: Path) -> str:
    """A mark of where a stock file is that does not give its path away."""
    return digest(str(stock_file.resolve()).encode(errors="replace"))


@frozen(kw_only=True)
class Manifest:
    # SHA-256 by path within the folder.
    files: dict[str, str]
    origin: str
    # The hash of all that the files were made from; empty if the run failed.
    key: str
    steps: tuple[str, ...]
    errors: tuple[Words, ...]
    warnings: tuple[Words, ...]

    def to_bytes(self) -> bytes:
        document = {"files": self.files, "origin": self.origin, "key": self.key}
        messages = {
            "errors": [bilingual(message) for message in self.errors],
            "warnings": [bilingual(message) for message in self.warnings],
        }
        return json.dumps({**document, "steps": self.steps, **messages}).encode()

    @classmethod
    def read(cls, folder: Path) -> "Manifest | None":
        try:
            document = json.loads((folder / MANIFEST).read_bytes())
            return cls(
                files={name: str(h) for name, h in document["files"].items() if _inside(name)},
                origin=str(document["origin"]),
                key=str(document["key"]),
                steps=tuple(map(str, document["steps"])),
                errors=tuple(map(from_bilingual, document["errors"])),
                warnings=tuple(map(from_bilingual, document["warnings"])),
            )
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            return None

    def matches(self, folder: Path) -> bool:
        """Whether every file is still as it was written."""
        try:
            return all(digest((folder / n).read_bytes()) == h for n, h in self.files.items())
        except OSError:
            return False


def _inside(name: str) -> bool:
    *folders, file = name.split("/")
    return all(map(is_safe_name, folders)) and bool(file) and not set(file) & set("\\:")
