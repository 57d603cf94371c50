"""Hashes of everything that a result depends on: inputs, options, code and libraries."""

import json
import platform
import re
import sys
import uuid
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

from stockward.files import digest
from stockward.method import Extension
from stockward.run import codec
from stockward.run.step import StepTask
from stockward.stock import Stock
from stockward.stockfile import walk

_CODE = {".py", ".pyd", ".so"}
_PAGES = {".html", ".css", ".js", ".jinja", ".j2"}


def _digest_of(*parts: Any) -> str:
    return digest(json.dumps(parts).encode())


@cache
def package_digest(package: str) -> str:
    """A hash of the source of a top-level package or module; empty if it has no file."""
    spec = getattr(sys.modules.get(package), "__spec__", None)
    if spec is None and package not in sys.modules:
        spec = util.find_spec(package)
    suffixes = _CODE | _PAGES if package == "stockward" else _CODE
    if spec is not None and spec.submodule_search_locations:
        named = {
            path.relative_to(folder).as_posix(): path
            for folder in map(Path, spec.submodule_search_locations)
            for path in folder.rglob("*")
            if path.suffix in suffixes and path.is_file()
        }
    else:
        file = spec.origin if spec else getattr(sys.modules.get(package), "__file__", None)
        named = {package: Path(file)} if file and Path(file).is_file() else {}
    if not named:
        return ""
    # Line endings differ between checkouts of the same code.
    return _digest_of(
        [(name, digest(named[name].read_bytes().replace(b"\r\n", b"\n"))) for name in sorted(named)]
    )


def code_digests(extensions: Iterable[Extension]) -> dict[str, str]:
    """The hashes of the core, and of each package that these methods and rules come from."""
    packages = {"stockward"}
    for extension in extensions:
        for part in (extension.options, extension.run, getattr(extension, "check", None)):
            module = part if isinstance(part, str) else getattr(part, "__module__", "stockward")
            packages.add(re.split(r"[.:]", module)[0])
    # Code typed into a notebook can change unseen, so nothing that it gave is used again.
    return {package: package_digest(package) or uuid.uuid4().hex for package in sorted(packages)}


@cache
def versions(distributions: tuple[str, ...]) -> dict[str, str]:
    """The versions of Python, of these distributions, and of what they require."""
    found = {"python": platform.python_version()}
    required = [
        re.split(r"[^\w.-]", requirement)[0]
        for name in distributions
        for requirement in metadata.requires(name) or ()
        if "extra ==" not in requirement
    ]
    for name in dict.fromkeys([*distributions, *required]):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found


def step_key(stock: Stock, task: StepTask, file_digests: Mapping[str, str]) -> str:
    """What a step's result is cached under."""
    return _digest_of(
        task.method.name,
        walk.plain(task.options),
        [file_digests.get(name) for name in task.files],
        {name: codec.checksum(task.upstream[name]) for name in sorted(task.upstream)},
        task.seed,
        code_digests([task.method, *walk.rules(task.options)]),
        versions(stock.distributions),
    )


def stock_code(stock: Stock) -> dict[str, str]:
    return code_digests(walk.rules([*stock.steps.values(), stock.approach]))


def stock_key(stock: Stock, file_digests: Mapping[str, str], *settings: Any) -> str:
    """What a stock's whole results folder is made from."""
    code = stock_code(stock)
    files = sorted(file_digests.items())
    return _digest_of(
        stock.path.name, stock.digest, files, code, versions(stock.distributions), settings
    )
