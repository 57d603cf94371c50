"""The results folder on disk.

A stock's folder is written aside and swapped in by two renames, under a lock that other runs
respect. Whenever a run dies, the old folder or the new one is whole, and whoever takes the lock
next finishes or undoes the swap.
"""

import errno
import os
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from stockward.errors import InputError
from stockward.run.atomic import rename, replace_file, write_new
from stockward.run.cache import StepCache
from stockward.run.manifest import MANIFEST, Manifest
from stockward.text import Text

PRIVATE = ".stockward"
# Where a stock's old folder waits while the new one takes its place.
SET_ASIDE = Path(PRIVATE, "old")


class ResultStore:
    def __init__(self, folder: Path) -> None:
        from filelock import FileLock

        self.folder = folder
        self._private = folder / PRIVATE
        self._new = self._private / "new"
        self._old = folder / SET_ASIDE
        self._threads = threading.RLock()
        self._processes = FileLock(self._private / "lock")
        with _writing(folder):
            for own in (self._private, self._old, self._new, self._private / "cache"):
                _refuse_link(own)
            self._old.mkdir(parents=True, exist_ok=True)
        with self.locked():
            pass

    def cache(self, stock_id: str, afresh: bool) -> StepCache:
        return StepCache(self._private / "cache" / stock_id, afresh)

    @contextmanager
    def locked(self) -> Iterator[None]:
        with self._threads, _writing(self.folder), self._processes:
            self._recover()
            yield

    def replace_stock(self, stock_id: str, files: Mapping[str, bytes], manifest: Manifest) -> None:
        folder = self.folder / stock_id
        with self.locked(), _writing(folder):
            _refuse_to_overwrite(folder, files)
            try:
                for name, content in {**files, MANIFEST: manifest.to_bytes()}.items():
                    write_new(self._new / name, content)
                if folder.exists():
                    rename(folder, self._old / stock_id)
                rename(self._new, folder)
            finally:
                self._recover()

    def replace_shared(self, name: str, content: bytes) -> None:
        """Replace a file that covers all the stocks."""
        path = self.folder / name
        with self.locked(), _writing(path):
            if not path.is_file() or path.read_bytes() != content:
                replace_file(path, content, self._new)
            (self._private / f"wrote-{name}").touch()

    def claim_shared(self, name: str, signature: bytes) -> None:
        """Refuse a folder in which someone else's file has the name of one of ours."""
        path = self.folder / name
        with _writing(path):
            ours = not path.exists() or (self._private / f"wrote-{name}").exists()
            if not (ours or (path.is_file() and signature in path.read_bytes())):
                raise _in_the_way(path)

    def _recover(self) -> None:
        if self._new.exists():
            shutil.rmtree(self._new)
        # A file manager may leave a file of its own here.
        for old in [path for path in self._old.iterdir() if path.is_dir()]:
            folder = self.folder / old.name
            _refuse_link(old)
            if folder.exists():
                _dissolve(old, folder)
            else:
                rename(old, folder)


def _entries(folder: Path) -> list[str]:
    """Every file, link and empty folder within `folder`. Links are not followed."""
    found = []
    for path in folder.iterdir():
        inner = _entries(path) if path.is_dir() and not _is_link(path) else []
        found += [f"{path.name}/{name}" for name in inner] or [path.name]
    return found


def _written(folder: Path) -> set[str]:
    manifest = Manifest.read(folder)
    return set(manifest.files) if manifest else set()


def _dissolve(old: Path, folder: Path) -> None:
    """Delete what Stockward wrote in `old`, and carry everything else over to `folder`."""
    ours = _written(old) | _written(folder)
    our_folders = {name.rpartition("/")[0] for name in ours}
    # The manifest goes last, so that this can be picked up again after an interruption.
    for name in sorted(_entries(old), key=lambda name: name == MANIFEST):
        path, target = old / name, folder / name
        if path.is_dir() and not _is_link(path):
            if name not in our_folders:
                target.mkdir(parents=True, exist_ok=True)
        elif name in ours or name == MANIFEST:
            path.unlink()
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            while os.path.lexists(target):
                target = target.with_stem(f"{target.stem} (earlier)")
            rename(path, target)
    for parent, _, _ in os.walk(old, topdown=False):
        Path(parent).rmdir()


def _is_link(path: Path) -> bool:
    # Resolving also finds Windows' junctions, which is_symlink() does not.
    return path.is_symlink() or path.resolve().parent != path.parent.resolve()


def _refuse_link(path: Path) -> None:
    if _is_link(path):
        raise _in_the_way(path)


def _refuse_to_overwrite(folder: Path, files: Mapping[str, bytes]) -> None:
    _refuse_link(folder)
    if not folder.exists():
        return
    if not folder.is_dir():
        raise _in_the_way(folder)
    manifest = Manifest.read(folder)
    # A copy of a results folder may have lost its hidden manifest.
    copied = manifest is None and all(
        (folder / name).exists() for name in ("result.json", "indicators.csv", "report.html")
    )
    ours = {name.lower() for name in (files if copied else _written(folder))}
    wanted = {part.lower() for name in files for part in (name, name.rpartition("/")[0])}
    for name in _entries(folder):
        path = folder / name
        if path.is_dir() and not _is_link(path) and name not in files:
            continue
        # Results among the inputs would move those about with every swap.
        if name.lower() in wanted - ours or (manifest is None and name.endswith(".toml")):
            raise _in_the_way(path)


def _in_the_way(path: Path) -> InputError:
    return InputError(
        Text(
            "Stockward did not write this, and results would go where it is; move it, or choose "
            "another folder with --out",
            "Stockward n’a pas écrit ceci, et des résultats iraient à sa place; déplacez-le, ou "
            "choisissez un autre dossier avec --out",
        ),
        str(path),
    )


def _held_open(path: Path) -> Path:
    """The file under `path` that another program has locked, or else `path` itself."""
    with suppress(OSError):
        for file in path.rglob("*") if path.is_dir() else ():
            try:
                if file.is_file():
                    file.open("r+b").close()
            except PermissionError:
                return file
    return path


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        message = Text(
            "cannot be replaced, so it is left as it was; if it is open in Excel or another "
            "program, close it and run again, and otherwise check its permissions",
            "ne peut être remplacé et reste donc tel quel; s’il est ouvert dans Excel ou un autre "
            "programme, fermez-le et relancez; sinon, vérifiez ses droits d’accès",
        )
        raise InputError(message, str(_held_open(path))) from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            message = Text(
                "the disk is full, so earlier results are left as they were; free some space and "
                "run again",
                "le disque est plein, les résultats antérieurs restent donc tels quels; libérez "
                "de l’espace et relancez",
            )
        else:
            message = Text(
                "cannot be written ({why}); choose another folder with --out",
                "écriture impossible ({why}); choisissez un autre dossier avec --out",
                why=error.strerror,
            )
        raise InputError(message, str(path)) from None
