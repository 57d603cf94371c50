"""The checks behind `stockward.testing`."""

import copy
import pickle
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

import attrs
import numpy as np
import pandas as pd

from stockward.conformance import language
from stockward.conformance.declarations import option_faults
from stockward.indicator import Indicator
from stockward.inputs import Inputs
from stockward.method import Method
from stockward.plugins import Registry
from stockward.result import Result, Value
from stockward.run import codec
from stockward.run.gather import Materials, gather
from stockward.run.step import apply_method
from stockward.stockfile import walk


def method_faults(
    method: Method, options: Any, materials: Materials, seed: int, registry: Registry, french: bool
) -> tuple[Result, list[str]]:
    """Run a method twice, and return its result with each way in which it breaks the contract."""
    faults = list(option_faults(method, options, registry))
    stated = walk.plain(options)
    inputs = gather(options, copy.deepcopy(materials), seed)
    before = copy.deepcopy(_given(options, inputs))
    result = apply_method(method, options, inputs)
    if (where := difference(before, _given(options, inputs))) is not None:
        faults.append(f"it changed its inputs ({where}); work on a copy")
    if stated != walk.plain(options):
        faults.append("it changed its options")
    again = apply_method(method, options, gather(options, copy.deepcopy(materials), seed))
    if (where := difference(result, again)) is not None:
        faults.append(f"the same seed gave a different result ({where}); use inputs.rng()")
    try:
        stored = codec.decode(codec.encode(result))
    except (TypeError, ValueError, KeyError) as error:
        faults.append(f"its result cannot be stored: {error}")
    else:
        if (where := difference(result, stored)) is not None:
            faults.append(f"its result does not survive storage ({where})")
    try:
        pickle.dumps((method, options))
    except (pickle.PicklingError, AttributeError, TypeError):
        faults.append("it cannot be sent to a worker; define its parts at the top of a module")
    faults += _output_faults(method, result)
    if french:
        faults += language.untranslated([method.title, result])
    return result, faults


def _given(options: Any, inputs: Inputs) -> dict[str, Any]:
    uses = walk.uses(options)
    return {f"{use.source} #{n}": inputs.data(use.source) for n, use in enumerate(uses, start=1)}


def _output_faults(method: Method, result: Result) -> Iterator[str]:
    numbers: dict[str, Indicator | Value] = {**result.indicators, **result.values}
    for name, output in numbers.items():
        if not str(output.unit or "").strip():
            yield f'"{name}" declares no unit; use "1" for a pure number'
        if not str(output.label or "").strip():
            yield f'"{name}" has no label'
    if len({len(each.draws) for each in numbers.values() if each.draws is not None}) > 1:
        yield "its draws are not joint: their number differs between outputs"
    for check in result.checks:
        if not check.passed and not str(check.remedy).strip():
            yield f'the failed check "{check.name}" suggests no remedy'
    for kind in ("indicators", "values", "tables", "data") if method.outputs else ():
        for name in getattr(result, kind):
            if not any(fnmatchcase(name, declared) for declared in getattr(method, kind)):
                yield f'"{name}" is not declared in Method({kind}=...)'


def difference(one: Any, other: Any, where: str = "") -> str | None:
    """Where two pieces of data first differ, or None. NaN equals NaN."""
    if attrs.has(type(one)) and type(one) is type(other):
        one, other = (attrs.asdict(each, recurse=False) for each in (one, other))
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        one, other = dict(enumerate(one)), dict(enumerate(other))
    if isinstance(one, Mapping) and isinstance(other, Mapping) and list(one) == list(other):
        found = (difference(one[key], other[key], f"{where}/{key}") for key in one)
        return next((place for place in found if place is not None), None)
    return None if _same(one, other) else where.lstrip("/")


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, pd.DataFrame) and isinstance(other, pd.DataFrame):
        labels = list(one.columns) == list(other.columns) and list(one.index) == list(other.index)
        return labels and all(
            _same(a.to_numpy(), b.to_numpy())
            for (_, a), (_, b) in zip(one.items(), other.items(), strict=True)
        )
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        if one.shape != other.shape or not np.array_equal(known := pd.notna(one), pd.notna(other)):
            return False
        return bool(np.array_equal(one[known], other[known]))
    if any(isinstance(each, pd.DataFrame | np.ndarray | Mapping) for each in (one, other)):
        return False
    return one == other or (one != one and other != other)
