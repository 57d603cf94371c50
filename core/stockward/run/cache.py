"""Stored results of one stock's steps. Losing any of it costs time and nothing else."""

import re
import time
from contextlib import suppress
from pathlib import Path

from stockward.run import codec
from stockward.run.atomic import replace_file

# Enough to go back and forth between a few versions of an input.
_KEPT_PER_STEP = 3
_ABANDONED_SECONDS = 3600
_KEY_LENGTH = 32


class StepCache:
    def __init__(self, folder: Path, afresh: bool = False) -> None:
        self._folder = folder
        # A fresh run still writes, or the next would go back to the entries that were doubted.
        self._afresh = afresh

    def _path(self, step: str, key: str) -> Path:
        return self._folder / f"{step}.{key[:_KEY_LENGTH]}.result"

    def get(self, step: str, key: str) -> bytes | None:
        if self._afresh:
            return None
        path = self._path(step, key)
        try:
            content = path.read_bytes()
            path.touch()
        except OSError:
            return None
        # The key is inside too, so that a file under the wrong name is not believed.
        stored = content[len(key) :]
        return stored if content.startswith(key.encode()) and codec.is_intact(stored) else None

    def put(self, step: str, key: str, stored: bytes) -> None:
        with suppress(OSError):
            replace_file(self._path(step, key), key.encode() + stored, self._folder)
            self._prune(step)

    def _prune(self, step: str) -> None:
        entry = re.compile(rf"{re.escape(step)}\.[0-9a-f]{{{_KEY_LENGTH}}}\.result")
        files = sorted(self._folder.iterdir(), key=lambda path: -path.stat().st_mtime)
        for path in [path for path in files if entry.fullmatch(path.name)][_KEPT_PER_STEP:]:
            path.unlink()
        for path in files:
            temporary = re.fullmatch(r"[0-9a-f]{32}\.tmp", path.name)
            if temporary and time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()
