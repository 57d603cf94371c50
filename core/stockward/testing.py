"""For plugin authors: run a method on data in memory, and check that it keeps the contract.

`check_method` and `check_stock` raise `ConformanceError` unless:

- options validate: the class is frozen and documented, and refuses unknown and mistyped values;
- inputs are not changed;
- the same seed gives the same result;
- results survive storage, and the method can be sent to a worker process;
- units and labels are declared, and so are the names of the outputs;
- with `french=True`, every word that a reader sees has a translation.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from stockward.api import load_stock
from stockward.conformance import language, method_faults
from stockward.indicator import Indicator
from stockward.method import Method
from stockward.plugins import installed
from stockward.result import Result, Table, Value
from stockward.run import codec
from stockward.run.gather import Materials, gather
from stockward.run.schedule import StockData, wanted_steps
from stockward.run.status import judge
from stockward.run.step import apply_method, derive_seed
from stockward.stock import Stock
from stockward.stockfile import walk
from stockward.stockfile.structure import Structurer

__all__ = ["ConformanceError", "check_method", "check_stock", "run_method"]


class ConformanceError(AssertionError):
    """A method breaks the plugin contract. The message lists each way in which it does."""


def run_method(
    method: Method | str,
    options: Mapping[str, Any],
    files: Mapping[str, Any] | None = None,
    outputs: Mapping[str, Any] | None = None,
    seed: int = 1,
) -> Result:
    """Run a method, or the installed one of that name, as a step would.

    `options` are as a stock file gives them. `files` maps the file names in them to text, bytes,
    a `Path` or a frame; `outputs` maps each "step.output" in them to an indicator, a value, a
    table or plain data.
    """
    method, structured, materials = _prepare(method, options, files, outputs)
    result = apply_method(method, structured, gather(structured, materials, seed))
    return codec.decode(codec.encode(result))


def check_method(
    method: Method | str,
    options: Mapping[str, Any],
    files: Mapping[str, Any] | None = None,
    outputs: Mapping[str, Any] | None = None,
    seed: int = 1,
    *,
    french: bool = False,
) -> Result:
    """`run_method`, with the conformance checks."""
    method, structured, materials = _prepare(method, options, files, outputs)
    result, faults = method_faults(method, structured, materials, seed, installed(), french)
    _raise_any(f'method "{method.name}": {fault}' for fault in faults)
    return result


def check_stock(
    stock: Stock | str | PathLike[str], *, steps: Collection[str] = (), french: bool = False
) -> None:
    """Run the conformance checks on each step of a stock, and on its rules.

    `steps` names on-request steps to include.
    """
    if not isinstance(stock, Stock):
        stock = load_stock(stock)
    results: dict[str, Result] = {}
    materials = Materials(StockData.read(stock).files, results)
    wanted = wanted_steps(stock, steps)
    faults = []
    for step in (step for step in stock.steps.values() if step.name in wanted):
        seed = derive_seed(stock.identity.seed, step.name)
        results[step.name], found = method_faults(
            step.method, step.options, materials, seed, installed(), french
        )
        faults += [f'step "{step.name}" ({step.method.name}): {fault}' for fault in found]
    status = judge(stock, materials)
    if status.history != judge(stock, materials).history:
        faults.append("[status]: the same seed gave a different status")
    if french:
        faults += [f"[status]: {fault}" for fault in language.untranslated(status)]
    _raise_any(faults)


def _raise_any(faults: Iterable[str]) -> None:
    if found := list(dict.fromkeys(faults)):
        raise ConformanceError("\n".join(found))


def _prepare(
    method: Method | str,
    options: Mapping[str, Any],
    files: Mapping[str, Any] | None,
    outputs: Mapping[str, Any] | None,
) -> tuple[Method, Any, Materials]:
    structurer = Structurer(installed())
    found = structurer.find(Method, method) if isinstance(method, str) else method
    structured = structurer.structure(dict(options), found.options, "options")
    files, outputs = files or {}, outputs or {}
    absent = [name for name in walk.file_names(structured) if name not in files]
    absent += [str(r) for r in walk.references(structured) if str(r) not in outputs]
    if absent:
        raise ValueError(f"the options name {absent}, which neither files nor outputs holds")
    contents = {name: _content(file) for name, file in files.items()}
    return found, structured, Materials(contents, _results(outputs))


def _content(file: Any) -> bytes:
    if isinstance(file, bytes):
        return file
    if isinstance(file, Path):
        return file.read_bytes()
    if not isinstance(file, str):
        file = file.to_csv(index=any(name is not None for name in file.index.names))
    return file.encode()


def _results(outputs: Mapping[str, Any]) -> dict[str, Result]:
    kinds = {Indicator: "indicators", Value: "values", Table: "tables"}
    steps: dict[str, dict[str, Any]] = {}
    for reference, output in outputs.items():
        step, _, name = reference.partition(".")
        steps.setdefault(step, {}).setdefault(kinds.get(type(output), "data"), {})[name] = output
    return {step: Result(**parts) for step, parts in steps.items()}
