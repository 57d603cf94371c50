"""The generic reference-point and red-flag rules: their names and options."""

from typing import Literal

from attrs import frozen

from stockward import (
    InputError,
    RedFlagRule,
    ReferenceRule,
    Source,
    Text,
    indicator_input,
    option,
    step_input,
)


def _require_order(years: tuple[int, int] | None) -> None:
    if years is not None and years[0] > years[1]:
        raise InputError(
            Text(
                '"years" is the wrong way round; write [{first}, {last}]',
                "« years » est inversé; écrivez [{first}, {last}]",
                first=years[1],
                last=years[0],
            )
        )


@frozen(kw_only=True)
class FractionOptions:
    """A fraction of a step's value, such as 40% of a model's biomass at F40.

    The value's draws stay paired with the indicator's when both come from one step.
    """

    of: Source = step_input(doc="The value.", example="model.ssb_f40")
    fraction: float = option(1.0, doc="The fraction of it.", positive=True, maximum=10)


@frozen(kw_only=True)
class PeriodOptions:
    """A fraction of this statistic of the indicator over fixed reference years.

    Years in the period that have no value are left out. The rule is applied to each draw too.
    """

    years: tuple[int, int] = option(doc="The first and last reference year.", example=[1990, 2009])
    fraction: float = option(1.0, doc="The fraction of the statistic.", positive=True, maximum=10)

    def __attrs_post_init__(self) -> None:
        _require_order(self.years)


@frozen(kw_only=True)
class ThresholdOptions:
    """A red flag, raised when an indicator's latest value is beyond a threshold.

    The threshold is a setting of the stock file: a number, or by default the edge of the worst
    fifth of the reference years. If `[status]` states a `year`, no later value is judged.
    """

    name: str = option(doc="The flag's name in `status.csv`.", example="predators")
    indicator: Source = indicator_input(doc="The indicator to watch.", example="predators.index")
    when: Literal["above", "below"] = option(doc="The side of the threshold that raises the flag.")
    years: tuple[int, int] | None = option(
        None, doc="The first and last reference year; by default all.", example=[2005, 2022]
    )
    moving_mean: int = option(
        1, doc="Watch the mean of this many calendar years, ending with each year.", minimum=1
    )
    threshold: float | None = option(None, doc="The threshold, in the indicator's unit.")
    worst_share: float | None = option(
        None,
        doc="Without `threshold`: the share of the reference years that lie beyond it (0.2).",
        positive=True,
        maximum=0.5,
    )
    label: str | None = option(
        None, doc="The flag's name for readers; by default the indicator's, with `name`."
    )
    label_fr: str | None = option(None, doc="The label in French.")

    def __attrs_post_init__(self) -> None:
        _require_order(self.years)
        if self.threshold is not None and self.worst_share is not None:
            raise InputError(
                Text(
                    'give "threshold" or "worst_share", not both',
                    "donnez « threshold » ou « worst_share », pas les deux",
                )
            )


STATISTICS = {
    "mean": Text("the mean", "la moyenne"),
    "geometric-mean": Text("the geometric mean", "la moyenne géométrique"),
    "median": Text("the median", "la médiane"),
    "minimum": Text("the minimum", "la valeur minimale"),
    "maximum": Text("the maximum", "la valeur maximale"),
}

REFERENCE_RULES = [
    ReferenceRule(
        name="fraction",
        title=Text("A fraction of a step's value", "Une fraction d’une valeur d’une étape"),
        options=FractionOptions,
        run="stockward_series.reference_points:fraction",
    ),
    *(
        ReferenceRule(
            name=name,
            title=Text(
                "A fraction of {statistic} over reference years",
                "Une fraction de {statistic} des années de référence",
                statistic=statistic,
            ),
            options=PeriodOptions,
            run=f"stockward_series.reference_points:{name.replace('-', '_')}",
        )
        for name, statistic in STATISTICS.items()
    ),
]

THRESHOLD = RedFlagRule(
    name="threshold",
    title=Text("An indicator beyond a threshold", "Un indicateur au-delà d’un seuil"),
    options=ThresholdOptions,
    run="stockward_series.red_flags:threshold",
)
