"""Reading a user's file whole, with a clear error for each way that can fail."""

import difflib
import hashlib
import stat
from pathlib import Path

from stockward.errors import InputError
from stockward.text import Text


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_file(path: Path, name: str, limit: int) -> bytes:
    """The content of `path`, which messages call `name`."""
    try:
        info = path.stat()
        if not stat.S_ISREG(info.st_mode):
            raise InputError(
                Text(
                    "this is not a file; name the file itself",
                    "ceci n’est pas un fichier; nommez le fichier lui-même",
                ),
                name,
            )
        if info.st_size > limit:
            raise InputError(
                Text(
                    "the file has {size:,.0f} MB, over the limit of {limit:,.0f} MB; keep only "
                    "what the assessment uses",
                    "le fichier fait {size:,.0f} Mo, au-delà de la limite de {limit:,.0f} Mo; ne "
                    "gardez que ce qui sert à l’évaluation",
                    size=info.st_size / 1e6,
                    limit=limit / 1e6,
                ),
                name,
            )
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(_not_found(path), name) from None
    except OSError as error:
        raise InputError(
            Text(
                "the file cannot be read ({why}); close any program that holds it, and check "
                "its permissions",
                "le fichier est illisible ({why}); fermez tout programme qui le retient et "
                "vérifiez ses droits d’accès",
                why=error.strerror,
            ),
            name,
        ) from None


def _not_found(path: Path) -> Text:
    try:
        neighbours = [entry.name for entry in path.parent.iterdir()]
    except (OSError, ValueError):
        neighbours = []
    if close := difflib.get_close_matches(path.name, neighbours, n=1, cutoff=0.8):
        return Text(
            'no such file; did you mean "{name}"?',
            "fichier introuvable; vouliez-vous dire « {name} »?",
            name=close[0],
        )
    return Text(
        "no such file; check the path, which in a stock file is relative to that file",
        "fichier introuvable; vérifiez le chemin, qui dans un fichier de stock est relatif à "
        "ce fichier",
    )
