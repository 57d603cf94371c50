"""Writing a file so that a reader sees the old content or the new, never a part."""

import os
import time
import uuid
from pathlib import Path

_WAITS = (0.05, 0.2, 0.5)


def write_new(path: Path, content: bytes) -> None:
    """Write a file that does not exist yet, and see it safely onto the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def rename(source: Path, target: Path) -> None:
    """Rename, waiting out the brief hold that a Windows virus scanner takes on new files."""
    for wait in _WAITS:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(wait)
        else:
            return
    source.replace(target)


def replace_file(path: Path, content: bytes, scratch: Path) -> None:
    """Replace `path`, by way of a temporary file in the folder `scratch` on the same disk."""
    temporary = scratch / f"{uuid.uuid4().hex}.tmp"
    try:
        write_new(temporary, content)
        rename(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)
