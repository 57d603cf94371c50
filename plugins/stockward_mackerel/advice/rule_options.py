"""The built-in harvest rules: their names and options."""

from typing import Literal

from attrs import frozen

from stockward import HarvestRule, InputError, Text, option

from .assumptions import require_increasing, require_some

Periods = tuple[tuple[int, int], ...]


@frozen(kw_only=True)
class NoFishing:
    """F = 0: no TAC, and no unreported or foreign catch either."""


@frozen(kw_only=True)
class Constant:
    """The same TAC every year. Unreported and foreign catches go on, even with a TAC of 0."""

    tac: float = option(doc="In tonnes.", minimum=0, example=4000)


@frozen(kw_only=True)
class IndexRatio:
    """Last year's TAC, times the latest index over the geometric mean of those before it."""

    earlier_values: int = option(3, doc="How many values that mean takes.", minimum=1)
    change: tuple[float, float] = option(
        (0.5, 2.0), doc="The least and greatest multiple of last year's TAC.", positive=True
    )

    def __attrs_post_init__(self) -> None:
        require_increasing("change", self.change)


@frozen(kw_only=True)
class IndexTarget:
    """A TAC that rises in a straight line as the recent index goes from a low to a high level."""

    low: float | Periods = option(
        doc="The low level: a value of the index, or periods such as `[[1996, 2000]]` whose "
        "surveys give it as their geometric mean.",
        positive=True,
        example=[[1996, 2000]],
    )
    high: float | Periods = option(
        doc="The high level, written the same way.", positive=True, example=[[1983, 1990]]
    )
    tac: tuple[float, float] = option(
        doc="The TAC at the low level, and at the high level or above, in tonnes.",
        minimum=0,
        example=[2000, 25000],
    )
    below: Literal["floor", "closed", "ramp"] = option(
        "floor",
        doc="Under the low level the TAC stays as it is there, is 0, or falls towards 0 as "
        "(index / low) to the power `exponent`.",
    )
    exponent: float = option(3.0, doc="The power of the ramp.", positive=True, maximum=20)
    recent_values: int = option(
        3, doc="The recent index is the geometric mean of this many values.", minimum=1
    )

    def __attrs_post_init__(self) -> None:
        require_increasing("tac", self.tac)
        for name, level in (("low", self.low), ("high", self.high)):
            if isinstance(level, tuple):
                require_some(name, level)
                for period in level:
                    require_increasing(name, period)
        if not isinstance(self.low, tuple) and not isinstance(self.high, tuple):
            require_low_under_high(self.low, self.high)


def require_low_under_high(low: float, high: float) -> None:
    if low >= high:
        raise InputError(
            Text(
                '"low" ({low:.3g}) must be under "high" ({high:.3g})',
                "« low » ({low:.3g}) doit être inférieur à « high » ({high:.3g})",
                low=low,
                high=high,
            )
        )


NO_FISHING = HarvestRule(
    name="no-fishing",
    title=Text("No fishing", "Aucune pêche"),
    options=NoFishing,
    run="stockward_mackerel.advice.rules:no_fishing",
)
CONSTANT = HarvestRule(
    name="constant",
    title=Text("Constant TAC", "TAC constant"),
    options=Constant,
    run="stockward_mackerel.advice.rules:constant",
)
INDEX_RATIO = HarvestRule(
    name="index-ratio",
    title=Text("Relative change in the index", "Variation relative de l’indice"),
    options=IndexRatio,
    run="stockward_mackerel.advice.rules:index_ratio",
)
INDEX_TARGET = HarvestRule(
    name="index-target",
    title=Text("Target index", "Indice cible"),
    options=IndexTarget,
    run="stockward_mackerel.advice.rules:index_target",
)
