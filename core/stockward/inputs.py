"""What a method or rule receives beside its options."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from stockward.errors import InputError, Problem
from stockward.indicator import Indicator
from stockward.result import Value
from stockward.sources import Source
from stockward.tables.input_table import InputTable
from stockward.text import Text, Words

if TYPE_CHECKING:
    import numpy as np

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


def in_turn(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return [function(item) for item in items]


class Inputs:
    """The data that a method's options name, read and checked, and its random numbers.

    Stockward makes these; in a test, `stockward.testing.run_method` does.
    """

    def __init__(self, loaded: Mapping[Source, Any], seed: int, mapper: Mapper = in_turn) -> None:
        self._loaded = loaded
        self._mapper = mapper
        self._warnings: list[Words] = []
        #: Made from the stock's seed and the step's name.
        self.seed = seed
        #: For a rule: the `year` of the `[status]` table, if stated. A red flag looks no later.
        self.stated_year: int | None = None

    def table(self, source: Source) -> InputTable:
        """The table that a `table_input` option names."""
        return self._of_kind(source, InputTable, Text("a table", "un tableau"))

    def indicator(self, source: Source) -> Indicator:
        """The indicator that an `indicator_input` option names."""
        return self._of_kind(source, Indicator, Text("an indicator", "un indicateur"))

    def value(self, source: Source) -> Value:
        """The value that a `step_input` option names."""
        return self._of_kind(source, Value, Text("a single value", "une valeur unique"))

    def data(self, source: Source) -> Any:
        """Whatever output a `step_input` option names."""
        return self._loaded[source]

    def number(self, source: float | Source) -> float | None:
        """The number that a `float | Source` option gives, or None if it names a table."""
        if not isinstance(source, Source):
            return float(source)
        loaded = self._loaded[source]
        return loaded.estimate if isinstance(loaded, Value) else None

    def rng(self, *stream: int | str) -> np.random.Generator:
        """A new generator. The same `stream` gives the same numbers, and another gives others."""
        import numpy as np

        key = [zlib.crc32(str(part).encode()) for part in stream]
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Apply a module-level function to each item on the run's free cores, keeping order."""
        return self._mapper(function, list(items))

    def warn(self, message: Words, place: Words = "") -> None:
        """Tell the user of something doubtful that does not stop the step."""
        self._warnings.append(Problem(message, place).text)

    def _of_kind(self, source: Source, kind: type[Item], name: Text) -> Item:
        loaded = self._loaded[source]
        if not isinstance(loaded, kind):
            raise InputError(
                Text(
                    '"{source}" is not {kind}; `stockward methods NAME` lists what a step gives',
                    "« {source} » n’est pas {kind}; `stockward methods NOM` énumère les sorties "
                    "d’une étape",
                    source=str(source),
                    kind=name,
                )
            )
        return loaded
