"""The largest TAC that meets a probability, by bisection on the same random numbers."""

import math


class TacSearch:
    """Ask `next_tac` and `record` its probability until there is nothing left to ask.

    Answers are multiples of a step of about a thousandth of `scale`. `ceiling` is a TAC so large
    that F is at its limit in every simulation.
    """

    def __init__(self, target: float, scale: float, ceiling: float) -> None:
        self._target, self._scale, self._ceiling = target, scale, ceiling
        self._step = 10.0 ** (math.floor(math.log10(scale)) - 3)
        self._tried: dict[float, float] = {}

    def record(self, tac: float, probability: float) -> None:
        self._tried[tac] = probability

    def next_tac(self) -> float | None:
        if 0 not in self._tried:
            return 0.0
        met, missed = self._bracket()
        if met is None:
            return None
        if missed is None:
            return None if self._ceiling in self._tried else self._ceiling
        if missed == self._ceiling and 2 * met + self._scale < missed:
            return self._on_grid(2 * met + self._scale)
        middle = self._on_grid((met + missed) / 2)
        return middle if met < middle < missed else None

    def answer(self) -> tuple[str, float, float]:
        """The outcome, the TAC and its probability."""
        met, missed = self._bracket()
        if met is None:
            return "no-tac", math.nan, self._tried[0]
        if missed is None:
            return "any-tac", math.nan, self._tried[self._ceiling]
        return "found", met, self._tried[met]

    def _bracket(self) -> tuple[float | None, float | None]:
        """The smallest TAC that misses, and the largest one under it."""
        missed = min((tac for tac, p in self._tried.items() if p < self._target), default=None)
        met = max((tac for tac in self._tried if missed is None or tac < missed), default=None)
        return met, missed

    def _on_grid(self, tac: float) -> float:
        return round(tac / self._step) * self._step
