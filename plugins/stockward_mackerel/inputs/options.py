"""The options of the `smooth-at-age` and `catch-bounds` methods."""

import re

from attrs import frozen

from stockward import AgeSchema, Column, Problems, Schema, Source, Text, option, table_input

_TAC = Schema(
    [Column("year", "year"), Column("tac", unit="t", minimum=0, allow_missing=True)], key=("year",)
)


def _at_age(options: "SmoothOptions") -> AgeSchema:
    return AgeSchema(allow_missing=True, maximum=options.maximum, proportion=options.maximum == 1)


@frozen(kw_only=True)
class SmoothOptions:
    """Smooths each age of a year × age table over the years, as R's `smooth.spline` does.

    Missing cells and years take the spline's value. No value falls below zero.
    """

    table: Source = table_input(_at_age, doc="A year × age table.", example="weight.csv")
    spar: float = option(
        0.5, doc="Smoothness: near 0 follows the data, and 1 is stiff.", minimum=-0.5, maximum=1.5
    )
    maximum: float | None = option(
        None, doc="A cap on the smoothed values: 1 for proportions.", positive=True
    )
    label: str | None = option(None, doc="What the table holds.", example="Weight (kg)")
    label_fr: str | None = option(None, doc="The label in French.", example="Masse (kg)")


def _landings(options: "BoundsOptions") -> Schema:
    columns = [Column(name, unit="t", minimum=0, allow_missing=True) for name in options.columns]
    return Schema([Column("year", "year"), *columns], key=("year",))


@frozen(kw_only=True)
class BoundsOptions:
    """Lower and upper bounds on the total catch, each a weighted sum of landings.

    The terms of a sum are columns of the file, `series` or `periods`. A year in which a term is
    blank has no bounds.
    """

    file: Source = table_input(_landings, doc="Landings in t, by year.", example="landings.csv")
    lower: dict[str, float] = option(
        doc="The weight of each term in the lower bound.", example={"landings": 1.0}
    )
    upper: dict[str, float] = option(
        doc="The weight of each term in the upper bound.", example={"landings": 1.5}
    )
    series: dict[str, dict[str, float]] = option(
        factory=dict,
        doc="Named sums of columns, such as `{ home = { total = 1, foreign = -1 } }`. "
        "Each is also an output.",
    )
    periods: dict[str, dict[str, float]] = option(
        factory=dict,
        doc="Named amounts in t, each holding from its year until the next, such as "
        "`{ unreported = { 1968 = 7500, 1991 = 10500 } }`.",
    )
    blank_is_zero: tuple[str, ...] = option(
        (), doc="Columns in which a blank means that nothing was caught."
    )

    tac: Source | None = table_input(
        _TAC, None, doc="`year` and `tac` in t, for the report to draw beside the catch."
    )

    @property
    def columns(self) -> list[str]:
        """The columns that the file must have."""
        direct = [x for x in (*self.lower, *self.upper) if x not in {*self.series, *self.periods}]
        summed = [name for terms in self.series.values() for name in terms]
        return list(dict.fromkeys([*direct, *summed, *self.blank_is_zero]))

    def __attrs_post_init__(self) -> None:
        problems = Problems()
        for name, terms in (("lower", self.lower), ("upper", self.upper), *self.series.items()):
            if not terms or "year" in terms:
                problems.add(
                    Text(
                        '"{name}" must weight columns of landings, as in {{ canada = 1.1 }}',
                        "« {name} » doit pondérer des colonnes de débarquements, comme dans "
                        "{{ canada = 1.1 }}",
                        name=name,
                    )
                )
        for name, amounts in self.periods.items():
            if not amounts or not all(re.fullmatch(r"[0-9]{4}", year) for year in amounts):
                problems.add(
                    Text(
                        'the period "{name}" must give amounts by year, as in {{ 1968 = 7500 }}',
                        "la période « {name} » doit donner des quantités par année, comme dans "
                        "{{ 1968 = 7500 }}",
                        name=name,
                    )
                )
        for name in self.series:
            taken = name.casefold() in ("bounds", "terms", "tac") or name in self.periods
            if taken or not re.fullmatch(r"[\w-]+", name):
                problems.add(
                    Text(
                        '"{name}" cannot name a series; choose another, of letters, digits and _',
                        "« {name} » ne peut nommer une série; choisissez un autre nom, fait de "
                        "lettres, de chiffres et de _",
                        name=name,
                    )
                )
        problems.raise_any()
