"""Results as bytes: JSON and raw arrays under a checksum. Reading them executes nothing."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import attrs

from stockward import figures
from stockward.indicator import Indicator
from stockward.result import Check, Result, Table, Value
from stockward.text import Text

_MAGIC = b"stockward result 1\n"
_BODY = len(_MAGIC) + hashlib.sha256().digest_size
_DRAWN = [kind for name in figures.__all__ if attrs.has(kind := getattr(figures, name))]
_CLASSES: dict[str, Any] = {
    cls.__name__: cls for cls in (Result, Indicator, Value, Table, Check, *_DRAWN)
}
# Booleans, integers, floats, dates and fixed-width text; never Python objects.
_ARRAY_KINDS = "biufMmU"


def encode(result: Result) -> bytes:
    arrays = bytearray()
    body = json.dumps(_flatten(result, arrays), separators=(",", ":")).encode() + b"\n" + arrays
    return _MAGIC + hashlib.sha256(body).digest() + body


def checksum(stored: bytes) -> str:
    return stored[len(_MAGIC) : _BODY].hex()


def is_intact(stored: bytes) -> bool:
    body = memoryview(stored)[_BODY:]
    return stored.startswith(_MAGIC) and hashlib.sha256(body).hexdigest() == checksum(stored)


def decode(stored: bytes) -> Result:
    end = stored.index(b"\n", _BODY)
    return _restore(json.loads(stored[_BODY:end]), memoryview(stored)[end + 1 :])


def _flatten(value: Any, arrays: bytearray) -> Any:
    """Scalars stand for themselves; anything else is a list that starts with its kind."""
    import numpy as np
    import pandas as pd

    def each(items: Any) -> list[Any]:
        return [
            item if type(item) in (str, float, int) else _flatten(item, arrays) for item in items
        ]

    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.bool_ | np.integer | np.floating):
        return value.item()
    if isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Text):
        return ["text", value.en, value.fr]
    if isinstance(value, np.ndarray) and value.dtype.kind in _ARRAY_KINDS:
        start = len(arrays)
        arrays += value.tobytes()
        return ["array", value.dtype.str, value.shape, start, len(arrays)]
    if isinstance(value, list | tuple):
        return ["list" if isinstance(value, list) else "tuple", each(value)]
    if isinstance(value, Mapping):
        return ["dict", each(value), each(value.values())]
    if isinstance(value, pd.DataFrame):
        levels = [value.index.get_level_values(n) for n in range(value.index.nlevels)]
        columns = [column for _, column in value.items()]
        parts = (value.columns, value.index.names, map(_cells, columns), map(_cells, levels))
        return ["frame", *(each(part) for part in parts)]
    if _CLASSES.get(type(value).__name__) is type(value):
        fields = {field.name: getattr(value, field.name) for field in attrs.fields(type(value))}
        return [type(value).__name__, dict(zip(fields, each(fields.values()), strict=True))]
    raise TypeError(f"a result cannot hold a {type(value).__name__}, which is not plain data")


def _cells(column: Any) -> Any:
    import numpy as np

    if isinstance(column.dtype, np.dtype) and column.dtype.kind in _ARRAY_KINDS:
        return column.to_numpy()
    kind = str(column.dtype)
    return (None if kind in ("object", "category") else kind, column.tolist())


def _restore(node: Any, arrays: memoryview) -> Any:
    import numpy as np

    def each(items: Any) -> list[Any]:
        return [_restore(item, arrays) if isinstance(item, list) else item for item in items]

    kind, *parts = node
    if kind == "text":
        return Text(*parts)
    if kind == "array":
        dtype, shape, start, end = parts
        # numpy refuses to make Python objects from a buffer.
        return np.frombuffer(arrays[start:end], dtype=dtype).reshape(shape).copy()
    if kind in ("list", "tuple"):
        return each(parts[0]) if kind == "list" else tuple(each(parts[0]))
    if kind == "dict":
        return dict(zip(each(parts[0]), each(parts[1]), strict=True))
    if kind == "frame":
        return _frame(*(each(part) for part in parts))
    return _CLASSES[kind](**dict(zip(parts[0], each(parts[0].values()), strict=True)))


def _frame(names: list[Any], level_names: list[Any], columns: list[Any], levels: list[Any]) -> Any:
    import pandas as pd

    def series(cells: Any) -> Any:
        return pd.Series(cells[1], dtype=cells[0]) if isinstance(cells, tuple) else cells

    if len(levels) == 1:
        index = pd.Index(series(levels[0]), name=level_names[0])
    else:
        index = pd.MultiIndex.from_arrays([series(level) for level in levels], names=level_names)
    frame = pd.DataFrame(dict(enumerate(map(series, columns))), index=range(len(index)))
    return frame.set_axis(names, axis="columns").set_axis(index)
